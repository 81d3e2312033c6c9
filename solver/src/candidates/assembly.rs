//! Puts a candidate set together: from a window, from all points, or from what is left of
//! another.

use melt_geometry::{PointId, Triangle};

use super::hinges::Hinges;
use super::star::Star;
use super::{
    Candidate, CandidateSet, Counter, FREE, LINKS_AT_ONCE, Minimality, Node, counter,
    node, owner, side_of,
};
use crate::effort::{Effort, Step};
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
        let hinges = Hinges::of_all(&corners, minimality, cutoff, budget, effort)?;
        CandidateSet::of_hinges(hinges, corners.centres(), minimality, effort)
    }

    fn of_hinges(
        hinges: Hinges,
        centres: &[PointId],
        minimality: Minimality,
        effort: &Effort,
    ) -> Option<CandidateSet> {
        let mut set =
            hinges.sifted(minimality, effort)?.link(centres, minimality, effort)?;
        let sizes = (0..).zip(&set.sizes[..set.triangles.len()]);
        let lone: Vec<_> = sizes.filter(|it| it.1.contains(&0)).map(|it| it.0).collect();
        // A conflict stays, and whatever comes next will see it.
        let _ = set.remove(lone);
        Some(set)
    }

    /// A copy without the candidates that have gone, in which each centre counts the slot
    /// that is its thinnest now.
    pub(super) fn compacted(&self) -> CandidateSet {
        let mut left = 0..;
        let renumber = |candidate| self.has(candidate).then(|| left.next()).flatten();
        let numbers: Vec<Option<Candidate>> =
            (0..self.triangles.len() as Candidate).map(renumber).collect();
        let renumbered = |&link: &Counter| {
            Some(counter((*numbers.get(owner(link) as usize)?)?, side_of(link)))
        };
        let stars = self.stars.iter().map(|star| star.renumbered(&numbers));
        let stars: Vec<_> = stars.collect();
        let mut assembly = Assembly::new(self.candidates_left(), thinnest_slots(&stars));
        let mut triangles = Vec::with_capacity(self.candidates_left());
        for candidate in
            (0..numbers.len() as Candidate).filter(|&candidate| self.has(candidate))
        {
            let mut sizes = self.sizes[candidate as usize];
            for (size, links) in sizes.iter_mut().zip(self.links_by_side(candidate)) {
                let start = assembly.links.len();
                assembly.links.extend(self.links[links].iter().filter_map(renumbered));
                if *size != FREE {
                    *size = (assembly.links.len() - start) as u32;
                }
            }
            assembly.end_candidate(sizes);
            triangles.push(self.triangles[candidate as usize]);
        }
        let compacted = assembly.finish(triangles, stars);
        Step::COMPACT.spend(self.links.len() + 10 * self.nodes.len());
        compacted
    }
}

/// The candidates in the thinnest slot of each star.
pub(super) fn thinnest_slots(stars: &[Star]) -> Vec<Vec<Candidate>> {
    stars.iter().map(|star| star.thinnest_slot(|_| true).candidates).collect()
}

/// A candidate set that gets its candidates one by one.
pub(super) struct Assembly {
    /// The next candidate's neighbours go here, side by side.
    pub links: Vec<Counter>,
    starts: Vec<u32>,
    sizes: Vec<[u32; 3]>,
    /// For each centre, the candidates that it counts.
    slots: Vec<Vec<Candidate>>,
    /// Those candidates with the centres' counters, the last candidate first.
    counted: Vec<(Candidate, Counter)>,
}

impl Assembly {
    pub fn new(candidates: usize, slots: Vec<Vec<Candidate>>) -> Assembly {
        let mut counted = Vec::new();
        for (centre, slot) in (candidates as Candidate..).zip(&slots) {
            counted.extend(slot.iter().map(|&candidate| (candidate, counter(centre, 0))));
        }
        counted.sort_unstable_by(|one, other| other.cmp(one));
        let sizes = Vec::with_capacity(candidates + slots.len());
        let mut starts = Vec::with_capacity(candidates + slots.len() + 1);
        starts.push(0);
        Assembly { links: Vec::new(), starts, sizes, slots, counted }
    }

    /// `sizes` says how many of the new links belong to each side.
    #[inline]
    pub fn end_candidate(&mut self, sizes: [u32; 3]) {
        let candidate = self.sizes.len() as Candidate;
        self.sizes.push(sizes);
        while let Some((_, centre)) = self.counted.pop_if(|it| it.0 == candidate) {
            self.links.push(centre);
        }
        self.starts.push(self.links.len() as u32);
    }

    pub fn finish(self, triangles: Vec<Triangle>, stars: Vec<Star>) -> CandidateSet {
        let Assembly { mut links, mut starts, mut sizes, slots, .. } = self;
        let mut nodes = Vec::with_capacity(sizes.len() + slots.len() + 1);
        nodes.extend(sizes.iter().copied().map(node::of_candidate));
        for slot in slots {
            nodes.push(node::of_centre(slot.len() as u32));
            sizes.push([slot.len() as u32, FREE, FREE]);
            links.extend(slot.into_iter().map(|candidate| counter(candidate, 0)));
            starts.push(links.len() as u32);
        }
        nodes.push(Node::default());
        links.extend([0; LINKS_AT_ONCE]);
        CandidateSet {
            triangles: triangles.into(),
            nodes,
            links: links.into(),
            starts: starts.into(),
            sizes: sizes.into(),
            stars: stars.into(),
            removed: Vec::new(),
            uncounted: 0,
            gathered: Vec::new(),
            copies: Default::default(),
        }
    }
}
