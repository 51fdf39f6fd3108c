//! What every request passes: its host, its origin and its token.

use std::sync::Arc;
use std::time::Instant;

use axum::extract::{Request, State};
use axum::http::{HeaderMap, HeaderValue, Method, StatusCode, header};
use axum::middleware::Next;
use axum::response::{AppendHeaders, IntoResponse, Response};
use base64::Engine;

use super::Shared;
use super::reply::{Failure, Reply};
use super::settings::HubSettings;
use super::settings::{Role, Token, covers, hashed};

const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data: blob:; \
    connect-src 'self'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'";

/// Who is asking.
#[derive(Clone)]
pub enum Visitor {
    /// Anyone on this machine, while there are no tokens.
    Local,
    /// Whoever opened the one-time link.
    Owner,
    Holder(Token),
}

impl Visitor {
    pub fn name(&self) -> Option<&str> {
        if let Self::Holder(token) = self { Some(&token.name) } else { None }
    }

    pub fn may_change(&self, item: &str) -> bool {
        match self {
            Self::Local => false,
            Self::Owner => true,
            Self::Holder(token) => token.role == Role::Write && covers(&token.items, item),
        }
    }

    pub fn pusher(&self) -> Reply<&Token> {
        match self {
            Self::Holder(token) if token.role == Role::Write => Ok(token),
            Self::Holder(token) => Err(Failure::new(
                StatusCode::FORBIDDEN,
                format!("the token {} may only read", token.name),
            )),
            _ => Err(Failure::new(StatusCode::FORBIDDEN, "a push needs a token that may write")
                .with_hint("`purlin token add NAME --role write` in the hub's folder makes one.")),
        }
    }
}

/// A bearer token, or the password of basic authentication, which is all that some clients have.
pub fn credential(headers: &HeaderMap) -> Option<String> {
    let (scheme, value) = headers.get(header::AUTHORIZATION)?.to_str().ok()?.split_once(' ')?;
    if !scheme.eq_ignore_ascii_case("basic") {
        return Some(value.trim().to_owned());
    }
    let pair =
        String::from_utf8(base64::engine::general_purpose::STANDARD.decode(value.trim()).ok()?)
            .ok()?;
    Some(pair.split_once(':')?.1.to_owned())
}

impl Shared {
    /// The settings are read each time, so a revoked token stops at once.
    pub(super) fn visitor(&self, credential: Option<&str>) -> Reply<Visitor> {
        let (tokens, hash) =
            (HubSettings::of(&self.repository).read()?.tokens, credential.map(hashed));
        if hash.is_some() && hash.as_ref() == self.session.get() {
            return Ok(Visitor::Owner);
        }
        if tokens.is_empty() && self.is_local {
            return Ok(Visitor::Local);
        }
        let known = tokens.into_values().find(|kept| Some(&kept.private) == hash.as_ref());
        known.map(|kept| Visitor::Holder(kept.shown)).ok_or_else(|| {
            let problem = if hash.is_some() {
                "the hub does not know this token"
            } else {
                "the hub needs a token"
            };
            Failure::new(StatusCode::UNAUTHORIZED, problem).with_hint(
                "Put one into PURLIN_TOKEN. `purlin token add` in the hub's folder makes it.",
            )
        })
    }

    /// A page of another site can make a browser ask for any address, but only under its own name.
    fn check_host(&self, request: &Request) -> Reply<()> {
        let header = |name| request.headers().get(name).map(|value| value.to_str().unwrap_or("?"));
        let host = header(header::HOST).unwrap_or_default();
        let authority =
            host.parse::<axum::http::uri::Authority>().ok().filter(|_| !host.contains('@'));
        let name = authority.map(|authority| authority.host().to_lowercase()).unwrap_or_default();
        let address = name.trim_matches(['[', ']']).parse::<std::net::IpAddr>();
        let is_ours = name == "localhost"
            || address.is_ok_and(|address| address.is_loopback() || !self.is_local)
            || self.options.hosts.iter().any(|known| known.eq_ignore_ascii_case(&name));
        if !is_ours {
            return Err(Failure::new(
                StatusCode::MISDIRECTED_REQUEST,
                "the hub does not go by this host name",
            )
            .with_hint("`purlin serve --host NAME` adds one."));
        }
        let is_foreign = header(header::ORIGIN)
            .is_some_and(|origin| origin.split_once("://").is_none_or(|(_, own)| own != host));
        let is_embedded = request
            .headers()
            .get("sec-fetch-site")
            .is_some_and(|site| site != "same-origin" && site != "none");
        let is_page = [Method::GET, Method::HEAD].contains(request.method())
            && !is_data(request.uri().path());
        match is_foreign || is_embedded && !is_page {
            true => Err(Failure::new(
                StatusCode::FORBIDDEN,
                "the hub takes no request from another site",
            )),
            false => Ok(()),
        }
    }
}

/// The pages themselves are the same for every project, and anyone may load them.
fn is_data(path: &str) -> bool {
    ["/api/", "/sparql", "/store"].iter().any(|start| path.starts_with(start))
}

/// Some clients only send a password when they are asked for one. A browser would then ask its
/// user, in place of the pages' own form.
fn challenges(request: &Request) -> &'static [&'static str] {
    if request.headers().contains_key(header::AUTHORIZATION) {
        &[r#"Bearer realm="purlin", error="invalid_token""#]
    } else if request.uri().path().starts_with("/api/pages/") {
        &[r#"Bearer realm="purlin""#]
    } else {
        &[r#"Basic realm="purlin""#, r#"Bearer realm="purlin""#]
    }
}

pub async fn guard(State(hub): State<Arc<Shared>>, mut request: Request, next: Next) -> Response {
    let (start, method, path) =
        (Instant::now(), request.method().clone(), request.uri().path().to_owned());
    let needs_token = is_data(&path) && path != "/api/session";
    let visitor = hub.check_host(&request).and_then(|()| {
        needs_token.then(|| hub.visitor(credential(request.headers()).as_deref())).transpose()
    });
    let name = visitor
        .iter()
        .flatten()
        .find_map(Visitor::name)
        .map(|name| format!(" by {name}"))
        .unwrap_or_default();
    let mut response = match visitor {
        Ok(visitor) => {
            visitor.into_iter().for_each(|visitor| _ = request.extensions_mut().insert(visitor));
            next.run(request).await
        }
        Err(failure) if failure.0 == StatusCode::UNAUTHORIZED => {
            let offers =
                challenges(&request).iter().map(|offer| (header::WWW_AUTHENTICATE, *offer));
            (AppendHeaders(offers), failure).into_response()
        }
        Err(failure) => failure.into_response(),
    };
    for (name, value) in [
        (header::CONTENT_SECURITY_POLICY, POLICY),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (header::REFERRER_POLICY, "same-origin"),
        (header::CACHE_CONTROL, "no-store"),
    ] {
        response.headers_mut().entry(name).or_insert(HeaderValue::from_static(value));
    }
    let (status, failure) = (response.status(), response.extensions().get::<Failure>());
    // Open pages ask for the project again and again.
    if is_data(&path) && path != "/api/pages/project" {
        // Neither the query string nor a header is logged, so no token is.
        let cause = failure
            .filter(|_| status.is_server_error())
            .map(|failure| format!(": {}", failure.1.error));
        let shown: String =
            path.split("purlin_").next().unwrap_or_default().chars().take(120).collect();
        hub.log(&format!(
            "{method} {shown} {}{name}, {} ms{}",
            status.as_u16(),
            start.elapsed().as_millis(),
            cause.unwrap_or_default()
        ));
    }
    response
}
