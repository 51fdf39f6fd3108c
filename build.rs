//! Lists the files of the pages, so that they are embedded in the binary, and hashes the code that a
//! repository's element index depends on.

use std::fmt::Write;
use std::hash::{DefaultHasher, Hasher};
use std::path::Path;
use std::{env, fs, io};

fn list(folder: &Path, name: &str, source: &mut String) -> io::Result<()> {
    let mut entries = fs::read_dir(folder)?.collect::<io::Result<Vec<_>>>()?;
    entries.sort_by_key(fs::DirEntry::file_name);
    for entry in entries {
        let (path, name) = (entry.path(), format!("{name}{}", entry.file_name().display()));
        if path.is_dir() && name != "tests" {
            list(&path, &format!("{name}/"), source)?;
        } else if [".html", ".css", ".js", ".svg"].iter().any(|ending| name.ends_with(ending)) {
            _ = writeln!(
                source,
                r#"({name:?}, include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/web/", {name:?}))),"#
            );
        }
    }
    Ok(())
}

/// The code that decides which elements a summary lists. An element index that other code has
/// written could make `blame` miss a commit, so any change here makes it void.
const SUMMARY_CODE: [&str; 3] =
    ["src/model", "src/history/model_diff", "src/history/repo/element_index.rs"];

fn hash_files(path: &Path, hasher: &mut DefaultHasher) -> io::Result<()> {
    if !path.is_dir() {
        hasher.write(&fs::read(path)?);
        return Ok(());
    }
    let mut entries = fs::read_dir(path)?.collect::<io::Result<Vec<_>>>()?;
    entries.sort_by_key(fs::DirEntry::file_name);
    for entry in entries {
        if !entry.file_name().as_encoded_bytes().starts_with(b".") {
            hash_files(&entry.path(), hasher)?;
        }
    }
    Ok(())
}

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=web");
    let mut source = String::new();
    list(Path::new("web"), "", &mut source)?;
    let folder = env::var_os("OUT_DIR").ok_or(io::ErrorKind::NotFound)?;
    fs::write(Path::new(&folder).join("web.rs"), format!("&[{source}]"))?;

    let mut hasher = DefaultHasher::new();
    for path in SUMMARY_CODE {
        println!("cargo::rerun-if-changed={path}");
        hash_files(Path::new(path), &mut hasher)?;
    }
    fs::write(Path::new(&folder).join("summary_code.rs"), hasher.finish().to_string())
}
