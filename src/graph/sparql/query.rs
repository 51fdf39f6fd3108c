//! SPARQL queries, users' and built-in ones.

use oxigraph::model::NamedNode;
use spargebra::{Query as Parsed, SparqlParser};

use super::standard_prefixes;
use crate::support::error::{Error, Result};
use crate::support::limits;

/// Stands for `ifc:` while it is not known which models a query is for.
pub(super) const UNKNOWN_IFC: &str = "urn:purlin:unknown-schema#";

/// A SPARQL 1.1 query whose syntax has been checked.
#[derive(Clone, Debug)]
pub struct Query {
    text: String,
    reach: GraphScope,
    /// With every IRI in full.
    printed: String,
    /// In place of its own `FROM` and `FROM NAMED`.
    graphs: Option<spargebra::algebra::QueryDataset>,
}

/// The named graphs that a query can read. Only those have to be filled.
#[derive(Clone, Debug, Default)]
pub(crate) struct GraphScope {
    any: bool,
    named: Vec<String>,
}

impl GraphScope {
    pub const DEFAULT_GRAPH: Self = Self { any: false, named: Vec::new() };
    pub const EVERYTHING: Self = Self { any: true, named: Vec::new() };

    /// Reads the graphs off the query as spargebra prints it, where each keyword has one spelling.
    /// The same words in a literal only make the reach wider.
    pub fn of(printed: &str) -> Self {
        let mut reach = Self::default();
        let mut words = printed.split_whitespace().peekable();
        while let Some(word) = words.next() {
            if ["GRAPH", "FROM", "NAMED", "USING"].iter().any(|keyword| word.ends_with(keyword)) {
                let next = words.peek().copied().unwrap_or_default();
                reach.any |= next.starts_with('?');
                let iri = next.strip_prefix('<').and_then(|rest| rest.split_once('>'));
                reach.named.extend(iri.map(|(iri, _)| iri.to_owned()));
            }
        }
        reach
    }

    pub fn includes(&self, graph: &str) -> bool {
        self.any || self.names(graph)
    }

    /// Whether some graph whose name starts so can be read.
    pub fn includes_any_under(&self, prefix: &str) -> bool {
        self.any || self.named.iter().any(|name| name.starts_with(prefix))
    }

    pub fn names(&self, graph: &str) -> bool {
        self.named.iter().any(|name| name == graph)
    }
}

impl Query {
    /// Parses a query. The usual prefixes, and `ifc:` for the queried models, are declared already.
    pub fn parse(text: &str) -> Result<Self> {
        let printed = parse_with(text, Some(UNKNOWN_IFC), SparqlParser::parse_query)?.to_string();
        let mut reach = GraphScope::of(&printed);
        reach.any |= reach.includes_any_under(UNKNOWN_IFC);
        Ok(Self { text: text.to_owned(), reach, printed, graphs: None })
    }

    /// Parses the bytes of a query file, in UTF-8 or UTF-16.
    pub fn from_slice(bytes: &[u8]) -> Result<Self> {
        Self::parse(&crate::support::text::decode(bytes)?)
    }

    /// The query on these graphs, whichever it names itself. Without any, it stays as it is.
    pub(crate) fn on_graphs(mut self, default: Vec<NamedNode>, named: Vec<NamedNode>) -> Self {
        if !default.is_empty() || !named.is_empty() {
            self.reach
                .named
                .extend(default.iter().chain(&named).map(|name| name.as_str().to_owned()));
            self.graphs = Some(spargebra::algebra::QueryDataset { default, named: Some(named) });
        }
        self
    }

    /// Equal for two queries that a repository fills the same graphs for: those that they can
    /// read, and those that the terms of our vocabularies bring in.
    pub(crate) fn needs(&self) -> String {
        let iris =
            self.printed.split('<').filter_map(|rest| rest.split_once('>')).map(|(iri, _)| iri);
        let is_ours = |iri: &&str| {
            iri.starts_with("urn:purlin:") && iri.contains('#') && !iri.starts_with(UNKNOWN_IFC)
        };
        let terms: std::collections::BTreeSet<_> = iris.filter(is_ours).collect();
        format!("{:?} {terms:?}", self.reach)
    }

    /// Whether it has an IRI that starts so.
    pub(crate) fn mentions(&self, start: &str) -> bool {
        self.printed.contains(&format!("<{start}"))
    }

    pub(super) fn is_built_in(&self) -> bool {
        BuiltInQuery::all().iter().any(|query| query.text.trim_end() == self.text.trim_end())
    }

    pub(crate) fn reach(&self) -> &GraphScope {
        &self.reach
    }

    /// The query for models in these namespaces, and the prefixes that it was given.
    pub(super) fn parse_for(
        &self,
        namespaces: &[&str],
    ) -> Result<(spargebra::Query, Vec<(String, String)>)> {
        let ifc = ifc_namespace(namespaces, self.mentions(UNKNOWN_IFC))?;
        let prefixes = ifc.map(|ifc| ("ifc".to_owned(), ifc.to_owned())).into_iter();
        let mut query =
            parse_with(&self.text, ifc.or(Some(UNKNOWN_IFC)), SparqlParser::parse_query)?;
        let (Parsed::Select { dataset, .. }
        | Parsed::Construct { dataset, .. }
        | Parsed::Describe { dataset, .. }
        | Parsed::Ask { dataset, .. }) = &mut query;
        *dataset = self.graphs.clone().or(dataset.take());
        Ok((query, prefixes.chain(standard_prefixes()).collect()))
    }
}

/// What `ifc:` stands for among models in these namespaces.
pub(super) fn ifc_namespace<'a>(namespaces: &[&'a str], is_used: bool) -> Result<Option<&'a str>> {
    match namespaces {
        [only] => Ok(Some(only)),
        _ if !is_used => Ok(None),
        [] => Err(Error::invalid(
            "the query uses `ifc:`, but there is no model to take its schema from",
        )
        .with_hint("Name a model, or use `ifc2x3:`, `ifc4:` or `ifc4x3:`.")),
        [first, second, ..] => Err(Error::invalid(format!(
            "`ifc:` is ambiguous, since the models' schemas differ: <{first}> and <{second}>"
        ))
        .with_hint("Use `ifc2x3:`, `ifc4:` or `ifc4x3:`.")),
    }
}

pub(crate) fn parse_with<T>(
    text: &str,
    ifc: Option<&str>,
    parse: impl Fn(SparqlParser, &str) -> Result<T, spargebra::SparqlSyntaxError>,
) -> Result<T> {
    if text.trim().is_empty() {
        return Err(Error::syntax("the SPARQL text is empty"));
    }
    check_depth(text.as_bytes())?;
    let mut parser = SparqlParser::new();
    for (prefix, namespace) in
        standard_prefixes().into_iter().chain(ifc.map(|ifc| ("ifc".into(), ifc.into())))
    {
        parser = parser
            .with_prefix(prefix, namespace)
            .map_err(|error| Error::invalid(error.to_string()))?;
    }
    parse(parser, text).map_err(|error| syntax_error(&error.to_string(), text))
}

/// Counts the brackets outside strings and comments.
fn check_depth(text: &[u8]) -> Result<()> {
    let (mut at, mut depth, mut iri_end) = (0, 0_usize, 0);
    while let Some(rest @ [byte, ..]) = text.get(at..) {
        let mut length = 1;
        match byte {
            b'(' | b'[' | b'{' => depth += 1,
            b')' | b']' | b'}' => depth = depth.saturating_sub(1),
            // What looks like an IRI may be a comparison, so its brackets count.
            _ if at < iri_end => {}
            b'<' => {
                let end = rest[1..].iter().position(|b| *b <= b' ' || b"<>\"{}".contains(b));
                iri_end = end.filter(|end| rest[end + 1] == b'>').map_or(0, |end| at + end + 1);
            }
            b'\\' => length = 2,
            b'#' => length = rest.iter().take_while(|b| !b"\r\n".contains(b)).count(),
            b'"' | b'\'' => {
                let quote = &rest[..if rest.starts_with(&[*byte; 3]) { 3 } else { 1 }];
                length = quote.len();
                while length < rest.len() && !rest[length..].starts_with(quote) {
                    length += 1 + usize::from(rest[length] == b'\\');
                }
                length += quote.len();
            }
            _ => {}
        }
        if depth > limits::DOCUMENT_DEPTH {
            return Err(limits::exceeded("the nesting of the query", limits::DOCUMENT_DEPTH));
        }
        at += length;
    }
    Ok(())
}

/// Turns `error at 2:7: expected one of …` into an error with a line, and the text at that place.
fn syntax_error(message: &str, text: &str) -> Error {
    let parts = || {
        let (place, cause) = message.strip_prefix("error at ")?.split_once(": ")?;
        let (line, column) = place.split_once(':')?;
        Some((line.parse::<u32>().ok()?, column.parse::<usize>().ok()?, cause))
    };
    let Some((line, column, cause)) = parts() else {
        return Error::syntax(format!("invalid SPARQL: {message}"));
    };
    let source = text.lines().nth(line as usize - 1).unwrap_or_default();
    let near: String = source.chars().take(column + 10).skip(column.saturating_sub(30)).collect();
    // The parser lists every character that could follow, which helps nobody.
    let cause = match cause {
        _ if let Some(prefix) = undeclared(source, column, text) => {
            format!(": the prefix {prefix}: is not declared")
        }
        _ if cause.contains("Prefix not found") => ": a prefix is not declared".to_owned(),
        _ if cause.len() < 100 => format!(": {cause}"),
        _ => String::new(),
    };
    let near = crate::support::text::printable(near.trim());
    Error::syntax(format!("invalid SPARQL at column {column}, near `{near}`{cause}")).at_line(line)
}

/// A prefix before a column that the query cannot have. The parser only says what else it would
/// have taken there.
fn undeclared(line: &str, column: usize, text: &str) -> Option<String> {
    let before: String = line.chars().take(column.saturating_sub(1)).collect();
    // What stands after a quotation mark or a # may be a string or a comment.
    let names = before.split(['"', '\'', '#']).next()?;
    let names = names.split(|c: char| c.is_whitespace() || "{(/|^,;".contains(c));
    let mut prefixes = names.filter_map(|name| Some(name.split_once(':')?.0));
    let words: Vec<_> = text.split_whitespace().collect();
    let is_known = |prefix: &str| {
        let declares = |pair: &[&str]| {
            pair[0].eq_ignore_ascii_case("prefix") && pair[1].starts_with(&format!("{prefix}:"))
        };
        prefix == "ifc"
            || standard_prefixes().iter().any(|(known, _)| known == prefix)
            || words.windows(2).any(declares)
    };
    let is_word = |prefix: &str| !prefix.is_empty() && prefix.chars().all(char::is_alphanumeric);
    prefixes.find(|prefix| is_word(prefix) && !is_known(prefix)).map(str::to_owned)
}

/// A query that ships with Purlin.
#[derive(Clone, Copy, Debug)]
pub struct BuiltInQuery {
    name: &'static str,
    text: &'static str,
}

macro_rules! built_in {
    ($($name:literal),*) => {
        &[$(BuiltInQuery { name: $name, text: include_str!(concat!("../../../queries/", $name, ".rq")) }),*]
    };
}

impl BuiltInQuery {
    /// All of them, by name.
    pub fn all() -> &'static [Self] {
        built_in!(
            "changes",
            "container-links",
            "documents",
            "failures",
            "impact-elements",
            "impact-plans",
            "impact-rules",
            "plans",
            "plans-by-attribute",
            "plans-by-heuristic",
            "plans-by-structure",
            "positions",
            "properties",
            "storeys",
            "units"
        )
    }

    /// Looks one up by its name.
    pub fn find(name: &str) -> Option<Self> {
        Self::all().iter().copied().find(|query| query.name == name)
    }

    /// The name that the command line takes.
    pub fn name(self) -> &'static str {
        self.name
    }

    /// One sentence on what it lists.
    pub fn description(self) -> &'static str {
        self.text.lines().next().unwrap_or_default().trim_start_matches("# ")
    }

    /// The SPARQL text, with its comments.
    pub fn text(self) -> &'static str {
        self.text
    }
}
