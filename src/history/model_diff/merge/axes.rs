//! Writes the records of a calculated placement, which no input has.

use super::Merger;
use super::assemble::{Assembly, Job};
use super::placement_names::derived_name;
use crate::history::model_diff::pose::{Pose, Vector};
use crate::model::entities::{Builder, EntityId, Section, Value};

/// A record that is made up by the merge.
pub(super) struct NewRecord {
    pub name: String,
    class: &'static str,
    content: Content,
}

enum Content {
    Numbers(Vector),
    References([EntityId; 3]),
}

impl NewRecord {
    pub fn write(&self, builder: &mut Builder) {
        let class = builder.symbol(self.class.to_ascii_uppercase());
        let record = builder.open_record(class, Section::Data);
        match self.content {
            Content::Numbers(numbers) => {
                let list = builder.open_list();
                for number in numbers {
                    builder.value(Value::Real(number));
                }
                builder.close(list);
            }
            Content::References(ids) => {
                for id in ids {
                    builder.value(Value::Reference(id));
                }
            }
        }
        builder.close(record);
    }
}

impl<'a> Merger<'a, '_, '_> {
    /// Requests an `IfcAxis2Placement3D` with this pose, for the placement with this name.
    pub(super) fn request_axes(
        &self,
        placement: &str,
        pose: &Pose,
        assembly: &mut Assembly<'a>,
    ) -> EntityId {
        let mut request = |class, role: &str, content| {
            let seed = format!("{placement} {role}");
            let name = derived_name(class, &seed, |name| self.find(name) != [None; 3]);
            assembly.enqueue(Job::New(Box::new(NewRecord { name, class, content })))
        };
        let parts = [
            request("IfcCartesianPoint", "Location", Content::Numbers(pose.origin)),
            request("IfcDirection", "Axis", Content::Numbers(pose.axes[2])),
            request("IfcDirection", "RefDirection", Content::Numbers(pose.axes[0])),
        ];
        request("IfcAxis2Placement3D", "RelativePlacement", Content::References(parts))
    }
}
