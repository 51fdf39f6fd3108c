//! Reads the stored files of plans.

use super::{Plans, Register};
use crate::support::error::{Error, Result};

impl Plans<'_> {
    /// Returns the content of a plan's file, at an index or at the current one. Among several files,
    /// `name` chooses the one with that name, or else the only one with its extension.
    pub fn file(&self, number: &str, index: Option<&str>, name: Option<&str>) -> Result<Vec<u8>> {
        let register = Register::at(&self.revision()?)?;
        let plan = register.plan(number)?;
        let version = match index {
            Some(index) => plan.version(index)?,
            None => plan.current(),
        };
        let stored: Vec<_> = version
            .files
            .iter()
            .filter_map(|file| Some((file.name(), file.checksum.as_ref()?)))
            .collect();

        let wanted_extension = name.and_then(extension);
        let mut matching: Vec<_> = stored.iter().filter(|(own, _)| Some(*own) == name).collect();
        if matching.is_empty() {
            matching = stored
                .iter()
                .filter(|(own, _)| wanted_extension.is_none() || extension(own) == wanted_extension)
                .collect();
        }
        let error = match matching[..] {
            [(_, checksum)] => return self.repo.file(checksum),
            [] => {
                let kind = wanted_extension.as_deref().unwrap_or("plan");
                Error::not_found(format!("{number} has no stored {kind} file"))
            }
            _ => Error::invalid(format!("{number} has several such files")),
        };
        let hint = if stored.is_empty() {
            "`purlin plans add FILE` stores one.".to_owned()
        } else {
            let names: Vec<_> = stored.iter().map(|(name, _)| *name).collect();
            format!("Give the output one of these names: {}.", names.join(", "))
        };
        Err(error.with_hint(hint))
    }
}

/// Returns the extension of a file name, in lower case.
fn extension(name: &str) -> Option<String> {
    name.rsplit_once('.').map(|(_, extension)| extension.to_lowercase())
}
