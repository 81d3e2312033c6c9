//! Revises items on all threads until nothing changes.
//!
//! Revisions only remove, and remove no less once others have. So the outcome does not
//! depend on their order.

use std::sync::atomic::{AtomicBool, Ordering::AcqRel};

use rayon::prelude::*;

use crate::fault::{Check, Fault};
use crate::memory;
use crate::progress::Stage;

/// So many items go to a thread at a time.
const CHUNK: usize = 256;
/// A flag, and a place in this round's list and in the growing lists of the next.
const BYTES_PER_ITEM: usize = 17;

/// Collects the items that a revision has affected.
pub(super) struct Agenda<'a> {
    is_queued: &'a [AtomicBool],
    queued: Vec<u32>,
}

impl Agenda<'_> {
    /// Call it after the change, so that the item's next revision sees that.
    pub fn add(&mut self, item: u32) {
        if !self.is_queued[item as usize].swap(true, AcqRel) {
            self.queued.push(item);
        }
    }
}

/// Revises each of `count` items, and again whenever it is added to the agenda. `Scratch`
/// is memory that revisions reuse.
pub(super) fn run<Scratch: Default>(
    count: usize,
    stage: &Stage,
    revise: impl Fn(u32, &mut Scratch, &mut Agenda) -> Check + Sync,
) -> Check {
    memory::expect(count, BYTES_PER_ITEM)?;
    let is_queued: Vec<_> = (0..count).map(|_| AtomicBool::new(true)).collect();
    let revise_all = |items: &[u32]| {
        stage.poll()?;
        let mut agenda = Agenda { is_queued: &is_queued, queued: Vec::new() };
        let mut scratch = Scratch::default();
        for &item in items {
            is_queued[item as usize].swap(false, AcqRel);
            revise(item, &mut scratch, &mut agenda)?;
        }
        Ok(agenda.queued)
    };
    let mut round: Vec<_> = (0..count as u32).collect();
    while !round.is_empty() {
        let next = round.par_chunks(CHUNK).map(revise_all);
        round = next.collect::<Result<Vec<_>, Fault>>()?.concat();
        round.par_sort_unstable();
    }
    Ok(())
}

/// For each of `items`, whether one of the `others` goes with it. Consecutive items are
/// alike, so the last support is tried first.
#[inline]
pub(super) fn supported<T: Copy>(
    items: &[T],
    others: &[T],
    go_together: impl Fn(T, T) -> bool,
) -> impl Iterator<Item = bool> {
    let mut last = 0;
    items.iter().map(move |&item| {
        let mut order = (last..others.len()).chain(0..last);
        order.find(|&at| go_together(item, others[at])).map(|at| last = at).is_some()
    })
}
