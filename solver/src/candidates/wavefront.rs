//! The [sweep](super::sweep) on several threads.
//!
//! ```text
//!      last corner ->       An edge waits for those with its first corner and a later last
//!   f   3  2  1  0          one, and for those with its last corner and an earlier first
//!   i      3  2  1          one. So cut the corners into bands, and the edges into blocks.
//!   r         3  2          The blocks of one diagonal are then independent, and the
//!   st           3          diagonals go in the order shown.
//! ```

use std::cell::Cell;
use std::ops::Range;

use super::hinges::{CandidateBits, Flank, Hinge, Hinges};
use super::sweep::{Posted, Sweep, Swept, triangles_from};
use super::{Candidate, Minimality, counter, owner, side_of};
use crate::effort::{Effort, Step, even_runs, offsets};
use crate::instance::Cutoff;
use crate::window::{Corner, Corners};

/// The first diagonals have too few blocks for all threads.
const BANDS_PER_THREAD: usize = 3;
const NARROWEST_BAND: usize = 12;
/// The first of so many parts of the centres has a fifth of the triangles.
const EARLY: usize = 10;
/// All triangles wait for their block at once. A random set has 2n² of them.
const BYTES_PER_SQUARED_POINT: usize = 3 * size_of::<Posted>();

struct Wavefront<'a> {
    corners: &'a Corners,
    minimality: Minimality<'a>,
    bands: Vec<Range<Corner>>,
    /// For each corner.
    band_of: Vec<usize>,
    /// For each block, row by row, what earlier ones have left for it.
    inboxes: Vec<Vec<Parcel>>,
    done: Vec<(Renumbering, Hinges)>,
    gone: CandidateBits,
    candidates: Candidate,
}

type Parcel = (Renumbering, Vec<Posted>);

/// The blocks of a diagonal all count from the same `first` candidate, and then move up.
#[derive(Clone, Copy)]
struct Renumbering {
    first: Candidate,
    shift: Candidate,
}

impl Renumbering {
    #[inline(always)]
    fn apply(self, flank: Flank) -> Flank {
        let candidate = owner(flank.counter);
        let shift = if candidate < self.first { 0 } else { self.shift };
        Flank { counter: counter(candidate + shift, side_of(flank.counter)), ..flank }
    }
}

impl Hinges {
    /// [`Hinges::of_all`], on all threads if that pays and fits the memory.
    pub fn of_all_on_threads(
        corners: &Corners,
        minimality: Minimality,
        cutoff: Cutoff,
        budget: usize,
        effort: &Effort,
    ) -> Option<Hinges> {
        let size = corners.len();
        let most_waiting = effort.room_for(2 * size_of::<Posted>(), usize::MAX);
        let fits =
            BYTES_PER_SQUARED_POINT * size * size <= effort.room_for(2, usize::MAX);
        let divides = || fits && size >= 2 * NARROWEST_BAND && effort.threads() > 1;
        let alone = |gives_way: &dyn Fn(Corner) -> bool| {
            Hinges::of_all(corners, minimality, cutoff, budget, gives_way, effort)
        };
        // Threads that come early are worth starting again for.
        let has_given_way = Cell::new(false);
        let found = alone(&|centre| {
            has_given_way.set((centre as usize) <= size / EARLY && divides());
            has_given_way.get()
        });
        if !has_given_way.get() {
            return found;
        }
        let count = (BANDS_PER_THREAD * effort.threads()).min(size / NARROWEST_BAND);
        let bands = even_runs(size, count).map(|it| it.start as Corner..it.end as Corner);
        let bands = Vec::from_iter(bands);
        let mut front = Wavefront {
            band_of: (0..count)
                .flat_map(|at| bands[at].clone().map(move |_| at))
                .collect(),
            inboxes: vec![Vec::new(); count * count],
            done: Vec::new(),
            gone: CandidateBits::default(),
            candidates: 0,
            corners,
            minimality,
            bands,
        };
        // The first band has about twice the mean number of triangles.
        let most_in_band = 2 * most_waiting / count;
        let Some(mut rows) = front.triangles(cutoff, budget, most_in_band, effort) else {
            return alone(&|_| false);
        };
        for diagonal in (0..count).rev() {
            let blocks = rows[..count - diagonal].iter_mut().enumerate();
            let take = |(row, blocks): (usize, &mut Vec<_>)| {
                std::mem::take(&mut blocks[row + diagonal])
            };
            front.advance(diagonal, blocks.map(take).collect(), effort);
            if effort.should_stop() || front.candidates as usize > budget {
                return None;
            }
        }
        Some(front.finish(effort))
    }
}

impl Wavefront<'_> {
    /// The triangles by the block of their base, and within that by their first corner.
    fn triangles(
        &self,
        cutoff: Cutoff,
        budget: usize,
        most_in_band: usize,
        effort: &Effort,
    ) -> Option<Vec<Vec<Vec<Posted>>>> {
        let points = self.minimality.points;
        let rows = effort.spread(self.bands.clone(), |band, effort| {
            let (mut blocks, mut count) = (vec![Vec::new(); self.bands.len()], 0);
            for centre in band {
                if effort.should_stop() || count > most_in_band {
                    return None;
                }
                triangles_from(centre, self.corners, points, cutoff, budget, |it| {
                    blocks[self.band_of[it.later() as usize]].push(it);
                    count += 1;
                })?;
            }
            Step::MOVE.spend(count * size_of::<Posted>());
            Some(blocks)
        });
        rows.into_iter().collect()
    }

    /// Sweeps the blocks of one diagonal, which have these `triangles`.
    fn advance(&mut self, diagonal: usize, triangles: Vec<Vec<Posted>>, effort: &Effort) {
        let count = self.bands.len();
        let inbox = |row| std::mem::take(&mut self.inboxes[row * count + row + diagonal]);
        let jobs =
            Vec::from_iter((0..count - diagonal).map(inbox).zip(triangles).enumerate());
        let swept = effort.spread(jobs, |(row, (inbox, triangles)), _| {
            self.sweep([row, row + diagonal], inbox, &triangles)
        });
        let first = self.candidates;
        for (swept, parcels) in swept {
            let renumbering = Renumbering { first, shift: self.candidates - first };
            let Swept { hinges, others_gone, .. } = swept;
            let own_gone = hinges.gone.iter().map(|own| self.candidates + own);
            self.gone.make_room(self.candidates as usize + hinges.triangles.len());
            let gone = Vec::from_iter(own_gone.chain(others_gone));
            gone.iter().for_each(|&candidate| self.gone.insert(candidate));
            Step::INTERSECT.spend(2 * gone.len() + 8 * parcels.len());
            for (block, posted) in parcels {
                self.inboxes[block].push((renumbering, posted));
            }
            self.candidates += hinges.triangles.len() as Candidate;
            self.done.push((renumbering, hinges));
        }
    }

    /// What one block finds, and what it leaves for which other block.
    fn sweep(
        &self,
        [row, column]: [usize; 2],
        inbox: Vec<Parcel>,
        mut triangles: &[Posted],
    ) -> (Swept, Vec<(usize, Vec<Posted>)>) {
        let bands = [row, column].map(|band| self.bands[band].clone());
        let mut sweep = Sweep::new(self.corners, self.minimality, bands, self.candidates);
        for (renumbering, posted) in inbox {
            Step::MOVE.spend(2 * size_of_val(&posted[..]));
            for posted in posted {
                let flank = renumbering.apply(posted.flank);
                if !self.gone.contains(owner(flank.counter)) {
                    sweep.receive(Posted { flank, ..posted });
                }
            }
        }
        for centre in self.bands[row].clone() {
            let count = triangles.partition_point(|it| it.centre == centre);
            triangles[..count].iter().for_each(|&triangle| sweep.offer(triangle));
            triangles = &triangles[count..];
            sweep.pass(centre);
        }
        let mut swept = sweep.finish();
        // Each goes to this row and some column between the two, or the other way round.
        let mut parcels = vec![[Vec::new(), Vec::new()]; column + 1 - row];
        for posted in std::mem::take(&mut swept.posted) {
            let [to_row, to_column] =
                [posted.centre, posted.later()].map(|it| self.band_of[it as usize]);
            match to_row == row {
                true => parcels[to_column - row][0].push(posted),
                false => parcels[to_row - row][1].push(posted),
            }
        }
        let count = self.bands.len();
        let addressed = (row..).zip(parcels).flat_map(|(band, [in_row, in_column])| {
            [(row * count + band, in_row), (band * count + column, in_column)]
        });
        (swept, addressed.filter(|(_, posted)| !posted.is_empty()).collect())
    }

    fn finish(self, effort: &Effort) -> Hinges {
        let (renumberings, blocks): (Vec<_>, Vec<_>) = self.done.into_iter().unzip();
        let starts = offsets(blocks.iter().map(|block| block.flanks.len()));
        let (triangles, (hinges, flanks)) =
            blocks.into_iter().map(|it| (it.triangles, (it.hinges, it.flanks))).unzip();
        let moved = |at: usize, it: Hinge| Hinge { start: it.start + starts[at], ..it };
        Hinges {
            triangles: effort.concatenate(triangles, |_, triangle| triangle),
            hinges: effort.concatenate(hinges, moved),
            flanks: effort.concatenate(flanks, |at, flank| renumberings[at].apply(flank)),
            gone: self.gone,
        }
    }
}
