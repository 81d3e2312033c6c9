//! The sweep never sees most pairs, so what it leaves is compared with the definition.

use std::collections::BTreeSet;

use melt_geometry::{Edge, Generator, PointId, PointSet, Triangle, triangles_around};

use super::{Fit, Jigsaw};
use crate::Control;
use crate::instance::{Cutoff, Instance};
use crate::search::Findings;
use crate::window::Window;

/// Drops triangles that lack a neighbour, one look at all pairs after the other.
fn by_definition(fit: Fit, cutoff: Cutoff, centres: &[PointId]) -> BTreeSet<Triangle> {
    let points = fit.points;
    let turns = |[a, b, c]: Triangle| [[a, b, c], [b, c, a], [c, a, b]];
    let is_long = |edge: &Edge| !cutoff.is_short(points, *edge);
    let mut left = BTreeSet::new();
    for &a in centres {
        triangles_around(points, a, points.ids(), |b, c| {
            if Edge::sides_of([a, b, c]).iter().all(is_long) {
                left.extend(turns([a, b, c]));
            }
        });
    }
    let hull: Vec<_> = points.hull_sides().collect();
    loop {
        let before = left.clone();
        let is_content = |[a, b, c]: Triangle| {
            let mut opposite = before.range([b, a, 0]..=[b, a, PointId::MAX]);
            hull.contains(&[a, b])
                || !(centres.contains(&a) || centres.contains(&b))
                || opposite.any(|&[.., d]| fit.pairs([a, b])(c, d))
        };
        left.retain(|&triangle| turns(triangle).into_iter().all(is_content));
        if left == before {
            return left.into_iter().map(Findings::name).collect();
        }
    }
}

/// `None` at a dead end, where removals stop early.
fn pieces(jigsaw: &Jigsaw) -> Option<BTreeSet<Triangle>> {
    let left = (0..).zip(jigsaw.triangles.iter()).filter(|&(piece, _)| jigsaw.has(piece));
    (!jigsaw.is_at_dead_end()).then(|| left.map(|it| Findings::name(*it.1)).collect())
}

#[test]
fn a_new_jigsaw_has_exactly_the_pieces_that_have_neighbours() {
    let control = Control::default();
    let generators = [Generator::Lattice, Generator::Normal, Generator::Clustered];
    let mut dead_ends = [0; 2];
    for seed in 0..240 {
        let n = 8 + seed % 37;
        let points =
            PointSet::new(&generators[seed % 3].generate(n, seed as u64)).unwrap();
        let threshold = 2 + (seed % 7 * n / 25) as u64;
        let [cutoff, horizon] = [threshold, threshold + seed as u64 % 4].map(|index| {
            Cutoff::UpTo(Instance::new(&points).longest_forbidden(index).unwrap())
        });
        let fit = Fit::new(&points, horizon);
        let all = points.ids();
        let some = &all[..all.len() / 3];
        let on_window = |centres| {
            let window = Window::around(&points, centres, cutoff, usize::MAX, &control);
            Jigsaw::new(&window.unwrap(), fit, &control)
        };
        let of_all = Jigsaw::of_all(fit, cutoff, usize::MAX, &control);
        for (centres, jigsaw) in
            [(all, of_all), (all, on_window(all)), (some, on_window(some))]
        {
            let expected = by_definition(fit, cutoff, centres);
            let is_covered = |centre| expected.iter().any(|it| it.contains(centre));
            let expected = centres.iter().all(is_covered).then_some(&expected);
            assert_eq!(pieces(&jigsaw.unwrap()).as_ref(), expected, "seed {seed}");
            dead_ends[usize::from(expected.is_none())] += 1;
        }
    }
    assert!(dead_ends.iter().all(|&count| count >= 100), "{dead_ends:?}");
}

#[test]
fn without_room_or_time_there_is_no_jigsaw() {
    let points = PointSet::new(&Generator::Normal.generate(60, 1)).unwrap();
    let forbidden = Instance::new(&points).longest_forbidden(10).unwrap();
    let cutoff = Cutoff::UpTo(forbidden);
    let fit = Fit::new(&points, cutoff);
    let control = Control::default();
    assert!(Jigsaw::of_all(fit, cutoff, 100_000, &control).is_some());
    assert!(Jigsaw::of_all(fit, cutoff, 100, &control).is_none());
    control.cancel();
    assert!(Jigsaw::of_all(fit, cutoff, 100_000, &control).is_none());
}
