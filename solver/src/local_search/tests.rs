//! Moves keep a triangulation, and the record is its best.

use melt_geometry::{Edge, Generator, Mesh, Metric, PointSet};

use super::LocalSearch;
use super::anisotropic::flip_to_metric;
use super::lookout::Lookout;
use crate::effort::Effort;
use crate::instance::{Cutoff, Instance};

/// Lattices bring ties and collinear points. The others have more short edges than the
/// record lists at a time.
fn samples() -> impl Iterator<Item = (PointSet, u64)> {
    let generators = [Generator::Lattice, Generator::Normal, Generator::Clustered];
    (0..18).map(move |seed| {
        let rows = generators[seed as usize % 3].generate(20 + 9 * seed as usize, seed);
        (PointSet::new(&rows).unwrap(), seed)
    })
}

fn assert_sound(points: &PointSet, mesh: &Mesh) {
    let fresh = Mesh::from_triangles(points, mesh.triangles()).unwrap();
    assert!(mesh.half_edges().eq(fresh.half_edges()));
    assert!(mesh.half_edges().all(|half| mesh.twin(half) == fresh.twin(half)));
    assert!(fresh.edges().all(|edge| mesh.find(edge).is_some()));
}

#[test]
fn moves_and_flips_never_spoil_the_mesh_or_the_record() {
    let effort = Effort::unlimited();
    for (points, seed) in samples() {
        let instance = Instance::new(&points);
        let hull_edge = points.shortest_hull_edge().unwrap();
        let mesh = Mesh::delaunay(&points);
        let mut search =
            LocalSearch::new(&instance, mesh, Cutoff::Below(hull_edge), seed);
        let record = |search: &LocalSearch| search.obstacle().unwrap_or(hull_edge);
        for _ in 0..3 {
            let before = record(&search);
            search.run(20_000, &effort);
            assert_sound(&points, search.mesh());
            search.turn_nearby(&effort);
            assert_sound(&points, search.mesh());
            search.persevere(100_000, &effort);
            assert_sound(&points, search.mesh());
            assert!(points.compare(record(&search), before).is_ge());
        }
        let claimed = record(&search);
        let best = search.finish();
        assert_sound(&points, &best);
        let shortest = points.shortest(best.edges()).unwrap();
        assert!(points.compare(shortest, claimed).is_eq(), "seed {seed}");
    }
}

#[test]
fn restarting_each_stalled_spot_gets_further_than_moves_alone() {
    const PATIENCE: u64 = 3_000_000;
    let effort = Effort::unlimited();
    let [mut wins, mut losses] = [0, 0];
    for seed in 1..=10 {
        let points = PointSet::new(&Generator::Normal.generate(3_000, seed)).unwrap();
        let instance = Instance::new(&points);
        let goal = Cutoff::Below(points.shortest_hull_edge().unwrap());
        let mut mesh = Mesh::delaunay(&points);
        let metric = Metric { centre: 0, angle: 1.0, factor: 50.0 };
        flip_to_metric(&mut mesh, &points, metric, &effort);
        let start = || LocalSearch::new(&instance, mesh.clone(), goal, seed);
        let [mut moving, mut restarting] = [start(), start()];
        moving.run(PATIENCE, &effort);
        restarting.persevere(PATIENCE, &effort);
        wins += usize::from(restarting.beats(&moving));
        losses += usize::from(moving.beats(&restarting));
    }
    assert!(wins >= losses + 3, "{wins} wins, {losses} losses");
}

#[test]
fn the_lookout_finds_a_separator_exactly_if_the_triangles_hold_one() {
    let points = PointSet::new(&Generator::Uniform.generate(40, 1)).unwrap();
    let mesh = Mesh::delaunay(&points);
    let mut lookout = Lookout::new(&points, &mesh);
    let mut random = fastrand::Rng::with_seed(1);
    for half in mesh.half_edges() {
        let mut among =
            |triangles| lookout.separator(&points, &mesh, half, triangles, &mut random);
        assert_eq!(among(1..=2), mesh.flipped(&points, half));
        let mut pairs = (0..40).flat_map(|a| (0..a).map(move |b| Edge::new(a, b)));
        let is_crossed = pairs.any(|pair| points.crosses(pair, mesh.edge(half)));
        assert_eq!(among(1..=usize::MAX).is_some(), is_crossed);
    }
}
