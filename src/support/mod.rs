//! What every other wing stands on: errors, warnings, limits, text decoding and safe output.
//!
//! A call that fails returns an [`Error`]. A fault that it tolerates goes into the [`Warnings`] that
//! the caller passes in.

pub(crate) mod cancellation;
pub(crate) mod code_pages;
pub(crate) mod column;
pub(crate) mod encoding;
pub(crate) mod error;
pub(crate) mod hash;
pub(crate) mod http;
pub(crate) mod limits;
pub(crate) mod output;
pub(crate) mod panics;
pub(crate) mod stack;
pub(crate) mod text;
pub(crate) mod warning;
pub(crate) mod words;
pub(crate) mod xsd_pattern;

pub use self::cancellation::Cancellation;
pub use self::encoding::Encoding;
pub use self::error::{Error, ErrorKind, Result};
pub use self::warning::{Warning, WarningKind, Warnings};
