//! The options and the environment that say how to reach a SPARQL server.

use std::env::{self, VarError};
use std::time::Duration;

use crate::{Endpoint, Error, ErrorKind, Result};

/// Returns the server at `url`, with the credentials that the environment has. Secrets are never
/// arguments, since those show in the list of processes.
pub fn endpoint(url: &str, timeout: u32) -> Result<Endpoint> {
    let endpoint = Endpoint::new(url)?.with_timeout(Duration::from_secs(timeout.into()));
    match (
        credential_variable("USER")?,
        credential_variable("PASSWORD")?,
        credential_variable("TOKEN")?,
    ) {
        (None, None, None) => Ok(endpoint),
        (None, None, Some(token)) => Ok(endpoint.with_token(token)),
        (Some(user), password, None) => {
            Ok(endpoint.with_password(user, password.unwrap_or_default()))
        }
        _ => Err(Error::new(ErrorKind::Invalid, "it is not clear how to sign in to the server")
            .with_hint(
                "Set either PURLIN_SPARQL_USER and PURLIN_SPARQL_PASSWORD, or PURLIN_SPARQL_TOKEN.",
            )),
    }
}

/// Reads the variable `PURLIN_SPARQL_<suffix>`. An empty one counts as unset.
fn credential_variable(suffix: &str) -> Result<Option<String>> {
    let name = format!("PURLIN_SPARQL_{suffix}");
    match env::var(&name) {
        // The cause is not kept, since it would print the secret.
        Err(VarError::NotUnicode(_)) => {
            Err(Error::new(ErrorKind::Invalid, format!("{name} is not UTF-8")))
        }
        value => Ok(value.ok().filter(|value| !value.is_empty())),
    }
}
