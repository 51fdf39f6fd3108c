//! Makes sure that entities with one name are one thing, before anything is merged by name.
//!
//! A side's entity may have its name from a weak pair: it may be the base's entity, or another
//! that took its place. That does no harm until the other side, the *editor*, changes the base's
//! entity or makes new use of it. The pair is then *separated*: the entity gets a new name, so
//! that its side has deleted one thing and added another. The edit meets a deletion, and conflicts.

use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::{Value as Json, json};

use super::inputs::anchors;
use super::memberships::Grouping;
use super::{BASE, ConflictKind, ConflictResolver, FIRST, SECOND, Side, other_side, subject};
use crate::history::model_diff::compare::{Comparer, Version, attaches_to};
use crate::history::model_diff::display::title;
use crate::history::model_diff::tolerance::Tolerance;
use crate::model::entities::{EntityId, PerEntity, Role, is_guid};
use crate::model::identity::{NamedModel, Names, WeakPair, addresses, weak_pairs};
use crate::support::hash::{self, mix};

/// Why an entity of the base counts as deleted on one side.
pub(super) struct Doubt {
    iri: String,
    side: Side,
    text: String,
}

/// Returns the two sides with their doubtful pairs separated, and the reasons.
pub(super) fn separate(
    models: [&NamedModel; 3],
    our_side: usize,
    iri: &str,
    resolver: &mut ConflictResolver,
) -> ([NamedModel; 2], Vec<Doubt>) {
    let [base, first, second] = models;
    let weak = rayon::join(|| weak_pairs(base, first), || weak_pairs(base, second));
    let mut apart = [Vec::new(), Vec::new(), added_namesakes(models)];
    let mut doubts = Vec::new();
    if !weak.0.is_empty() || !weak.1.is_empty() {
        let versions = super::map_in_parallel(models, Version::new);
        let mut separator = Separator { versions: &versions, our_side, iri, resolver };
        for (side, pairs) in [(FIRST, weak.0), (SECOND, weak.1)] {
            let separated = separator.pairs_to_separate(side, pairs);
            doubts.extend(separated.iter().map(|pair| separator.doubt(side, pair)));
            apart[side].extend(with_own_parts(&versions, side, &separated));
        }
    }
    let first = renamed(first, &apart[FIRST], [base, second]);
    let second = renamed(second, &apart[SECOND], [base, &first]);
    ([first, second], doubts)
}

/// Says in each conflict about a separated entity what has taken its place, and why that is not
/// taken for the same.
pub(super) fn explain(doubts: &[Doubt], resolver: &mut ConflictResolver) {
    let by_iri: FxHashMap<_, _> = doubts.iter().map(|doubt| (&doubt.iri, doubt)).collect();
    for conflict in resolver.conflicts_mut() {
        let Some(doubt) = by_iri.get(&conflict.iri) else { continue };
        let is_about_deletion = matches!(
            conflict.kind,
            ConflictKind::ModifiedDeleted | ConflictKind::ReferenceToDeleted
        );
        let value =
            if doubt.side == Side::Ours { &mut conflict.ours } else { &mut conflict.theirs };
        if is_about_deletion && value.is_null() {
            *value = json!(doubt.text);
        }
    }
}

struct Separator<'a, 'r, 'c> {
    versions: &'a [Version<'a>; 3],
    our_side: usize,
    iri: &'a str,
    resolver: &'r mut ConflictResolver<'c>,
}

impl Separator<'_, '_, '_> {
    /// Returns those weak pairs of one side that must not carry what the other side did.
    fn pairs_to_separate(&mut self, side: usize, pairs: Vec<WeakPair>) -> Vec<WeakPair> {
        if pairs.is_empty() {
            return pairs;
        }
        let base = &self.versions[BASE];
        let own = &self.versions[side];
        let editor = &self.versions[other_side(side)];
        let is_anchor = anchors(base.model());
        let mut before = Surroundings::new(base);
        let mut after = Surroundings::new(editor);
        let mut separated = Vec::new();
        for pair in pairs {
            // If the editor has deleted the entity, this side's changes to it conflict with that.
            let Some(edited) = editor.named.own(base.name(pair.old)) else { continue };
            let is_apart = if base.model().role(pair.old) == Role::Object {
                own.model().global_id(pair.new) != editor.model().global_id(edited)
                    && before.hash(pair.old) != after.hash(edited)
            } else {
                is_anchor[pair.old]
                    && !base.model().is_a(pair.old, "IFCAPPLICATION")
                    && own.content(pair.new) != editor.content(edited)
                    && self.separates_definition(side, &pair, edited)
            };
            if is_apart {
                separated.push(pair);
            }
        }
        separated
    }

    /// Decides about a definition. A deleted one would stay or go with its users and without a
    /// conflict, so the conflict is raised here.
    fn separates_definition(&mut self, side: usize, pair: &WeakPair, edited: EntityId) -> bool {
        let editor_side = other_side(side);
        let base = &self.versions[BASE];
        let editor = &self.versions[editor_side];
        if !uses(editor, edited).is_subset(&uses(base, pair.old)) {
            let kind = ConflictKind::ReferenceToDeleted;
            return self.decide(side, pair, kind, json!("a new use of it")) == editor_side;
        }
        let tolerance = Tolerance::of_models(&[base.model(), editor.model()]);
        let changes =
            Comparer::new(base, editor, tolerance, None).compare_entities(pair.old, edited);
        let Some(change) = changes.listed.first() else { return false };
        if editor.references().to(edited).is_empty() {
            return true;
        }
        let path = change.path.trim_start_matches('.');
        let edit = json!(format!("{path}: {}", super::clash::format_change(change)));
        self.decide(side, pair, ConflictKind::ModifiedDeleted, edit) == side
    }

    /// Reports a conflict between a weak pair of one side and an edit, and returns the winner.
    fn decide(&mut self, side: usize, pair: &WeakPair, kind: ConflictKind, edit: Json) -> usize {
        let base = &self.versions[BASE];
        let mut values =
            [json!(title(base.model(), pair.old)), json!(self.doubt(side, pair).text), edit];
        if side != self.our_side {
            values.swap(FIRST, SECOND);
        }
        let conflict = subject::conflict_about(base, pair.old, self.iri, kind, "identity", values);
        match self.resolver.decide(conflict) {
            Side::Ours => self.our_side,
            Side::Theirs => other_side(self.our_side),
        }
    }

    fn doubt(&self, side: usize, pair: &WeakPair) -> Doubt {
        let successor = title(self.versions[side].model(), pair.new);
        Doubt {
            iri: format!("{}/{}", self.iri, self.versions[BASE].name(pair.old)),
            side: if side == self.our_side { Side::Ours } else { Side::Theirs },
            text: format!("deleted, unless it is now {successor}: {}", pair.doubt),
        }
    }
}

/// Returns the names of a definition's users, and of the objects that relationships give it to.
fn uses<'a>(version: &Version<'a>, id: EntityId) -> FxHashSet<&'a str> {
    let model = version.model();
    let mut names = FxHashSet::default();
    for user in version.references().to(id).iter().map(|user| user.other) {
        if model.role(user) == Role::Relationship {
            let objects = model.references(user).filter(|end| model.role(*end) == Role::Object);
            names.extend(objects.map(|object| version.name(object)));
        } else {
            names.insert(version.name(user));
        }
    }
    names
}

/// Hashes all that an edit to an object can change: its content, the styles and layers of its
/// shapes, and the other ends of its relationships.
struct Surroundings<'a> {
    version: &'a Version<'a>,
    /// For each entity, a hash of the styles and layers of all that is below it.
    styles: PerEntity<u64>,
    /// The hash of each user, as seen from one of its attributes.
    users: FxHashMap<(EntityId, u16), u64>,
}

impl<'a> Surroundings<'a> {
    fn new(version: &'a Version<'a>) -> Self {
        let structure = &version.fingerprints.structure;
        let mut styles = PerEntity::new(version.model(), 0_u64);
        for &id in &structure.bottom_up {
            let mut sum = 0_u64;
            for user in structure.references.to(id).iter().map(|user| user.other) {
                if attaches_to(version.model(), user) == Some(id) {
                    sum = sum.wrapping_add(version.content(user));
                } else if is_unused(version, user) {
                    sum = sum.wrapping_add(structure.class_and_label(user));
                }
            }
            let targets = structure.references.from(id).iter().map(|target| target.other);
            let below = targets.filter(|target| !structure.has_global_id[*target]);
            styles[id] = below.map(|target| styles[target]).fold(sum, u64::wrapping_add);
        }
        Self { version, styles, users: FxHashMap::default() }
    }

    fn hash(&mut self, id: EntityId) -> u64 {
        let version = self.version;
        let mut sum = mix(version.content(id), self.styles[id]);
        for user in version.references().to(id) {
            let hash_user = || hash_other_ends(version, user.other, user.attribute);
            let hash = self.users.entry((user.other, user.attribute)).or_insert_with(hash_user);
            sum = sum.wrapping_add(*hash);
        }
        sum
    }
}

/// Hashes a relationship without the members of one attribute.
fn hash_other_ends(version: &Version, id: EntityId, attribute: u16) -> u64 {
    let model = version.model();
    let is_grouping = Grouping::of(model, id).is_some();
    let mut sum = if is_grouping { model.class(id).hash } else { version.content(id) };
    for end in version.references().from(id) {
        let is_owner_history = model.class(id).owner_history == Some(end.attribute.into());
        if end.attribute != attribute && !is_owner_history {
            let is_object = model.role(end.other) == Role::Object;
            let hash = if is_object {
                hash::text(version.name(end.other))
            } else {
                version.content(end.other)
            };
            sum = sum.wrapping_add(mix(end.attribute.into(), hash));
        }
    }
    mix(sum, attribute.into())
}

fn is_unused(version: &Version, id: EntityId) -> bool {
    version.model().role(id) == Role::Resource && version.references().to(id).is_empty()
}

/// Returns the new entities of the pairs, and what was paired only on account of those that are
/// objects: their placements, their shapes with their styles, and their renewed relationships.
fn with_own_parts(versions: &[Version; 3], side: usize, pairs: &[WeakPair]) -> Vec<EntityId> {
    let base = &versions[BASE];
    let version = &versions[side];
    let model = version.model();
    let structure = &version.fingerprints.structure;
    let is_anchor = anchors(model);
    let mut is_apart = PerEntity::new(model, false);
    for id in pairs.iter().map(|pair| pair.new).filter(|id| model.role(*id) == Role::Object) {
        is_apart[id] = true;
        if let Some(placement) = model.get(id, "ObjectPlacement").as_entity() {
            is_apart[placement] = true;
        }
        for user in structure.references.to(id).iter().map(|user| user.other) {
            if model.role(user) == Role::Relationship
                && Grouping::of(model, user).is_none()
                && let Some(old) = base.named.own(version.name(user))
            {
                is_apart[user] = base.model().global_id(old) != model.global_id(user);
            }
        }
    }
    for &id in structure.bottom_up.iter().rev() {
        if is_anchor[id] || structure.has_global_id[id] {
            continue;
        }
        let users = structure.references.to(id).iter().map(|user| user.other);
        let mut owners = users.filter(|user| !is_unused(version, *user)).peekable();
        if owners.peek().is_some() && owners.all(|owner| is_apart[owner]) {
            is_apart[id] = true;
            for attachment in structure.references.to(id).iter().map(|user| user.other) {
                is_apart[attachment] |= attaches_to(model, attachment) == Some(id);
            }
        }
    }
    for pair in pairs {
        is_apart[pair.new] = true;
    }
    model.ids().filter(|id| is_apart[*id]).collect()
}

/// Returns the LandXML features of the second side that only share their name with a feature which
/// the first side has added.
fn added_namesakes([base, first, second]: [&NamedModel; 3]) -> Vec<EntityId> {
    let in_first = addresses(&first.model);
    let mut namesakes = Vec::new();
    for (id, address) in addresses(&second.model) {
        let name = second.names.get(id);
        let other = first.own(name).and_then(|other| in_first.get(&other));
        if base.own(name).is_none() && other.is_some_and(|other| other.full != address.full) {
            namesakes.push(id);
        }
    }
    namesakes
}

/// Gives entities names that neither their side nor the other inputs use.
fn renamed(side: &NamedModel, ids: &[EntityId], others: [&NamedModel; 2]) -> NamedModel {
    if ids.is_empty() {
        return side.clone();
    }
    let mut ids = ids.to_vec();
    ids.sort_unstable_by_key(|id| side.names.get(*id));
    let mut new_names = FxHashMap::default();
    let mut given = FxHashSet::default();
    for id in ids {
        let global_id = side.model.global_id(id).filter(|text| is_guid(text)).map(str::to_owned);
        let numbered = (2..).map(|number| format!("{}~{number}", side.names.get(id)));
        let is_free = |name: &String| {
            others.iter().chain([&side]).all(|input| input.own(name).is_none())
                && given.insert(name.clone())
        };
        new_names
            .insert(id, global_id.into_iter().chain(numbered).find(is_free).unwrap_or_default());
    }
    let mut names = Names::default();
    for id in side.model.ids() {
        let name = new_names.get(&id).map_or(side.names.get(id), String::as_str);
        names.push(name, side.names.cells(id));
    }
    NamedModel::new(side.model.clone(), names)
}
