//! Picks the cavity in which to look for a separator of a short edge.

use melt_geometry::{Edge, HalfEdge, Mesh, PointSet};
use rustc_hash::FxHashMap;

use super::cavity::{Cavity, Line};
use super::lookout::Lookout;
use crate::instance::Instance;

/// Where the surrounding has no separator, so many more triangles are searched each move.
const SEARCHED_PER_MOVE: usize = 500;
const MOST_LISTED: usize = 500;

pub(super) struct Aim {
    pub random: fastrand::Rng,
    pub lookout: Lookout,
    /// For each edge, how many separators were asked for, and those found.
    listed: FxHashMap<Edge, (usize, Vec<Edge>)>,
}

impl Aim {
    pub fn new(points: &PointSet, mesh: &Mesh, seed: u64) -> Aim {
        Aim {
            random: fastrand::Rng::with_seed(seed),
            lookout: Lookout::new(points, mesh),
            listed: FxHashMap::default(),
        }
    }

    /// Fills `cavity` with triangles around `half`: more, the more its edge has resisted.
    pub fn choose(
        &mut self,
        instance: &Instance,
        mesh: &Mesh,
        half: HalfEdge,
        failures: u32,
        cavity: &mut Cavity,
    ) {
        let (points, parameters) = (instance.points, instance.parameters);
        // Random lines stir the triangles around an edge, which only a stubborn one needs.
        let share = match failures < parameters.move_first_few {
            true => parameters.move_along_first,
            false => parameters.move_along_later,
        };
        let looks = self.random.f64() < share;
        let separator = looks.then(|| self.separator(instance, mesh, half, failures));
        let is_filled = separator
            .flatten()
            .is_some_and(|separator| cavity.trace(points, mesh, separator));
        if !is_filled {
            let reach = (3 + failures as usize).min(parameters.move_reach);
            let line = self.random_line(points, mesh, half);
            cavity.restart(half.slot());
            cavity.follow(points, mesh, half, line, 1 + self.random.usize(..reach));
            let back = line.reversed();
            let exit = back.exit(points, mesh, half);
            cavity.follow(points, mesh, exit, back, self.random.usize(..reach));
        }
        let extra = self.random.usize(..=cavity.slots.len());
        cavity.thicken(mesh, &mut self.random, extra);
    }

    /// A line that leaves the triangle of `half` through it.
    fn random_line(&mut self, points: &PointSet, mesh: &Mesh, half: HalfEdge) -> Line {
        let anchor = mesh.origin(half);
        let share = self.random.f64();
        let through = points.offset(anchor, mesh.target(half)).map(|part| share * part);
        let mut direction = [self.random.f64() - 0.5, self.random.f64() - 0.5];
        if self.random.bool() {
            // Separators come in bundles, so an edge close by is a good guess.
            let mut near = half;
            for _ in 0..self.random.usize(1..8) {
                near = mesh.twin(near).unwrap_or(near);
                near = if self.random.bool() { near.next() } else { near.previous() };
            }
            direction = points.offset(mesh.origin(near), mesh.target(near));
        }
        let line = Line { anchor, through, direction };
        if line.has_on_left(points, mesh.target(half)) { line } else { line.reversed() }
    }

    fn separator(
        &mut self,
        instance: &Instance,
        mesh: &Mesh,
        half: HalfEdge,
        failures: u32,
    ) -> Option<Edge> {
        let nearby = self.nearby_separator(instance, mesh, half, failures);
        // Listing separators from the whole point set is slow.
        let wait = match nearby {
            None => instance.parameters.move_listing_without,
            Some(_) => instance.parameters.move_listing_with,
        };
        if failures >= wait && self.random.bool() {
            return self.listed_separator(instance, mesh.edge(half), failures);
        }
        nearby
    }

    fn nearby_separator(
        &mut self,
        instance: &Instance,
        mesh: &Mesh,
        half: HalfEdge,
        failures: u32,
    ) -> Option<Edge> {
        let parameters = instance.parameters;
        let smallest = parameters.move_surrounding;
        let widest = smallest + parameters.move_surrounding_growth * f64::from(failures);
        let least =
            (smallest * libm::pow(widest / smallest, self.random.f64().sqrt())) as usize;
        let most = SEARCHED_PER_MOVE * (1 + failures as usize);
        let triangles = least..=most.min(parameters.move_most_surrounding);
        self.lookout.separator(instance.points, mesh, half, triangles, &mut self.random)
    }

    /// One of the shortest separators. Near the hull, few lines lead to any.
    fn listed_separator(
        &mut self,
        instance: &Instance,
        edge: Edge,
        failures: u32,
    ) -> Option<Edge> {
        let (asked, separators) = self.listed.entry(edge).or_default();
        let wanted = (failures as usize / 4).min(MOST_LISTED);
        if wanted >= 4 * *asked {
            *asked = wanted.max(1);
            *separators = instance.some_separators(edge, *asked);
        }
        let rank = self.random.f64().powi(2) * separators.len() as f64;
        separators.get(rank as usize).copied()
    }
}
