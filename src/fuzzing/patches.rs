//! RDF Patch.

use std::sync::LazyLock;

use super::models::assert_round_trips;
use super::{GRAPH, WALL, read, read_own, written};
use crate::{Diff, Document, Format, Patch, Reader, Result, Warnings};

/// Applies a patch to the small model and the small graph. If it applies without a warning, this
/// asserts that its reverse leads back.
pub fn patch(bytes: &[u8]) -> Result<()> {
    static BASES: LazyLock<[Document; 2]> =
        LazyLock::new(|| [WALL, GRAPH].map(|text| read(text).unwrap()));
    let patch = Patch::from_slice("input", bytes)?;
    let has_names = memchr::memmem::find(bytes, b"H naming ").is_some();
    let [model, graph] = BASES.each_ref().map(|base| {
        let mut warnings = Warnings::new();
        let result = patch.apply(base, &mut warnings)?;
        if base.is_model() {
            assert_round_trips(&result, &Reader::new()).expect("the result is a model");
        } else {
            read_own(&format!("{}<urn:x:a> a <urn:x:b> .", written(&result, Format::TriG)?));
        }
        // Without a naming header, the result's entities are named afresh from their content. The
        // reversed rows would then not find them.
        if warnings.as_slice().is_empty() && (has_names || !base.is_model()) {
            let back = patch.clone().reversed().apply(&result, &mut warnings);
            let diff = Diff::between(base, &back.expect("the patch reverses"), &mut warnings)?;
            assert!(diff.is_empty(), "the reversed patch leads elsewhere");
        }
        Ok(())
    });
    model.or(graph)
}
