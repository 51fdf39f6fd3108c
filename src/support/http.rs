//! What all HTTP clients share.

use std::time::Duration;

use reqwest::blocking::ClientBuilder;
use url::{Host, Url};

use super::error::{Error, ErrorKind, Result};

/// A URL that a user gives. It may not hold a password, which would be stored and shown.
pub fn parse(text: &str) -> Result<Url> {
    let url = Url::parse(text).ok().filter(|url| ["http", "https"].contains(&url.scheme()));
    match url {
        Some(url) if url.password().is_none() && url.username().is_empty() => Ok(url),
        Some(_) => Err(Error::invalid("a URL may not hold a user or a password")),
        None => Err(Error::invalid(format!("{text} is no HTTP URL"))
            .with_hint("One looks like http://127.0.0.1:7878/")),
    }
}

pub fn is_loopback(url: &Url) -> bool {
    match url.host() {
        Some(Host::Domain(name)) => name == "localhost",
        Some(Host::Ipv4(address)) => address.is_loopback(),
        Some(Host::Ipv6(address)) => address.is_loopback(),
        None => false,
    }
}

/// It follows no redirect, so credentials and data only go where the user said.
pub fn client_for(url: &Url) -> ClientBuilder {
    #[expect(deprecated, reason = "the provider with post-quantum key exchange is a large C build")]
    let provider = rustls::crypto::ring::default_provider();
    _ = provider.install_default();
    let builder = ClientBuilder::new()
        .user_agent(concat!("purlin/", env!("CARGO_PKG_VERSION")))
        .redirect(reqwest::redirect::Policy::none())
        .connect_timeout(Duration::from_secs(15))
        .timeout(Duration::from_secs(600));
    // Without TLS, a system that has no certificates will do.
    let builder = if url.scheme() == "http" { builder.tls_certs_only([]) } else { builder };
    if is_loopback(url) { builder.no_proxy() } else { builder }
}

/// Names the server and the deepest cause, and not the path, which may be a secret.
pub fn failure(url: &Url, error: reqwest::Error) -> Error {
    let error = error.without_url();
    let causes = std::iter::successors(Some(&error as &dyn std::error::Error), |e| e.source());
    let cause = causes.last().map(ToString::to_string).unwrap_or_default();
    let server = url.origin().ascii_serialization();
    Error::new(ErrorKind::Io, format!("the request to {server} failed: {cause}"))
}
