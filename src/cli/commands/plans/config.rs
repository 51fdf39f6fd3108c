use crate::Result;
use crate::cli::Outcome;
use crate::cli::input::repository;
use crate::cli::ui::{ReportFormat, Ui};
use crate::support::text::printable;

/// Show or change how plans are named and linked
///
/// The settings are part of the register, so they are committed and shared with it.
#[derive(clap::Args)]
pub struct Args {
    /// The setting
    setting: Option<Setting>,

    /// Its new values. An empty one removes them all
    values: Vec<String>,

    /// The format of the report
    #[arg(long, default_value = "text")]
    format: ReportFormat,
}

#[derive(Clone, Copy, Eq, PartialEq, clap::ValueEnum)]
enum Setting {
    /// The pattern of file names, such as '{plan}_{index}', or iso19650
    Key,
    /// The properties that hold positions, as Name or Set.Name, or the attribute Tag or Name
    PositionProperty,
    /// What a code stands for, such as 'E02=Second floor'. It is added to the others
    Alias,
    /// What a register's column holds, such as 'Our ref=plan'. It is added to the others
    Column,
}

pub fn run(ui: &mut Ui, args: Args) -> Result<Outcome> {
    let repository = repository()?;
    if let (Some(setting), Some(last)) = (args.setting, args.values.last()) {
        let mut values = args.values.iter().filter(|value| !value.is_empty()).cloned();
        repository.plans().configure(|settings| match setting {
            Setting::Key => settings.key = values.next_back(),
            Setting::PositionProperty => settings.position_properties = values.collect(),
            Setting::Alias if last.is_empty() => settings.aliases.clear(),
            Setting::Alias => settings.aliases.extend(values),
            Setting::Column if last.is_empty() => settings.columns.clear(),
            Setting::Column => settings.columns.extend(values),
        })?;
    }
    let settings = repository.plans().settings()?;
    ui.report(args.format, &settings, |out| {
        let all = [
            (Setting::Key, "key", Vec::from_iter(&settings.key)),
            (
                Setting::PositionProperty,
                "position-property",
                Vec::from_iter(&settings.position_properties),
            ),
            (Setting::Alias, "alias", Vec::from_iter(&settings.aliases)),
            (Setting::Column, "column", Vec::from_iter(&settings.columns)),
        ];
        for (setting, name, values) in all {
            if args.setting.is_none_or(|requested| requested == setting) {
                for value in values {
                    writeln!(out, "{name} = {}", printable(value))?;
                }
            }
        }
        Ok(())
    })?;
    Ok(Outcome::Success)
}
