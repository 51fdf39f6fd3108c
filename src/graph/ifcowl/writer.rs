//! Writes a model's graph as Turtle, TriG, N-Triples or N-Quads, on all cores.
//!
//! Oxigraph's serialisers need each term as a string of its own, which takes ten times as long.

use std::io::{self, Write};
use std::ops::Range;

use rayon::prelude::*;

use super::words::Space;
use super::{Description, Literal, ModelGraph, Object, Word, XSD};
use crate::model::entities::{EntityId, Section};

/// Entities that one thread writes at a time.
const CHUNK: usize = 256;

#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum Layout {
    Turtle,
    TriG,
    NTriples,
    NQuads,
}

pub fn write(graph: &ModelGraph, layout: Layout, out: &mut dyn Write) -> io::Result<()> {
    let style = Style::new(graph, layout);
    out.write_all(style.opening().as_bytes())?;
    let total = graph.named.model.len();
    let batch = CHUNK * 8 * rayon::current_num_threads();
    // While this thread writes one batch, the others fill the next.
    let (mut ready, mut filling) = (Vec::<String>::new(), Vec::new());
    for start in (0..total + batch).step_by(batch) {
        let end = total.clamp(start, start + batch);
        filling.resize_with((end - start).div_ceil(CHUNK), String::new);
        rayon::in_place_scope(|scope| {
            scope.spawn(|_| {
                filling.par_iter_mut().enumerate().for_each(|(index, text)| {
                    let first = start + index * CHUNK;
                    style.entities(first..end.min(first + CHUNK), text);
                });
            });
            ready.iter().try_for_each(|text| out.write_all(text.as_bytes()))
        })?;
        std::mem::swap(&mut ready, &mut filling);
    }
    out.write_all(if layout == Layout::TriG { b"}\n" } else { b"" })
}

struct Style<'a> {
    graph: &'a ModelGraph,
    layout: Layout,
    /// Whether names are prefixed and triples are grouped.
    terse: bool,
    words: Vec<String>,
    /// What comes before and after the name of an entity or node.
    open: String,
    close: &'static str,
    /// What ends a statement.
    end: String,
}

impl<'a> Style<'a> {
    fn new(graph: &'a ModelGraph, layout: Layout) -> Self {
        let terse = matches!(layout, Layout::Turtle | Layout::TriG);
        let word = |word| match graph.vocabulary.spelling(word) {
            _ if !terse => format!("<{}>", graph.vocabulary.iri(word)),
            _ if word == Word::TYPE => "a".to_owned(),
            (space, local) => format!("{}:{local}", space.prefix()),
        };
        Self {
            graph,
            layout,
            terse,
            words: graph.vocabulary.words().map(word).collect(),
            open: if terse { "inst:".to_owned() } else { format!("<{}", graph.prefix) },
            close: if terse { "" } else { ">" },
            end: if layout == Layout::NQuads {
                format!(" <{}> .\n", graph.iri)
            } else {
                " .\n".into()
            },
        }
    }

    fn opening(&self) -> String {
        let graph = self.graph;
        let mut text = String::new();
        if self.terse {
            let spaces =
                Space::ALL.map(|s| (s.prefix(), s.namespace(graph.vocabulary.namespace())));
            for (prefix, namespace) in
                spaces.into_iter().chain([("xsd", XSD), ("inst", &*graph.prefix)])
            {
                text.extend(["@prefix ", prefix, ": <", namespace, "> .\n"]);
            }
            text.push('\n');
        }
        let subject = format!("<{}>", graph.iri);
        if self.layout == Layout::TriG {
            text.extend([&subject, " {\n"]);
        }
        let statements = graph.own_statements().map(|(predicate, object)| (0, predicate, object));
        self.statements(statements, |_, text| text.push_str(&subject), &mut text);
        text
    }

    fn entities(&self, range: Range<usize>, text: &mut String) {
        text.clear();
        let mut description = self.graph.description();
        let (mut names, mut ends) = (String::new(), Vec::new());
        for id in range.map(EntityId::from_index) {
            if self.graph.named.model.section_of(id) == Section::Outside {
                continue;
            }
            description.describe(id);
            self.name_nodes(id, &description, &mut names, &mut ends);
            text.push_str(if self.terse { "\n" } else { "" });
            let node = |node: u32, text: &mut String| {
                text.push_str(&names[ends[node as usize]..ends[node as usize + 1]]);
                text.push_str(self.close);
            };
            self.statements(description.triples.iter().copied(), node, text);
        }
    }

    /// Spells every node, without what closes it. Node `n` lies between `ends[n]` and the next.
    fn name_nodes(
        &self,
        id: EntityId,
        of: &Description,
        names: &mut String,
        ends: &mut Vec<usize>,
    ) {
        names.clear();
        self.open_entity(id, names);
        ends.splice(.., [0, names.len()]);
        for &(parent, step) in &of.nodes[1..] {
            names.extend_from_within(ends[parent as usize]..ends[parent as usize + 1]);
            self.graph.push_step(step, names);
            ends.push(names.len());
        }
    }

    fn open_entity(&self, id: EntityId, text: &mut String) {
        let name = self.graph.named.names.get(id);
        text.push_str(&self.open);
        // Of all that a name may have, a prefixed name lacks only these two.
        if self.terse && memchr::memchr2(b'$', b'~', name.as_bytes()).is_some() {
            text.push_str(&name.replace('$', "\\$").replace('~', "\\~"));
        } else {
            text.push_str(name);
        }
    }

    fn statements<'t>(
        &self,
        triples: impl Iterator<Item = (u32, Word, Object<'t>)>,
        node: impl Fn(u32, &mut String),
        text: &mut String,
    ) {
        let mut last = None;
        for (subject, predicate, object) in triples {
            match last.filter(|(previous, _)| self.terse && *previous == subject) {
                Some((_, previous)) if previous == predicate => text.push_str(" ,\n\t\t"),
                same_subject => {
                    if same_subject.is_some() {
                        text.push_str(if subject == 0 { " ;\n\t" } else { " ; " });
                    } else {
                        text.push_str(if last.is_some() { &self.end } else { "" });
                        node(subject, text);
                        text.push(' ');
                    }
                    text.push_str(&self.words[predicate.0 as usize]);
                    text.push(' ');
                }
            }
            match object {
                Object::Node(index) => node(index, text),
                Object::Word(word) => text.push_str(&self.words[word.0 as usize]),
                Object::Literal(literal) => self.literal(literal, text),
                Object::Entity(id) => {
                    self.open_entity(id, text);
                    text.push_str(self.close);
                }
            }
            last = Some((subject, predicate));
        }
        text.push_str(&self.end);
    }

    fn literal(&self, literal: Literal, text: &mut String) {
        match literal {
            Literal::String(string) => quote(string, text),
            Literal::Integer(_) | Literal::Boolean(_) if self.terse => literal.push_lexical(text),
            _ => {
                text.push('"');
                literal.push_lexical(text);
                let datatype = literal.datatype().as_str();
                match datatype.strip_prefix(XSD).filter(|_| self.terse) {
                    Some(local) => text.extend(["\"^^xsd:", local]),
                    None => text.extend(["\"^^<", datatype, ">"]),
                }
            }
        }
    }
}

fn quote(string: &str, text: &mut String) {
    if string.bytes().all(|byte| matches!(byte, b' '..=b'~') && byte != b'"' && byte != b'\\') {
        text.extend(["\"", string, "\""]);
    } else {
        text.push_str(&oxigraph::model::LiteralRef::new_simple_literal(string).to_string());
    }
}
