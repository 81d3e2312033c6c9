//! Weights against an exhaustive search and the verifier, on windows of every size.
//!
//! The windows are not pruned here, so that the weights have all of the work to do.

use melt_geometry::{Edge, Mesh, PointSet};
use serde_json::{Value, json};

use super::{EdgeWeights, Relaxation, refute_by_highs};
use crate::effort::Effort;
use crate::instance::Cutoff;
use crate::window::Window;
use crate::{Bound, Decimal};

/// A few points of a small grid, so with ties and collinear triples, in a wide frame.
fn framed(seed: u64) -> PointSet {
    let mut random = fastrand::Rng::with_seed(seed);
    let far = random.i64(4..12);
    let mut rows =
        vec![[-far, -far], [4 + far, -far], [4 + far, 4 + far], [-far, 4 + far]];
    rows.extend(random.bool().then_some([2, -far]));
    rows.resize_with(9, || [random.i64(0..5), random.i64(0..5)]);
    PointSet::new(&Vec::from_iter(rows.iter().map(|row| row.map(Decimal::from)))).unwrap()
}

fn edges_by_length(points: &PointSet) -> Vec<Edge> {
    let ids = points.ids();
    let pairs = ids.iter().flat_map(|&a| {
        ids.iter().filter(move |&&b| a < b).map(move |&b| Edge::new(a, b))
    });
    let mut edges: Vec<_> =
        pairs.filter(|&edge| !ids.iter().any(|&id| points.blocks(id, edge))).collect();
    points.sort_by_length(&mut edges);
    edges
}

/// Whether so many of the `edges` cross no other. That many make a triangulation.
fn has_plane_subset(points: &PointSet, edges: &[Edge], count: usize) -> bool {
    if count == 0 || edges.len() < count {
        return count == 0;
    }
    let first = edges[0];
    let rest = &edges[1..];
    let compatible: Vec<_> =
        rest.iter().copied().filter(|&edge| !points.crosses(first, edge)).collect();
    has_plane_subset(points, &compatible, count - 1)
        || (compatible.len() < rest.len() && has_plane_subset(points, rest, count))
}

/// A bounded solution whose upper bound rests on `weights`.
fn document(
    points: &PointSet,
    window: &Window,
    bound: Edge,
    weights: &EdgeWeights,
) -> Value {
    let triangles = Mesh::delaunay(points).into_triangles();
    let shortest = points.check_triangulation(&triangles).unwrap();
    let directed = |&(edge, weight): &(Edge, i64)| {
        let [from, to] = edge.ends();
        (from, to, weight)
    };
    json!({
        "format_version": 1,
        "status": if points.compare(shortest, bound).is_eq() { "optimal" } else { "bounded" },
        "points": points.len(),
        "lower": Bound::new(points, shortest, None),
        "upper": Bound::new(points, bound, None),
        "triangles": triangles,
        "certificate": {
            "kind": "weights",
            "pruned": [],
            "centres": window.centres(),
            "weights": Vec::from_iter(weights.iter().map(directed)),
        },
    })
}

fn is_accepted(points: &PointSet, document: &Value) -> bool {
    melt_verify::verify(points, &document.to_string()).is_ok()
}

#[test]
fn weights_refute_only_what_has_no_triangulation() {
    let unlimited = Effort::unlimited();
    // On open and on closed windows.
    let mut refutations = [0; 2];
    let mut rejected_changes = 0;
    for seed in 0..40 {
        let points = framed(seed);
        let edges = edges_by_length(&points);
        let edge_count = Mesh::delaunay(&points).edges().count();
        let is_feasible = |&bound: &Edge| {
            let long: Vec<_> = edges
                .iter()
                .copied()
                .filter(|&edge| points.compare(edge, bound).is_gt())
                .collect();
            has_plane_subset(&points, &long, edge_count)
        };
        let optimum = edges.partition_point(is_feasible);
        let hull_edge = points.shortest_hull_edge().unwrap();
        let around_optimum =
            edges.iter().enumerate().skip(optimum.saturating_sub(2)).take(5);
        for (rank, &bound) in
            around_optimum.filter(|(_, edge)| points.compare(**edge, hull_edge).is_lt())
        {
            let mut centres = points.ids().to_vec();
            fastrand::Rng::with_seed(seed + rank as u64).shuffle(&mut centres);
            for size in [1, 3, 6, points.len()] {
                let centres = &centres[..size.min(points.len())];
                let window = Window::around(
                    &points,
                    centres,
                    Cutoff::UpTo(bound),
                    usize::MAX,
                    &unlimited,
                )
                .unwrap();
                let relaxation = Relaxation::new(&points, &window);
                if let Some(weights) = &refute_by_highs(&relaxation, &unlimited).unwrap()
                {
                    assert!(
                        rank >= optimum,
                        "{bound} is feasible in {}",
                        points.to_text()
                    );
                    assert!(is_accepted(
                        &points,
                        &document(&points, &window, bound, weights)
                    ));
                    refutations[usize::from(window.is_closed())] += 1;
                    // They must not pass for a bound that a triangulation beats.
                    for &beaten in edges[..optimum].iter().rev().take(1) {
                        assert!(!is_accepted(
                            &points,
                            &document(&points, &window, beaten, weights)
                        ));
                    }
                    let reversed =
                        weights.iter().map(|&(edge, weight)| (edge, -weight)).collect();
                    rejected_changes += usize::from(!is_accepted(
                        &points,
                        &document(&points, &window, bound, &reversed),
                    ));
                }
            }
        }
    }
    assert!(refutations.iter().all(|&count| count >= 10), "{refutations:?}");
    assert!(rejected_changes >= 10, "{rejected_changes}");
}
