//! What all HTTP clients share.

use std::sync::Arc;
use std::time::Duration;

use reqwest::blocking::ClientBuilder;
use rustls::crypto::CryptoProvider;
use rustls::{ClientConfig, RootCertStore};
use rustls_platform_verifier::BuilderVerifierExt;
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

/// A client for requests to `url`. It follows no redirect, so credentials and data only go where
/// the user said.
pub fn client_for(url: &Url) -> Result<ClientBuilder> {
    let tls = tls_config(url).map_err(|error| {
        Error::new(ErrorKind::Io, format!("TLS cannot be set up: {error}")).with_cause(error)
    })?;
    let builder = ClientBuilder::new()
        .tls_backend_preconfigured(tls)
        .user_agent(concat!("purlin/", env!("CARGO_PKG_VERSION")))
        .redirect(reqwest::redirect::Policy::none())
        .connect_timeout(Duration::from_secs(15))
        .timeout(Duration::from_secs(600));
    Ok(if is_loopback(url) { builder.no_proxy() } else { builder })
}

/// Uses the program's own cryptography if it has installed any. Installing ours for the whole
/// process would take that choice away from it.
fn tls_config(url: &Url) -> Result<ClientConfig, rustls::Error> {
    #[expect(deprecated, reason = "the provider with post-quantum key exchange is a large C build")]
    let ours = || Arc::new(rustls::crypto::ring::default_provider());
    let provider = CryptoProvider::get_default().cloned().unwrap_or_else(ours);
    let config =
        ClientConfig::builder_with_provider(provider).with_safe_default_protocol_versions()?;
    let config = if url.scheme() == "http" {
        // No certificate is ever checked, so a system that has none will do.
        config.with_root_certificates(RootCertStore::empty())
    } else {
        config.with_platform_verifier()?
    };
    Ok(config.with_no_client_auth())
}

/// Names the server and the deepest cause, and not the path, which may be a secret.
pub fn failure(url: &Url, error: reqwest::Error) -> Error {
    let error = error.without_url();
    let causes = std::iter::successors(Some(&error as &dyn std::error::Error), |e| e.source());
    let cause = causes.last().map(ToString::to_string).unwrap_or_default();
    let server = url.origin().ascii_serialization();
    Error::new(ErrorKind::Io, format!("the request to {server} failed: {cause}")).with_cause(error)
}
