//! What a merge works out about its three inputs beforehand.

use rustc_hash::{FxHashMap, FxHashSet};

use super::each_of;
use crate::history::model_diff::compare::Version;
use crate::model::entities::{EntityId, Model, PerEntity, Role, Section, Value};
use crate::model::identity::{NamedModel, Names, Structure, hash_value};
use crate::support::error::{Error, Result};
use crate::support::hash::{self, mix};

/// Resources that people know as one thing, however many elements use them.
const ANCHORS: [&str; 17] = [
    "IFCOBJECTPLACEMENT",
    "IFCREPRESENTATIONCONTEXT",
    "IFCREPRESENTATIONMAP",
    "IFCPRESENTATIONSTYLE",
    "IFCGRIDAXIS",
    "IFCMATERIAL",
    "IFCMATERIALLAYERSET",
    "IFCMATERIALPROFILESET",
    "IFCMATERIALCONSTITUENTSET",
    "IFCEXTERNALINFORMATION",
    "IFCCLASSIFICATION",
    "IFCDOCUMENTINFORMATION",
    "IFCCOORDINATEREFERENCESYSTEM",
    "IFCPROPERTYENUMERATION",
    "IFCAPPLICATION",
    "IFCAPPROVAL",
    "IFCCONSTRAINT",
];

pub struct Input<'a> {
    pub version: &'a Version<'a>,
    pub anchor: PerEntity<bool>,
    /// For an anchor a hash of its name. For a value, of its name and all in it down to anchors.
    pub identity: PerEntity<u64>,
    /// Whether something with a GlobalId has the entity below it.
    pub owned: PerEntity<bool>,
    /// Whether the entity is there for its own sake, with nothing referring to it.
    pub loose: PerEntity<bool>,
}

fn anchors(model: &Model) -> PerEntity<bool> {
    let schema = model.schema();
    let classes: Vec<_> = ANCHORS.iter().filter_map(|class| schema.find(class)).collect();
    let by_class = model.symbols().iter().map(|symbol| {
        matches!(symbol.role, Role::Object | Role::Relationship)
            || symbol
                .declaration
                .is_some_and(|own| classes.iter().any(|class| schema.is_subtype(own, *class)))
    });
    let by_class: Vec<_> = by_class.collect();
    let is_unknown = |id| model.role(id) == Role::Resource && model.global_id(id).is_some();
    model
        .ids()
        .map(|id| {
            by_class[model.class(id).id.index()]
                || model.section_of(id) == Section::Header
                || is_unknown(id)
        })
        .collect()
}

impl<'a> Input<'a> {
    pub fn all(versions: [&'a Version<'a>; 3]) -> [Self; 3] {
        // What reaches a cycle has no value that could be hashed, so it is known by its name.
        let cyclic = versions
            .iter()
            .flat_map(|of| of.profile.structure.cyclic().iter().map(|id| of.name(*id)));
        let cyclic: FxHashSet<_> = cyclic.collect();
        each_of(versions, |version| {
            let (model, structure) = (version.model(), &version.profile.structure);
            let mut anchor = anchors(model);
            model
                .ids()
                .filter(|id| !cyclic.is_empty() && cyclic.contains(version.name(*id)))
                .for_each(|id| anchor[id] = true);
            let mut identity: PerEntity<u64> =
                model.ids().map(|id| hash::text(version.name(id))).collect();
            // Heights stop at GlobalIds, so property sets come after all else.
            let plain = structure.bottom_up.iter().filter(|id| !structure.keyed[**id]);
            let keyed = structure.order.iter().filter(|id| structure.keyed[**id]);
            for &id in plain.chain(keyed).filter(|id| !anchor[**id]) {
                let values = hash_value(
                    Value::List(model.values(id)),
                    &|target| identity[target],
                    &f64::to_bits,
                );
                identity[id] = mix(mix(identity[id], model.class(id).hash), values);
            }
            let owned = below(structure, model.ids().filter(|id| structure.keyed[*id]));
            let is_top = |id: &EntityId| structure.links.to(*id).is_empty();
            let under_tops = below(structure, model.ids().filter(is_top));
            let loose =
                model.ids().map(|id| is_top(&id) || !owned[id] && !under_tops[id]).collect();
            Self { version, anchor, identity, owned, loose }
        })
    }

    pub fn model(&self) -> &'a Model {
        self.version.model()
    }

    pub fn name(&self, id: EntityId) -> &'a str {
        self.version.name(id)
    }

    /// Whether a reference to the entity stands for all that is in it.
    pub fn is_value(&self, id: EntityId, weak: bool) -> bool {
        !(self.anchor[id] || weak && self.owned[id])
    }

    /// With `weak`, what belongs to an element counts by its name alone. That is how styles and
    /// layers refer to shapes, which are not theirs to change.
    pub fn hash(&self, value: Value, weak: bool) -> u64 {
        let target =
            |id| if weak && self.owned[id] { hash::text(self.name(id)) } else { self.identity[id] };
        hash_value(value, &target, &f64::to_bits)
    }
}

fn below(structure: &Structure, tops: impl Iterator<Item = EntityId>) -> PerEntity<bool> {
    let (mut reached, mut todo) =
        (PerEntity::new(structure.model, false), tops.collect::<Vec<_>>());
    while let Some(id) = todo.pop() {
        if !std::mem::replace(&mut reached[id], true) {
            todo.extend(structure.links.from(id).iter().map(|link| link.other));
        }
    }
    reached
}

/// Numbers from one side would mean something else beside the other's schema or units.
pub fn check_compatible(ours: &NamedModel, theirs: &NamedModel, base: &NamedModel) -> Result<()> {
    let hint = "Export both sides with the same settings, and merge again.";
    let [our_schema, their_schema, base_schema] =
        [ours, theirs, base].map(|named| named.model.schema());
    if let Some(other) =
        [their_schema, base_schema].into_iter().find(|schema| *schema != our_schema)
    {
        return Err(Error::invalid(format!(
            "the versions have different schemas, {} and {}",
            our_schema.name(),
            other.name()
        ))
        .with_hint(hint));
    }
    let (our_units, their_units) = (units(&ours.model), units(&theirs.model));
    let differing = our_units
        .iter()
        .filter(|(kind, unit)| their_units.get(*kind).is_some_and(|other| other != *unit));
    differing.map(|(kind, _)| kind).min().map_or(Ok(()), |kind| {
        Err(Error::invalid(format!("the two sides have different units for {kind}"))
            .with_hint(hint))
    })
}

/// For each kind of named unit that the project assigns, its prefix and name.
fn units(model: &Model) -> FxHashMap<&str, [String; 2]> {
    if model.schema().is_xml() {
        return xml_units(model);
    }
    let project =
        model.section(Section::Data).find(|id| &*model.class(*id).keyword == "IFCPROJECT");
    let assignment = project.and_then(|id| model.get(id, "UnitsInContext").as_entity());
    let unit = |id| {
        let Value::Item(kind) = model.get(id, "UnitType") else { return None };
        let spelling = ["Prefix", "Name"].map(|name| {
            crate::history::model_diff::shown::scalar(model.get(id, name))
                .to_string()
                .to_uppercase()
        });
        (&*kind.keyword != "USERDEFINED").then_some((&*kind.keyword, spelling))
    };
    assignment.into_iter().flat_map(|id| model.references(id)).filter_map(unit).collect()
}

/// LandXML's units, which are attributes of `Metric` or `Imperial`.
fn xml_units(model: &Model) -> FxHashMap<&str, [String; 2]> {
    let systems = model.ids().filter(|id| matches!(model.label(*id), Some("Metric" | "Imperial")));
    let unit = |id| {
        let kind = model.label(id).filter(|name| name.ends_with("Unit"))?;
        Some((kind, [String::new(), model.get(id, "Text").as_text()?.to_owned()]))
    };
    systems.flat_map(|id| model.get(id, "Attributes").references()).filter_map(unit).collect()
}

/// Gives what both sides added the same name, where their exports named it differently.
/// Elements are left alone, since two GlobalIds are two elements.
pub fn unify_additions(base: &NamedModel, first: &NamedModel, second: &NamedModel) -> NamedModel {
    let additions = |of: &NamedModel, other: &NamedModel| {
        let mut next = 0;
        let is_new = |id: &EntityId| {
            let name = of.names.get(*id);
            base.own_in_turn(name, &mut next).is_none() && other.own(name).is_none()
        };
        let added: Vec<_> = of.model.section(Section::Data).filter(is_new).collect();
        if added.is_empty() {
            return Vec::new();
        }
        let (model, structure, anchor) =
            (&*of.model, Structure::new(&of.model), anchors(&of.model));
        let key = |id: EntityId| match model.role(id) {
            Role::Relationship => {
                let ends = structure
                    .links
                    .from(id)
                    .iter()
                    .filter(|link| model.role(link.other) == Role::Object);
                Some(
                    ends.map(|link| mix(link.place.into(), hash::text(of.names.get(link.other))))
                        .fold(structure.content[id], u64::wrapping_add),
                )
            }
            Role::Resource if model.class(id).keyword.starts_with("IFCPRESENTATIONLAYER") => {
                Some(structure.kind(id))
            }
            Role::Resource
                if ["IFCOBJECTPLACEMENT", "IFCREPRESENTATIONMAP", "IFCGRIDAXIS"]
                    .iter()
                    .any(|class| model.is_a(id, class)) =>
            {
                None
            }
            Role::Resource if structure.keyed[id] => None,
            Role::Resource
                if anchor[id]
                    || &*model.class(id).keyword == "IFCMATERIALDEFINITIONREPRESENTATION" =>
            {
                Some(structure.content[id])
            }
            _ => None,
        };
        let mut found: Vec<_> = added
            .into_iter()
            .filter_map(|id| Some((key(id)?, of.names.get(id).to_owned(), id)))
            .collect();
        found.sort_unstable();
        found
    };
    let (known, own) = rayon::join(|| additions(first, second), || additions(second, first));
    let mut free = FxHashMap::<u64, Vec<String>>::default();
    known.into_iter().rev().for_each(|(key, name, _)| free.entry(key).or_default().push(name));
    let renamed: FxHashMap<_, _> =
        own.into_iter().filter_map(|(key, _, id)| Some((id, free.get_mut(&key)?.pop()?))).collect();
    if renamed.is_empty() {
        return second.clone();
    }
    let mut names = Names::default();
    for id in second.model.ids() {
        names.push(
            renamed.get(&id).map_or(second.names.get(id), String::as_str),
            second.names.cells(id),
        );
    }
    NamedModel::new(second.model.clone(), names)
}
