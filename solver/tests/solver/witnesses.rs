//! A witness's separators prove what its triangulation does.

use melt_data::witness::{
    FalseWitness, check_separators, check_witness, separators, triangulate,
};
use melt_solver::driver::preprocess;
use melt_solver::{Bound, Control, Edge, Generator, PointSet, Strategy};

/// Lattices bring ties, and points between the ends of a pair.
fn solved_sets() -> impl Iterator<Item = (PointSet, Bound, Vec<Edge>)> {
    let sets = [Generator::Uniform, Generator::Lattice]
        .into_iter()
        .flat_map(|generator| (0..150).map(move |seed| (generator, seed)));
    sets.filter_map(|(generator, seed)| {
        let rows = generator.generate(6 + seed as usize % 40, seed);
        let points = PointSet::new(&rows).ok()?;
        let found = preprocess(&points, &Strategy::default(), &Control::default());
        let separators = separators(&points, &found.triangles, &found.lower)?;
        Some((points, found.lower, separators))
    })
}

#[test]
fn separators_prove_the_bound_of_their_triangulation() {
    let mut with_several = 0;
    for (points, lower, separators) in solved_sets() {
        assert_eq!(check_separators(&points, &separators), Ok(lower.clone()));
        let whole = triangulate(&points, &separators).unwrap();
        assert_eq!(check_witness(&points, &whole).unwrap().squared, lower.squared);
        with_several += usize::from(separators.len() > 2);
    }
    assert!(with_several > 20, "{with_several}");
}

#[test]
fn altered_separators_are_refused_or_still_prove_what_the_check_says() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut refusals = Vec::new();
    for (points, _, honest) in solved_sets() {
        for _ in 0..20 {
            let mut altered = honest.clone();
            altered.swap_remove(random.usize(..altered.len()));
            let mut row = || random.u32(..=points.rows() as u32);
            altered.push(Edge::new(row(), row()));
            match check_separators(&points, &altered) {
                Ok(lower) => {
                    let whole = triangulate(&points, &altered).unwrap();
                    let found = check_witness(&points, &whole).unwrap();
                    assert_eq!(found.squared, lower.squared);
                    assert_eq!(found.index, lower.index);
                }
                Err(refusal) => refusals.push(refusal),
            }
        }
    }
    let has = |kind: fn(&FalseWitness) -> bool| refusals.iter().any(kind);
    assert!(has(|refusal| matches!(refusal, FalseWitness::NotAnEdge(_))));
    assert!(has(|refusal| matches!(refusal, FalseWitness::Crossing(..))));
    assert!(has(|refusal| matches!(refusal, FalseWitness::NotSeparated(_))));
}
