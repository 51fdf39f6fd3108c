//! A client for SPARQL 1.1 servers: the Query, Update and Graph Store protocols.

mod connection;
mod endpoint;
mod record;
mod server;

pub use self::endpoint::Endpoint;
pub use self::record::{GraphRecord, Record};
pub use self::server::Server;
