//! Compares the links of two containers by their types and ends.

use std::collections::HashMap;

use xxhash_rust::xxh3::xxh3_128;

use super::changes::{LinkChange, LinkEnd};
use super::facts::{Facts, Wording, changed_facts};
use super::files::take_pairs;
use crate::document::container::elements::{ElementFinder, Lookup, identifier_text};
use crate::document::container::reading::{Container, ends_by_document};
use crate::document::container::statements::Node;
use crate::document::container::violations::ends_of;
use crate::document::container::vocabulary::*;
use crate::history::model_diff::ItemStatus;
use crate::support::warning::Warnings;

/// A link in words.
#[derive(Debug)]
struct Link {
    types: Vec<String>,
    /// Those that it leads from, those that it leads to, and those without a direction.
    ends: [Vec<LinkEnd>; 3],
    /// All else about the link, its ends and their identifiers.
    facts: Facts,
}

pub fn compare(wordings: &mut [Wording; 2]) -> Vec<LinkChange> {
    // Most links are unchanged, so at first only a hash of each is kept.
    let numbered = wordings.each_ref().map(|wording| numbered_elements(wording.container));
    let [mut old, mut new] = [0, 1].map(|side| {
        let wording = &mut wordings[side];
        let links = wording.container.statements.instances(LINK).into_iter();
        let hashed = |node| {
            (xxh3_128(format!("{:?}", Link::of(wording, &numbered[side], &node)).as_bytes()), node)
        };
        links.map(hashed).collect::<Vec<_>>()
    });
    take_pairs(&mut old, &mut new, |(hash, _)| Some(*hash));
    let mut old: Vec<_> =
        old.iter().map(|(_, node)| Link::of(&mut wordings[0], &numbered[0], node)).collect();
    let mut new: Vec<_> =
        new.iter().map(|(_, node)| Link::of(&mut wordings[1], &numbered[1], node)).collect();

    let mut changes = Vec::new();
    let kept = take_pairs(&mut old, &mut new, |link| Some((link.types.clone(), link.ends.clone())));
    for (before, after) in kept {
        let metadata = changed_facts("the link", &before.facts, &after.facts);
        changes.push(LinkChange { metadata, ..after.into_change(ItemStatus::Modified) });
    }
    changes.extend(new.into_iter().map(|link| link.into_change(ItemStatus::Added)));
    changes.extend(old.into_iter().map(|link| link.into_change(ItemStatus::Removed)));
    changes.sort_by(|a, b| {
        (&a.from, &a.ends, &a.to, &a.types).cmp(&(&b.from, &b.ends, &b.to, &b.types))
    });
    changes
}

/// Returns the GlobalId of the element of each end that gives a STEP number, since another file of
/// the model may use that number for another element.
fn numbered_elements(container: &Container) -> HashMap<Node, String> {
    let statements = &container.statements;
    let may_be_number = |end: &Node| {
        let last = identifier_text(statements, end).rsplit(['#', '_', '/', '=', ':']).next();
        last.is_some_and(|last| last.trim().parse::<u64>().is_ok())
    };
    let files = container.document_files();
    let mut numbered = HashMap::new();
    // What is wrong with a model is reported where the models are compared.
    let ignored = &mut Warnings::new();
    for (document, mut ends) in ends_by_document(statements) {
        ends.retain(may_be_number);
        if !ends.is_empty()
            && let Some(path) = files.get(&document)
            && let Some(Ok(opened)) = container.open(path, ignored)
            && let Ok(model) = opened.model(ignored)
        {
            let elements = ElementFinder::of(&model);
            for end in ends {
                if let Some(Lookup::ByStepNumber(id)) = elements.find(statements, &end)
                    && let Some(global_id) = model.global_id(id)
                {
                    numbered.insert(end, global_id.to_owned());
                }
            }
        }
    }
    numbered
}

impl Link {
    fn of(wording: &mut Wording, numbered: &HashMap<Node, String>, node: &Node) -> Self {
        let statements = &wording.container.statements;
        // Some tools also state the superclasses, which says nothing more.
        let classes: Vec<_> = statements.values(node, TYPE).map(Node::as_str).collect();
        let is_implied =
            |class: &str| classes.iter().any(|other| *other != class && is_subclass(other, class));
        let types = classes.iter().filter(|class| is_subclass(class, LINK) && !is_implied(class));
        let mut link = Self {
            types: types.map(|class| prefixed_name(class)).collect(),
            ends: Default::default(),
            facts: wording.facts_without(node, &[TYPE, HAS_END, HAS_FROM_END, HAS_TO_END]),
        };
        for class in classes.iter().filter(|class| !is_subclass(class, LINK)) {
            link.facts.entry("type".to_owned()).or_default().insert(prefixed_name(class));
        }
        let [from, to] = [HAS_FROM_END, HAS_TO_END]
            .map(|property| Vec::from_iter(statements.values(node, property)));
        for end in ends_of(statements, node) {
            let worded = link.add_facts_of_end(wording, end);
            if let Some(global_id) = numbered.get(end) {
                let property = format!("element at {}", worded.document);
                link.facts.entry(property).or_default().insert(global_id.clone());
            }
            let leads_from = from.binary_search(&end).is_ok();
            let leads_to = to.binary_search(&end).is_ok();
            for (list, is_member) in
                link.ends.iter_mut().zip([leads_from, leads_to, !leads_from && !leads_to])
            {
                if is_member {
                    list.push(worded.clone());
                }
            }
        }
        for list in &mut link.ends {
            list.sort();
        }
        link
    }

    /// Words an end, and adds what else is said about it and its identifier to the link's facts.
    fn add_facts_of_end<'a>(&mut self, wording: &mut Wording<'a>, end: &'a Node) -> LinkEnd {
        let statements = &wording.container.statements;
        let documents =
            statements.values(end, term!(ls "hasDocument")).map(|node| wording.name(node));
        let document = documents.collect::<Vec<_>>().join(", ");
        let has_identifier = statements.value(end, term!(ls "hasIdentifier")).is_some();
        let identifier = has_identifier.then(|| identifier_text(statements, end).to_owned());
        let shown =
            [TYPE, term!(ls "hasDocument"), term!(ls "hasIdentifier"), term!(ls "identifier")];
        for node in [end].into_iter().chain(statements.values(end, term!(ls "hasIdentifier"))) {
            wording.mark_inlined(node);
            for (property, values) in wording.facts_without(node, &shown) {
                self.facts.entry(format!("{property} at {document}")).or_default().extend(values);
            }
        }
        LinkEnd { document, identifier }
    }

    fn into_change(self, status: ItemStatus) -> LinkChange {
        let [from, to, ends] = self.ends;
        LinkChange { status, types: self.types, from, to, ends, metadata: Vec::new() }
    }
}
