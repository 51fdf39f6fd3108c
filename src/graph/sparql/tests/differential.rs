//! Random queries on random data, against Oxigraph's evaluator without its optimiser.
//!
//! The queries avoid what that evaluator gets wrong, which `answers` tests by hand: subqueries and
//! `MINUS` inside `GRAPH ?g`, and paths of length zero from a term that the graph lacks. It also
//! merges the equal ends of a path's alternatives, which the standard counts twice. Inside `EXISTS`,
//! the standard leaves open what `BIND`, `MINUS` and subqueries do with the outer bindings.

use fastrand::Rng;
use oxigraph::io::{RdfFormat, RdfParser};
use oxigraph::model::GraphName;
use spareval::{QueryEvaluator, QueryResults};
use spargebra::SparqlParser;

use super::dataset;
use crate::Query;
use crate::graph::sparql::Loading;

const VARIABLES: [&str; 4] = ["?a", "?b", "?c", "?d"];
const NODES: [&str; 4] = ["<urn:n0>", "<urn:n1>", "<urn:n2>", "<urn:n3>"];
const PREDICATES: [&str; 3] = ["<urn:p>", "<urn:q>", "<urn:r>"];
const LITERALS: [&str; 3] = ["1", "2", "'urn:n1'"];

struct Generator {
    random: Rng,
    /// How many variables `BIND` and aggregates have made.
    made: usize,
}

impl Generator {
    fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        choices[self.random.usize(..choices.len())]
    }

    fn constant(&mut self) -> &'static str {
        if self.random.u8(..4) == 0 { self.pick(&LITERALS) } else { self.pick(&NODES) }
    }

    fn variable(&mut self) -> String {
        if self.made > 0 && self.random.u8(..5) == 0 {
            return format!("?made{}", self.random.usize(..self.made));
        }
        self.pick(&VARIABLES).to_owned()
    }

    fn new_variable(&mut self) -> String {
        self.made += 1;
        format!("?made{}", self.made - 1)
    }

    fn term(&mut self) -> String {
        if self.random.u8(..5) == 0 { self.constant().to_owned() } else { self.variable() }
    }

    fn graph(&mut self) -> String {
        (0..12)
            .map(|_| {
                format!("{} {} {} .\n", self.pick(&NODES), self.pick(&PREDICATES), self.constant())
            })
            .collect()
    }

    fn triple(&mut self) -> String {
        let [p, q] = [self.pick(&PREDICATES), self.pick(&PREDICATES)];
        let predicate = match self.random.u8(..14) {
            0 => self.variable(),
            1 => format!("{p}+"),
            2 => format!("^{p}/{q}"),
            3 => format!("({p}|^{q})+"),
            4 => format!("({p}/{q}?)+"),
            _ => p.to_owned(),
        };
        format!("{} {predicate} {} .", self.variable(), self.term())
    }

    fn condition(&mut self, depth: u8) -> String {
        let [a, b] = [self.variable(), self.term()];
        match self.random.u8(..if depth == 0 { 7 } else { 12 }) {
            0 | 1 => format!("{a} = {b}"),
            2 => format!("{a} != {b}"),
            3 => format!("BOUND({a})"),
            4 => format!("!BOUND({a})"),
            5 => format!("STR({a}) = STR({b})"),
            6 => format!("{a} IN ({b}, {})", self.constant()),
            7 => format!("({} || {})", self.condition(depth - 1), self.condition(depth - 1)),
            8 => format!("({} && {})", self.condition(depth - 1), self.condition(depth - 1)),
            9 => format!("EXISTS {}", self.simple_group(depth - 1)),
            _ => format!("NOT EXISTS {}", self.simple_group(depth - 1)),
        }
    }

    /// Triples, unions and filters.
    fn simple_group(&mut self, depth: u8) -> String {
        let rest = match self.random.u8(..4) {
            0 => format!("FILTER({})", self.condition(depth)),
            1 => format!("{{ {} }} UNION {{ {} }}", self.triple(), self.triple()),
            2 => self.triple(),
            _ => String::new(),
        };
        format!("{{ {} {rest} }}", self.triple())
    }

    fn group(&mut self, depth: u8) -> String {
        let steps: Vec<_> = (0..self.random.u8(1..4)).map(|_| self.step(depth)).collect();
        format!("{{ {} }}", steps.join(" "))
    }

    fn step(&mut self, depth: u8) -> String {
        let inner = depth.saturating_sub(1);
        match self.random.u8(..if depth == 0 { 8 } else { 17 }) {
            0..5 => self.triple(),
            5 => format!("FILTER({})", self.condition(depth)),
            6 => format!(
                "BIND(COALESCE({}, {}) AS {})",
                self.variable(),
                self.term(),
                self.new_variable()
            ),
            7 => format!(
                "VALUES (?a {}) {{ ({} UNDEF) ({} {}) }}",
                self.pick(&VARIABLES[1..]),
                self.constant(),
                self.constant(),
                self.constant()
            ),
            8 | 9 => format!("OPTIONAL {}", self.group(inner)),
            10 => format!("MINUS {}", self.group(inner)),
            11 => format!("{} UNION {}", self.group(inner), self.group(inner)),
            12 => self.group(inner),
            13 => format!(
                "{{ SELECT {} ?a {} {} }}",
                self.pick(&["", "DISTINCT"]),
                self.pick(&VARIABLES[1..]),
                self.group(inner)
            ),
            14 => {
                let key = self.pick(&VARIABLES);
                let body = self.group(inner);
                format!(
                    "{{ SELECT {key} (COUNT(*) AS {}) {body} GROUP BY {key} }}",
                    self.new_variable()
                )
            }
            15 => format!("{{ SELECT ?a {} ORDER BY STR(?a) ?a LIMIT 3 }}", self.group(inner)),
            _ => format!("GRAPH {} {}", self.pick(&["?g", "<urn:purlin:b>"]), self.simple_group(0)),
        }
    }
}

fn row_text(bindings: impl Iterator<Item = String>) -> String {
    let mut bindings: Vec<_> = bindings.collect();
    bindings.sort_unstable();
    bindings.join(" ")
}

fn plain_answer(graphs: &[String; 2], query: &str) -> Vec<String> {
    let mut data = oxigraph::model::Dataset::new();
    for (graph, name) in graphs.iter().zip(["urn:purlin:a", "urn:purlin:b"]) {
        for quad in RdfParser::from_format(RdfFormat::Turtle).for_slice(graph) {
            let triple = oxigraph::model::Triple::from(quad.unwrap());
            data.insert(&triple.clone().in_graph(GraphName::DefaultGraph));
            data.insert(&triple.in_graph(oxigraph::model::NamedNode::new_unchecked(name)));
        }
    }
    let parsed = SparqlParser::new().parse_query(query).unwrap();
    let evaluator = QueryEvaluator::new().without_optimizations();
    let QueryResults::Solutions(rows) = evaluator.prepare(&parsed).execute(&data).unwrap() else {
        unreachable!()
    };
    rows.map(|row| {
        row_text(row.unwrap().iter().map(|(name, value)| format!("{}={value}", name.as_str())))
    })
    .collect()
}

/// `DIFFERENTIAL_SEEDS=100000` searches longer.
#[test]
fn random_queries_get_the_answers_of_the_plain_evaluator() {
    let seeds = std::env::var("DIFFERENTIAL_SEEDS").map_or(1500, |count| count.parse().unwrap());
    let mut with_rows = 0;
    for seed in 0..seeds {
        let mut generator = Generator { random: Rng::with_seed(seed), made: 0 };
        let graphs = [generator.graph(), generator.graph()];
        let text = format!("SELECT * {}", generator.group(2));
        // The generator may use a variable before the `BIND` that makes it.
        let Ok(query) = Query::parse(&text) else { continue };
        let rows = dataset(Loading::Mount, &[&graphs[0], &graphs[1]])
            .query(&query)
            .unwrap()
            .solutions()
            .unwrap();
        let mut found: Vec<_> = rows
            .map(|row| row_text(row.unwrap().iter().map(|(name, value)| format!("{name}={value}"))))
            .collect();
        let mut expected = plain_answer(&graphs, &text);
        found.sort_unstable();
        expected.sort_unstable();
        assert!(
            found == expected,
            "seed {seed}: {text}\n{graphs:?}\n{:?}\n{:?}",
            (found.len(), &found[..found.len().min(6)]),
            (expected.len(), &expected[..expected.len().min(6)])
        );
        with_rows += u64::from(!found.is_empty());
    }
    assert!(with_rows > seeds / 2, "only {with_rows} queries have rows");
}
