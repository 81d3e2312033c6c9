//! Removes candidates and those that depend on them, and brings them back.

use std::hint::black_box;
use std::ops::Range;

use super::node::{PRESENT, SPECIAL, STATE};
use super::{Candidate, CandidateSet, Conflict, Counter, LINKS_AT_ONCE, owner};
use crate::effort::Step;

/// Taking this many candidates at a time lets the memory fetch their links side by side.
const BATCH: usize = 256;
/// Finding a candidate's links takes about as long as following so many.
const LINKS_PER_CANDIDATE: usize = 12;

impl CandidateSet {
    /// After a conflict, only going back makes sense.
    pub(super) fn remove(
        &mut self,
        candidates: impl IntoIterator<Item = Candidate>,
    ) -> Result<(), Conflict> {
        self.remove_up_to(usize::MAX, candidates)
    }

    /// Stops following the consequences after about `most` candidates. Others may then
    /// lack a neighbour and stay, so this must be taken back too.
    pub(super) fn remove_up_to(
        &mut self,
        most: usize,
        candidates: impl IntoIterator<Item = Candidate>,
    ) -> Result<(), Conflict> {
        candidates.into_iter().for_each(|candidate| self.take_out(candidate));
        let before = self.uncounted;
        let mut result = Ok(());
        while result.is_ok() && self.uncounted < self.removed.len() {
            if self.uncounted - before >= most {
                self.undo(self.uncounted);
                break;
            }
            let batch = self.uncounted..self.removed.len().min(self.uncounted + BATCH);
            self.uncounted = batch.end;
            let emptied = self.uncount(batch);
            result = self.take_out_owners(emptied);
        }
        result
    }

    /// Brings back all but the first `kept` candidates that were removed.
    pub(super) fn undo(&mut self, kept: usize) {
        while self.uncounted > kept {
            let start = kept.max(self.uncounted.saturating_sub(BATCH));
            let gathered = self.gather_links(start..self.uncounted);
            let overhead = LINKS_PER_CANDIDATE * (self.uncounted - start);
            self.uncounted = start;
            let counts = self.nodes.as_flattened_mut();
            for &link in &self.gathered[..gathered] {
                counts[link as usize] = counts[link as usize].wrapping_add(1);
            }
            Step::RESTORE.spend(gathered + overhead);
        }
        for candidate in self.removed.drain(kept..) {
            self.nodes[candidate as usize][STATE] |= PRESENT;
        }
    }

    fn take_out(&mut self, candidate: Candidate) {
        if self.has(candidate) {
            self.nodes[candidate as usize][STATE] &= !PRESENT;
            self.removed.push(candidate);
        }
    }

    /// Takes some of the removed candidates off their counters. Gathers the counters that
    /// reach zero, and returns their number.
    fn uncount(&mut self, removed: Range<usize>) -> usize {
        let overhead = LINKS_PER_CANDIDATE * (removed.len() + 1);
        let gathered = self.gather_links(removed);
        let counts = self.nodes.as_flattened_mut();
        let links = &mut self.gathered[..gathered];
        let mut emptied = 0;
        for at in 0..links.len() {
            // Which counts reach zero is hard to predict, so this has no branch.
            let link = links[at];
            let count = counts[link as usize].wrapping_sub(1);
            counts[link as usize] = count;
            links[emptied] = link;
            emptied += usize::from(count == 0);
        }
        Step::REMOVE.spend(gathered + overhead);
        emptied
    }

    /// Follows up so many gathered counters, which have reached zero.
    fn take_out_owners(&mut self, emptied: usize) -> Result<(), Conflict> {
        let mut result = Ok(());
        let mut found = 0;
        for at in 0..emptied {
            let link = self.gathered[at];
            let state = &mut self.nodes[owner(link) as usize][STATE];
            if *state == PRESENT | SPECIAL {
                result = self.look_closer(link).and(result);
                continue;
            }
            // Whether it had gone already is hard to predict too.
            self.gathered[found] = owner(link);
            found += usize::from(*state & PRESENT);
            *state &= !PRESENT;
        }
        self.removed.extend_from_slice(&self.gathered[..found]);
        result
    }

    #[cold]
    fn look_closer(&mut self, counter: Counter) -> Result<(), Conflict> {
        if self.count(counter) == 0 {
            match (owner(counter) as usize).checked_sub(self.triangles.len()) {
                Some(centre) => return Err(Conflict(centre)),
                None => self.take_out(owner(counter)),
            }
        }
        Ok(())
    }

    /// Lists the links of some of the removed candidates, and returns their number.
    #[inline(always)]
    fn gather_links(&mut self, removed: Range<usize>) -> usize {
        let candidates = &self.removed[removed];
        // Touching them first, with no branch between, has them all fetched at once.
        let (mut touched, mut total) = (0, 0);
        for &candidate in candidates {
            let Range { start, end } = self.links_of(candidate);
            touched ^= self.links[start] ^ self.links[end];
            total += end - start;
        }
        black_box(touched);
        if self.gathered.len() < total + LINKS_AT_ONCE {
            self.gathered.resize(total + LINKS_AT_ONCE, 0);
        }
        let mut gathered = 0;
        for &candidate in candidates {
            let Range { start, end } = self.links_of(candidate);
            let mut copied = 0;
            loop {
                let links = &self.links[start + copied..][..LINKS_AT_ONCE];
                self.gathered[gathered + copied..][..LINKS_AT_ONCE]
                    .copy_from_slice(links);
                copied += LINKS_AT_ONCE;
                if start + copied >= end {
                    break;
                }
            }
            gathered += end - start;
        }
        total
    }
}
