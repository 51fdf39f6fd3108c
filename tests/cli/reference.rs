//! Generates `docs/commands.md` from the help texts, so that it cannot drift.

use crate::Project;

/// The commands that a help text lists.
fn commands_in(help: &str) -> Vec<String> {
    let section = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    let listed =
        section.take_while(|line| !line.is_empty()).filter(|line| !line.starts_with("   "));
    let names = listed.filter_map(|line| line.split_whitespace().next());
    names.filter(|name| *name != "help").map(str::to_owned).collect()
}

/// The overview, and each command with its help text.
pub fn help_texts() -> (String, Vec<(String, String)>) {
    let project = Project::empty();
    let help = |line: &str| {
        String::from_utf8(project.command(line, &[]).env("COLUMNS", "100").output().unwrap().stdout)
            .unwrap()
            .replace("purlin.exe", "purlin")
    };
    let overview = help("--help");
    let mut texts = Vec::new();
    let mut open: Vec<_> = commands_in(&overview).into_iter().rev().collect();
    while let Some(name) = open.pop() {
        let text = help(&format!("{name} --help"));
        open.extend(commands_in(&text).iter().rev().map(|own| format!("{name} {own}")));
        texts.push((name, text));
    }
    (overview, texts)
}

#[test]
fn the_command_reference_is_current() {
    let (overview, texts) = help_texts();
    let mut page = format!(
        "# Commands\n\nThis page is generated: `UPDATE_DOCS=1 cargo test --test cli reference`.\n\n```text\n{overview}```\n"
    );
    for (name, text) in texts {
        let text: Vec<_> = text.lines().map(str::trim_end).collect();
        page += &format!("\n## {name}\n\n```text\n{}\n```\n", text.join("\n"));
    }
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/commands.md");
    if std::env::var_os("UPDATE_DOCS").is_some() {
        std::fs::write(path, &page).unwrap();
    }
    assert!(
        std::fs::read_to_string(path).unwrap() == page,
        "run `UPDATE_DOCS=1 cargo test --test cli reference`"
    );
}
