//! Reads and changes the register's settings.

use super::importing::{ColumnMap, PlanKey};
use super::{PlanSettings, Plans, Register};
use crate::support::error::{Error, Result};

impl Plans<'_> {
    /// Returns the project's settings.
    pub fn settings(&self) -> Result<PlanSettings> {
        Ok(Register::at(&self.revision()?)?.settings)
    }

    /// Stages changed settings. It fails if the key, an alias or a column's mapping is malformed.
    pub fn configure(&self, change: impl FnOnce(&mut PlanSettings)) -> Result<()> {
        self.edit(|register, _| {
            let before = register.settings.columns.clone();
            change(&mut register.settings);
            // A new mapping of a heading replaces the old one.
            let columns = &mut register.settings.columns;
            let heading =
                |mapping: &String| ColumnMap::key(mapping.rsplit_once('=').unwrap_or_default().0);
            let remapped: Vec<_> = columns.difference(&before).map(heading).collect();
            columns.retain(|mapping| {
                !before.contains(mapping) || !remapped.contains(&heading(mapping))
            });
            check_settings(&register.settings)
        })
    }
}

fn check_settings(settings: &PlanSettings) -> Result<()> {
    if let Some(key) = &settings.key {
        PlanKey::new(key)?;
    }
    ColumnMap::parse(&settings.columns)?;
    for alias in &settings.aliases {
        let (code, name) = alias.split_once('=').unwrap_or_default();
        if code.trim().is_empty() || name.trim().is_empty() {
            return Err(Error::invalid(format!("{alias} is no alias"))
                .with_hint("An alias looks like 'E02=Second floor'."));
        }
    }
    Ok(())
}
