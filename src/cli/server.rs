//! The options and the environment that say how to reach a SPARQL server.

use std::env::{self, VarError};
use std::time::Duration;

use crate::{Endpoint, Error, ErrorKind, Result};

/// Secrets come only from the environment, since arguments show in the list of processes.
pub fn endpoint(url: &str, timeout: u32) -> Result<Endpoint> {
    let endpoint = Endpoint::new(url)?.with_timeout(Duration::from_secs(timeout.into()));
    match (variable("USER")?, variable("PASSWORD")?, variable("TOKEN")?) {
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

fn variable(ending: &str) -> Result<Option<String>> {
    let name = format!("PURLIN_SPARQL_{ending}");
    match env::var(&name) {
        Err(VarError::NotUnicode(_)) => {
            Err(Error::new(ErrorKind::Invalid, format!("{name} is not UTF-8")))
        }
        value => Ok(value.ok().filter(|value| !value.is_empty())),
    }
}
