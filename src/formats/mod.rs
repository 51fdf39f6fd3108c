//! File formats, to and from a `Model`.

pub mod step;
