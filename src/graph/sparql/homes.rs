//! Remembers which mounted graph is the first to have a term, from one query to the next.

use std::iter::repeat_with;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use super::dataset::Mounted;
use super::mount::Mount;
use crate::model::syntax::rdf::TermId;

/// Room is taken for this many terms at a time, since most queries meet few.
const PAGE: usize = 512;
const UNKNOWN: u64 = u64::MAX;

type Page = OnceLock<Box<[AtomicU64]>>;

/// For each term of some graphs: the position of the first that has it, and its number there.
#[derive(Default)]
pub struct TermIdCache(Vec<(Arc<Mount>, Vec<Page>)>);

impl TermIdCache {
    pub fn new(mounts: &[Mounted]) -> Self {
        let pages = |mount: &Mount| vec_of(mount.index.terms().div_ceil(PAGE), Page::new);
        Self(mounts.iter().map(|own| (own.mount.clone(), pages(&own.mount))).collect())
    }

    /// Whether it is for these graphs in this order.
    pub fn is_for(&self, mounts: &[Mounted]) -> bool {
        let own = self.0.iter().map(|(mount, _)| Arc::as_ptr(mount));
        own.eq(mounts.iter().map(|other| Arc::as_ptr(&other.mount)))
    }

    #[inline]
    pub fn get_or(
        &self,
        at: usize,
        id: TermId,
        find: impl FnOnce() -> (u32, TermId),
    ) -> (u32, TermId) {
        let page = &self.0[at].1[id as usize / PAGE];
        let page = page.get_or_init(|| vec_of(PAGE, || AtomicU64::new(UNKNOWN)).into());
        let slot = &page[id as usize % PAGE];
        match slot.load(Relaxed) {
            UNKNOWN => {
                // Queries that run side by side find the same, so it does not matter which writes.
                let (first, id) = find();
                slot.store(u64::from(first) << 32 | u64::from(id), Relaxed);
                (first, id)
            }
            known => ((known >> 32) as u32, known as TermId),
        }
    }
}

fn vec_of<T>(length: usize, item: impl FnMut() -> T) -> Vec<T> {
    repeat_with(item).take(length).collect()
}
