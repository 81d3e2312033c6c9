//! Removes pieces and those that depend on them, and brings them back.

use std::ops::Range;

use super::{DeadEnd, GONE, Jigsaw, LINKS_AT_ONCE, LINKS_START, Node, Piece, owner};

/// Taking this many pieces at a time lets the memory fetch their links side by side.
const BATCH: usize = 64;

impl Jigsaw {
    /// After a dead end, only going back makes sense.
    pub(super) fn remove(
        &mut self,
        pieces: impl IntoIterator<Item = Piece>,
    ) -> Result<(), DeadEnd> {
        for piece in pieces {
            if self.has(piece) {
                mark_gone(&mut self.nodes[piece as usize]);
                self.removed.push(piece);
            }
        }
        let before = self.uncounted;
        let result = self.propagate();
        self.work += (self.uncounted - before) as u64;
        result
    }

    fn propagate(&mut self) -> Result<(), DeadEnd> {
        let first_centre = self.triangles.len() as Piece;
        let mut result = Ok(());
        while result.is_ok() && self.uncounted < self.removed.len() {
            let end = self.removed.len().min(self.uncounted + BATCH);
            let gathered = self.gather_links(self.uncounted..end);
            self.uncounted = end;
            let counts = self.nodes.as_flattened_mut();
            let links = &mut self.gathered[..gathered];
            let mut emptied = 0;
            for at in 0..links.len() {
                // Which counts reach zero is hard to predict, so this has no branch.
                let link = links[at];
                counts[link as usize] -= 1;
                links[emptied] = link;
                emptied += usize::from(counts[link as usize] == 0);
            }
            for node in links[..emptied].iter().map(|&link| owner(link)) {
                if node >= first_centre {
                    result = Err(DeadEnd((node - first_centre) as usize));
                } else if self.nodes[node as usize][0] < GONE {
                    mark_gone(&mut self.nodes[node as usize]);
                    self.removed.push(node);
                }
            }
        }
        result
    }

    /// Brings back all but the first `kept` pieces that were removed.
    pub(super) fn undo(&mut self, kept: usize) {
        while self.uncounted > kept {
            let start = kept.max(self.uncounted.saturating_sub(BATCH));
            let gathered = self.gather_links(start..self.uncounted);
            self.uncounted = start;
            let counts = self.nodes.as_flattened_mut();
            self.gathered[..gathered].iter().for_each(|&link| counts[link as usize] += 1);
        }
        for piece in self.removed.drain(kept..) {
            let counts = &mut self.nodes[piece as usize][..LINKS_START];
            counts.iter_mut().for_each(|count| *count &= !GONE);
        }
    }

    /// Lists the links of some of the removed pieces, and returns their number.
    #[inline(always)]
    fn gather_links(&mut self, removed: Range<usize>) -> usize {
        let mut gathered = 0;
        for &piece in &self.removed[removed] {
            let Range { start, end } = self.links_of(piece);
            let room = &mut self.gathered;
            if room.len() < gathered + end - start + LINKS_AT_ONCE {
                room.resize(gathered + end - start + LINKS_AT_ONCE, 0);
            }
            let mut copied = 0;
            loop {
                let links = &self.links[start + copied..][..LINKS_AT_ONCE];
                room[gathered + copied..][..LINKS_AT_ONCE].copy_from_slice(links);
                copied += LINKS_AT_ONCE;
                if start + copied >= end {
                    break;
                }
            }
            gathered += end - start;
        }
        gathered
    }
}

#[inline(always)]
fn mark_gone(node: &mut Node) {
    node[..LINKS_START].iter_mut().for_each(|count| *count |= GONE);
}
