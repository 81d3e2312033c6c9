//! Puts a candidate set together: from a window, from all points, or from what is left of
//! another.

use std::ops::Range;

use melt_geometry::{PointId, Triangle};

use super::hinges::Hinges;
use super::star::Star;
use super::{
    Candidate, CandidateSet, Counter, FREE, LINKS_AT_ONCE, Minimality, Node, counter,
    node, owner, side_of,
};
use crate::effort::{Effort, Step, even_runs, offsets};
use crate::instance::Cutoff;
use crate::window::{Corners, Window};

impl CandidateSet {
    /// The candidate set of a pruned window. `None` if out of work or too large.
    pub fn new(
        window: &Window,
        minimality: Minimality,
        effort: &Effort,
    ) -> Option<CandidateSet> {
        let hinges = Hinges::of_window(window, minimality, effort)?;
        CandidateSet::of_hinges(hinges, window.centres(), minimality, effort)
    }

    /// The candidate set of all points, without ever holding all their triangles. `None`
    /// if out of work, or if it must hold more than `budget`.
    pub fn of_all(
        minimality: Minimality,
        cutoff: Cutoff,
        budget: usize,
        effort: &Effort,
    ) -> Option<CandidateSet> {
        let corners = Corners::of_all(minimality.points);
        let hinges =
            Hinges::of_all_on_threads(&corners, minimality, cutoff, budget, effort)?;
        CandidateSet::of_hinges(hinges, corners.centres(), minimality, effort)
    }

    fn of_hinges(
        hinges: Hinges,
        centres: &[PointId],
        minimality: Minimality,
        effort: &Effort,
    ) -> Option<CandidateSet> {
        let set = hinges.sifted(minimality, effort)?.link(centres, minimality, effort)?;
        Some(set.without_lone())
    }

    /// Removes the candidates that have come without support on some side.
    fn without_lone(mut self) -> CandidateSet {
        let sizes = (0..).zip(&self.sizes[..self.triangles.len()]);
        let lone: Vec<_> = sizes.filter(|it| it.1.contains(&0)).map(|it| it.0).collect();
        // A conflict stays, and whatever comes next will see it.
        let _ = self.remove(lone);
        self
    }

    /// A copy for a higher threshold and a lower horizon: without the candidates that are
    /// short by `cutoff`, and the pairs that are no longer locally minimal.
    pub(super) fn narrowed(
        &self,
        cutoff: Cutoff,
        minimality: Minimality,
        effort: &Effort,
    ) -> CandidateSet {
        let stays = effort.spread(effort.parts(self.triangles.len()), |run, _| {
            Step::PASS.spend(2 * run.len());
            let is_long = cutoff.long_pairs(minimality.points);
            let stays = |at: usize| {
                let [a, b, c] = self.triangles[at];
                self.has(at as Candidate)
                    && is_long(a, b)
                    && is_long(b, c)
                    && is_long(c, a)
            };
            Vec::from_iter(run.map(stays))
        });
        let stays = effort.concatenate(stays, |_, stays| stays);
        let pairs_on = |candidate: Candidate, side: usize| {
            let corner = |candidate: Candidate, place: usize| {
                self.triangles[candidate as usize][place % 3]
            };
            let [a, b, c] = [0, 1, 2].map(|step| corner(candidate, side + step));
            let is_minimal = minimality.pairs([a, b]);
            Step::NARROW.spend((self.sizes[candidate as usize][side] % FREE) as usize);
            move |link| is_minimal(c, corner(owner(link), side_of(link) + 2))
        };
        self.copy(|candidate| stays[candidate as usize], pairs_on, effort).without_lone()
    }

    /// A copy without the candidates that have gone, in which each centre counts the slot
    /// that is its thinnest now.
    pub(super) fn compacted(&self, effort: &Effort) -> CandidateSet {
        self.copy(|candidate| self.has(candidate), |_, _| |_| true, effort)
    }

    /// `pairs_on` a side of a candidate tells which of the links there stay.
    fn copy<F: Fn(Counter) -> bool>(
        &self,
        stays: impl Fn(Candidate) -> bool,
        pairs_on: impl Fn(Candidate, usize) -> F + Sync,
        effort: &Effort,
    ) -> CandidateSet {
        let mut left: Vec<Candidate> = Vec::with_capacity(self.candidates_left());
        let renumber = |candidate| {
            let number = left.len() as Candidate;
            stays(candidate).then(|| left.push(candidate)).map(|()| number)
        };
        let numbers: Vec<Option<Candidate>> =
            (0..self.triangles.len() as Candidate).map(renumber).collect();
        Step::COMPACT.spend(numbers.len() / 2);
        let runs = effort.parts(left.len());
        let stars = effort.spread(even_runs(self.stars.len(), runs.len()), |run, _| {
            Step::COMPACT.spend(self.stars[run.clone()].iter().map(Star::len).sum());
            Vec::from_iter(self.stars[run].iter().map(|star| star.renumbered(&numbers)))
        });
        let stars = stars.into_iter().flatten().collect();
        let assembly = Assembly::new(left.len(), stars, effort);
        let parts = effort.spread(runs, |run, _| {
            let mut part = assembly.part(run.clone());
            let copy = |&candidate: &Candidate| {
                self.copy_links(candidate, &numbers, &pairs_on, &mut part);
                self.triangles[candidate as usize]
            };
            let triangles = Vec::from_iter(left[run].iter().map(copy));
            Step::COMPACT.spend(3 * part.links.len() / 2 + 8 * triangles.len());
            (part, triangles)
        });
        let (parts, triangles) = parts.into_iter().unzip();
        assembly.finish(parts, effort.concatenate(triangles, |_, it| it), effort)
    }

    /// Adds `candidate` to `part`, with its links to those that have new `numbers`.
    #[inline(always)]
    fn copy_links<F: Fn(Counter) -> bool>(
        &self,
        candidate: Candidate,
        numbers: &[Option<Candidate>],
        pairs_on: impl Fn(Candidate, usize) -> F,
        part: &mut Part,
    ) {
        let mut sizes = self.sizes[candidate as usize];
        let sides = sizes.iter_mut().zip(self.links_by_side(candidate));
        for (side, (size, links)) in sides.enumerate() {
            let is_pair = pairs_on(candidate, side);
            let renumbered = |&link: &Counter| {
                let number = (*numbers.get(owner(link) as usize)?)?;
                is_pair(link).then(|| counter(number, side_of(link)))
            };
            let start = part.links.len();
            part.links.extend(self.links[links].iter().filter_map(renumbered));
            if *size != FREE {
                *size = (part.links.len() - start) as u32;
            }
        }
        part.end_candidate(sizes);
    }
}

/// A candidate set that has its centres, and gets its candidates in parts.
pub(super) struct Assembly {
    stars: Vec<Star>,
    /// For each centre, the candidates that it counts: those of its thinnest slot, in order.
    slots: Vec<Vec<Candidate>>,
    first_centre: Candidate,
}

/// A run of the candidates, which come one by one.
#[derive(Default)]
pub(super) struct Part {
    /// The next candidate's neighbours go here, side by side.
    pub links: Vec<Counter>,
    starts: Vec<u32>,
    sizes: Vec<[u32; 3]>,
    nodes: Vec<Node>,
    /// Where the next candidate's links start, and its number.
    start: u32,
    next: Candidate,
    /// Its candidates that centres count, the last first.
    counted: Vec<(Candidate, Counter)>,
}

impl Assembly {
    pub fn new(candidates: usize, stars: Vec<Star>, effort: &Effort) -> Assembly {
        let runs = even_runs(stars.len(), effort.parts(candidates).len());
        let slots = effort.spread(runs, |run, _| {
            let slot = |star: &Star| star.thinnest_slot(|_| true).candidates;
            Vec::from_iter(stars[run].iter().map(slot))
        });
        Assembly::counting(slots.into_iter().flatten().collect(), candidates, stars)
    }

    pub fn counting(
        slots: Vec<Vec<Candidate>>,
        candidates: usize,
        stars: Vec<Star>,
    ) -> Assembly {
        Assembly { stars, slots, first_centre: candidates as Candidate }
    }

    pub fn part(&self, candidates: Range<usize>) -> Part {
        let mut counted = Vec::new();
        for (centre, slot) in (self.first_centre..).zip(&self.slots) {
            let before = |end: usize| slot.partition_point(|&it| (it as usize) < end);
            let own = &slot[before(candidates.start)..before(candidates.end)];
            counted.extend(own.iter().map(|&candidate| (candidate, counter(centre, 0))));
        }
        counted.sort_unstable_by(|one, other| other.cmp(one));
        Step::CENTRE.spend(self.slots.len());
        // The last part takes the centres too.
        let room = candidates.len() + self.slots.len() + 2;
        Part {
            starts: Vec::with_capacity(room),
            sizes: Vec::with_capacity(room),
            nodes: Vec::with_capacity(room),
            next: candidates.start as Candidate,
            counted,
            ..Part::default()
        }
    }

    pub fn finish(
        self,
        mut parts: Vec<Part>,
        triangles: Vec<Triangle>,
        effort: &Effort,
    ) -> CandidateSet {
        let last = parts.last_mut().expect("even an empty set has a part");
        for slot in self.slots {
            last.starts.push(last.links.len() as u32);
            last.nodes.push(node::of_centre(slot.len() as u32));
            last.sizes.push([slot.len() as u32, FREE, FREE]);
            last.links.extend(slot.into_iter().map(|candidate| counter(candidate, 0)));
        }
        last.starts.push(last.links.len() as u32);
        last.nodes.push(Node::default());
        last.links.extend([0; LINKS_AT_ONCE]);
        let offsets = offsets(parts.iter().map(|part| part.links.len()));
        let (links, (starts, (sizes, nodes))) = parts
            .into_iter()
            .map(|it| (it.links, (it.starts, (it.sizes, it.nodes))))
            .unzip();
        CandidateSet {
            triangles: triangles.into(),
            nodes: effort.concatenate(nodes, |_, node| node),
            links: effort.concatenate(links, |_, link| link).into(),
            starts: effort
                .concatenate(starts, |at, start: u32| start + offsets[at])
                .into(),
            sizes: effort.concatenate(sizes, |_, sizes| sizes).into(),
            stars: self.stars.into(),
            removed: Vec::new(),
            uncounted: 0,
            gathered: Vec::new(),
            copies: Default::default(),
        }
    }
}

impl Part {
    /// `sizes` says how many of the new links belong to each side.
    #[inline]
    pub fn end_candidate(&mut self, sizes: [u32; 3]) {
        self.sizes.push(sizes);
        self.nodes.push(node::of_candidate(sizes));
        while let Some((_, centre)) = self.counted.pop_if(|it| it.0 == self.next) {
            self.links.push(centre);
        }
        self.starts.push(std::mem::replace(&mut self.start, self.links.len() as u32));
        self.next += 1;
    }
}
