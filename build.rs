//! Lists the files of the pages, so that they are embedded in the binary.

use std::fmt::Write;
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

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=web");
    let mut source = String::new();
    list(Path::new("web"), "", &mut source)?;
    let folder = env::var_os("OUT_DIR").ok_or(io::ErrorKind::NotFound)?;
    fs::write(Path::new(&folder).join("web.rs"), format!("&[{source}]"))
}
