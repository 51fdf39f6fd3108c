//! Verifies commits from elsewhere before any of them is stored.
//!
//! A version arrives in its stored form, and so has passed none of the readers. What they ensure
//! for a file is therefore checked here again.

use std::collections::BTreeMap;

use oxigraph::model::{BlankNodeRef, NamedNodeRef, Term};
use rustc_hash::FxHashSet;

use super::{IncomingPack, Pack};
use crate::history::diff::Item;
use crate::history::model_diff::Delta;
use crate::history::repo::element_index::{Step, StepFacts};
use crate::history::repo::storage::{CommitRecord, Commits, ObjectId};
use crate::history::repo::versions::{differing_items, kind_of};
use crate::history::repo::{Repo, check_item_name};
use crate::model::entities::{EntityId, Section};
use crate::model::identity::NamedModel;
use crate::model::syntax::rdf::{TermId, is_language_tag};
use crate::model::syntax::step;
use crate::support::error::{Error, Result};

/// The id and the content of the version that was rebuilt last, by the name of its item. The next
/// version is mostly one change away from it.
type LastRebuilt = BTreeMap<String, (ObjectId, Item)>;

impl Repo {
    /// Verifies the commits that lead to `tips` and that the repository lacks. Each new version is
    /// rebuilt and compared with its digest. Nothing is stored.
    pub(crate) fn verify_pack(&self, pack: Pack, tips: &[ObjectId]) -> Result<IncomingPack> {
        let preview = Self { objects: self.objects.with_overlay(pack.objects), ..self.clone() };
        let known = self.ancestor_ids(self.state()?.tips())?;
        let mut steps = Vec::new();
        let commits = preview.verify_new_commits(tips, &known, &mut steps).map_err(|error| {
            Error::invalid(format!("the commits are not whole and valid: {}", error.message()))
        })?;
        Ok(IncomingPack { preview, commits, tips: tips.to_vec(), steps })
    }

    /// Verifies `tips` and their ancestors, apart from the `known` ones, and returns them. Adds
    /// to `steps` what the element index is to know of them, while their versions are at hand.
    fn verify_new_commits(
        &self,
        tips: &[ObjectId],
        known: &FxHashSet<ObjectId>,
        steps: &mut Vec<(Step, StepFacts)>,
    ) -> Result<Commits> {
        let mut commits = self.ancestry(tips.iter().copied())?;
        commits.retain(|(id, _)| !known.contains(id));
        let mut last_rebuilt = LastRebuilt::new();
        for (_, commit) in commits.iter().rev() {
            self.verify_new_commit(commit, &mut last_rebuilt, steps)?;
        }
        Ok(commits)
    }

    fn verify_new_commit(
        &self,
        commit: &CommitRecord,
        last_rebuilt: &mut LastRebuilt,
        steps: &mut Vec<(Step, StepFacts)>,
    ) -> Result<()> {
        // Times are shown by cutting them at fixed places, so only one form is allowed.
        let has_valid_time = commit.time.len() == "2026-03-01T14:05:00+01:00".len()
            && commit.time.parse::<jiff::Timestamp>().is_ok();
        if commit.parents.len() > 2
            || !has_valid_time
            || self.position_after(&commit.parents)? != commit.position()
        {
            return Err(Error::invalid("a commit does not fit its parents"));
        }
        let parent_tree = self.tree(commit.first_parent())?;
        for (name, [old, new]) in differing_items(&parent_tree, &commit.items) {
            let Some(id) = new else { continue };
            check_item_name(name)?;
            let version = self.version(id)?;
            if version.parent.is_some() && version.parent != old {
                return Err(Error::invalid(format!(
                    "a version of {name} follows another than that of its commit's parent"
                )));
            }
            let parent_item = match last_rebuilt.remove(name) {
                Some((last_id, item)) if Some(last_id) == version.parent => Some(item),
                _ => version.parent.map(|parent| self.item(parent)).transpose()?,
            };
            let item = self.rebuild(id, parent_item.clone())?;
            if kind_of(&item) != version.kind || !is_well_formed(&item) {
                return Err(Error::invalid(format!(
                    "a version of {name} is not what it claims to be"
                )));
            }
            let mut original_objects =
                version.original.iter().flat_map(|original| original.objects());
            if original_objects.any(|object| !version.blobs.contains(&object)) {
                return Err(Error::invalid(format!("a version of {name} lacks its author's file")));
            }
            for file in version.source.iter().chain(&version.blobs) {
                self.objects.get(*file)?;
            }
            if let (Some(parent), Some(Item::Model(before)), Item::Model(after)) =
                (version.parent, &parent_item, &item)
            {
                // The sender's change is not trusted to say what the records were before.
                let delta = Delta::between(before, after)?;
                steps.push((Step::new(parent, id), StepFacts::of_versions(before, after, &delta)));
            }
            last_rebuilt.insert(name.to_owned(), (id, item));
        }
        Ok(())
    }
}

/// Returns whether an item can be written as valid RDF, and a model also as STEP.
pub(crate) fn is_well_formed(item: &Item) -> bool {
    match item {
        Item::Graph(graph) => {
            (0..graph.terms().len() as TermId).all(|id| is_valid_term(graph.term(id)))
        }
        Item::Model(named) => {
            named.model.ids().all(|id| is_well_named(named, id))
                && step::check_writable(&named.model).is_ok()
        }
    }
}

fn is_valid_term(term: &Term) -> bool {
    match term {
        Term::NamedNode(node) => NamedNodeRef::new(node.as_str()).is_ok(),
        Term::BlankNode(node) => BlankNodeRef::new(node.as_str()).is_ok(),
        Term::Literal(literal) => match literal.language() {
            Some(language) => is_language_tag(language),
            None => NamedNodeRef::new(literal.datatype().as_str()).is_ok(),
        },
        #[allow(unreachable_patterns, reason = "another crate can switch on RDF 1.2")]
        _ => false,
    }
}

/// Returns whether an entity is no mere stand-in, and its name and the keys of its list cells are
/// safe to use. They become parts of IRIs without being escaped, and no two may give the same IRI.
fn is_well_named(NamedModel { model, names }: &NamedModel, id: EntityId) -> bool {
    let name = names.get(id);
    let is_allowed_byte = |(at, byte): (usize, u8)| match byte {
        b'%' => {
            name.get(at + 1..at + 3).is_some_and(|hex| hex.bytes().all(|b| b.is_ascii_hexdigit()))
        }
        b'-' => at > 0,
        _ => byte.is_ascii_alphanumeric() || b"_$~".contains(&byte),
    };
    // Later versions number their new cells from the highest key on, so there must be room above it.
    let are_valid_keys = |keys: &Vec<u32>| {
        let mut seen = FxHashSet::default();
        keys.iter().all(|key| (1..u32::MAX / 2).contains(key) && seen.insert(*key))
    };
    model.section_of(id) != Section::Outside
        && !name.is_empty()
        && name.bytes().enumerate().all(is_allowed_byte)
        && names.find(name) == Some(id)
        && names.cells(id).is_none_or(|cells| cells.values().all(are_valid_keys))
}
