//! Sends commits between a repository and a hub.
//!
//! Both sides first learn which tips the other has. The sender then writes a *pack* with the
//! objects that the receiver lacks. The receiver keeps that in memory, verifies it, and only then
//! stores it and changes its state.
//!
//! `protocol` has the messages, and `client` makes the requests. The server is in the wing `hub`.

mod client;
mod incoming;
mod pack;
pub(crate) mod protocol;
mod remote;
pub(crate) mod verify_incoming;

pub(crate) use self::incoming::IncomingPack;
pub(crate) use self::pack::Pack;
pub use self::protocol::GateReport;
pub(crate) use self::protocol::{PushRequest, References};
pub use self::remote::{Fetched, PushOptions, Pushed, RemoteOptions};
