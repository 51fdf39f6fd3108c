//! The facts that the heuristic reads: which elements are alike, and what they are linked to.

use std::collections::BTreeSet;

use oxigraph::model::vocab::{rdfs, xsd};
use oxigraph::model::{LiteralRef, NamedNode, NamedNodeRef};
use rustc_hash::FxHashMap;

use super::facts::Facts;
use crate::document::item_iri;
use crate::model::syntax::rdf::{Graph, GraphBuilder};
use crate::project::plans::triples::term;
use crate::project::plans::{LinkMethod, LinkStatus, Register};

/// For the same position, the same type and storey, and the same class and storey.
const WEIGHTS: [&str; 3] = ["1.0", "0.6", "0.4"];

#[derive(Default)]
struct Linked<'a> {
    types: BTreeSet<&'a str>,
    confirmed: Vec<&'a str>,
}

pub fn graph(facts: &Facts, register: &Register) -> Graph {
    let mut linked = FxHashMap::<String, Linked>::default();
    for (key, link) in register.links.iter().filter(|(_, link)| link.status == LinkStatus::Accepted)
    {
        let own = linked.entry(facts.iris.element(key).into_string()).or_default();
        let plan_type =
            register.plans.get(&key.plan).and_then(|plan| plan.current().plan_type.as_deref());
        own.types.insert(plan_type.unwrap_or_default());
        // A link by structure is a conclusion too, and an error in it must not spread.
        own.confirmed
            .extend((link.decided || link.method != LinkMethod::Structure).then_some(&*key.plan));
    }
    let (mut alike, none) = (FxHashMap::<_, Vec<_>>::default(), Linked::default());
    for (iri, element) in &facts.elements {
        let own = linked.get(iri).unwrap_or(&none);
        let kinds =
            (1..).zip(&*element.kinds).filter_map(|(level, kind)| Some((level, kind.as_ref()?)));
        // A position only means one thing within a storey, which the class's description has.
        let positions = element.positions.iter().take(1).map(|position| (0, position));
        for (level, words) in kinds.chain(positions) {
            let within = element.kinds[1].as_deref().filter(|_| level == 0);
            alike.entry((level, element.model, words, within)).or_default().push((iri, own));
        }
    }
    // Where all have plans of the same types, there is nothing to suggest.
    alike.retain(|_, members| members.iter().any(|(_, own)| own.types != members[0].1.types));
    let mut graph = GraphBuilder::default();
    let [like, confirmed_on, has_type] = ["like", "confirmedOn", "hasPlanOfType"].map(term);
    for ((level, model, words, within), members) in alike {
        let label = within
            .map_or_else(|| words.clone(), |class| format!("the position {words} and {class}"));
        let node = NamedNode::new_unchecked(item_iri(
            &format!("{}/@like/", super::facts_iri(facts.iris)),
            &format!("{model}/{label}"),
        ));
        graph.add(&node, rdfs::LABEL, LiteralRef::new_simple_literal(&label));
        graph.add(
            &node,
            &term("weight"),
            LiteralRef::new_typed_literal(WEIGHTS[level], xsd::DECIMAL),
        );
        for (iri, own) in members {
            let element = NamedNodeRef::new_unchecked(iri);
            graph.add(element, &like, &node);
            own.types.iter().for_each(|name| {
                graph.add(element, &has_type, LiteralRef::new_simple_literal(name))
            });
            own.confirmed
                .iter()
                .for_each(|plan| graph.add(element, &confirmed_on, &facts.iris.plan(plan)));
        }
    }
    graph.finish()
}
