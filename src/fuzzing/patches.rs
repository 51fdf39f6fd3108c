//! RDF Patch.

use std::sync::LazyLock;

use super::models::comes_back;
use super::{GRAPH, WALL, read, read_own, written};
use crate::{Diff, Document, Format, Patch, Reader, Result, Warnings};

/// A patch for a small model or a small graph. If it applies without a warning, it also reverses.
pub fn patch(bytes: &[u8]) -> Result<()> {
    static BASES: LazyLock<[Document; 2]> =
        LazyLock::new(|| [WALL, GRAPH].map(|text| read(text).unwrap()));
    let patch = Patch::from_slice("input", bytes)?;
    let has_names = memchr::memmem::find(bytes, b"H naming ").is_some();
    let [model, graph] = BASES.each_ref().map(|base| {
        let mut warnings = Warnings::new();
        let result = patch.apply(base, &mut warnings)?;
        if base.is_model() {
            comes_back(&result, &Reader::new()).expect("the result is a model");
        } else {
            read_own(&format!("{}<urn:x:a> a <urn:x:b> .", written(&result, Format::TriG)?));
        }
        // A model's names follow from its content, so rows alone do not find their way back.
        if warnings.as_slice().is_empty() && (has_names || !base.is_model()) {
            let back = patch.clone().reversed().apply(&result, &mut warnings);
            let diff = Diff::between(base, &back.expect("the patch reverses"), &mut warnings)?;
            assert!(diff.is_empty(), "the reversed patch leads elsewhere");
        }
        Ok(())
    });
    model.or(graph)
}
