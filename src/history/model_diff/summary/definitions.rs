//! Compares *definitions*: the resources that people know by a name and choose from a list, such
//! as profiles, materials and layers. It makes no difference whether an element uses them.
//!
//! Many exporters repeat a definition for each element that uses it. So definitions are grouped by
//! class and name, and one more or one fewer of the same is no change.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;
use serde_json::json;

use super::{ChangeKind, ElementChange, ElementChanges, Summariser, attribute_names, sorted};
use crate::history::model_diff::compare::{Differences, OMITTED_FROM_PATHS, Version};
use crate::model::entities::{EntityId, Model, Role, Section, Value};

/// The classes of definitions, with their subclasses.
const DEFINITION_CLASSES: [&str; 18] = [
    "IfcProfileDef",
    "IfcMaterial",
    "IfcMaterialLayerSet",
    "IfcMaterialProfileSet",
    "IfcMaterialConstituentSet",
    "IfcRepresentationContext",
    "IfcPresentationStyle",
    "IfcPresentationLayerAssignment",
    "IfcClassification",
    "IfcExternalReference",
    "IfcLibraryInformation",
    "IfcDocumentInformation",
    "IfcPropertyTemplateDefinition",
    "IfcPropertyEnumeration",
    "IfcPropertySetDefinition",
    "IfcConstraint",
    "IfcApproval",
    "IfcCoordinateReferenceSystem",
];
/// The attributes that together name a definition.
const NAME_ATTRIBUTES: [&str; 9] = [
    "Identification",
    "ItemReference",
    "DocumentId",
    "Name",
    "ProfileName",
    "LayerSetName",
    "ContextType",
    "ContextIdentifier",
    "TargetView",
];
/// The attributes that lead to the definition above, whose changes are its own.
const PARENT_ATTRIBUTES: [&str; 3] = ["ParentContext", "ReferencedSource", "ReferencedDocument"];

/// A definition's class and name.
type Key<'a> = (&'a str, String);

/// The definitions of one version.
pub(super) struct Definitions<'a>(BTreeMap<Key<'a>, Vec<EntityId>>);

impl<'a> Definitions<'a> {
    pub fn of(version: &Version<'a>) -> Self {
        let model = version.model();
        let schema = model.schema();
        let classes: Vec<_> = DEFINITION_CLASSES.iter().filter_map(|c| schema.find(c)).collect();
        let is_listed = |own| classes.iter().any(|class| schema.is_subtype(own, *class));
        let is_definition_class: Vec<_> = model
            .symbols()
            .iter()
            .map(|symbol| symbol.declaration.is_some_and(is_listed))
            .collect();
        let mut groups = BTreeMap::<_, Vec<_>>::new();
        for id in model.section(Section::Data) {
            if is_definition_class[model.class(id).id.index()]
                && !is_part_of_element(version, id)
                && let Some(key) = key(model, id)
            {
                groups.entry(key).or_default().push(id);
            }
        }
        Self(groups)
    }

    pub fn ids(&self) -> impl Iterator<Item = EntityId> {
        self.0.values().flatten().copied()
    }

    fn group(&self, key: &Key<'a>) -> &[EntityId] {
        self.0.get(key).map_or(&[], Vec::as_slice)
    }
}

/// Returns whether an entity is a property set of some element, as opposed to a library's entry.
fn is_part_of_element(version: &Version, id: EntityId) -> bool {
    let model = version.model();
    let is_owner = |user: EntityId| {
        model.role(user) == Role::Object || model.class(user).keyword.ends_with("PROPERTIES")
    };
    model.role(id) == Role::Definition
        && version.references().to(id).iter().any(|user| is_owner(user.other))
}

/// Returns the class and the name of a definition, or `None` if it has no name.
fn key(model: &Model, id: EntityId) -> Option<Key<'_>> {
    let part = |attribute| match model.get(id, attribute) {
        Value::Item(item) => Some(&*item.keyword),
        other => other.as_text().filter(|text| !text.is_empty()),
    };
    let mut parts: Vec<_> = NAME_ATTRIBUTES.into_iter().filter_map(part).collect();
    if parts.is_empty() {
        parts.push(part("Location")?);
    }
    Some((model.class(id).name(), parts.join(" ")))
}

fn describe(version: &Version, id: EntityId) -> ElementChange {
    let name = key(version.model(), id).map(|(_, name)| name);
    ElementChange { name, ..ElementChange::of(version.named, id) }
}

impl<'a> Summariser<'a> {
    /// Returns the definitions that were added, removed and modified.
    pub(super) fn compare_definitions(&mut self, both: &[Definitions<'a>; 2]) -> ElementChanges {
        let versions = [self.comparer.old, self.comparer.new];
        let mut pairs = Vec::new();
        let mut unpaired = [Vec::new(), Vec::new()];
        let only_new = both[1].0.keys().filter(|key| !both[0].0.contains_key(key));
        for key in both[0].0.keys().chain(only_new) {
            let groups = both.each_ref().map(|definitions| definitions.group(key));
            let [old, new] = self.pair_namesakes(groups, &mut pairs);
            let is_gone_or_new = groups.iter().any(|group| group.is_empty());
            unpaired[0].extend(old.into_iter().map(|id| (id, is_gone_or_new)));
            unpaired[1].extend(new.into_iter().map(|id| (id, is_gone_or_new)));
        }
        // A definition has another name or class if the matcher has paired it with a new one.
        let newcomers = unpaired[1].iter().filter(|(_, is_new)| *is_new);
        let mut newcomers: FxHashSet<_> = newcomers.map(|(id, _)| *id).collect();
        let mut changes = ElementChanges::default();
        for &(old, is_gone) in &unpaired[0] {
            match versions[1].named.own(versions[0].name(old)) {
                Some(new) if is_gone && newcomers.remove(&new) => pairs.push((old, new)),
                _ => changes.removed.push(describe(versions[0], old)),
            }
        }
        for &(new, is_new) in &unpaired[1] {
            if !is_new || newcomers.contains(&new) {
                changes.added.push(describe(versions[1], new));
            }
        }
        for (old, new) in pairs {
            let definition = self.compare_definition(old, new);
            if !definition.changes.is_empty() {
                changes.modified.push(definition);
            }
        }
        ElementChanges {
            added: without_repeats(changes.added),
            removed: without_repeats(changes.removed),
            modified: without_repeats(changes.modified),
        }
    }

    /// Pairs the old and the new definitions that have one class and name. It adds the pairs that
    /// may differ, and returns the definitions that are left.
    fn pair_namesakes(
        &self,
        groups: [&[EntityId]; 2],
        pairs: &mut Vec<(EntityId, EntityId)>,
    ) -> [Vec<EntityId>; 2] {
        let versions = [self.comparer.old, self.comparer.new];
        let [mut old, mut new] = [0, 1].map(|side| {
            let version = versions[side];
            let other = versions[1 - side];
            let other_contents: FxHashSet<_> =
                groups[1 - side].iter().map(|id| other.content(*id)).collect();
            let mut left = Vec::new();
            for &id in groups[side] {
                // The groups are in the order of their models.
                let partner = other.named.own(version.name(id));
                match partner.filter(|id| groups[1 - side].binary_search(id).is_ok()) {
                    Some(partner) if side == 0 => pairs.push((id, partner)),
                    Some(_) => {}
                    None if other_contents.contains(&version.content(id)) => {}
                    None => left.push(id),
                }
            }
            left.sort_by_key(|id| (version.fingerprints.real_sums[*id], version.name(*id)));
            left
        });
        let paired = old.len().min(new.len());
        pairs.extend(old.drain(..paired).zip(new.drain(..paired)));
        [old, new]
    }

    fn compare_definition(&mut self, old: EntityId, new: EntityId) -> ElementChange {
        let before = self.comparer.old.model();
        let after = self.comparer.new.model();
        let mut found = Differences::default();
        if self.comparer.is_unchanged(old, new) {
            return ElementChange::of(self.comparer.new.named, new);
        }
        let mut definition = describe(self.comparer.new, new);
        self.add_class_change(old, new, &mut definition);
        let mut names = attribute_names(after, new);
        let dropped = attribute_names(before, old).into_iter().filter(|name| !names.contains(name));
        names.extend(dropped.collect::<Vec<_>>());
        for (position, name) in names.iter().enumerate() {
            let values = [before.get(old, name), after.get(new, name)];
            // What is on a layer is reported for the elements.
            if ["GlobalId", "OwnerHistory", "AssignedItems"].contains(&&**name) {
                continue;
            }
            let part = if PARENT_ATTRIBUTES.contains(&&**name) {
                self.compare_parents(values)
            } else {
                self.comparer.compare_attribute(values, new, position)
            };
            let is_omitted = OMITTED_FROM_PATHS.contains(&&**name);
            found.add_part(&part, || if is_omitted { String::new() } else { format!(".{name}") });
        }
        self.comparer.add_attachments_and_layers(old, new, &mut found);
        definition.add(ChangeKind::Attribute, "", &found);
        definition
    }

    fn compare_parents(&self, values: [Value; 2]) -> Differences {
        let versions = [self.comparer.old, self.comparer.new];
        let parents = values.map(Value::as_entity);
        let names = [0, 1].map(|side| Some(versions[side].name(parents[side]?)));
        let [old, new] = [0, 1].map(|side| {
            let (class, name) = key(versions[side].model(), parents[side]?)?;
            Some(format!("{class} '{name}'"))
        });
        if names[0] == names[1] || old == new {
            return Differences::default();
        }
        Differences::one(json!(old), json!(new))
    }
}

/// Sorts definitions, and keeps one of those that would read the same.
fn without_repeats(definitions: Vec<ElementChange>) -> Vec<ElementChange> {
    let mut seen = FxHashSet::default();
    let mut definitions = sorted(definitions);
    definitions.retain(|it| seen.insert(json!([it.class, it.name, it.changes]).to_string()));
    definitions
}
