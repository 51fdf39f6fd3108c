//! Writes a model's graph as Turtle, TriG, N-Triples or N-Quads, on all cores.
//!
//! Oxigraph's serialisers need each term as a string of its own, which takes ten times as long.

use std::io::{self, Write};
use std::ops::Range;

use rayon::prelude::*;

use super::words::Space;
use super::{Description, Literal, ModelGraph, Object, Word, XSD};
use crate::model::entities::{EntityId, Section, Value};

/// How many entities one thread writes at a time.
const ENTITIES_PER_CHUNK: usize = 256;
/// From this many members in its lists on, an entity is *huge*: its text is not held in memory as a
/// whole. The faces of a terrain give gigabytes.
const HUGE_MEMBERS: usize = 250_000;

/// The syntax to write.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum Layout {
    Turtle,
    TriG,
    NTriples,
    NQuads,
}

/// Writes all triples of the model, entity by entity in the model's order.
pub fn write(graph: &ModelGraph, layout: Layout, out: &mut dyn Write) -> io::Result<()> {
    let formatter = Formatter::new(graph, layout);
    out.write_all(formatter.prologue().as_bytes())?;
    let model = &*graph.named.model;
    let is_huge = |id: &EntityId| {
        let lists = model.values(*id).filter_map(Value::members);
        lists.map(|members| members.len()).sum::<usize>() >= HUGE_MEMBERS
    };
    let mut start = 0;
    for id in model.ids().filter(is_huge) {
        write_in_parallel(&formatter, start..id.index(), out)?;
        formatter.write_in_pieces(id, out)?;
        start = id.index() + 1;
    }
    write_in_parallel(&formatter, start..model.len(), out)?;
    if layout == Layout::TriG {
        out.write_all(b"}\n")?;
    }
    Ok(())
}

fn write_in_parallel(
    formatter: &Formatter,
    entities: Range<usize>,
    out: &mut dyn Write,
) -> io::Result<()> {
    let batch = ENTITIES_PER_CHUNK * 8 * rayon::current_num_threads();
    // Double buffering: while this thread writes one batch, the others format the next. The last
    // round only writes.
    let mut ready = Vec::<String>::new();
    let mut filling = Vec::new();
    for start in (entities.start..entities.end + batch).step_by(batch) {
        let end = entities.end.clamp(start, start + batch);
        filling.resize_with((end - start).div_ceil(ENTITIES_PER_CHUNK), String::new);
        rayon::in_place_scope(|scope| {
            scope.spawn(|_| {
                filling.par_iter_mut().enumerate().for_each(|(index, text)| {
                    let first = start + index * ENTITIES_PER_CHUNK;
                    formatter.write_entities(first..end.min(first + ENTITIES_PER_CHUNK), text);
                });
            });
            ready.iter().try_for_each(|text| out.write_all(text.as_bytes()))
        })?;
        std::mem::swap(&mut ready, &mut filling);
    }
    Ok(())
}

/// Formats triples in one layout, with the text of each vocabulary term prepared once.
struct Formatter<'a> {
    graph: &'a ModelGraph,
    layout: Layout,
    /// Whether the layout is Turtle or TriG, where names are prefixed and triples are grouped.
    is_turtle: bool,
    /// The text of each term of the vocabulary.
    words: Vec<String>,
    /// What comes before and after the name of an entity or node.
    open: String,
    close: &'static str,
    /// What ends a statement.
    end: String,
}

impl<'a> Formatter<'a> {
    fn new(graph: &'a ModelGraph, layout: Layout) -> Self {
        let is_turtle = matches!(layout, Layout::Turtle | Layout::TriG);
        let word = |word| match graph.vocabulary.spelling(word) {
            _ if !is_turtle => format!("<{}>", graph.vocabulary.iri(word)),
            _ if word == Word::TYPE => "a".to_owned(),
            (space, local) => format!("{}:{local}", space.prefix()),
        };
        Self {
            graph,
            layout,
            is_turtle,
            words: graph.vocabulary.words().map(word).collect(),
            open: if is_turtle { "inst:".to_owned() } else { format!("<{}", graph.prefix) },
            close: if is_turtle { "" } else { ">" },
            end: if layout == Layout::NQuads {
                format!(" <{}> .\n", graph.iri)
            } else {
                " .\n".into()
            },
        }
    }

    /// Returns the prefixes, and the triples about the model as a whole.
    fn prologue(&self) -> String {
        let graph = self.graph;
        let mut text = String::new();
        if self.is_turtle {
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
        self.write_statements(statements, |_, text| text.push_str(&subject), &mut text);
        text
    }

    /// Replaces `text` by the triples of a range of entities.
    fn write_entities(&self, range: Range<usize>, text: &mut String) {
        text.clear();
        let mut description = self.graph.description();
        let mut names = String::new();
        let mut ends = Vec::new();
        for id in range.map(EntityId::from_index) {
            if self.graph.named.model.section_of(id) == Section::Outside {
                continue;
            }
            description.describe(id);
            self.name_nodes(id, &description, &mut names, &mut ends);
            if self.is_turtle {
                text.push('\n');
            }
            let node = |node: u32, text: &mut String| {
                text.push_str(&names[ends[node as usize]..ends[node as usize + 1]]);
                text.push_str(self.close);
            };
            self.write_statements(description.triples.iter().copied(), node, text);
        }
    }

    /// Writes the same text as [`Self::write_entities`] for one entity, a subject at a time.
    fn write_in_pieces(&self, id: EntityId, out: &mut dyn Write) -> io::Result<()> {
        let mut description = self.graph.description();
        let mut names = String::new();
        let mut ends = Vec::new();
        description.describe(id);
        self.name_nodes(id, &description, &mut names, &mut ends);
        let node = |node: u32, text: &mut String| {
            text.push_str(&names[ends[node as usize]..ends[node as usize + 1]]);
            text.push_str(self.close);
        };
        let mut text = String::from(if self.is_turtle { "\n" } else { "" });
        for triples in description.triples.chunk_by(|(a, ..), (b, ..)| a == b) {
            self.write_statements(triples.iter().copied(), node, &mut text);
            out.write_all(text.as_bytes())?;
            text.clear();
        }
        Ok(())
    }

    /// Writes the names of an entity and its value nodes into `names`, without their closing `>`.
    /// The name of node `n` is `names[ends[n]..ends[n + 1]]`.
    fn name_nodes(
        &self,
        id: EntityId,
        description: &Description,
        names: &mut String,
        ends: &mut Vec<usize>,
    ) {
        names.clear();
        self.open_entity(id, names);
        ends.splice(.., [0, names.len()]);
        for &(parent, step) in &description.nodes[1..] {
            names.extend_from_within(ends[parent as usize]..ends[parent as usize + 1]);
            self.graph.push_step(step, names);
            ends.push(names.len());
        }
    }

    /// Appends the name of an entity without its closing `>`.
    fn open_entity(&self, id: EntityId, text: &mut String) {
        let name = self.graph.named.names.get(id);
        text.push_str(&self.open);
        // These are the only two characters of an entity's name that a prefixed name must escape.
        if self.is_turtle && memchr::memchr2(b'$', b'~', name.as_bytes()).is_some() {
            text.push_str(&name.replace('$', "\\$").replace('~', "\\~"));
        } else {
            text.push_str(name);
        }
    }

    /// Appends triples whose subjects are numbered nodes. `node` appends the name of a node.
    fn write_statements<'t>(
        &self,
        triples: impl Iterator<Item = (u32, Word, Object<'t>)>,
        node: impl Fn(u32, &mut String),
        text: &mut String,
    ) {
        let mut last = None;
        for (subject, predicate, object) in triples {
            let previous_predicate = match last {
                Some((last_subject, last_predicate))
                    if self.is_turtle && last_subject == subject =>
                {
                    Some(last_predicate)
                }
                _ => None,
            };
            if previous_predicate == Some(predicate) {
                text.push_str(" ,\n\t\t");
            } else {
                if previous_predicate.is_some() {
                    // An entity has a line for each predicate, and a value node one line in all.
                    text.push_str(if subject == 0 { " ;\n\t" } else { " ; " });
                } else {
                    if last.is_some() {
                        text.push_str(&self.end);
                    }
                    node(subject, text);
                    text.push(' ');
                }
                text.push_str(&self.words[predicate.0 as usize]);
                text.push(' ');
            }
            match object {
                Object::Node(index) => node(index, text),
                Object::Word(word) => text.push_str(&self.words[word.0 as usize]),
                Object::Literal(literal) => self.write_literal(literal, text),
                Object::Entity(id) => {
                    self.open_entity(id, text);
                    text.push_str(self.close);
                }
            }
            last = Some((subject, predicate));
        }
        text.push_str(&self.end);
    }

    fn write_literal(&self, literal: Literal, text: &mut String) {
        match literal {
            Literal::String(string) => quote(string, text),
            Literal::Integer(_) | Literal::Boolean(_) if self.is_turtle => {
                literal.push_lexical(text)
            }
            _ => {
                text.push('"');
                literal.push_lexical(text);
                let datatype = literal.datatype().as_str();
                match datatype.strip_prefix(XSD).filter(|_| self.is_turtle) {
                    Some(local) => text.extend(["\"^^xsd:", local]),
                    None => text.extend(["\"^^<", datatype, ">"]),
                }
            }
        }
    }
}

/// Appends a string literal. Plain ASCII, which nearly all are, needs no escaping.
fn quote(string: &str, text: &mut String) {
    if string.bytes().all(|byte| matches!(byte, b' '..=b'~') && byte != b'"' && byte != b'\\') {
        text.extend(["\"", string, "\""]);
    } else {
        text.push_str(&oxigraph::model::LiteralRef::new_simple_literal(string).to_string());
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::identity::NamedModel;

    #[test]
    fn an_entity_has_the_same_text_in_pieces() {
        let named = NamedModel::canonical(crate::testing::house().into());
        let graph = ModelGraph::new(named, "urn:purlin:model");
        for layout in [Layout::Turtle, Layout::NQuads] {
            let formatter = Formatter::new(&graph, layout);
            let mut whole = String::new();
            formatter.write_entities(0..graph.named.model.len(), &mut whole);
            let mut pieces = Vec::new();
            for id in graph.named.model.ids() {
                formatter.write_in_pieces(id, &mut pieces).unwrap();
            }
            assert_eq!(String::from_utf8(pieces).unwrap(), whole);
        }
    }
}
