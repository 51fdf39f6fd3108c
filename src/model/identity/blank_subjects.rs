//! What the triples about a blank node say about its identity.

use oxigraph::model::vocab::rdf;
use rustc_hash::FxHashSet;

use crate::model::syntax::rdf::{Graph, TermId};

/// The predicates that say what an anonymous subject is about: the statement of a reification or
/// an annotated axiom, and the property of a restriction or a property shape. Two nodes that differ
/// in these are two nodes.
const IDENTIFYING: [&str; 11] = [
    "http://www.w3.org/1999/02/22-rdf-syntax-ns#subject",
    "http://www.w3.org/1999/02/22-rdf-syntax-ns#predicate",
    "http://www.w3.org/1999/02/22-rdf-syntax-ns#object",
    "http://www.w3.org/2002/07/owl#annotatedSource",
    "http://www.w3.org/2002/07/owl#annotatedProperty",
    "http://www.w3.org/2002/07/owl#annotatedTarget",
    "http://www.w3.org/2002/07/owl#sourceIndividual",
    "http://www.w3.org/2002/07/owl#assertionProperty",
    "http://www.w3.org/2002/07/owl#onProperty",
    "http://www.w3.org/2002/07/owl#onProperties",
    "http://www.w3.org/ns/shacl#path",
];

/// Returns whether a predicate says what its subject is about.
pub fn is_identifying(predicate: &str) -> bool {
    IDENTIFYING.contains(&predicate)
}

/// One cell of an RDF list.
#[derive(Clone, Copy)]
pub struct ListCell {
    pub node: TermId,
    pub member: TermId,
}

/// Returns the lists of a graph that can be treated as sequences. Their cells are blank, and have
/// one member, one successor and nothing else. Only the first cell, the *head*, may be shared.
pub fn plain_lists(graph: &Graph) -> Vec<Vec<ListCell>> {
    let [Some(first), Some(rest), Some(nil)] =
        [rdf::FIRST, rdf::REST, rdf::NIL].map(|term| graph.terms().find(term))
    else {
        return Vec::new();
    };
    let mut uses = vec![0_u32; graph.terms().len()];
    let mut successors = FxHashSet::default();
    for &[_, predicate, object] in graph.rows() {
        uses[object as usize] += 1;
        if predicate == rest {
            successors.insert(object);
        }
    }
    let read_cell = |node: TermId| match graph.rows()[graph.about(node)] {
        [[_, p, member], [_, q, next]] | [[_, q, next], [_, p, member]]
            if p == first && q == rest && graph.term(node).is_blank_node() =>
        {
            Some((ListCell { node, member }, next))
        }
        _ => None,
    };
    let read_list = |mut node: TermId| {
        let mut cells = Vec::new();
        while node != nil {
            // This also ends a cycle, which must be entered at a cell with two predecessors.
            if !cells.is_empty() && uses[node as usize] > 1 {
                return None;
            }
            let (cell, next) = read_cell(node)?;
            cells.push(cell);
            node = next;
        }
        Some(cells)
    };
    let cells = graph.rows().iter().filter(|row| row[1] == first).map(|row| row[0]);
    cells.filter(|node| *node != nil && !successors.contains(node)).filter_map(read_list).collect()
}
