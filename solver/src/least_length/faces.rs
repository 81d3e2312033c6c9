//! Fixes the edges that are certain, and splits the candidates along them.

use melt_geometry::PointSet;

use super::complex::{Complex, Half, Link};
use crate::effort::Step;

/// Small faces are put together up to so many triangles, since HiGHS is slow to start.
const BATCH: usize = 1_000;

/// Independent problems. Their costs and `fixed` add up to the cost of the whole.
pub(super) struct Faces {
    /// The smallest first.
    pub open: Vec<Complex>,
    /// For each of those, the places that its triangles had in the whole.
    pub places: Vec<Vec<u32>>,
    /// The length of the edges that have become fixed.
    pub fixed: i64,
}

impl Complex {
    /// The faces of the triangles that stay. The chosen ones must.
    pub fn faces(&self, points: &PointSet, stays: &[bool]) -> Faces {
        let left: Vec<_> =
            (0..stays.len() as u32).filter(|&at| stays[at as usize]).collect();
        let is_fixed = self.certain(points, &left);
        let newly =
            self.edges.iter().zip(&is_fixed).filter(|(link, it)| **it && !link.is_fixed);
        let fixed = newly.map(|(link, _)| link.length).sum();

        // Triangles depend on each other across an open edge, and as rivals for one side.
        let rows = |at: u32| {
            let row =
                |half: Half| if is_fixed[half as usize / 2] { half } else { half & !1 };
            self.triangles[at as usize].map(row)
        };
        let mut components = Components::new(2 * self.edges.len());
        left.iter().for_each(|&at| components.join(rows(at)));
        let mut members = vec![Vec::new(); 2 * self.edges.len()];
        left.iter()
            .for_each(|&at| members[components.root(rows(at)[0]) as usize].push(at));
        members.retain(|face| face.len() > 1);
        members.sort_by_key(Vec::len);
        let mut places: Vec<Vec<u32>> = Vec::new();
        for face in members {
            match places.last_mut().filter(|batch| batch.len() + face.len() <= BATCH) {
                Some(batch) => batch.extend(face),
                None => places.push(face),
            }
        }
        places.iter_mut().for_each(|batch| batch.sort_unstable());
        let mut numbers = vec![NONE; self.edges.len()];
        let open =
            places.iter().map(|it| self.part(it, &is_fixed, &mut numbers)).collect();
        Step::LINK.spend(stays.len() / 8 + 10 * left.len());
        Faces { open, places, fixed }
    }

    /// A triangulation that lacks an edge has, at each of its ends, a triangle whose angle
    /// holds it. So an edge is certain if no candidate's angle does at one end.
    fn certain(&self, points: &PointSet, left: &[u32]) -> Vec<bool> {
        let triangles = || left.iter().map(|&at| self.triangles[at as usize]);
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
                let side = |id| points.lexicographic(centre, id);
                side(p).cmp(&side(q)).then_with(|| points.orient(centre, q, p))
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
    fn part(&self, places: &[u32], is_fixed: &[bool], numbers: &mut [u32]) -> Complex {
        let triangles = || places.iter().map(|&at| self.triangles[at as usize]);
        let is_new = |&edge: &usize| std::mem::replace(&mut numbers[edge], 0) == NONE;
        let mut used: Vec<_> =
            triangles().flatten().map(|half| half as usize / 2).filter(is_new).collect();
        used.sort_unstable();
        (0..).zip(&used).for_each(|(number, &edge)| numbers[edge] = number);
        let renumber = |half: Half| 2 * numbers[half as usize / 2] + half % 2;
        let link = |&edge: &usize| Link { is_fixed: is_fixed[edge], ..self.edges[edge] };
        let part = Complex {
            edges: used.iter().map(link).collect(),
            triangles: triangles().map(|halves| halves.map(renumber)).collect(),
            chosen: places.iter().map(|&at| self.chosen[at as usize]).collect(),
        };
        used.iter().for_each(|&edge| numbers[edge] = NONE);
        part
    }

    /// Takes over the solutions of its faces.
    pub fn adopt(&mut self, faces: &Faces) {
        for (face, places) in faces.open.iter().zip(&faces.places) {
            for (&at, &is_chosen) in places.iter().zip(&face.chosen) {
                self.chosen[at as usize] = is_chosen;
            }
        }
    }
}

const NONE: u32 = u32::MAX;

/// Union-find.
pub(super) struct Components(Vec<u32>);

impl Components {
    pub fn new(count: usize) -> Components {
        Components((0..count as u32).collect())
    }

    pub fn root(&mut self, mut item: u32) -> u32 {
        while self.0[item as usize] != item {
            self.0[item as usize] = self.0[self.0[item as usize] as usize];
            item = self.0[item as usize];
        }
        item
    }

    pub fn join(&mut self, items: impl IntoIterator<Item = u32>) {
        items.into_iter().reduce(|one, other| {
            let roots = [self.root(one), self.root(other)];
            let root = roots[0].min(roots[1]);
            roots.into_iter().for_each(|it| self.0[it as usize] = root);
            root
        });
    }
}
