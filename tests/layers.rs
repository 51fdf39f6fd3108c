//! Modules import one way, in the order of the table in `docs/architecture.md`.
#![expect(clippy::unwrap_used, reason = "a failed step fails the test")]

use std::fs;
use std::path::{Path, PathBuf};

use regex::Regex;

fn sources(path: &Path) -> Vec<PathBuf> {
    if path.file_stem().is_some_and(|name| name == "tests") {
        Vec::new()
    } else if path.is_dir() {
        fs::read_dir(path).unwrap().flat_map(|entry| sources(&entry.unwrap().path())).collect()
    } else {
        Vec::from_iter(Some(path.with_extension("rs")).filter(|source| source.is_file()))
    }
}

#[test]
fn each_module_imports_only_from_those_above_it() {
    let table = include_str!("../docs/architecture.md");
    let rows = Regex::new(r"(?m)^\| `(\w+)` \|").unwrap();
    let order: Vec<_> = rows.captures_iter(table).map(|row| row[1].to_owned()).collect();
    let import = Regex::new(r"\bcrate::(\w+|\{)").unwrap();
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    // The command line comes last, and may use the names at the root.
    let (last, others) = order.split_last().unwrap();
    assert_eq!(last, "cli");
    for (at, module) in others.iter().enumerate() {
        let files = sources(&source.join(module));
        assert!(!files.is_empty(), "there is no module {module}");
        for file in files {
            let text = fs::read_to_string(&file).unwrap();
            let code = text.lines().take_while(|line| *line != "mod tests {");
            for line in code.filter(|line| !line.trim_start().starts_with("//")) {
                for used in import.captures_iter(line) {
                    let is_above = order[..=at].iter().any(|earlier| *earlier == used[1]);
                    assert!(is_above, "{}: {line}", file.display());
                }
            }
        }
    }
}
