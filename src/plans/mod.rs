//! Plan documents, and their links to the elements that they show.

mod order;
mod register;
mod storing;
mod triples;

pub(crate) use self::register::{LinkKey, LinkState, Register};
pub use self::register::{LinkMethod, LinkStatus, Plan, PlanFile, PlanSettings, PlanVersion};
pub(crate) use self::triples::{ITEM, Iris, describe_links};
