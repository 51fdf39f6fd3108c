//! Stopping work from another thread.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::error::{Error, ErrorKind, Result};

/// Lets another thread stop a query. Its clones all stand for the same request to stop.
///
/// ```
/// use purlin::support::Cancellation;
/// use purlin::{Dataset, ErrorKind, Query};
///
/// let digits: String = ('a'..='l').map(|name| format!("VALUES ?{name} {{ 0 1 2 3 4 5 6 7 8 9 }}")).collect();
/// let cancellation = Cancellation::new();
/// let endless = Query::parse(&format!("SELECT (COUNT(*) AS ?n) {{ {digits} }}"))?;
/// let endless = endless.with_cancellation(cancellation.clone());
/// std::thread::spawn(move || cancellation.cancel());
/// let rows = Dataset::new()?.query(&endless).and_then(|answer| answer.solutions()?.next().unwrap());
/// assert_eq!(rows.unwrap_err().kind(), ErrorKind::Cancelled);
/// # Ok::<_, purlin::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Cancellation(Arc<AtomicBool>);

impl Cancellation {
    /// Creates one that has not been cancelled.
    pub fn new() -> Self {
        Self::default()
    }

    /// Asks the work to stop. It then ends with an error of kind [`ErrorKind::Cancelled`].
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether [`Self::cancel`] has been called.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }

    #[inline]
    pub(crate) fn check(&self) -> Result<()> {
        if self.is_cancelled() {
            return Err(Error::new(ErrorKind::Cancelled, "the query was cancelled"));
        }
        Ok(())
    }
}
