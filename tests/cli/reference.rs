//! Generates `docs/commands.md` from the help texts, so that it cannot drift.

use crate::Project;

#[test]
fn the_command_reference_is_current() {
    let project = Project::new();
    let help = |line: &str| {
        String::from_utf8(project.command(line, &[]).env("COLUMNS", "100").output().unwrap().stdout)
            .unwrap()
            .replace("purlin.exe", "purlin")
    };
    let overview = help("--help");
    let listed = overview
        .lines()
        .skip_while(|line| *line != "Commands:")
        .skip(1)
        .take_while(|line| !line.is_empty());
    let names = listed
        .filter(|line| !line.starts_with("   "))
        .filter_map(|line| line.split_whitespace().next());
    let mut page = format!(
        "# Commands\n\nThis page is generated: `UPDATE_DOCS=1 cargo test --test cli reference`.\n\n```text\n{overview}```\n"
    );
    for name in names.filter(|name| *name != "help") {
        let text: Vec<_> = help(&format!("{name} --help"))
            .lines()
            .map(|line| line.trim_end().to_owned())
            .collect();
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
