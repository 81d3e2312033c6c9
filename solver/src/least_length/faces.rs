//! Fixes the edges that are certain, and splits the candidates along them.

use melt_geometry::PointSet;

use super::complex::{Complex, Half, Link, ranges};
use super::components::Components;
use super::prices::total;
use crate::effort::Step;

/// Small faces are put together up to so many triangles, since HiGHS is slow to start.
const BATCH: usize = 1_000;
const NONE: u32 = u32::MAX;

/// Independent problems. Their costs and `fixed` add up to the cost of the whole.
pub(super) struct Faces {
    /// The smallest first.
    pub open: Vec<Complex>,
    /// For each of those, the places that its triangles had in the whole.
    places: Vec<Vec<usize>>,
    /// The cost of the triangles that are a face of their own.
    pub fixed: i64,
}

/// A triangle that stays, after its slot.
type Member = (usize, usize);

impl Complex {
    /// The faces of the triangles that stay. The chosen ones must.
    pub fn faces(&self, points: &PointSet, stays: &[bool]) -> Faces {
        let left: Vec<_> = (0..stays.len()).filter(|&at| stays[at]).collect();
        let is_fixed = self.certain(points, &left);
        let slotted = self.slots.iter().enumerate().flat_map(|(slot, all)| {
            all.clone().filter(|&at| stays[at]).map(move |at| (slot, at))
        });

        // Slots depend on each other across an open edge.
        let mut components = Components::new(self.slots.len());
        let mut first_slots = vec![None; self.edges.len()];
        for (slot, at) in slotted.clone() {
            let edges = self.triangles[at].map(|half| half as usize / 2);
            for edge in edges.into_iter().filter(|&edge| !is_fixed[edge]) {
                components
                    .join([slot as u32, *first_slots[edge].get_or_insert(slot as u32)]);
            }
        }
        let mut members = vec![Vec::new(); self.slots.len()];
        slotted.for_each(|it| members[components.root(it.0 as u32) as usize].push(it));
        members.sort_by_key(Vec::len);
        let (mut alone, mut batches) = (Vec::new(), Vec::<Vec<Member>>::new());
        for face in members {
            match batches.last_mut().filter(|batch| batch.len() + face.len() <= BATCH) {
                _ if face.len() <= 1 => alone.extend(face.iter().map(|it| it.1)),
                Some(batch) => batch.extend(face),
                None => batches.push(face),
            }
        }
        let mut numbers = vec![NONE; self.edges.len()];
        Step::LINK.spend(stays.len() / 8 + 10 * left.len());
        Faces {
            open: batches
                .iter()
                .map(|it| self.part(it, &is_fixed, &mut numbers))
                .collect(),
            places: batches
                .iter()
                .map(|all| all.iter().map(|it| it.1).collect())
                .collect(),
            fixed: total(alone.iter().map(|&at| self.price(at))),
        }
    }

    /// A triangulation that lacks an edge has, at each of its ends, a triangle whose angle
    /// holds it. So an edge is certain if no candidate's angle does at one end.
    fn certain(&self, points: &PointSet, left: &[usize]) -> Vec<bool> {
        let triangles = || left.iter().map(|&at| self.triangles[at]);
        // What each half-edge adds to the depth around its origin: first the angles that
        // end at it, and then those that start there.
        let mut changes = vec![[0u32; 2]; 2 * self.edges.len()];
        for half in triangles().flatten() {
            changes[half as usize][1] += 1;
            changes[half as usize ^ 1][0] += 1;
        }
        let halves = 0..changes.len() as Half;
        let used = halves.filter(|&half| changes[half as usize] != [0; 2]);
        let mut rings: Vec<_> = used.map(|half| (self.ends(half), half)).collect();
        rings.sort_unstable_by_key(|&([origin, _], _)| origin);
        let mut turns = vec![0u32; changes.len()];
        for ring in rings.chunk_by_mut(|one, other| one.0[0] == other.0[0]) {
            ring.sort_unstable_by(|&([centre, p], _), &([_, q], _)| {
                points.by_angle(centre, p, q)
            });
            (0..).zip(&*ring).for_each(|(turn, it)| turns[it.1 as usize] = turn);
        }
        // Each ring starts within the angles that wrap around.
        let mut wrapping = rustc_hash::FxHashMap::default();
        for [a, b, c] in triangles() {
            for (from, to) in [(a, c ^ 1), (b, a ^ 1), (c, b ^ 1)] {
                if turns[to as usize] < turns[from as usize] {
                    *wrapping.entry(self.ends(from)[0]).or_insert(0) += 1;
                }
            }
        }
        let mut is_certain = vec![false; self.edges.len()];
        for ring in rings.chunk_by(|one, other| one.0[0] == other.0[0]) {
            let mut depth = wrapping.get(&ring[0].0[0]).copied().unwrap_or(0);
            for &(_, half) in ring {
                let [ending, starting] = changes[half as usize];
                is_certain[half as usize / 2] |=
                    depth == ending || self.link(half).is_fixed;
                depth = depth - ending + starting;
            }
        }
        Step::COMPLEX.spend(rings.len() / 2);
        is_certain
    }

    /// `numbers` is scratch space, and all [`NONE`] before and after.
    fn part(
        &self,
        members: &[Member],
        is_fixed: &[bool],
        numbers: &mut [u32],
    ) -> Complex {
        let triangles = || members.iter().map(|&(_, at)| self.triangles[at]);
        let is_new = |&edge: &usize| std::mem::replace(&mut numbers[edge], 0) == NONE;
        let mut used: Vec<_> =
            triangles().flatten().map(|half| half as usize / 2).filter(is_new).collect();
        used.sort_unstable();
        (0..).zip(&used).for_each(|(number, &edge)| numbers[edge] = number);
        let renumber = |half: Half| 2 * numbers[half as usize / 2] + half % 2;
        let link = |&edge: &usize| Link { is_fixed: is_fixed[edge], ..self.edges[edge] };
        let prices = used.iter().flat_map(|&edge| &self.prices[2 * edge..][..2]);
        let slots =
            ranges(members.chunk_by(|one, other| one.0 == other.0).map(<[_]>::len));
        let is_chosen = |&at: &usize| self.chosen[members[at].0] == members[at].1;
        let part = Complex {
            edges: used.iter().map(link).collect(),
            prices: prices.copied().collect(),
            triangles: triangles().map(|halves| halves.map(renumber)).collect(),
            chosen: (0..members.len()).filter(is_chosen).collect(),
            slots,
            cuts: Vec::new(),
        };
        used.iter().for_each(|&edge| numbers[edge] = NONE);
        part
    }

    /// Takes over the solutions of its faces.
    pub fn adopt(&mut self, faces: &Faces) {
        let open = faces.open.iter().zip(&faces.places);
        let chosen =
            open.flat_map(|(face, places)| face.chosen.iter().map(|&at| places[at]));
        self.improve(chosen);
    }
}
