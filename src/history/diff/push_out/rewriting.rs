//! Applies a rule that has no excerpt, by the double push-out construction.
//!
//! The left side is matched first: the context and the removed nodes are looked up, and their
//! attributes and edges are compared. Then the removed part is taken out, which must leave no edge
//! dangling, and the inserted part is glued to the context.

use rustc_hash::FxHashMap;
use serde_json::{Value as Json, json};

use super::values;
use crate::history::diff::context::{Outcome, check_direct_result, conflict_at, missing_entity};
use crate::history::diff::named_record::{Data, Edits, Record, edited};
use crate::history::diff::ownership::{Ownership, is_owner_history};
use crate::history::model_diff::rewrite_rule::{
    AttributeChange, Edge, LocatedNode, Node, attribute_data,
};
use crate::history::model_diff::{Conflict, ConflictKind, RewriteRule, title, value_as_json};
use crate::model::entities::EntityId;
use crate::model::identity::NamedModel;
use crate::model::schema::Resolved;
use crate::support::error::{Error, Result};
use crate::support::warning::Warnings;

/// What a rule calls the attribute that stands for a node's class.
const CLASS: &str = "(class)";

/// Applies a rule to a model that has its canonical names.
pub fn apply(
    rule: &RewriteRule,
    target: &NamedModel,
    iri: &str,
    warnings: &mut Warnings,
) -> Result<Outcome> {
    let nodes = rule.removed.push_out.nodes.iter().chain(&rule.inserted.push_out.nodes);
    let changed = rule.attribute_changes.iter().map(|change| &change.node.id);
    if nodes.map(|node| &node.id).chain(changed).any(|id| id == "header-FILE_SCHEMA") {
        let message = "the rule adds or removes a whole model, or changes its schema";
        return Err(Error::invalid(message));
    }
    let ownership = Ownership::new(target);
    let forward = Rewriter::run(rule, &ownership, iri)?;
    if forward.conflicts.is_empty() {
        return check_direct_result(&ownership, edited(target, &forward.edits)?, iri, warnings);
    }
    // A target has the change if the rule's right side is found in it.
    let reversed = rule.clone().reversed();
    if Rewriter::run(&reversed, &ownership, iri).is_ok_and(|back| back.conflicts.is_empty()) {
        return Ok(Outcome::AlreadyApplied);
    }
    Ok(Outcome::Conflicts(forward.conflicts))
}

struct Rewriter<'a> {
    target: &'a Ownership<'a>,
    iri: &'a str,
    /// The name in the result for each node of the rule that has been found or inserted.
    names: FxHashMap<&'a str, &'a str>,
    edits: Edits,
    conflicts: Vec<Conflict>,
}

impl<'a> Rewriter<'a> {
    fn run(rule: &'a RewriteRule, target: &'a Ownership<'a>, iri: &'a str) -> Result<Self> {
        let mut this = Self {
            target,
            iri,
            names: FxHashMap::default(),
            edits: Edits::new(),
            conflicts: Vec::new(),
        };
        // The target keeps its own header, and what its owner histories say.
        let mut changes: Vec<_> = rule.attribute_changes.iter().collect();
        changes.retain(|change| {
            !change.node.id.starts_with("header-") && change.node.class != "IfcOwnerHistory"
        });
        let [removed, inserted] = [&rule.removed, &rule.inserted].map(|side| {
            side.push_out.nodes.iter().filter(|node| node.role != "header").collect::<Vec<_>>()
        });
        let context = rule.removed.context.iter().chain(&rule.inserted.context);
        for node in context.chain(changes.iter().map(|change| &change.node)) {
            this.find_context(node);
        }
        for node in &removed {
            this.find_removed(node);
        }
        for node in &inserted {
            this.insert_node(node)?;
        }
        if !this.conflicts.is_empty() {
            return Ok(this);
        }
        for change in changes {
            this.change_attribute(change)?;
        }
        let removed_edges = || rule.removed.push_out.edges.iter().chain(&rule.removed.glue);
        for edge in removed_edges() {
            this.edit_edge(edge, false)?;
        }
        let mut inserted_edges: Vec<_> =
            rule.inserted.push_out.edges.iter().chain(&rule.inserted.glue).collect();
        inserted_edges.sort();
        for edge in inserted_edges {
            this.edit_edge(edge, true)?;
        }
        for edge in removed_edges() {
            let (name, position, _) = this.attribute(&edge.from, &edge.attribute)?;
            if !values::close_gaps(this.value_mut(name, position)) {
                this.report(
                    name,
                    ConflictKind::BothModified,
                    &edge.attribute,
                    Json::Null,
                    Json::Null,
                );
            }
        }
        this.remove_nodes(&removed);
        this.conflicts.dedup_by(|a, b| a.id == b.id);
        Ok(this)
    }

    /// Finds a node that stays by its canonical name, or else by its path.
    fn find_context(&mut self, node: &'a LocatedNode) {
        let target = self.target;
        let Some(id) = target.named.own(&node.id).or_else(|| self.follow_path(node)) else {
            let global_id = node.global_id.as_deref();
            self.conflicts.push(missing_entity(self.iri, &node.id, &node.class, global_id));
            return;
        };
        // Canonical names tell the elements with one GlobalId apart by a suffix.
        if target.named.own(&format!("{}-2", target.name(id))).is_some() {
            let values = [Json::Null, json!("the file has this GlobalId twice"), Json::Null];
            self.conflicts.push(conflict_at(
                target,
                id,
                self.iri,
                ConflictKind::Invalid,
                "",
                values,
            ));
        }
        self.names.insert(&node.id, target.name(id));
    }

    /// Follows a path on which each step is a single reference. Through a list or a set it could
    /// lead to a sibling, and so could a path to a resource that has a name.
    fn follow_path(&self, node: &LocatedNode) -> Option<EntityId> {
        let model = self.target.model;
        let mut id = self.target.named.own(node.global_id.as_deref()?)?;
        for step in &node.path {
            id = model.get(id, step).as_entity()?;
        }
        let is_unnamed = node.path.is_empty() || model.label(id).is_none();
        (model.class(id).name() == node.class && is_unnamed).then_some(id)
    }

    fn find_removed(&mut self, node: &'a Node) {
        let model = self.target.model;
        let Some(id) = self.target.named.own(&node.id) else {
            self.conflicts.push(missing_entity(self.iri, &node.id, &node.class, None));
            return;
        };
        self.names.insert(&node.id, &node.id);
        for (position, value) in model.values(id).enumerate() {
            let attribute = model.attribute_name(id, position);
            let expected = node.attributes.get(&attribute).cloned().unwrap_or_default();
            let found = attribute_data(value).unwrap_or_default();
            if !values::is_same(&expected, &found) && !is_owner_history(model, id) {
                self.report(
                    &node.id,
                    ConflictKind::ModifiedDeleted,
                    &attribute,
                    expected,
                    Json::Null,
                );
            }
        }
    }

    fn insert_node(&mut self, node: &'a Node) -> Result<()> {
        if self.target.named.own(&node.id).is_some() {
            self.report(&node.id, ConflictKind::BothAdded, "", Json::Null, json!(node.class));
            return Ok(());
        }
        let schema = self.target.model.schema();
        let class = node.class.to_ascii_uppercase();
        let declaration = schema.find(&class).ok_or_else(|| self.unknown(&node.class))?;
        let values = vec![Data::Unset; schema.slots(declaration).len()];
        self.edits.insert(node.id.clone(), Some(Record { class, values }));
        self.names.insert(&node.id, &node.id);
        for (attribute, value) in &node.attributes {
            self.set_attribute(&node.id, attribute, value)?;
        }
        Ok(())
    }

    fn change_attribute(&mut self, change: &'a AttributeChange) -> Result<()> {
        let AttributeChange { node, attribute, old, new } = change;
        if attribute == CLASS {
            let message =
                format!("the rule has no excerpt, which the new class of {} needs", node.id);
            return Err(Error::invalid(message));
        }
        let (name, ..) = self.attribute(&node.id, attribute)?;
        let model = self.target.model;
        let found =
            self.target.named.own(name).and_then(|id| attribute_data(model.get(id, attribute)));
        if !values::is_same(old, &found.unwrap_or_default()) {
            self.report(name, ConflictKind::BothModified, attribute, old.clone(), new.clone());
        }
        self.set_attribute(&node.id, attribute, new)
    }

    fn set_attribute(&mut self, node: &str, attribute: &str, json: &Json) -> Result<()> {
        let (name, position, kind) = self.attribute(node, attribute)?;
        let value = values::read(json, kind, self.target.model.schema());
        let value = value.ok_or_else(|| {
            Error::invalid(format!(
                "the rule's value for the {attribute} of {node} has another type"
            ))
        })?;
        let place = self.value_mut(name, position);
        if place.has_references() && value == Data::Unset {
            return Ok(());
        }
        *place = value;
        Ok(())
    }

    fn edit_edge(&mut self, edge: &Edge, is_inserted: bool) -> Result<()> {
        let (name, position, kind) = self.attribute(&edge.from, &edge.attribute)?;
        let to = self.name(&edge.to)?;
        let value = self.value_mut(name, position);
        if is_inserted && !values::insert_reference(value, &edge.index, to, kind.is_set()) {
            self.report(name, ConflictKind::BothModified, &edge.attribute, Json::Null, json!(to));
        } else if !is_inserted && !values::remove_reference(value, &edge.index, to) {
            self.report(name, ConflictKind::BothModified, &edge.attribute, json!(to), Json::Null);
        }
        Ok(())
    }

    /// Removes nodes whose edges the rule has taken out. Any other edge at them would dangle.
    fn remove_nodes(&mut self, nodes: &[&'a Node]) {
        let target = self.target;
        for node in nodes {
            let Some(id) = target.named.own(&node.id) else { continue };
            let record = self.edits.insert(node.id.clone(), None).flatten();
            let record = record.unwrap_or_else(|| Record::of(target.named, id));
            if let Some(position) = record.values.iter().position(Data::has_references) {
                let attribute = target.model.attribute_name(id, position);
                self.report(
                    &node.id,
                    ConflictKind::ModifiedDeleted,
                    &attribute,
                    Json::Null,
                    Json::Null,
                );
            }
        }
        for id in nodes.iter().filter_map(|node| target.named.own(&node.id)) {
            for user in target.references.to(id) {
                let mut dangles = true;
                if let Some(edit) = self.edits.get_mut(target.name(user.other)) {
                    dangles = false;
                    if let Some(record) = edit {
                        record.for_each_reference(|name| dangles |= name == target.name(id));
                    }
                }
                if dangles {
                    let values = [Json::Null, json!(title(target.model, user.other)), Json::Null];
                    let kind = ConflictKind::ReferenceToDeleted;
                    self.conflicts.push(conflict_at(target, id, self.iri, kind, "", values));
                }
            }
        }
    }

    fn name(&self, node: &str) -> Result<&'a str> {
        let undeclared =
            || Error::invalid(format!("the rule has an edge at {node}, but no such node"));
        self.names.get(node).copied().ok_or_else(undeclared)
    }

    /// Returns a node's name in the result, and the position and type of one of its attributes.
    fn attribute(&mut self, node: &str, attribute: &str) -> Result<(&'a str, usize, Resolved<'a>)> {
        let name = self.name(node)?;
        let schema = self.target.model.schema();
        let class = self.record_mut(name).class.clone();
        let slot = schema.find(&class).and_then(|class| {
            let position = schema.position(class, attribute)?;
            Some((position, schema.slots(class).get(position)?))
        });
        let (position, slot) = slot.ok_or_else(|| self.unknown(&format!("{class}.{attribute}")))?;
        Ok((name, position, schema.resolve(&schema.attribute(slot.attribute).kind)))
    }

    /// Returns the record that a found or inserted node has in the result.
    fn record_mut(&mut self, name: &str) -> &mut Record {
        let named = self.target.named;
        self.edits.entry(name.to_owned()).or_default().get_or_insert_with(|| {
            match named.own(name) {
                Some(id) => Record::of(named, id),
                None => Record { class: String::new(), values: Vec::new() },
            }
        })
    }

    fn value_mut(&mut self, name: &str, position: usize) -> &mut Data {
        let values = &mut self.record_mut(name).values;
        if values.len() <= position {
            values.resize(position + 1, Data::Unset);
        }
        &mut values[position]
    }

    fn unknown(&self, what: &str) -> Error {
        let schema = self.target.model.schema().name();
        Error::invalid(format!("the rule needs {what}, which the file's schema {schema} lacks"))
    }

    /// Notes a conflict about an attribute, with the value that the target has there.
    fn report(
        &mut self,
        name: &str,
        kind: ConflictKind,
        attribute: &str,
        expected: Json,
        wanted: Json,
    ) {
        let model = self.target.model;
        self.conflicts.push(match self.target.named.own(name) {
            Some(id) => {
                let found = match attribute {
                    "" => json!(title(model, id)),
                    _ => value_as_json(model, model.get(id, attribute)),
                };
                conflict_at(self.target, id, self.iri, kind, attribute, [expected, found, wanted])
            }
            None => Conflict::about_resource(
                name,
                "Node",
                None,
                kind,
                attribute,
                [expected, Json::Null, wanted],
            ),
        });
    }
}
