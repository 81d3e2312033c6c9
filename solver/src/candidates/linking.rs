//! Numbers the candidates that are left on their hinges, and links the locally minimal
//! pairs.

use std::ops::Range;

use melt_geometry::{Edge, PointId, PointSet, Triangle};

use super::assembly::{Assembly, thinnest_slots};
use super::hinges::{Flank, Hinges};
use super::star::Star;
use super::{
    Candidate, CandidateSet, Counter, FREE, Minimality, counter, owner, side_of,
};
use crate::effort::{Effort, Step};

/// Taking this many candidates at a time lets the memory fetch their flanks side by side.
const BATCH: usize = 256;
/// The most links in a candidate set. The verifier allows a few more.
const MOST_LINKS: usize = 120_000_000;
/// Each takes 4 bytes in each of two copies, and the rest of the set as much again.
const BYTES_PER_LINK: usize = 16;

/// The flanks across each side of a candidate, unless that side needs no neighbour.
type Across = [Option<Range<u32>>; 3];

impl Hinges {
    /// `None` if out of work or too large.
    pub fn link(
        mut self,
        centres: &[PointId],
        minimality: Minimality,
        effort: &Effort,
    ) -> Option<CandidateSet> {
        let goes_on = || !effort.should_stop();
        let numbers = self.sort_candidates(minimality.points);
        let across = goes_on().then(|| self.renumber_flanks(&numbers))?;
        let Hinges { triangles, flanks, .. } = self;
        let stars = goes_on().then(|| Star::at_each(minimality, centres, &triangles))?;
        Step::SORT.spend(triangles.len() + numbers.len() / 16);
        let most_links = effort.room_for(BYTES_PER_LINK, MOST_LINKS);
        let mut assembly = Assembly::new(triangles.len(), thinnest_slots(&stars));
        let mut fetched: Vec<Flank> = Vec::new();
        for (triangles, across) in triangles.chunks(BATCH).zip(across.chunks(BATCH)) {
            if !goes_on() || assembly.links.len() > most_links {
                return None;
            }
            fetched.clear();
            for range in across.as_flattened().iter().flatten() {
                fetched
                    .extend_from_slice(&flanks[range.start as usize..range.end as usize]);
            }
            let mut unread = &fetched[..];
            for (&[a, b, c], across) in triangles.iter().zip(across) {
                let turns = [[a, b, c], [b, c, a], [c, a, b]];
                let mut counts = [FREE; 3];
                for (side, range) in across.iter().enumerate() {
                    let Some(range) = range else { continue };
                    let opposite;
                    (opposite, unread) = unread.split_at(range.len());
                    counts[side] =
                        add_links(minimality, turns[side], opposite, &mut assembly.links);
                }
                assembly.end_candidate(counts);
            }
            Step::LINK.spend(fetched.len() + 8 * triangles.len());
        }
        Some(assembly.finish(triangles, stars))
    }

    /// Keeps the triangles that are left, by their [`place`]. Returns their new numbers.
    fn sort_candidates(&mut self, points: &PointSet) -> Vec<Candidate> {
        let origin = points.ids()[0];
        let all = (0..).zip(&self.triangles);
        let left = all.filter(|&(candidate, _)| !self.gone.contains(candidate));
        let mut order: Vec<_> =
            left.map(|(candidate, &it)| (place(points, origin, it), candidate)).collect();
        order.sort_unstable_by_key(|&(place, _)| place);
        let mut numbers = vec![0; self.triangles.len()];
        (0..).zip(&order).for_each(|(new, &(_, old))| numbers[old as usize] = new);
        self.triangles =
            order.iter().map(|&(_, old)| self.triangles[old as usize]).collect();
        numbers
    }

    /// Keeps the flanks that are left, and tells each candidate where to find them.
    fn renumber_flanks(&mut self, numbers: &[Candidate]) -> Vec<Across> {
        let mut across = vec![Across::default(); self.triangles.len()];
        for mut hinge in std::mem::take(&mut self.hinges) {
            hinge.drop_gone(&mut self.flanks, &self.gone);
            let [left, right] = hinge.sides();
            for (own, opposite) in [(left.clone(), right.clone()), (right, left)] {
                for flank in &mut self.flanks[own] {
                    let candidate = numbers[owner(flank.counter) as usize];
                    let side = side_of(flank.counter);
                    flank.counter = counter(candidate, side);
                    across[candidate as usize][side] =
                        Some(opposite.start as u32..opposite.end as u32);
                }
            }
        }
        across
    }
}

/// Links a triangle to its supports across its first side, and returns their number.
#[inline(always)]
fn add_links(
    minimality: Minimality,
    [a, b, c]: Triangle,
    opposite: &[Flank],
    links: &mut Vec<Counter>,
) -> u32 {
    let is_minimal = minimality.pairs([a, b]);
    let start = links.len();
    links.resize(start + opposite.len(), 0);
    let mut count = 0;
    for flank in opposite {
        links[start + count] = flank.counter;
        count += usize::from(is_minimal(c, flank.apex));
    }
    links.truncate(start + count);
    count as u32
}

/// Most candidates are long and thin, and their neighbours lie nearly along the same
/// line. So going by that line's direction, then by its offset, keeps neighbours close in
/// memory.
fn place(points: &PointSet, origin: PointId, triangle: Triangle) -> (i32, i64) {
    const DIRECTIONS_PER_RADIAN: f64 = 20.0;
    let by_length = |&one: &Edge, &other: &Edge| points.compare(one, other);
    let longest = Edge::sides_of(triangle).into_iter().max_by(by_length);
    let [a, b] = longest.expect("a triangle has sides").ends();
    let [x, y] = points.offset(a, b);
    let angle = libm::atan(y / x);
    let [across, up] = points.offset(origin, a);
    let offset = (up * x - across * y) / libm::hypot(x, y).copysign(x);
    // The bits of a double order its size.
    let order = offset.abs().to_bits() as i64 * offset.signum() as i64;
    ((DIRECTIONS_PER_RADIAN * angle).floor() as i32, order)
}
