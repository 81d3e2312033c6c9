//! The edges from one point that cross only a few edges of the mesh.
//!
//! ```text
//!        left . . . . . .          The view through an edge is a wedge between two rays.
//!       /  |   \                   The apex beyond the edge is in sight if it lies in the
//!    from  |    apex . . .         wedge, and then splits it in two. Otherwise the whole
//!       \  |   /                   wedge goes on through one side of that triangle.
//!        right . . . . . .
//! ```

use super::{HalfEdge, Mesh};
use crate::{PointId, PointSet};

struct Wedge {
    /// It has its origin on the right.
    exit: HalfEdge,
    /// A point on each of the two rays.
    right: PointId,
    left: PointId,
    crossed: usize,
}

impl Mesh {
    /// Calls `found` with each lexicographically later point whose edge to `from` crosses
    /// at least one edge of the mesh, and at most so many.
    pub fn look_ahead(
        &self,
        points: &PointSet,
        from: PointId,
        most_crossed: usize,
        mut found: impl FnMut(PointId),
    ) {
        let first_wedge = |half: HalfEdge| Wedge {
            exit: half.next(),
            right: self.target(half),
            left: self.apex(half),
            crossed: 0,
        };
        let mut wedges: Vec<_> = self.around(from).map(first_wedge).collect();
        let is_later = |id| points.lexicographic(from, id).is_lt();
        let looks_ahead = |wedge: &Wedge| is_later(wedge.right) || is_later(wedge.left);
        while let Some(mut wedge) = wedges.pop() {
            let mut is_of_use = looks_ahead(&wedge);
            while is_of_use
                && wedge.crossed < most_crossed
                && let Some(entry) = self.twin(wedge.exit)
            {
                let apex = self.apex(entry);
                wedge.crossed += 1;
                if !points.turns_left(from, wedge.right, apex) {
                    wedge.exit = entry.previous();
                    continue;
                }
                if points.turns_left(from, apex, wedge.left) {
                    if is_later(apex) {
                        found(apex);
                    }
                    wedges.push(Wedge { exit: entry.previous(), right: apex, ..wedge });
                    wedge.left = apex;
                    is_of_use = looks_ahead(&wedge);
                }
                wedge.exit = entry.next();
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Generator;

    #[test]
    fn a_look_finds_what_a_walk_to_each_point_does() {
        let generators = [Generator::Uniform, Generator::Lattice].into_iter().cycle();
        for (seed, generator) in (0..20).zip(generators) {
            let points = PointSet::new(&generator.generate(40, seed)).unwrap();
            let mesh = Mesh::delaunay(&points);
            let most = [1, 3, 100][seed as usize % 3];
            for &from in points.ids() {
                let is_in_sight = |&to: &PointId| {
                    let crossed = mesh.crossed(&points, from, to).unwrap_or_default();
                    (1..=most).contains(&crossed.len())
                };
                let is_later = |&to: &PointId| points.lexicographic(from, to).is_lt();
                let others = points.ids().iter().copied().filter(is_later);
                let expected: Vec<_> = others.filter(is_in_sight).collect();
                let mut found = Vec::new();
                mesh.look_ahead(&points, from, most, |to| found.push(to));
                found.sort_unstable();
                assert_eq!(found, expected);
            }
        }
    }
}
