//! The faces of a domain that are polygons, with no hole and no point inside.
//!
//! Segments make faces independent, and dynamic programming solves a polygon exactly. It
//! does what local search and windows cannot: a large convex polygon has just two ears
//! with long diagonals, and both finding and refuting that involve all of it.

mod beam;
mod contraction;
mod decision;
mod face;
mod frontier;
mod listing;
mod pockets;
mod table;
mod ways;

use melt_data::Work;
use melt_geometry::{Edge, Mesh};
use rustc_hash::FxHashSet;

use self::face::Face;
use crate::Certificate;
use crate::effort::{Effort, Step};
use crate::instance::{Cutoff, Instance};

/// Refills the face of the shortest edge, again and again, up to the `goal`. Returns the
/// lowest upper bound that it has proved on the way.
pub(crate) fn optimise(
    instance: &Instance,
    mesh: &mut Mesh,
    mut goal: Cutoff,
    effort: &Effort,
) -> Option<(Edge, Certificate)> {
    let (points, parameters) = (instance.points, instance.parameters);
    let effort = &effort.within(Work::from_units(parameters.polygon_work));
    let mut refutation = None;
    let mut visited = FxHashSet::default();
    while !effort.should_stop() {
        let short = mesh.half_edges_where(|half| goal.is_short(points, mesh.edge(half)));
        Step::SCAN.spend(points.len());
        let shortest =
            short.into_iter().min_by(|&g, &h| points.compare(mesh.edge(g), mesh.edge(h)));
        let fresh = shortest.filter(|half| !visited.contains(&half.slot()));
        let Some(mut face) = fresh.and_then(|half| Face::around(instance, mesh, half))
        else {
            break;
        };
        if let Some((edge, certificate)) = face.optimise(goal, effort) {
            goal = Cutoff::Below(edge);
            refutation = Some((edge, certificate));
        }
        mesh.replace(&face.slots, &face.triangles);
        Step::REWRITE.spend(face.slots.len());
        visited.extend(face.slots);
    }
    refutation
}
