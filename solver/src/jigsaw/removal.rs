//! Removes pieces and those that depend on them, and brings them back.

use std::hint::black_box;
use std::ops::Range;

use super::node::{PRESENT, SPECIAL, STATE};
use super::{Counter, DeadEnd, Jigsaw, LINKS_AT_ONCE, Piece, owner};

/// Taking this many pieces at a time lets the memory fetch their links side by side.
const BATCH: usize = 256;

impl Jigsaw {
    /// After a dead end, only going back makes sense.
    pub(super) fn remove(
        &mut self,
        pieces: impl IntoIterator<Item = Piece>,
    ) -> Result<(), DeadEnd> {
        self.remove_up_to(usize::MAX, pieces)
    }

    /// Stops following the consequences after about `most` pieces. Others may then lack a
    /// neighbour and stay, so this must be taken back too.
    pub(super) fn remove_up_to(
        &mut self,
        most: usize,
        pieces: impl IntoIterator<Item = Piece>,
    ) -> Result<(), DeadEnd> {
        pieces.into_iter().for_each(|piece| self.take_out(piece));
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
        self.work += (self.uncounted - before) as u64;
        result
    }

    /// Brings back all but the first `kept` pieces that were removed.
    pub(super) fn undo(&mut self, kept: usize) {
        while self.uncounted > kept {
            let start = kept.max(self.uncounted.saturating_sub(BATCH));
            let gathered = self.gather_links(start..self.uncounted);
            self.uncounted = start;
            let counts = self.nodes.as_flattened_mut();
            for &link in &self.gathered[..gathered] {
                counts[link as usize] = counts[link as usize].wrapping_add(1);
            }
        }
        for piece in self.removed.drain(kept..) {
            self.nodes[piece as usize][STATE] |= PRESENT;
        }
    }

    fn take_out(&mut self, piece: Piece) {
        if self.has(piece) {
            self.nodes[piece as usize][STATE] &= !PRESENT;
            self.removed.push(piece);
        }
    }

    /// Takes some of the removed pieces off their counters. Gathers the counters that
    /// reach zero, and returns their number.
    fn uncount(&mut self, removed: Range<usize>) -> usize {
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
        emptied
    }

    /// Follows up so many gathered counters, which have reached zero.
    fn take_out_owners(&mut self, emptied: usize) -> Result<(), DeadEnd> {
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
    fn look_closer(&mut self, counter: Counter) -> Result<(), DeadEnd> {
        if self.count(counter) == 0 {
            match (owner(counter) as usize).checked_sub(self.triangles.len()) {
                Some(centre) => return Err(DeadEnd(centre)),
                None => self.take_out(owner(counter)),
            }
        }
        Ok(())
    }

    /// Lists the links of some of the removed pieces, and returns their number.
    #[inline(always)]
    fn gather_links(&mut self, removed: Range<usize>) -> usize {
        let pieces = &self.removed[removed];
        // Touching them first, with no branch between, has them all fetched at once.
        let (mut touched, mut total) = (0, 0);
        for &piece in pieces {
            let Range { start, end } = self.links_of(piece);
            touched ^= self.links[start] ^ self.links[end];
            total += end - start;
        }
        black_box(touched);
        if self.gathered.len() < total + LINKS_AT_ONCE {
            self.gathered.resize(total + LINKS_AT_ONCE, 0);
        }
        let mut gathered = 0;
        for &piece in pieces {
            let Range { start, end } = self.links_of(piece);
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
