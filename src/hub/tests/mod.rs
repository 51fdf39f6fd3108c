//! A hub on loopback, with real clients.

mod client;
mod exchange;
mod notifications;
mod protocol;
mod rule_pages;

use std::thread::JoinHandle;

use reqwest::Method;
use reqwest::blocking::RequestBuilder;

use self::client::HubClient;
use crate::history::Pushed;
use crate::hub::settings::HubSettings;
use crate::hub::{Hub, Role};
use crate::testing::{document, room};
use crate::{Choices, Repository, Result, Warnings};

/// A hub that serves a temporary repository until it is dropped.
struct TestHub {
    folder: tempfile::TempDir,
    repository: Repository,
    url: String,
    link: String,
    /// A token that may write anything. It is empty if the hub has no tokens.
    token: String,
    stop: Box<dyn Fn()>,
    thread: Option<JoinHandle<Result<()>>>,
}

fn commit(repository: &Repository, item: &str, text: &str) {
    repository.add(item, &document(text), &mut Warnings::new()).unwrap();
    repository.commit(item, Some("Tester"), &mut Warnings::new()).unwrap();
}

impl TestHub {
    /// Starts a hub whose one commit has the sample room as the item `room`.
    fn start(with_token: bool, configure: impl FnOnce(Hub) -> Hub) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let repository = Repository::init(folder.path().join("hub"), None).unwrap();
        commit(&repository, "room", &room(&[]));
        let token = with_token
            .then(|| HubSettings::of(&repository).add_token("all", Role::Write, &[]).unwrap());
        let server = configure(Hub::new(repository.clone())).bind("127.0.0.1:0").unwrap();
        let url = server.url();
        let link = server.link().unwrap_or_default();
        let stop = Box::new(server.stopper());
        let thread = Some(std::thread::spawn(|| server.run()));
        Self { folder, repository, url, link, token: token.unwrap_or_default(), stop, thread }
    }

    fn new() -> Self {
        Self::start(true, |hub| hub)
    }

    fn client(&self, token: &str) -> HubClient {
        HubClient::new(&self.url).unwrap().with_token(token)
    }

    fn clone(&self, name: &str) -> Repository {
        self.client(&self.token)
            .clone_into(self.folder.path().join(name), &mut Warnings::new())
            .unwrap()
    }

    fn push(&self, repository: &Repository) -> Pushed {
        self.client(&self.token).push(repository, None, &mut Warnings::new()).unwrap()
    }

    fn pull(&self, repository: &Repository) {
        let pulled = self.client(&self.token).pull(
            repository,
            Some("Tester"),
            &Choices::default(),
            &mut Warnings::new(),
        );
        assert!(pulled.unwrap().conflicts.is_empty());
    }

    fn without_token(&self, method: Method, route: &str) -> RequestBuilder {
        let url = url::Url::parse(&self.url).unwrap().join(route).unwrap();
        crate::support::http::client_for(&url).unwrap().build().unwrap().request(method, url)
    }

    fn get(&self, route: &str) -> RequestBuilder {
        self.without_token(Method::GET, route).bearer_auth(&self.token)
    }

    fn post(&self, route: &str, body: impl Into<Vec<u8>>) -> RequestBuilder {
        self.without_token(Method::POST, route).bearer_auth(&self.token).body(body.into())
    }

    fn query(&self, parameters: &str, query: &str) -> RequestBuilder {
        self.post(&format!("sparql?{parameters}"), query)
            .header("Content-Type", "application/sparql-query")
    }
}

impl Drop for TestHub {
    fn drop(&mut self) {
        (self.stop)();
        _ = self.thread.take().map(JoinHandle::join);
    }
}

fn status_and_body(request: RequestBuilder) -> (u16, String) {
    let response = request.send().unwrap();
    (response.status().as_u16(), response.text().unwrap())
}
