//! A SPARQL server in the test's process, with Fuseki's paths and faults to order.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard};

use axum::extract::DefaultBodyLimit;
use axum::http::{HeaderMap, StatusCode, Uri};
use axum::response::{IntoResponse, Response};
use oxigraph::io::{RdfFormat, RdfParser};
use oxigraph::model::NamedNode;
use oxigraph::sparql::{QueryResults, SparqlEvaluator};
use oxigraph::store::Store;
use purlin::Endpoint;
use sparesults::{QueryResultsFormat, QueryResultsSerializer};

/// A challenge, and the test of an `Authorization` header for a request's URI.
pub type Guard = (&'static str, fn(&str, &str) -> bool);

#[derive(Default)]
pub struct Faults {
    pub guard: Option<Guard>,
    /// After this many more writes, they fail.
    pub writes: Option<usize>,
    pub most_rows: Option<usize>,
    pub most_bytes: Option<usize>,
    pub loses_a_triple: bool,
    pub fails_once: bool,
    pub creates_no_graphs: bool,
    pub times_out: bool,
    pub refuses_exists_in_exists: bool,
}

pub struct Mock {
    pub url: String,
    pub store: Store,
    faults: Arc<Mutex<Faults>>,
    _runtime: tokio::runtime::Runtime,
}

impl Mock {
    pub fn start() -> Self {
        let mut builder = tokio::runtime::Builder::new_multi_thread();
        let runtime = builder.worker_threads(1).enable_all().build().unwrap();
        let listener = runtime.block_on(tokio::net::TcpListener::bind("127.0.0.1:0")).unwrap();
        let url = format!("http://{}/set", listener.local_addr().unwrap());
        let (store, faults) = (Store::new().unwrap(), Arc::<Mutex<Faults>>::default());
        let shared = (store.clone(), faults.clone());
        let handler = move |uri: Uri, headers: HeaderMap, body: String| {
            std::future::ready(answer(
                &shared.0,
                &mut shared.1.lock().unwrap(),
                &uri,
                &headers,
                &body,
            ))
        };
        let router = axum::Router::new().fallback(handler).layer(DefaultBodyLimit::disable());
        runtime.spawn(axum::serve(listener, router).into_future());
        Self { url, store, faults, _runtime: runtime }
    }

    pub fn endpoint(&self) -> Endpoint {
        Endpoint::new(&self.url).unwrap()
    }

    pub fn faults(&self) -> MutexGuard<'_, Faults> {
        self.faults.lock().unwrap()
    }

    pub fn update(&self, text: &str) {
        update(&self.store, text);
    }

    /// All but the record, which has a random name in it.
    pub fn quads(&self) -> std::collections::BTreeSet<String> {
        let quads = self.store.iter().map(|quad| quad.unwrap().to_string());
        quads.filter(|quad| !quad.ends_with("publication/record>")).collect()
    }
}

fn update(store: &Store, text: &str) {
    SparqlEvaluator::new().parse_update(text).unwrap().on_store(store).execute().unwrap();
}

fn field(form: &str, name: &str) -> String {
    url::form_urlencoded::parse(form.as_bytes()).collect::<HashMap<_, _>>()[name].to_string()
}

fn answer(
    store: &Store,
    faults: &mut Faults,
    uri: &Uri,
    headers: &HeaderMap,
    body: &str,
) -> Response {
    let proof = headers.get("authorization").map_or("", |proof| proof.to_str().unwrap());
    if let Some((challenge, accepts)) = faults.guard
        && !accepts(proof, &uri.to_string())
    {
        return (StatusCode::UNAUTHORIZED, [("www-authenticate", challenge)]).into_response();
    }
    match uri.path() {
        "/set/query" => return query(store, faults, &field(body, "query")),
        "/set/update" | "/set/data" if faults.writes == Some(0) => {
            return StatusCode::SERVICE_UNAVAILABLE.into_response();
        }
        _ if faults.most_bytes.is_some_and(|most| body.len() > most) => {
            return StatusCode::PAYLOAD_TOO_LARGE.into_response();
        }
        "/set/data" if std::mem::take(&mut faults.fails_once) => {
            return StatusCode::INTERNAL_SERVER_ERROR.into_response();
        }
        "/set/update" => update(store, &field(body, "update")),
        "/set/data" => {
            let graph = NamedNode::new(field(uri.query().unwrap(), "graph")).unwrap();
            if faults.creates_no_graphs && !store.contains_named_graph(&graph).unwrap() {
                return StatusCode::NOT_FOUND.into_response();
            }
            let kept = if faults.loses_a_triple { body.split_once('\n').unwrap().1 } else { body };
            let parser = RdfParser::from_format(RdfFormat::Turtle).with_default_graph(graph);
            store.load_from_slice(parser, kept).unwrap();
        }
        _ => return StatusCode::NOT_FOUND.into_response(),
    }
    faults.writes = faults.writes.map(|left| left - 1);
    StatusCode::NO_CONTENT.into_response()
}

fn query(store: &Store, faults: &Faults, text: &str) -> Response {
    if text.contains("LATERAL")
        || faults.refuses_exists_in_exists && text.matches("EXISTS").count() > 1
    {
        return StatusCode::INTERNAL_SERVER_ERROR.into_response();
    }
    let writer = QueryResultsSerializer::from_format(QueryResultsFormat::Json);
    let body = match SparqlEvaluator::new()
        .parse_query(text)
        .unwrap()
        .on_store(store)
        .execute()
        .unwrap()
    {
        QueryResults::Solutions(rows) => {
            let variables = rows.variables().to_vec();
            let mut writer = writer.serialize_solutions_to_writer(Vec::new(), variables).unwrap();
            let rows = rows.take(faults.most_rows.unwrap_or(usize::MAX));
            rows.for_each(|row| writer.serialize(&row.unwrap()).unwrap());
            writer.finish().unwrap()
        }
        _ => writer.serialize_boolean_to_writer(Vec::new(), true).unwrap(),
    };
    let state = faults.times_out.then_some([("x-sql-state", "S1TAT")]);
    (state, [("content-type", "application/sparql-results+json")], body).into_response()
}
