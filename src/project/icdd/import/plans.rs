//! Reads the plan register that rides in a container, as its linksets now have it.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::Import;
use super::items::{Origin, Placed};
use super::merging::merge;
use crate::history::repo::ItemKind;
use crate::model::identity::NamedModel;
use crate::project::icdd::elements::{Elements, identifier_text};
use crate::project::icdd::faults::ends_of;
use crate::project::icdd::statements::{Node, Statements};
use crate::project::icdd::vocabulary::*;
use crate::project::plans::{ITEM, LinkKey, LinkMethod, LinkState, LinkStatus, Register};
use crate::support::error::Result;

/// A plan's number, a model's item and a GlobalId.
type Pair = (String, String, String);
type Models<'a> = BTreeMap<&'a str, (&'a NamedModel, Elements<'a>)>;

impl Import<'_, '_> {
    pub(super) fn take_plans(
        &mut self,
        origin: &Origin,
        placed: &BTreeMap<Node, Placed>,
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
        let models =
            placed.values().filter_map(|item| Some((&*item.name, &item.model.as_ref()?.1)));
        let models: Models = models.map(|(name, m)| (name, (m, Elements::of(&m.model)))).collect();
        let (held, added) = linked_pairs(statements, placed, &models);
        let renamed: HashMap<_, _> = placed
            .iter()
            .filter_map(|(node, item)| {
                Some((statements.text(node, term!(icdd "itemName"))?.to_owned(), item.name.clone()))
            })
            .collect();
        let rename = |model: &str| renamed.get(model).map_or(model, String::as_str).to_owned();
        let removed = removed_links(statements, &held, &rename);
        // Plans that were exported from here go on to mean the models here, even beside a copy.
        let own = origin.exported.as_ref().map(|revision| revision.names(ItemKind::Model));
        let own = own.transpose()?.unwrap_or_default();
        let home = |model: &str| {
            own.iter().find(|name| *name == model).cloned().unwrap_or_else(|| rename(model))
        };
        let mut theirs = Register::from_graph(&statements.to_graph())?;
        for version in theirs.plans.values_mut().flat_map(|plan| &mut plan.versions) {
            version.models = version.models.iter().map(|model| home(model)).collect();
        }
        let (mut gone, mut known) = (BTreeSet::new(), BTreeSet::new());
        for (key, link) in std::mem::take(&mut theirs.links) {
            let model = home(&key.model);
            let element = element_name(&models, &model, Some(&key.element), &link.global_id);
            let pair = (key.plan.clone(), rename(&key.model), link.global_id.clone());
            let key = LinkKey { model, element: element.unwrap_or(key.element), plan: key.plan };
            if link.status == LinkStatus::Accepted && removed.contains(&pair) {
                gone.insert(key);
                continue;
            }
            known.extend((link.status != LinkStatus::Suggested).then_some(pair));
            theirs.links.insert(key, link);
        }
        for (plan, model, global_id) in added.difference(&known).cloned() {
            let Some(element) = element_name(&models, &model, None, &global_id) else { continue };
            let link = LinkState::new(&global_id, LinkMethod::Manual, LinkStatus::Accepted);
            theirs
                .links
                .insert(LinkKey { plan, model, element }, LinkState { decided: true, ..link });
        }
        // From here on the register says these things. A second copy would soon contradict it.
        let own = statements.triples().filter(|(_, p, _)| p.starts_with(term!(plan "")));
        for (subject, property) in own.map(|t| (t.0.clone(), t.1.to_owned())).collect::<Vec<_>>() {
            statements.take(&subject, &property);
        }
        let base = origin.exported.as_ref().map(Register::at).transpose()?.unwrap_or_default();
        forget_own_verdicts(&mut theirs, &base);
        let messages =
            Register::edit(self.revision, |ours, _| Ok(merge(ours, theirs, &base, &gone)))?;
        messages.into_iter().for_each(|message| self.warn(message));
        self.report_item(ITEM)
    }
}

/// What was stale in an export from here follows from the history here, and may yet be undone.
fn forget_own_verdicts(theirs: &mut Register, base: &Register) {
    for (number, plan) in &mut theirs.plans {
        for version in &mut plan.versions {
            if let Some(known) = base.plans.get(number).and_then(|p| p.version(&version.index).ok())
            {
                version.arrived_stale = known.arrived_stale;
            }
        }
    }
}

/// The name that an element has here, which differs if its GlobalId was renewed elsewhere.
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

/// What the ICDD links say between plans and elements: all of it, and what no import has seen.
fn linked_pairs(
    statements: &mut Statements,
    placed: &BTreeMap<Node, Placed>,
    models: &Models,
) -> (BTreeSet<Pair>, BTreeSet<Pair>) {
    let mut numbers = HashMap::new();
    for (plan, version) in statements.pairs(term!(plan "version")) {
        numbers
            .extend(statements.text(&plan, term!(plan "number")).map(|n| (version, n.to_owned())));
    }
    let (mut held, mut added) = (BTreeSet::new(), BTreeSet::new());
    for link in statements.instances(LINK) {
        // Part 2's other types, such as a conflict, do not say that the plan shows the element.
        let shows = statements.values(&link, TYPE).all(|class| {
            !class.as_str().starts_with(term!(els "")) || class.as_str().contains("Elaborate")
        });
        let ends = ends_of(statements, &link);
        let document = |end: &Node| statements.value(end, term!(ls "hasDocument"));
        let plan = |end| numbers.get(statements.value(document(end)?, term!(icdd "planVersion"))?);
        let element = |end: &Node| {
            let model = placed.get(document(end)?)?.name.as_str();
            let (named, _) = models.get(model)?;
            let name =
                statements.text(end, term!(icdd "element")).and_then(|e| e.rsplit('/').next());
            let current = name.and_then(|name| named.model.global_id(named.names.find(name)?));
            let stated = identifier_text(statements, end);
            let is_ours = statements.holds(end, term!(icdd "derived"));
            Some((model, current.filter(|_| !is_ours).unwrap_or(stated)))
        };
        let mut pairs = Vec::new();
        for plan in ends.iter().filter_map(|end| plan(end)).filter(|_| shows) {
            let elements = ends.iter().filter_map(|end| element(end));
            pairs.extend(
                elements.map(|(model, id)| (plan.clone(), model.to_owned(), id.to_owned())),
            );
        }
        let is_extended = ends.iter().any(|end| !statements.holds(end, term!(icdd "derived")));
        if !statements.holds(&link, term!(icdd "registered")) {
            added.extend(pairs.iter().cloned());
        }
        if is_extended {
            // It says more than the register can, so it is exported as it came.
            statements.take(&link, term!(icdd "derived"));
            if !pairs.is_empty() {
                statements.set(&link, term!(icdd "registered"), Node::yes());
            }
        }
        held.extend(pairs);
    }
    (held, added)
}

/// The links that were exported as ICDD links, and that no ICDD link says any more.
fn removed_links(
    statements: &Statements,
    held: &BTreeSet<Pair>,
    rename: &dyn Fn(&str) -> String,
) -> BTreeSet<Pair> {
    let pair = |(link, plan): (Node, Node)| {
        let text = |property| statements.text(&link, property);
        text(term!(plan "status")).filter(|status| *status == LinkStatus::Accepted.name())?;
        let number = statements.text(&plan, term!(plan "number"))?.to_owned();
        Some((number, rename(text(term!(plan "model"))?), text(term!(plan "globalId"))?.to_owned()))
    };
    let pairs = statements.pairs(term!(plan "plan")).into_iter().filter_map(pair);
    pairs.filter(|pair| !held.contains(pair)).collect()
}
