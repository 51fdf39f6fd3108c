//! The library's error type.

use std::fmt;
use std::io;
use std::panic::AssertUnwindSafe;

/// The result of a library call.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// The kind of an [`Error`].
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// Reading or writing failed.
    Io,
    /// The input breaks the grammar of its format.
    Syntax,
    /// The input is well formed, but makes no sense for the request.
    Invalid,
    /// The input passes one of the documented limits.
    Limit,
    /// A revision, item or other named thing does not exist.
    NotFound,
    /// A repository's files are damaged.
    Damaged,
    /// The caller has cancelled the work.
    Cancelled,
}

/// What went wrong, where, and what may help.
///
/// Where the operating system or another library reported the failure, that report is the error's
/// [`source`](std::error::Error::source).
///
/// ```
/// use std::error::Error as _;
///
/// let mut warnings = purlin::Warnings::new();
/// let error = purlin::Reader::new().read_path("missing.ifc", &mut warnings).unwrap_err();
/// let cause = error.source().and_then(|cause| cause.downcast_ref::<std::io::Error>());
/// assert_eq!(cause.map(std::io::Error::kind), Some(std::io::ErrorKind::NotFound));
/// ```
#[derive(Debug)]
pub struct Error(Box<Details>);

#[derive(Debug)]
struct Details {
    kind: ErrorKind,
    message: String,
    file: Option<String>,
    line: Option<u64>,
    hint: Option<String>,
    io: Option<io::ErrorKind>,
    /// The cause is only ever read, so it need not take `UnwindSafe` away from `Error`.
    cause: Option<AssertUnwindSafe<Cause>>,
}

type Cause = Box<dyn std::error::Error + Send + Sync>;

impl Error {
    /// Creates an error without a place.
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self(Box::new(Details {
            kind,
            message: message.into(),
            file: None,
            line: None,
            hint: None,
            io: None,
            cause: None,
        }))
    }

    pub(crate) fn syntax(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Syntax, message)
    }

    pub(crate) fn invalid(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Invalid, message)
    }

    pub(crate) fn not_found(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::NotFound, message)
    }

    pub(crate) fn damaged(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Damaged, message)
    }

    /// Names the file that the error is about, unless it has one already.
    #[must_use]
    pub(crate) fn in_file(mut self, file: impl fmt::Display) -> Self {
        self.0.file.get_or_insert_with(|| file.to_string());
        self
    }

    /// Sets the line, counted from 1, unless the error has one already. Line 0 means unknown.
    #[must_use]
    pub(crate) fn at_line(mut self, line: impl Into<u64>) -> Self {
        let line = line.into();
        if self.0.line.is_none() && line > 0 {
            self.0.line = Some(line);
        }
        self
    }

    /// Adds a sentence that says what to do next.
    #[must_use]
    pub(crate) fn with_hint(mut self, hint: impl Into<String>) -> Self {
        self.0.hint = Some(hint.into());
        self
    }

    /// Keeps the failure that led to this one, for [`std::error::Error::source`].
    #[must_use]
    pub(crate) fn with_cause(mut self, cause: impl Into<Cause>) -> Self {
        self.0.cause = Some(AssertUnwindSafe(cause.into()));
        self
    }

    /// The kind of failure.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// What went wrong, without the file and the line.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The file that the error is about.
    pub fn file(&self) -> Option<&str> {
        self.0.file.as_deref()
    }

    /// The line in that file, counted from 1.
    pub fn line(&self) -> Option<u64> {
        self.0.line
    }

    /// What to do next.
    pub fn hint(&self) -> Option<&str> {
        self.0.hint.as_deref()
    }

    /// The operating system's reason, for an error of kind [`ErrorKind::Io`].
    pub fn io_kind(&self) -> Option<io::ErrorKind> {
        self.0.io
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_place(f, self.file(), self.line())?;
        f.write_str(self.message())
    }
}

/// Writes `file:line: ` the way compilers do, so that editors can follow it.
pub(crate) fn write_place(
    f: &mut fmt::Formatter<'_>,
    file: Option<&str>,
    line: Option<u64>,
) -> fmt::Result {
    match (file, line) {
        (Some(file), Some(line)) => write!(f, "{file}:{line}: "),
        (Some(file), None) => write!(f, "{file}: "),
        (None, Some(line)) => write!(f, "line {line}: "),
        (None, None) => Ok(()),
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        let AssertUnwindSafe(cause) = self.0.cause.as_ref()?;
        Some(&**cause)
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        // A reader or writer of ours may have wrapped a precise error to pass it through `io`.
        error.downcast::<Self>().unwrap_or_else(|error| {
            let mut result = Self::new(ErrorKind::Io, error.to_string());
            result.0.io = Some(error.kind());
            result.with_cause(error)
        })
    }
}

#[doc(hidden)]
impl From<oxigraph::store::StorageError> for Error {
    fn from(error: oxigraph::store::StorageError) -> Self {
        Self::new(ErrorKind::Io, format!("the store failed: {error}")).with_cause(error)
    }
}

#[doc(hidden)]
impl From<spareval::QueryEvaluationError> for Error {
    fn from(error: spareval::QueryEvaluationError) -> Self {
        // Oxigraph's iterators of results carry our own errors in this variant.
        let cause: Cause = match error {
            spareval::QueryEvaluationError::Dataset(cause) => cause,
            other => other.into(),
        };
        match cause.downcast::<Self>() {
            Ok(own) => *own,
            Err(cause) => Self::invalid(format!("the query failed: {cause}")).with_cause(cause),
        }
    }
}
