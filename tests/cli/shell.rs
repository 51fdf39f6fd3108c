//! Completions and manual pages.

use crate::Project;

#[test]
fn each_shell_completes_commands_and_their_options() {
    let project = Project::empty();
    for shell in ["bash", "zsh", "fish", "powershell"] {
        let script = project.run(&format!("completions {shell}"));
        assert!(script.contains("merge-file") && script.contains("ifc-namespace"), "{shell}");
    }
}

#[test]
fn each_command_has_a_manual_page() {
    let project = Project::empty();
    assert!(project.run("manual").contains(".TH purlin 1"));
    project.run("manual man/man1");
    assert!(project.read("man/man1/purlin-plans-stale.1").contains(r"\-\-format"));
}
