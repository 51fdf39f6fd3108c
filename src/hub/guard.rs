//! The middleware that every request passes. It checks the host, the origin and the token, adds the
//! security headers to the response, and logs the request.

use std::sync::Arc;
use std::time::{Duration, Instant};

use axum::extract::{Request, State};
use axum::http::{HeaderMap, HeaderValue, Method, StatusCode, header};
use axum::middleware::Next;
use axum::response::{AppendHeaders, IntoResponse, Response};
use base64::Engine;

use super::HubState;
use super::patterns::covers;
use super::reply::{Failure, Reply};
use super::secrets::hash_secret;
use super::settings::{HubSettings, Role, Token};

const CONTENT_POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data: blob:; \
    connect-src 'self'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'";

/// Who has sent a request. Handlers of data routes get it as an extension of the request.
#[derive(Clone)]
pub enum Visitor {
    /// Anyone on this machine, while there are no tokens.
    Local,
    /// Whoever opened the one-time link.
    Owner,
    /// Whoever has sent one of the hub's tokens.
    TokenHolder(Token),
}

impl Visitor {
    /// Returns the name of the visitor's token, if there is one.
    pub fn name(&self) -> Option<&str> {
        if let Self::TokenHolder(token) = self { Some(&token.name) } else { None }
    }

    pub fn may_change(&self, item: &str) -> bool {
        match self {
            Self::Local => false,
            Self::Owner => true,
            Self::TokenHolder(token) => token.role == Role::Write && covers(&token.items, item),
        }
    }

    /// Returns the visitor's token if it allows a push, and otherwise the refusal.
    pub fn push_token(&self) -> Reply<&Token> {
        match self {
            Self::TokenHolder(token) if token.role == Role::Write => Ok(token),
            Self::TokenHolder(token) => Err(Failure::new(
                StatusCode::FORBIDDEN,
                format!("the token {} may only read", token.name),
            )),
            _ => Err(Failure::new(StatusCode::FORBIDDEN, "a push needs a token that may write")
                .with_hint("`purlin token add NAME --role write` in the hub's folder makes one.")),
        }
    }
}

/// Returns the token that a request carries: a bearer token, or the password of basic
/// authentication, which is all that some clients have.
pub fn credential(headers: &HeaderMap) -> Option<String> {
    let (scheme, value) = headers.get(header::AUTHORIZATION)?.to_str().ok()?.split_once(' ')?;
    if !scheme.eq_ignore_ascii_case("basic") {
        return Some(value.trim().to_owned());
    }
    let decoded = base64::engine::general_purpose::STANDARD.decode(value.trim()).ok()?;
    let decoded = String::from_utf8(decoded).ok()?;
    let (_user, password) = decoded.split_once(':')?;
    Some(password.to_owned())
}

impl HubState {
    /// Identifies the visitor with this credential, or fails with 401.
    ///
    /// The settings are read each time, so a revoked token stops working at once.
    pub(super) fn visitor(&self, credential: Option<&str>) -> Reply<Visitor> {
        let tokens = HubSettings::of(&self.repository).read()?.tokens;
        let hash = credential.map(hash_secret);
        if hash.is_some() && hash.as_ref() == self.session_hash.get() {
            return Ok(Visitor::Owner);
        }
        if tokens.is_empty() && self.is_local {
            return Ok(Visitor::Local);
        }
        let known = tokens.into_values().find(|stored| Some(&stored.private) == hash.as_ref());
        known.map(|stored| Visitor::TokenHolder(stored.setting)).ok_or_else(|| {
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

    /// Refuses a request whose `Host` header is no name of this hub.
    ///
    /// This defeats DNS rebinding: another site's page can make a browser connect to any address,
    /// but the browser then sends that site's name.
    fn check_host(&self, request: &Request) -> Reply<()> {
        let host = header_text(request, header::HOST).unwrap_or_default();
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
        Ok(())
    }

    /// Checks a request's host, origin and token. Returns the visitor, or `None` for a route that
    /// needs no token.
    fn admit(&self, request: &Request) -> Reply<Option<Visitor>> {
        self.check_host(request)?;
        check_origin(request)?;
        let path = request.uri().path();
        if !is_data_route(path) || path == "/api/session" {
            return Ok(None);
        }
        self.visitor(credential(request.headers()).as_deref()).map(Some)
    }
}

/// Returns a header's value, or `?` if that is not ASCII text.
fn header_text(request: &Request, name: header::HeaderName) -> Option<&str> {
    request.headers().get(name).map(|value| value.to_str().unwrap_or("?"))
}

/// Refuses a request that another site's page has caused, unless it only follows a link to the pages.
fn check_origin(request: &Request) -> Reply<()> {
    let host = header_text(request, header::HOST).unwrap_or_default();
    let has_foreign_origin = header_text(request, header::ORIGIN).is_some_and(|origin| {
        origin.split_once("://").is_none_or(|(_, authority)| authority != host)
    });
    let is_cross_site = request
        .headers()
        .get("sec-fetch-site")
        .is_some_and(|site| site != "same-origin" && site != "none");
    let loads_page = [Method::GET, Method::HEAD].contains(request.method())
        && !is_data_route(request.uri().path());
    if has_foreign_origin || (is_cross_site && !loads_page) {
        return Err(Failure::new(
            StatusCode::FORBIDDEN,
            "the hub takes no request from another site",
        ));
    }
    Ok(())
}

/// Returns whether a path serves the project's data. The other paths serve the pages' files, which
/// are the same for every project, so anyone may load them.
fn is_data_route(path: &str) -> bool {
    ["/api/", "/sparql", "/store"].iter().any(|prefix| path.starts_with(prefix))
}

/// Returns the `WWW-Authenticate` values for a response with status 401.
///
/// Some clients only send a password after a `Basic` challenge. The pages' routes leave it out,
/// since a browser would show its own dialog in place of the pages' sign-in form.
fn challenges(request: &Request) -> &'static [&'static str] {
    if request.headers().contains_key(header::AUTHORIZATION) {
        &[r#"Bearer realm="purlin", error="invalid_token""#]
    } else if request.uri().path().starts_with("/api/pages/") {
        &[r#"Bearer realm="purlin""#]
    } else {
        &[r#"Basic realm="purlin""#, r#"Bearer realm="purlin""#]
    }
}

/// Passes a request on to its route if it is admitted, and otherwise answers with the refusal.
pub async fn guard(State(hub): State<Arc<HubState>>, mut request: Request, next: Next) -> Response {
    let start = Instant::now();
    let method = request.method().clone();
    let path = request.uri().path().to_owned();
    let mut token_name = None;
    let mut response = match hub.admit(&request) {
        Ok(visitor) => {
            if let Some(visitor) = visitor {
                token_name = visitor.name().map(str::to_owned);
                request.extensions_mut().insert(visitor);
            }
            next.run(request).await
        }
        Err(failure) if failure.status == StatusCode::UNAUTHORIZED => {
            let headers =
                challenges(&request).iter().map(|challenge| (header::WWW_AUTHENTICATE, *challenge));
            (AppendHeaders(headers), failure).into_response()
        }
        Err(failure) => failure.into_response(),
    };
    add_security_headers(&mut response);
    // Open pages poll the project route, which would flood the log.
    if is_data_route(&path) && path != "/api/pages/project" {
        hub.log(&log_line(&method, &path, token_name.as_deref(), &response, start.elapsed()));
    }
    response
}

/// Adds each security header that the route has not set itself.
fn add_security_headers(response: &mut Response) {
    for (name, value) in [
        (header::CONTENT_SECURITY_POLICY, CONTENT_POLICY),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (header::REFERRER_POLICY, "same-origin"),
        (header::CACHE_CONTROL, "no-store"),
    ] {
        response.headers_mut().entry(name).or_insert(HeaderValue::from_static(value));
    }
}

/// Describes a request and its outcome for the log.
///
/// No token may reach the log. So the line has neither the query string nor a header, and the path is
/// cut where a token would start.
fn log_line(
    method: &Method,
    path: &str,
    token_name: Option<&str>,
    response: &Response,
    elapsed: Duration,
) -> String {
    let path: String = path.split("purlin_").next().unwrap_or_default().chars().take(120).collect();
    let status = response.status();
    let sender = token_name.map(|name| format!(" by {name}")).unwrap_or_default();
    let cause = match response.extensions().get::<Failure>() {
        Some(failure) if status.is_server_error() => format!(": {}", failure.problem.error),
        _ => String::new(),
    };
    format!("{method} {path} {}{sender}, {} ms{cause}", status.as_u16(), elapsed.as_millis())
}
