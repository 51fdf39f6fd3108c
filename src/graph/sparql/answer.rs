//! The results of a query, and the formats that they are written in.

use std::fmt;
use std::io::{self, Write};

use oxigraph::io::RdfFormat;
use oxigraph::model::{GraphNameRef, Term};
use oxigraph::sparql::QueryResults;
use oxigraph::sparql::results::{QueryResultsFormat, QueryResultsSerializer};

use super::{Solutions, Triples, table};
use crate::model::syntax::{rdf, xml};
use crate::support::error::{Error, Result};
use crate::support::warning::{Warning, Warnings};

/// How an [`Answer`] is written.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
#[non_exhaustive]
pub enum ResultFormat {
    /// Aligned columns for people, or Turtle for a graph.
    Table,
    /// W3C SPARQL results in CSV.
    Csv,
    /// W3C SPARQL results in TSV.
    Tsv,
    /// W3C SPARQL results in JSON, or JSON-LD for a graph.
    Json,
    /// W3C SPARQL results in XML, or RDF/XML for a graph.
    Xml,
    /// Turtle, for a graph.
    Turtle,
    /// N-Triples, for a graph.
    NTriples,
}

/// What a query gives: rows, a graph, or yes or no.
pub struct Answer {
    results: QueryResults<'static>,
    prefixes: Vec<(String, String)>,
    warnings: Warnings,
}

impl fmt::Debug for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let kind = match self.results {
            QueryResults::Solutions(_) => "rows",
            QueryResults::Graph(_) => "triples",
            QueryResults::Boolean(true) => "yes",
            QueryResults::Boolean(false) => "no",
        };
        f.debug_struct("Answer")
            .field("kind", &kind)
            .field("warnings", &self.warnings())
            .finish_non_exhaustive()
    }
}

impl Answer {
    pub(super) fn new(
        results: QueryResults<'static>,
        prefixes: Vec<(String, String)>,
        warnings: Warnings,
    ) -> Self {
        Self { results, prefixes, warnings }
    }

    /// What is valid in the query but can match nothing, such as a term that the schema lacks.
    /// **Show these to the user**, since the answer is then probably not the one that was meant.
    ///
    /// ```
    /// use purlin::{Dataset, Query, Reader, Warnings};
    ///
    /// let (mut dataset, mut warnings) = (Dataset::new()?, Warnings::new());
    /// let house = Reader::new().read_path("data/house.ifc", &mut warnings)?;
    /// dataset.add("house", &house, &mut warnings)?;
    /// let answer = dataset.query(&Query::parse("ASK { ?c a ifc:IfcColum }")?)?;
    /// assert_eq!(answer.boolean(), Some(false));
    /// assert!(answer.warnings()[0].message.ends_with("the nearest is ifc:IfcColumn"));
    /// # Ok::<_, purlin::Error>(())
    /// ```
    pub fn warnings(&self) -> &[Warning] {
        self.warnings.as_slice()
    }

    /// Whether it is triples, and not rows or yes or no.
    pub fn is_graph(&self) -> bool {
        matches!(self.results, QueryResults::Graph(_))
    }

    /// The answer to an `ASK` query, and `None` for any other.
    pub fn boolean(&self) -> Option<bool> {
        if let QueryResults::Boolean(value) = self.results { Some(value) } else { None }
    }

    /// The rows of a `SELECT` query.
    ///
    /// ```
    /// use purlin::{Dataset, Query, Reader, Warnings};
    ///
    /// let (mut dataset, mut warnings) = (Dataset::new()?, Warnings::new());
    /// let house = Reader::new().read_path("data/house.ifc", &mut warnings)?;
    /// dataset.add("house", &house, &mut warnings)?;
    /// let query = Query::parse(
    ///     "SELECT ?name { ?s a ifc:IfcBuildingStorey ; ifc:name_IfcRoot/express:hasString ?name }
    ///      ORDER BY ?name",
    /// )?;
    /// let mut names = Vec::new();
    /// for solution in dataset.query(&query)?.solutions()? {
    ///     names.extend(solution?.get("name").map(|name| name.value().to_owned()));
    /// }
    /// assert_eq!(names, ["First floor", "Ground floor"]);
    /// # Ok::<_, purlin::Error>(())
    /// ```
    pub fn solutions(self) -> Result<Solutions> {
        match self.results {
            QueryResults::Solutions(rows) => Ok(Solutions(rows)),
            _ => Err(Error::invalid("only SELECT gives rows")),
        }
    }

    /// The triples of a `CONSTRUCT` or `DESCRIBE` query.
    ///
    /// ```
    /// use purlin::{Dataset, Query};
    ///
    /// let query = Query::parse("CONSTRUCT { <urn:wall> rdfs:label 'Wand'@de } {}")?;
    /// let [wall, _, label] = Dataset::new()?.query(&query)?.triples()?.next().unwrap()?;
    /// assert_eq!(wall.to_string(), "<urn:wall>");
    /// assert_eq!((label.value(), label.language()), ("Wand", Some("de")));
    /// # Ok::<_, purlin::Error>(())
    /// ```
    pub fn triples(self) -> Result<Triples> {
        match self.results {
            QueryResults::Graph(triples) => Ok(Triples(triples)),
            _ => Err(Error::invalid("only CONSTRUCT and DESCRIBE give triples")),
        }
    }

    pub(crate) fn into_results(self) -> QueryResults<'static> {
        self.results
    }

    /// Writes the results as they are computed.
    pub fn write(self, format: ResultFormat, out: &mut dyn Write) -> Result<()> {
        let ends_line = match (self.results, format) {
            (QueryResults::Graph(mut triples), _) => {
                return rdf::write(graph_format(format)?, &self.prefixes, out, |emit| {
                    triples.try_for_each(|triple| {
                        emit(triple?.as_ref().in_graph(GraphNameRef::DefaultGraph))
                    })
                });
            }
            (QueryResults::Boolean(value), ResultFormat::Table) => {
                return Ok(writeln!(out, "{value}")?);
            }
            (QueryResults::Solutions(rows), ResultFormat::Table) => {
                return table::write(rows, &self.prefixes, out);
            }
            (QueryResults::Boolean(value), _) => {
                serializer(format)?.serialize_boolean_to_writer(&mut *out, value)?;
                false
            }
            (QueryResults::Solutions(rows), _) => {
                let variables = rows.variables().to_vec();
                let mut escaping = EscapeCarriageReturns(&mut *out);
                let target: &mut dyn Write =
                    if format == ResultFormat::Xml { &mut escaping } else { escaping.0 };
                let mut writer =
                    serializer(format)?.serialize_solutions_to_writer(target, variables)?;
                for row in rows {
                    let row = row?;
                    for (_, term) in row.iter().filter(|_| format == ResultFormat::Xml) {
                        if let Term::Literal(literal) = term {
                            xml::check_characters(literal.value())?;
                        }
                    }
                    writer.serialize(&row)?;
                }
                writer.finish()?;
                matches!(format, ResultFormat::Csv | ResultFormat::Tsv)
            }
        };
        Ok(out.write_all(if ends_line { b"" } else { b"\n" })?)
    }
}

/// An XML parser reads a raw carriage return as a line feed, and Oxigraph's writer leaves them raw.
struct EscapeCarriageReturns<'a>(&'a mut dyn Write);

impl Write for EscapeCarriageReturns<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        for (number, piece) in bytes.split(|byte| *byte == b'\r').enumerate() {
            if number > 0 {
                self.0.write_all(b"&#13;")?;
            }
            self.0.write_all(piece)?;
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

fn serializer(format: ResultFormat) -> Result<QueryResultsSerializer> {
    Ok(QueryResultsSerializer::from_format(match format {
        ResultFormat::Csv => QueryResultsFormat::Csv,
        ResultFormat::Tsv => QueryResultsFormat::Tsv,
        ResultFormat::Json => QueryResultsFormat::Json,
        ResultFormat::Xml => QueryResultsFormat::Xml,
        _ => {
            return Err(Error::invalid("only CONSTRUCT and DESCRIBE give a graph to write as RDF")
                .with_hint("Choose table, csv, tsv, json or xml."));
        }
    }))
}

fn graph_format(format: ResultFormat) -> Result<RdfFormat> {
    Ok(match format {
        ResultFormat::Table | ResultFormat::Turtle => RdfFormat::Turtle,
        ResultFormat::NTriples => RdfFormat::NTriples,
        ResultFormat::Xml => RdfFormat::RdfXml,
        ResultFormat::Json => RdfFormat::JsonLd { profile: Default::default() },
        ResultFormat::Csv | ResultFormat::Tsv => {
            return Err(Error::invalid("the query gives a graph, which has no columns")
                .with_hint("Choose ttl, nt, jsonld or rdf."));
        }
    })
}
