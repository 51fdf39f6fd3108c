//! Applies rows that have no excerpt to a model that differs from their base.

use oxigraph::model::{NamedOrBlankNode, Term, Triple};
use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::Value as Json;

use super::apply_model::{apply_to_named_model, under_patch_names};
use super::headers::GraphHeaders;
use super::rows::Row;
use crate::graph::ifcowl::{ModelGraph, XSD};
use crate::history::diff::Sign;
use crate::history::diff::context::{
    Outcome, check_direct_result, conflict_at, is_noise, missing_entity,
};
use crate::history::diff::ownership::{Ownership, is_owner_history};
use crate::history::diff::terms::{local_name, one_or_many, term_to_json};
use crate::history::model_diff::{Conflict, ConflictKind};
use crate::model::entities::EntityId;
use crate::model::identity::NamedModel;
use crate::model::syntax::rdf::canonical_literal;
use crate::support::error::{Error, Result};
use crate::support::warning::{WarningKind, Warnings};

pub const NEW_PATCH_HINT: &str =
    "Write the patch again with `purlin diff`, or use `purlin merge-file`.";

/// Applies rows to the entities that have their canonical names in the target.
pub fn apply_directly(
    target: &NamedModel,
    headers: &GraphHeaders,
    mut rows: Vec<Row>,
    warnings: &mut Warnings,
) -> Result<Outcome> {
    let schema = target.model.schema().name();
    let mut kinds = headers.fingerprints.iter().flatten().map(|version| &version.kind);
    if let Some(kind) = kinds.find(|kind| !kind.eq_ignore_ascii_case(schema)) {
        return Err(Error::invalid(format!("the patch is for {kind}, and the file is {schema}")));
    }
    let named = under_patch_names(target, headers);
    let graph = ModelGraph::new(named.clone(), &headers.graph);
    let ownership = Ownership::new(&named);
    let created_or_deleted: FxHashSet<_> = rows
        .iter()
        .filter(|row| local_name(row.quad.predicate.as_str()) == "type")
        .map(|row| entity_name(&graph, &row.quad.subject))
        .filter(|(_, steps)| steps.is_empty())
        .map(|(name, _)| name.to_owned())
        .collect();
    // The target keeps its own header, and what its owner histories say.
    rows.retain(|row| {
        let (name, _) = entity_name(&graph, &row.quad.subject);
        let stays = !created_or_deleted.contains(name);
        let is_history = |id| is_owner_history(&named.model, id);
        !(name.starts_with("header-") || (named.own(name).is_some_and(is_history) && stays))
    });

    let wanted = wanted_values(&rows);
    drop_noise(&mut rows, &wanted);

    let mut conflicts = Vec::new();
    let mut triples = FxHashMap::<EntityId, Vec<Triple>>::default();
    let mut fitting = 0;
    let mut has_other_value = false;
    for row in &mut rows {
        let (name, steps) = entity_name(&graph, &row.quad.subject);
        let Some(id) = named.own(name) else {
            let is_new = created_or_deleted.contains(name);
            if row.sign == Sign::Added && is_new {
                fitting += 1;
            } else {
                has_other_value |= !is_new;
                let class = name.split_once('-').map_or("Entity", |(class, _)| class);
                conflicts.push(missing_entity(&headers.graph, name, class, None));
            }
            continue;
        };
        let own = triples.entry(id).or_insert_with(|| graph.entity_triples(id));
        let found: Vec<_> = own
            .iter()
            .filter(|own| own.subject == row.quad.subject && own.predicate == row.quad.predicate)
            .map(|own| &own.object)
            .collect();
        let same = found.iter().find(|value| is_same_value(value, &row.quad.object));
        let attribute = match steps.trim_start_matches('.') {
            "" => local_name(row.quad.predicate.as_str()).split('_').next().unwrap_or_default(),
            steps => steps,
        };
        let shown = one_or_many(found.iter().map(|value| term_to_json(value)).collect());
        let value = term_to_json(&row.quad.object);
        let (kind, values) = match (row.sign, same) {
            (Sign::Deleted, Some(same)) => {
                row.quad.object = (*same).clone();
                fitting += 1;
                continue;
            }
            (Sign::Added, None) => {
                fitting += 1;
                continue;
            }
            (Sign::Added, Some(_)) => (ConflictKind::BothAdded, [Json::Null, shown, value]),
            (Sign::Deleted, None) => {
                let key = (row.quad.subject.clone(), row.quad.predicate.clone().into());
                let wanted = wanted.get(&key).map(term_to_json);
                let is_member = matches!(row.quad.object, Term::NamedNode(_));
                has_other_value |= wanted.is_none() && !found.is_empty() && !is_member;
                (ConflictKind::BothModified, [value, shown, wanted.unwrap_or_default()])
            }
        };
        conflicts.push(conflict_at(&ownership, id, &headers.graph, kind, attribute, values));
    }
    if fitting == 0 && !has_other_value {
        return Ok(Outcome::AlreadyApplied);
    }
    conflicts.dedup_by(|a, b| a.id == b.id);
    if conflicts.is_empty() {
        refuse_list_edits(&graph, &rows, &created_or_deleted)?;
        let mut read_warnings = Warnings::new();
        match apply_to_named_model(target, headers, rows.iter(), &mut read_warnings) {
            Ok(result) => {
                for warning in read_warnings.as_slice() {
                    warnings.push(WarningKind::Notice, 0_u32, warning.to_string());
                }
                return check_direct_result(&ownership, result, &headers.graph, warnings);
            }
            // A reference to what is deleted, or a second value where there is room for one.
            Err(error) => {
                let values = [Json::Null, error.message().into(), Json::Null];
                let kind = ConflictKind::Invalid;
                conflicts.push(Conflict::about_resource(
                    &headers.graph,
                    "Model",
                    None,
                    kind,
                    "",
                    values,
                ));
            }
        }
    }
    Ok(Outcome::Conflicts(conflicts))
}

/// Splits a node's IRI into the name of its entity, and the steps from there to the node.
fn entity_name<'a>(graph: &ModelGraph, node: &'a NamedOrBlankNode) -> (&'a str, &'a str) {
    let NamedOrBlankNode::NamedNode(node) = node else { return ("", "") };
    let local = node.as_str().strip_prefix(&graph.prefix).unwrap_or(node.as_str());
    local.split_at(local.find('.').unwrap_or(local.len()))
}

/// Returns the object that the rows add, by its subject and predicate.
fn wanted_values(rows: &[Row]) -> FxHashMap<(NamedOrBlankNode, Term), Term> {
    let added = rows.iter().filter(|row| row.sign == Sign::Added).map(|row| row.quad.clone());
    added.map(|quad| ((quad.subject, quad.predicate.into()), quad.object)).collect()
}

/// Drops the pairs of rows that only change the last digits of a real.
fn drop_noise(rows: &mut Vec<Row>, wanted: &FxHashMap<(NamedOrBlankNode, Term), Term>) {
    let place = |row: &Row| (row.quad.subject.clone(), Term::from(row.quad.predicate.clone()));
    let changes_nothing = |row: &&Row| {
        row.sign == Sign::Deleted
            && wanted.get(&place(row)).is_some_and(|value| is_same_value(value, &row.quad.object))
    };
    let noisy: FxHashSet<_> = rows.iter().filter(changes_nothing).map(place).collect();
    rows.retain(|row| !noisy.contains(&place(row)));
}

fn is_same_value(found: &Term, expected: &Term) -> bool {
    let real = |term: &Term| match term {
        Term::Literal(literal)
            if literal.datatype().as_str().strip_prefix(XSD) == Some("double") =>
        {
            literal.value().parse::<f64>().ok()
        }
        _ => None,
    };
    *found == canonical_literal(expected.clone())
        || found == expected
        || real(found)
            .zip(real(expected))
            .is_some_and(|(found, expected)| is_noise(found, expected))
}

/// Refuses rows that put members into a list or take them out. They name its cells by position,
/// and do not say which members are around them.
fn refuse_list_edits(
    graph: &ModelGraph,
    rows: &[Row],
    created_or_deleted: &FxHashSet<String>,
) -> Result<()> {
    for row in rows.iter().filter(|row| local_name(row.quad.predicate.as_str()) == "hasNext") {
        let (name, _) = entity_name(graph, &row.quad.subject);
        if !created_or_deleted.contains(name) {
            let message = format!(
                "the patch has no excerpt, so its place in a list of {name} cannot be found"
            );
            return Err(Error::invalid(message).at_line(row.line).with_hint(NEW_PATCH_HINT));
        }
    }
    Ok(())
}
