//! Reads the records of a model as those of another IFC release.

use std::sync::Arc;

use super::entities::{Builder, Model};
use super::schema::{Origin, Release};
use crate::support::error::Result;

/// Returns whether the model is read with the built-in schema of IFC4X1.
///
/// Such a model can stand in for one of IFC4 or IFC4X3. That is needed for ifcXML, for the IFC4
/// namespace, and for patches of Purlin 0.1, which read such files with those schemas.
pub fn is_ifc4x1(model: &Model) -> bool {
    *model.schema().origin() == Origin::BuiltIn(Release::Ifc4x1)
}

/// Returns the same records, with the same ids, under the schema of another release. Whatever that
/// lacks is kept as unknown classes and surplus attributes.
pub fn read_as(model: &Model, release: Release) -> Result<Arc<Model>> {
    let mut builder = Builder::default();
    for id in model.ids() {
        builder.copy_record(model, id, &mut |target| target);
        builder.set_source(model.source(id));
    }
    builder.finish(release.schema()).map(Arc::new)
}
