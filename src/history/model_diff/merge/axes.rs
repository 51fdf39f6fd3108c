//! Writes the records of a calculated placement, which no input has.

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

/// Makes an `IfcAxis2Placement3D` with this pose, for the placement with this name, and returns its
/// id. `add` takes each record and gives it an id.
pub(super) fn add_axes(
    placement: &str,
    pose: &Pose,
    is_taken: impl Fn(&str) -> bool,
    mut add: impl FnMut(NewRecord) -> EntityId,
) -> EntityId {
    let mut add = |class, role: &str, content| {
        let name = derived_name(class, &format!("{placement} {role}"), &is_taken);
        add(NewRecord { name, class, content })
    };
    let parts = [
        add("IfcCartesianPoint", "Location", Content::Numbers(pose.origin)),
        add("IfcDirection", "Axis", Content::Numbers(pose.axes[2])),
        add("IfcDirection", "RefDirection", Content::Numbers(pose.axes[0])),
    ];
    add("IfcAxis2Placement3D", "RelativePlacement", Content::References(parts))
}
