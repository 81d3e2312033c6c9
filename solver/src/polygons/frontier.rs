//! Finds the few places at which the pieces of one start can still grow, among thousands.

use std::ops::Range;

use memchr::memchr2;

use super::table::STEPS_PER_PIECE;
use crate::effort::Step;

/// So many corners are passed over in one step.
const BLOCK: usize = 64;
/// So many marks are quicker to read one by one.
const NEAR: usize = 8;

/// What a corner is to the start at hand. These are bytes, which are searched many at a time.
const GAP: u8 = 0;
/// A triangle joins the two.
const REACHED: u8 = 1;
/// They cannot have a diagonal.
const BARRED: u8 = 2;

pub(super) struct Frontier {
    marks: Vec<u8>,
    /// From the start at hand to beyond the last mark.
    extent: Range<usize>,
    /// For each corner, the last start for which it was tested for a diagonal.
    tested_for: Vec<usize>,
}

impl Frontier {
    pub fn new(corners: usize) -> Frontier {
        let (marks, tested_for) = (vec![GAP; corners], vec![usize::MAX; corners]);
        Frontier { marks, extent: 0..0, tested_for }
    }

    /// It has reached only the end of its side.
    pub fn restart(&mut self, start: usize) {
        self.mark(self.extent.clone(), GAP);
        self.extent = start..start;
        self.reach(start + 1..start + 2);
    }

    pub fn reach(&mut self, places: Range<usize>) {
        self.mark(places, REACHED);
    }

    pub fn bar_unless(&mut self, gap: usize, closes: impl FnOnce(usize) -> bool) {
        let start = self.extent.start;
        if std::mem::replace(&mut self.tested_for[gap], start) != start {
            Step::PIECE.spend(STEPS_PER_PIECE / 3);
            if !closes(gap) {
                self.mark(gap..gap + 1, BARRED);
            }
        }
    }

    pub fn reached_from(&self, place: usize) -> Option<usize> {
        Some(self.find([REACHED; 2], place)).filter(|&it| it < self.extent.end)
    }

    /// Like the next, it may be the end of the corners.
    pub fn unreached_from(&self, place: usize) -> usize {
        self.find([GAP, BARRED], place)
    }

    pub fn gap_from(&self, place: usize) -> usize {
        self.find([GAP; 2], place)
    }

    fn mark(&mut self, places: Range<usize>, mark: u8) {
        Step::PIECE.spend(places.len() / BLOCK);
        self.extent.end = self.extent.end.max(places.end);
        self.marks[places].fill(mark);
    }

    /// The first place from this one on that has either mark, or lies beyond the extent.
    #[inline]
    fn find(&self, [one, other]: [u8; 2], place: usize) -> usize {
        let marks = self.marks.get(place..self.extent.end).unwrap_or_default();
        if let Some(at) = marks.iter().take(NEAR).position(|&it| it == one || it == other)
        {
            return place + at;
        }
        let passed = memchr2(one, other, marks).unwrap_or(marks.len());
        Step::PIECE.spend(NEAR / 2 + passed / BLOCK);
        place + passed
    }
}

/// Where the largest piece of each start ends.
pub(super) struct Farthest {
    ends: Vec<usize>,
    of_blocks: Vec<usize>,
}

impl Farthest {
    pub fn new(corners: usize) -> Farthest {
        Farthest { ends: vec![0; corners], of_blocks: vec![0; corners.div_ceil(BLOCK)] }
    }

    pub fn note(&mut self, start: usize, end: usize) {
        self.ends[start] = end;
        self.of_blocks[start / BLOCK] = self.of_blocks[start / BLOCK].max(end);
    }

    /// The first of the `starts` with a piece to `least` or beyond. Drops those up to and with it.
    pub fn take_first_to(
        &self,
        least: usize,
        starts: &mut Range<usize>,
    ) -> Option<usize> {
        let mut steps = 0;
        let found = loop {
            let Some(start) = starts.next() else { break None };
            steps += 1;
            if self.ends[start] >= least {
                break Some(start);
            }
            if self.of_blocks[start / BLOCK] < least {
                starts.start = starts.start.next_multiple_of(BLOCK);
            }
        };
        Step::PIECE.spend(steps / 2);
        found
    }
}
