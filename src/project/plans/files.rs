//! The stored files of plans.

use super::{Plans, Register};
use crate::support::error::{Error, Result};

impl Plans<'_> {
    /// The content of a plan's file, at an index or the current one. Among several files, `name`
    /// chooses the one that is called so, or else the only one with its extension.
    pub fn file(&self, number: &str, index: Option<&str>, name: Option<&str>) -> Result<Vec<u8>> {
        let register = Register::at(&self.revision()?)?;
        let plan = register.plan(number)?;
        let version = index.map_or(Ok(plan.current()), |index| plan.version(index))?;
        let stored: Vec<_> = version
            .files
            .iter()
            .filter_map(|file| Some((file.name(), file.checksum.as_ref()?)))
            .collect();
        let extension = |name: &str| name.rsplit_once('.').map(|(_, end)| end.to_lowercase());
        let wanted = name.and_then(extension);
        let mut fitting: Vec<_> = stored.iter().filter(|(own, _)| Some(*own) == name).collect();
        if fitting.is_empty() {
            fitting.extend(
                stored.iter().filter(|(own, _)| wanted.is_none() || extension(own) == wanted),
            );
        }
        let names = Vec::from_iter(stored.iter().map(|(name, _)| *name)).join(", ");
        let error = match fitting[..] {
            [(_, checksum)] => return self.repository.file(checksum),
            [] => Error::not_found(format!(
                "{number} has no stored {} file",
                wanted.as_deref().unwrap_or("plan")
            )),
            _ => Error::invalid(format!("{number} has several such files")),
        };
        Err(error.with_hint(match stored.is_empty() {
            true => "`purlin plans add FILE` stores one.".to_owned(),
            false => format!("Give the output one of these names: {names}."),
        }))
    }
}
