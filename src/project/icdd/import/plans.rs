//! Merges the plan register that Purlin exported in a container into the repository's.
//!
//! The container states each accepted plan link twice: as `plan:` properties, and as an ICDD link.
//! Other tools edit only the ICDD links, so comparing the two shows what they added and removed.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::Import;
use super::items::{FileItem, Origin};
use super::register_merge::merge;
use crate::document::container::elements::{ElementFinder, identifier_text};
use crate::document::container::statements::{Node, Statements};
use crate::document::container::violations::ends_of;
use crate::document::container::vocabulary::*;
use crate::history::repo::ItemKind;
use crate::model::identity::NamedModel;
use crate::project::plans::{ITEM, LinkKey, LinkMethod, LinkState, LinkStatus, Register};
use crate::support::error::Result;

/// The statement that a plan shows an element, in terms that the register and ICDD links share.
#[derive(Clone, Eq, Ord, PartialEq, PartialOrd)]
struct ShownElement {
    /// The plan's number.
    plan: String,
    /// The name of the model's item in this repository.
    model: String,
    global_id: String,
}

/// What a container's ICDD links say about plans and elements.
#[derive(Default)]
struct LinkedPlans {
    all: BTreeSet<ShownElement>,
    /// Those from links that no earlier import has entered into a register (`icdd:registered`).
    unregistered: BTreeSet<ShownElement>,
}

/// The container's models, by the names of their items.
type Models<'a> = BTreeMap<&'a str, (&'a NamedModel, ElementFinder<'a>)>;

impl Import<'_, '_> {
    /// Merges the container's plan register into the repository's, with the edits that other tools
    /// have made. Does nothing if Purlin exported no register in this container.
    pub(super) fn import_plans(
        &mut self,
        origin: &Origin,
        file_items: &BTreeMap<Node, FileItem>,
    ) -> Result<()> {
        let statements = &mut self.statements;
        if statements.pairs(term!(icdd "register")).is_empty() {
            return Ok(());
        }
        // Whoever had the container may have delivered or replaced a plan's file.
        for (document, file) in statements.pairs(term!(icdd "file")) {
            if statements.value(&document, term!(plan "location")).is_some() {
                statements.set(&document, term!(plan "content"), file);
            }
        }
        let mut models = Models::new();
        let mut renamed = HashMap::new();
        for (node, item) in file_items {
            if let Some(model) = &item.model {
                models
                    .insert(&item.name, (&model.in_item, ElementFinder::of(&model.in_item.model)));
            }
            if let Some(exported_name) = statements.text(node, term!(icdd "itemName")) {
                renamed.insert(exported_name.to_owned(), item.name.clone());
            }
        }
        let linked = linked_plans(statements, file_items, &models);
        // An exported model may have become an item of another name here.
        let imported_name =
            |model: &str| renamed.get(model).map_or(model, String::as_str).to_owned();
        let removed = removed_links(statements, &linked.all, &imported_name);
        // Plans that were exported from this repository still mean its own models, even if the
        // import has staged a copy under another name.
        let exported_models = match &origin.exported {
            Some(exported) => exported.names(ItemKind::Model)?,
            None => Default::default(),
        };
        let target_name = |model: &str| {
            if exported_models.iter().any(|name| name == model) {
                model.to_owned()
            } else {
                imported_name(model)
            }
        };

        // Restate their register with the names that models and elements have here.
        let mut theirs = Register::from_graph(&statements.to_graph())?;
        for version in theirs.plans.values_mut().flat_map(|plan| &mut plan.versions) {
            version.models = version.models.iter().map(|model| target_name(model)).collect();
        }
        let mut gone = BTreeSet::new();
        let mut in_register = BTreeSet::new();
        for (key, link) in std::mem::take(&mut theirs.links) {
            let model = target_name(&key.model);
            let element = element_name(&models, &model, Some(&key.element), &link.global_id);
            let shown = ShownElement {
                plan: key.plan.clone(),
                model: imported_name(&key.model),
                global_id: link.global_id.clone(),
            };
            let key = LinkKey { model, element: element.unwrap_or(key.element), plan: key.plan };
            if link.status == LinkStatus::Accepted && removed.contains(&shown) {
                gone.insert(key);
                continue;
            }
            if link.status != LinkStatus::Suggested {
                in_register.insert(shown);
            }
            theirs.links.insert(key, link);
        }

        // An ICDD link that their register lacks, or only suggests, was added by a person.
        for ShownElement { plan, model, global_id } in
            linked.unregistered.difference(&in_register).cloned()
        {
            let Some(element) = element_name(&models, &model, None, &global_id) else { continue };
            let mut link = LinkState::new(&global_id, LinkMethod::Manual, LinkStatus::Accepted);
            link.decided = true;
            theirs.links.insert(LinkKey { plan, model, element }, link);
        }

        // From now on the register holds these statements. A copy would soon contradict it.
        statements.remove_namespace(term!(plan ""));
        let base = origin.exported.as_ref().map(Register::at).transpose()?.unwrap_or_default();
        reset_stale_marks(&mut theirs, &base);
        let messages =
            Register::edit(self.revision, |ours, _| Ok(merge(ours, theirs, &base, &gone)))?;
        for message in messages {
            self.warn(message);
        }
        self.report_item(ITEM)
    }
}

/// Removes the stale marks that an export from this repository added. Here, staleness follows from
/// the history, and ends if the change that caused it is undone.
fn reset_stale_marks(theirs: &mut Register, base: &Register) {
    for (number, plan) in &mut theirs.plans {
        for version in &mut plan.versions {
            if let Some(known) = base.plans.get(number).and_then(|p| p.version(&version.index).ok())
            {
                version.arrived_stale = known.arrived_stale;
            }
        }
    }
}

/// Returns the name that an element has in this repository. It is looked up by the sender's `name`,
/// and then by GlobalId, since the names differ if the GlobalId was renewed elsewhere.
fn element_name(
    models: &Models,
    model: &str,
    name: Option<&str>,
    global_id: &str,
) -> Option<String> {
    let (named, elements) = models.get(model)?;
    let id = name.and_then(|name| named.names.find(name)).or(elements.with_global_id(global_id))?;
    Some(named.names.get(id).to_owned())
}

/// Collects what the ICDD links say about plans and elements.
///
/// It also updates each link that has an end from another tool: the link stops being derived, and
/// is marked as registered, so that a later import does not add its plan links again.
fn linked_plans(
    statements: &mut Statements,
    file_items: &BTreeMap<Node, FileItem>,
    models: &Models,
) -> LinkedPlans {
    // The plan's number for each version.
    let mut numbers = HashMap::new();
    for (plan, version) in statements.pairs(term!(plan "version")) {
        if let Some(number) = statements.text(&plan, term!(plan "number")) {
            numbers.insert(version, number.to_owned());
        }
    }
    let mut linked = LinkedPlans::default();
    for link in statements.instances(LINK) {
        // Part 2's other types, such as a conflict, do not say that the plan shows the element.
        let shows = statements.values(&link, TYPE).all(|class| {
            !class.as_str().starts_with(term!(els "")) || class.as_str().contains("Elaborate")
        });
        let ends = ends_of(statements, &link);
        let document = |end: &Node| statements.value(end, term!(ls "hasDocument"));
        let plan = |end| numbers.get(statements.value(document(end)?, term!(icdd "planVersion"))?);
        let element = |end: &Node| {
            let model = file_items.get(document(end)?)?.name.as_str();
            let (named, _) = models.get(model)?;
            let name =
                statements.text(end, term!(icdd "element")).and_then(|e| e.rsplit('/').next());
            let current = name.and_then(|name| named.model.global_id(named.names.find(name)?));
            let stated = identifier_text(statements, end);
            // An end that Purlin wrote has the same GlobalId as the register in the container.
            let is_ours = statements.is_true(end, term!(icdd "derived"));
            Some((model, current.filter(|_| !is_ours).unwrap_or(stated)))
        };
        let mut shown = Vec::new();
        if shows {
            for plan in ends.iter().filter_map(|end| plan(end)) {
                for (model, global_id) in ends.iter().filter_map(|end| element(end)) {
                    shown.push(ShownElement {
                        plan: plan.clone(),
                        model: model.to_owned(),
                        global_id: global_id.to_owned(),
                    });
                }
            }
        }
        let has_foreign_end =
            ends.iter().any(|end| !statements.is_true(end, term!(icdd "derived")));
        if !statements.is_true(&link, term!(icdd "registered")) {
            linked.unregistered.extend(shown.iter().cloned());
        }
        if has_foreign_end {
            // The link says more than the register can, so it is exported as it came.
            statements.take(&link, term!(icdd "derived"));
            if !shown.is_empty() {
                statements.set(&link, term!(icdd "registered"), Node::true_literal());
            }
        }
        linked.all.extend(shown);
    }
    linked
}

/// Returns the accepted plan links of the container's register for which no ICDD link is left.
fn removed_links(
    statements: &Statements,
    still_linked: &BTreeSet<ShownElement>,
    imported_name: &dyn Fn(&str) -> String,
) -> BTreeSet<ShownElement> {
    let if_accepted = |(link, plan): (Node, Node)| {
        let text = |property| statements.text(&link, property);
        if text(term!(plan "status"))? != LinkStatus::Accepted.name() {
            return None;
        }
        Some(ShownElement {
            plan: statements.text(&plan, term!(plan "number"))?.to_owned(),
            model: imported_name(text(term!(plan "model"))?),
            global_id: text(term!(plan "globalId"))?.to_owned(),
        })
    };
    let accepted = statements.pairs(term!(plan "plan")).into_iter().filter_map(if_accepted);
    accepted.filter(|shown| !still_linked.contains(shown)).collect()
}
