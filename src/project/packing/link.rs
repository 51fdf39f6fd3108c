//! A link as a list has it, and its statements in a linkset.

use std::collections::BTreeSet;

use crate::document::container::statements::{Node, Statements};
use crate::document::container::violations::ends_of;
use crate::document::container::vocabulary::*;
pub use crate::project::link_types::{folded, link_type, link_types};
use crate::support::text::local_name;

const DIRECTED_LINK: &str = term!(ls "DirectedLink");

/// One end of a link.
#[derive(Clone, Debug, Default, Eq, Hash, Ord, PartialEq, PartialOrd)]
pub struct End {
    /// The document's label.
    pub document: String,
    /// It is empty for the whole document.
    pub id: String,
    /// The text of the list's column, which [`Self::id_kind`] interprets.
    pub field: String,
}

/// The three kinds of identifier that the standard has.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum IdKind<'a> {
    /// With its `ls:identifierField`, which may be empty.
    String(&'a str),
    /// With its language.
    Query(&'a str),
    Uri,
}

impl<'a> IdKind<'a> {
    /// Reads `URI`, `query:LANGUAGE`, `field:NAME` or any other name of a field.
    pub fn of(field: &'a str) -> Self {
        match field.split_once(':') {
            Some((word, rest)) if word.eq_ignore_ascii_case("query") => Self::Query(rest.trim()),
            Some((word, rest)) if word.eq_ignore_ascii_case("field") => Self::String(rest.trim()),
            None if field.eq_ignore_ascii_case("query") => Self::Query(""),
            None if field.eq_ignore_ascii_case("uri") => Self::Uri,
            _ => Self::String(field),
        }
    }
}

impl End {
    pub fn id_kind(&self) -> IdKind<'_> {
        IdKind::of(&self.field)
    }

    /// Reads an end, whose document has the label `document`. Returns `None` if its identifier is
    /// empty, which in a list would mean the whole document.
    pub fn read(statements: &Statements, node: &Node, document: &str) -> Option<Self> {
        let document = document.to_owned();
        let Some(identifier) = statements.value(node, term!(ls "hasIdentifier")) else {
            return Some(Self { document, ..Self::default() });
        };
        let text = |property| statements.text(identifier, property).map(cell_text);
        let (id, field) = if let Some(id) = text(term!(ls "identifier")) {
            let field = text(term!(ls "identifierField")).unwrap_or_default();
            let is_plain = IdKind::of(&field) == IdKind::String(&field);
            (id, if is_plain { field } else { format!("field:{field}") })
        } else if let Some(query) = text(term!(ls "queryExpression")) {
            let language = text(term!(ls "queryLanguage")).filter(|name| !name.is_empty())?;
            (query, format!("query:{language}"))
        } else {
            (text(term!(ls "uri"))?, "URI".to_owned())
        };
        (!id.is_empty()).then_some(Self { document, id, field })
    }

    /// Describes the end as `node`, and its identifier as a subject named after it.
    pub fn state(&self, node: &Node, document: &Node, statements: &mut Statements) {
        statements.add_class(node, LINK_END);
        statements.add(node, term!(ls "hasDocument"), document.clone());
        if self.id.is_empty() {
            return;
        }
        let identifier = Node::iri(format!("{}/id", node.as_str()));
        let mut add = |property, value| statements.add(&identifier, property, value);
        match self.id_kind() {
            IdKind::String(field) => {
                add(TYPE, Node::iri(BY_STRING));
                add(term!(ls "identifier"), Node::text(&self.id));
                if !field.is_empty() {
                    add(term!(ls "identifierField"), Node::text(field));
                }
            }
            IdKind::Query(language) => {
                add(TYPE, Node::iri(BY_QUERY));
                add(term!(ls "queryExpression"), Node::text(&self.id));
                add(term!(ls "queryLanguage"), Node::text(language));
            }
            IdKind::Uri => {
                add(TYPE, Node::iri(BY_URI));
                add(term!(ls "uri"), Node::typed(&self.id, term!(xsd "anyURI")));
            }
        }
        statements.add(node, term!(ls "hasIdentifier"), identifier);
    }
}

/// A link. After [`Self::normalize`], two links are equal if they say the same.
#[derive(Clone, Debug, Default, Eq, Hash, Ord, PartialEq, PartialOrd)]
pub struct Link {
    /// The file name of its linkset.
    pub linkset: String,
    pub from: Vec<End>,
    /// The IRI of one of [`link_types`].
    pub class: &'static str,
    pub to: Vec<End>,
    pub name: String,
    pub description: String,
}

impl Link {
    pub fn is_directed(&self) -> bool {
        is_subclass(self.class, DIRECTED_LINK)
    }

    pub fn ends(&self) -> impl Iterator<Item = &End> {
        self.from.iter().chain(&self.to)
    }

    /// Returns each end with the property that leads to it.
    pub fn ends_with_properties(&self) -> impl Iterator<Item = (&'static str, &End)> {
        let (from, to) =
            if self.is_directed() { (HAS_FROM_END, HAS_TO_END) } else { (HAS_END, HAS_END) };
        let from = self.from.iter().map(move |end| (from, end));
        from.chain(self.to.iter().map(move |end| (to, end)))
    }

    /// Sorts the ends and drops repeats. Of a link without direction, the first becomes `from`.
    pub fn normalize(&mut self) {
        let is_directed = self.is_directed();
        if !is_directed {
            self.to.append(&mut self.from);
        }
        for ends in [&mut self.from, &mut self.to] {
            ends.sort();
            ends.dedup();
        }
        if !is_directed && !self.to.is_empty() {
            self.from.push(self.to.remove(0));
        }
    }

    /// Says what is wrong if the link has more ends than its type allows.
    pub fn excess_of_ends(&self) -> Option<String> {
        let name = local_name(self.class);
        let ends = self.ends().count();
        if is_subclass(self.class, BINARY_LINK) && ends > 2 {
            return Some(format!("{name} joins two ends, and this link has {ends}"));
        }
        let from = self.from.len();
        (is_subclass(self.class, term!(ls "Directed1toNLink")) && from > 1)
            .then(|| format!("{name} leads from one end, and this link leads from {from}"))
    }

    /// Reads a link, but not its linkset. Ends that `read_end` refuses are left out.
    pub fn read(
        statements: &Statements,
        node: &Node,
        read_end: impl Fn(&Node) -> Option<End>,
    ) -> Self {
        let text = |property| cell_text(statements.text(node, property).unwrap_or_default());
        let from: BTreeSet<_> = statements.values(node, HAS_FROM_END).collect();
        let mut to: BTreeSet<_> = statements.values(node, HAS_TO_END).collect();
        to.extend(ends_of(statements, node).difference(&from));
        let mut link = Self {
            linkset: String::new(),
            from: from.into_iter().filter_map(&read_end).collect(),
            class: class_of(statements, node),
            to: to.into_iter().filter_map(&read_end).collect(),
            name: text(term!(ct "name")),
            description: text(term!(ct "description")),
        };
        link.normalize();
        link
    }

    /// States the link's class. A class of Part 2 comes with its parent, so that a reader which
    /// knows only Part 1 still sees a link.
    pub fn state_class(&self, node: &Node, statements: &mut Statements) {
        statements.add_class(node, self.class);
        if self.class.starts_with(term!(els "")) {
            for parent in find_class(self.class).into_iter().flat_map(|class| class.parents) {
                statements.add_class(node, parent);
            }
        }
    }

    /// Returns the properties that hold the link's texts, each with its text.
    pub fn texts(&self) -> [(&'static str, &str); 2] {
        [(term!(ct "name"), &self.name), (term!(ct "description"), &self.description)]
    }
}

/// Returns the most specific of a link's classes.
pub fn class_of(statements: &Statements, node: &Node) -> &'static str {
    let stated: Vec<_> = statements.values(node, TYPE).map(Node::as_str).collect();
    let depth = |class: &str| link_types().filter(|other| is_subclass(class, other)).count();
    link_types()
        .filter(|class| stated.contains(class))
        .max_by_key(|class| (class.starts_with(term!(els "")), depth(class)))
        .unwrap_or(LINK)
}

/// Returns a text as it comes back from a cell of a list.
pub fn cell_text(text: &str) -> String {
    text.trim().replace("\r\n", "\n").replace('\r', "\n")
}
