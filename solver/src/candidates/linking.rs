//! Numbers the candidates that are left on their hinges, and links the locally minimal
//! pairs.

use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU32, AtomicU64};

use melt_geometry::{Edge, PointId, PointSet, Triangle};

use super::assembly::{Assembly, Part};
use super::hinges::{Flank, Hinges, stretches};
use super::star::Star;
use super::{
    Candidate, CandidateSet, Counter, FREE, Minimality, counter, owner, side_of,
};
use crate::effort::{Effort, Step, even_runs, offsets};

/// Taking this many candidates at a time lets the memory fetch their flanks side by side.
const BATCH: usize = 256;
/// The most links in a candidate set. The verifier allows a few more.
const MOST_LINKS: usize = 1_000_000_000;
/// Each takes 4 bytes in each of two copies, and the rest of the set as much again.
const BYTES_PER_LINK: usize = 16;
/// One thread's part may have this many times its share of those.
const UNEVENNESS: usize = 3;
/// Candidates are sorted by so many directions, which cover a half turn.
const DIRECTIONS: usize = 64;
const DIRECTIONS_PER_RADIAN: f64 = 20.0;

/// The flanks across one side of a candidate, unless that side needs no neighbour. Only
/// the thread of its hinge writes it.
#[derive(Default)]
struct Across(AtomicU64);

impl Across {
    fn set(&self, flanks: Range<usize>) {
        self.0.store((flanks.start as u64) << 32 | (flanks.end as u64 + 1), Relaxed);
    }

    fn get(&self) -> Option<Range<usize>> {
        let both = self.0.load(Relaxed);
        Some((both >> 32) as usize..(both as u32).checked_sub(1)? as usize)
    }
}

impl Hinges {
    /// `None` if out of work or too large.
    pub fn link(
        mut self,
        centres: &[PointId],
        minimality: Minimality,
        effort: &Effort,
    ) -> Option<CandidateSet> {
        let goes_on = || !effort.should_stop();
        let numbers = self.sort_candidates(minimality.points, effort);
        let across = goes_on().then(|| self.renumber_flanks(&numbers, effort))?;
        let Hinges { triangles, flanks, .. } = self;
        let stars = goes_on().then(|| stars(minimality, centres, &triangles, effort))?;
        let assembly = Assembly::new(triangles.len(), stars, effort);
        let runs = effort.parts(triangles.len());
        let most_links = effort.room_for(BYTES_PER_LINK, MOST_LINKS);
        let most_in_part = most_links.min(UNEVENNESS * most_links / runs.len());
        let parts = effort.spread(runs, |run, effort| {
            let mut part = assembly.part(run.clone());
            let batches = triangles[run.clone()].chunks(BATCH);
            let mut fetched = Vec::new();
            for (triangles, across) in batches.zip(across[run].chunks(BATCH)) {
                if effort.should_stop() || part.links.len() > most_in_part {
                    return None;
                }
                fetched.clear();
                for range in across.as_flattened().iter().filter_map(Across::get) {
                    fetched.extend_from_slice(&flanks[range]);
                }
                link_batch(minimality, triangles, across, &fetched, &mut part);
            }
            Some(part)
        });
        let parts: Vec<Part> = parts.into_iter().collect::<Option<_>>()?;
        drop((flanks, across));
        let links: usize = parts.iter().map(|part| part.links.len()).sum();
        (links <= most_links).then(|| assembly.finish(parts, triangles, effort))
    }

    /// Keeps the triangles that are left, by their [`place`]. Returns their new numbers.
    fn sort_candidates(&mut self, points: &PointSet, effort: &Effort) -> Vec<AtomicU32> {
        let Hinges { triangles, gone, .. } = &*self;
        let origin = points.ids()[0];
        let placed = effort.spread(effort.parts(triangles.len()), |run, _| {
            let mut by_direction = vec![Vec::new(); DIRECTIONS];
            for at in run.clone().filter(|&at| !gone.contains(at as Candidate)) {
                let (direction, offset) = place(points, origin, triangles[at]);
                by_direction[direction].push((offset, at as Candidate));
            }
            Step::PLACE
                .spend(by_direction.iter().map(Vec::len).sum::<usize>() + run.len() / 4);
            by_direction
        });
        let size =
            |direction: usize| placed.iter().map(|part| part[direction].len()).sum();
        let numbers = Vec::from_iter(triangles.iter().map(|_| AtomicU32::new(0)));
        let firsts = offsets((0..DIRECTIONS).map(size)).into_iter().enumerate();
        let sorted = effort.spread(firsts, |(direction, first), _| {
            let parts = placed.iter().flat_map(|part| &part[direction]);
            let mut order: Vec<(i64, Candidate)> = parts.copied().collect();
            order.sort_unstable_by_key(|&(offset, _)| offset);
            Step::SORT.spend(order.len());
            let renumber = |(new, (_, old)): (Candidate, (i64, Candidate))| {
                numbers[old as usize].store(new, Relaxed);
                triangles[old as usize]
            };
            (first..).zip(order).map(renumber).collect()
        });
        self.triangles = effort.concatenate(sorted, |_, triangle| triangle);
        numbers
    }

    /// Keeps the flanks that are left, and tells each candidate where to find them.
    fn renumber_flanks(
        &mut self,
        numbers: &[AtomicU32],
        effort: &Effort,
    ) -> Vec<[Across; 3]> {
        let Hinges { triangles, gone, flanks, .. } = self;
        let across: Vec<[Across; 3]> =
            triangles.iter().map(|_| Default::default()).collect();
        Step::MOVE.spend(size_of_val(&across[..]));
        let mut hinges = std::mem::take(&mut self.hinges);
        let count = effort.parts(hinges.len()).len();
        effort.spread(stretches(&mut hinges, flanks, count), |stretch, _| {
            let mut renumbered = 0;
            for hinge in stretch.hinges {
                let own = hinge.drop_gone(stretch.flanks, stretch.offset, gone);
                let [left, right] = hinge.sides();
                renumbered += own.len();
                for (at, flank) in own.iter_mut().enumerate() {
                    let candidate = numbers[owner(flank.counter) as usize].load(Relaxed);
                    let side = side_of(flank.counter);
                    flank.counter = counter(candidate, side);
                    let opposite = if at < left.len() { &right } else { &left };
                    across[candidate as usize][side].set(opposite.clone());
                }
            }
            Step::RENUMBER.spend(renumbered);
        });
        across
    }
}

fn stars(
    minimality: Minimality,
    centres: &[PointId],
    triangles: &[Triangle],
    effort: &Effort,
) -> Vec<Star> {
    // Each job reads all triangles, so there are no more of them than threads.
    let count = effort.parts(triangles.len()).len().min(effort.threads());
    let parts = effort.spread(even_runs(centres.len(), count), |run, _| {
        let stars = Star::at_each(minimality, &centres[run], triangles);
        let corners: usize = stars.iter().map(Star::len).sum();
        Step::CORNER.spend(corners + triangles.len() / 12);
        stars
    });
    parts.into_iter().flatten().collect()
}

/// `fetched` are the flanks `across` the sides of the `triangles`, in their order.
fn link_batch(
    minimality: Minimality,
    triangles: &[Triangle],
    across: &[[Across; 3]],
    fetched: &[Flank],
    part: &mut Part,
) {
    let mut unread = fetched;
    for (&[a, b, c], across) in triangles.iter().zip(across) {
        let turns = [[a, b, c], [b, c, a], [c, a, b]];
        let mut counts = [FREE; 3];
        for (side, range) in across.iter().enumerate() {
            let Some(range) = range.get() else { continue };
            let opposite;
            (opposite, unread) = unread.split_at(range.len());
            counts[side] = add_links(minimality, turns[side], opposite, &mut part.links);
        }
        part.end_candidate(counts);
    }
    Step::LINK.spend(fetched.len() + 8 * triangles.len());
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
fn place(points: &PointSet, origin: PointId, triangle: Triangle) -> (usize, i64) {
    let by_length = |&one: &Edge, &other: &Edge| points.compare(one, other);
    let longest = Edge::sides_of(triangle).into_iter().max_by(by_length);
    let [a, b] = longest.expect("a triangle has sides").ends();
    let [x, y] = points.offset(a, b);
    let angle = libm::atan(y / x);
    let [across, up] = points.offset(origin, a);
    let offset = (up * x - across * y) / libm::hypot(x, y).copysign(x);
    // The bits of a double order its size.
    let order = offset.abs().to_bits() as i64 * offset.signum() as i64;
    let direction = (DIRECTIONS_PER_RADIAN * angle).floor() + (DIRECTIONS / 2) as f64;
    (direction as usize, order)
}
