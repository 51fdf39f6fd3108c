//! Queries whose results are known to be whole, updates and uploads.

use std::io::Read;
use std::sync::atomic::{AtomicUsize, Ordering};

use oxigraph::model::{Literal, NamedNode, Term};
use reqwest::blocking::Response;
use reqwest::header::{CONTENT_TYPE, SERVER};
use sparesults::{
    QueryResultsFormat, QueryResultsParser, QuerySolution, ReaderQueryResultsParserOutput,
};
use url::Url;

use super::connection::Connection;
use super::endpoint::{Endpoint, shown};
use crate::support::error::{Error, ErrorKind, Result};

const FORM: &str = "application/x-www-form-urlencoded";
/// No result that is asked for comes near this, so a server that sends more is not listened to.
const RESULT_BYTES: u64 = 1 << 30;
/// In milliseconds.
const RETRY_PAUSES: [u64; 3] = [200, 1000, 3000];

/// A server whose query service has answered.
pub struct Server {
    query: Connection,
    update: Service,
    store: Service,
}

/// The places where a service may be. The first that does not deny being one is kept.
struct Service {
    places: Vec<Connection>,
    current: AtomicUsize,
    option: &'static str,
}

impl Service {
    fn post(&self, graph: Option<&str>, media_type: &str, body: &str) -> Result<()> {
        for (at, place) in self.places.iter().enumerate().skip(self.current.load(Ordering::Relaxed))
        {
            let mut response = place.post(graph, media_type, body)?;
            // A busy store answers 500 for a transaction that lost out. Every write can be repeated.
            for pause in RETRY_PAUSES {
                if response.status().as_u16() == 500 {
                    std::thread::sleep(std::time::Duration::from_millis(pause));
                    response = place.post(graph, media_type, body)?;
                }
            }
            if !matches!(response.status().as_u16(), 404 | 405 | 415) {
                self.current.store(at, Ordering::Relaxed);
                // Reading to the end lets the connection be used again.
                let mut rest = place.accepted(response)?.take(RESULT_BYTES);
                return Ok(std::io::copy(&mut rest, &mut std::io::sink()).map(drop)?);
            }
        }
        Err(no_service(self.option, self.places.iter().map(|place| &place.url)))
    }
}

fn no_service<'a>(option: &str, places: impl Iterator<Item = &'a Url>) -> Error {
    let places = places.map(shown).collect::<Vec<_>>().join(" or ");
    Error::not_found(format!("there is no SPARQL {option} service at {places}"))
}

fn form(name: &str, text: &str) -> String {
    url::form_urlencoded::Serializer::new(String::new()).append_pair(name, text).finish()
}

fn distinct(urls: impl IntoIterator<Item = Url>) -> Vec<Url> {
    let mut all = Vec::new();
    urls.into_iter().for_each(|url| all.extend(Some(url).filter(|url| !all.contains(url))));
    all
}

fn results_format(response: &Response) -> Option<QueryResultsFormat> {
    let format =
        QueryResultsFormat::from_media_type(response.headers().get(CONTENT_TYPE)?.to_str().ok()?);
    // The other formats do not show where they end.
    format.filter(|format| matches!(format, QueryResultsFormat::Json | QueryResultsFormat::Xml))
}

impl Server {
    pub fn connect(endpoint: &Endpoint) -> Result<Self> {
        let usual = [endpoint.url.clone(), endpoint.service("query"), endpoint.service("sparql")];
        let places = endpoint.query.clone().map_or_else(|| distinct(usual), |url| vec![url]);
        let mut refusal = None;
        for url in &places {
            let query = Connection::new(endpoint, url.clone())?;
            let response = query.post(None, FORM, &form("query", "ASK {}"))?;
            if response.status().is_success() && results_format(&response).is_some() {
                let name = response.headers().get(SERVER);
                let is_virtuoso = name.is_some_and(|name| name.as_bytes().starts_with(b"Virtuoso"));
                return Self::at(endpoint, query, is_virtuoso);
            } else if !matches!(response.status().as_u16(), 400 | 404 | 405 | 415) {
                refusal = refusal.or(query.accepted(response).err());
            }
        }
        Err(refusal.unwrap_or_else(|| {
            no_service("query", places.iter()).with_hint("Give the URL that takes queries.")
        }))
    }

    fn at(endpoint: &Endpoint, query: Connection, is_virtuoso: bool) -> Result<Self> {
        let (updates, stores): (&[_], &[_]) = match (is_virtuoso, endpoint.credentials.is_some()) {
            (true, true) => (&["sparql-auth"], &["sparql-graph-crud-auth"]),
            (true, false) => (&["sparql", "sparql-auth"], &["sparql-graph-crud"]),
            (false, _) => (&["update", "sparql", ""], &["store", "data", ""]),
        };
        let service = |given: &Option<Url>, names: &[&str], option| -> Result<Service> {
            let usual = || names.iter().map(|name| endpoint.service(name)).collect();
            let urls = given.clone().map_or_else(usual, |url| vec![url]).into_iter();
            let places = urls.map(|url| Connection::new(endpoint, url)).collect::<Result<_>>()?;
            Ok(Service { places, current: AtomicUsize::new(0), option })
        };
        let update = service(&endpoint.update, updates, "update")?;
        Ok(Self { query, update, store: service(&endpoint.store, stores, "store")? })
    }

    /// What messages call it.
    pub fn name(&self) -> &str {
        shown(&self.query.url)
    }

    pub fn update(&self, text: &str) -> Result<()> {
        self.update.post(None, FORM, &form("update", text)).map_err(|e| hinted(e, "update"))
    }

    /// Adds N-Triples to a graph. They are sent as Turtle, which more servers know.
    pub fn add(&self, graph: &NamedNode, triples: &str) -> Result<()> {
        let post = || self.store.post(Some(graph.as_str()), "text/turtle", triples);
        let posted = post().or_else(|error| {
            // The protocol has a server answer 404 for a graph that it lacks, though most create it.
            let is_created = error.kind() == ErrorKind::NotFound
                && self.update(&format!("CREATE SILENT GRAPH {graph}")).is_ok();
            if is_created { post() } else { Err(error) }
        });
        posted.map_err(|error| hinted(error, "store"))
    }

    /// The rows that the server gives, which may be fewer than there are.
    fn select(&self, text: &str) -> Result<Vec<QuerySolution>> {
        let response = self.query.accepted(self.query.post(None, FORM, &form("query", text))?)?;
        let unreadable = |cause: &dyn std::fmt::Display| {
            let message = format!("the result from {} cannot be read: {cause}", self.name());
            Error::new(ErrorKind::Io, message)
        };
        let format =
            results_format(&response).ok_or_else(|| unreadable(&"it is not JSON or XML"))?;
        match QueryResultsParser::from_format(format).for_reader(response.take(RESULT_BYTES)) {
            Ok(ReaderQueryResultsParserOutput::Solutions(rows)) => {
                rows.collect::<Result<_, _>>().map_err(|error| unreadable(&error))
            }
            Ok(_) => Err(unreadable(&"it has no rows")),
            Err(error) => Err(unreadable(&error)),
        }
    }

    fn count(&self, graph: &NamedNode, what: &str, pattern: &str) -> Result<usize> {
        let rows = self.select(&format!(
            "SELECT (COUNT({what}) AS ?total) FROM {graph} WHERE {{ {pattern} }}"
        ))?;
        match &rows[..] {
            [row]
                if let Some(Term::Literal(total)) = row.get("total")
                    && let Ok(total) = total.value().parse() =>
            {
                Ok(total)
            }
            _ => Err(Error::invalid(format!("{} gives no number for a count", self.name()))),
        }
    }

    /// How many triples a graph has.
    pub fn size(&self, graph: &NamedNode) -> Result<usize> {
        self.count(graph, "*", "?s ?p ?o")
    }

    /// All the solutions of a pattern in a graph, one for each IRI in the first of the variables.
    ///
    /// Servers cut results short without saying so, so the rows are counted first. Pages start
    /// after the last IRI, since Virtuoso refuses an `OFFSET` beyond its `MaxSortedTopRows`.
    pub fn rows(
        &self,
        graph: &NamedNode,
        names: &[&str],
        pattern: &str,
    ) -> Result<Vec<QuerySolution>> {
        let (key, all) = (names[0], names.join(" ?"));
        let total = self.count(graph, &format!("DISTINCT ?{key}"), pattern)?;
        let start = format!("SELECT DISTINCT ?{all} FROM {graph} WHERE {{ {pattern}");
        let mut rows = self.select(&format!("{start} }}"))?;
        if (1..total).contains(&rows.len()) {
            let mut limit = std::mem::take(&mut rows).len();
            while rows.len() < total {
                let after = match rows.last().and_then(|row: &QuerySolution| row.get(key)) {
                    Some(Term::NamedNode(last)) => Literal::from(last.as_str()),
                    _ => Literal::from(""),
                };
                let order = format!("ORDER BY STR(?{key}) LIMIT {limit}");
                match self.select(&format!("{start} FILTER(STR(?{key}) > {after}) }} {order}")) {
                    Ok(page) if page.is_empty() => break,
                    Ok(page) => rows.extend(page),
                    Err(error) if error.kind() == ErrorKind::Invalid && limit > 1 => limit /= 2,
                    Err(error) => return Err(error),
                }
            }
        }
        let keys: rustc_hash::FxHashSet<_> = rows.iter().filter_map(|row| row.get(key)).collect();
        if keys.len() != total || rows.len() != total {
            let (name, given) = (self.name(), keys.len());
            return Err(Error::invalid(format!("{name} counts {total} rows, but gives {given}"))
                .with_hint("Raise the server's limit on results, such as ResultSetMaxRows."));
        }
        Ok(rows)
    }
}

fn hinted(error: Error, service: &str) -> Error {
    match error.kind() {
        ErrorKind::NotFound => error.with_hint(format!("Give its URL with --{service}-url.")),
        _ => error,
    }
}
