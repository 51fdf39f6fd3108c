//! x
#![allow(dead_code, unused_imports)]

mod formats;
mod identity;
mod ifcowl;
mod model;
mod schema;
mod support;
#[cfg(test)]
mod testing;
