//! The sweep never sees most pairs, so what it leaves is compared with the definition.

use std::collections::BTreeSet;

use melt_geometry::{Edge, Generator, PointId, PointSet, Triangle, triangles_around};

use super::{CandidateSet, Minimality};
use crate::effort::{Effort, clock};
use crate::instance::{Cutoff, Instance};
use crate::window::Window;
use melt_data::{Deductions, Work};

/// Drops triangles that lack a neighbour, one look at all pairs after the other.
fn by_definition(
    minimality: Minimality,
    cutoff: Cutoff,
    centres: &[PointId],
) -> BTreeSet<Triangle> {
    let points = minimality.points;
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
                || opposite.any(|&[.., d]| minimality.pairs([a, b])(c, d))
        };
        left.retain(|&triangle| turns(triangle).into_iter().all(is_content));
        if left == before {
            return left.into_iter().map(Deductions::name).collect();
        }
    }
}

/// `None` at a conflict, where removals stop early.
fn candidates(set: &CandidateSet) -> Option<BTreeSet<Triangle>> {
    let left =
        (0..).zip(set.triangles.iter()).filter(|&(candidate, _)| set.has(candidate));
    (!set.is_at_conflict()).then(|| left.map(|it| Deductions::name(*it.1)).collect())
}

#[test]
fn a_new_candidate_set_has_exactly_the_candidates_that_have_neighbours() {
    let effort = Effort::unlimited();
    let generators = [Generator::Lattice, Generator::Normal, Generator::Clustered];
    let mut conflicts = [0; 2];
    for seed in 0..240 {
        let n = 8 + seed % 37;
        let points =
            PointSet::new(&generators[seed % 3].generate(n, seed as u64)).unwrap();
        let threshold = 2 + (seed % 7 * n / 25) as u64;
        let [cutoff, horizon] = [threshold, threshold + seed as u64 % 4].map(|index| {
            Cutoff::UpTo(Instance::new(&points).longest_forbidden(index).unwrap())
        });
        let minimality = Minimality::new(&points, horizon);
        let all = points.ids();
        let some = &all[..all.len() / 3];
        let on_window = |centres| {
            let window = Window::around(&points, centres, cutoff, usize::MAX, &effort);
            CandidateSet::new(&window.unwrap(), minimality, &effort)
        };
        let of_all = CandidateSet::of_all(minimality, cutoff, usize::MAX, &effort);
        let threads = super::round_tests::effort(2 + seed % 3, 2);
        let on_threads = CandidateSet::of_all(minimality, cutoff, usize::MAX, &threads);
        let [low, high] = [threshold.div_ceil(2) + 1, 2 * threshold + 4].map(|index| {
            Cutoff::UpTo(Instance::new(&points).longest_forbidden(index).unwrap())
        });
        let wide = CandidateSet::of_all(
            Minimality::new(&points, high),
            low,
            usize::MAX,
            &effort,
        );
        let narrowed = wide.map(|wide| match wide.is_at_conflict() {
            true => wide,
            false => wide.narrowed(cutoff, minimality, &threads),
        });
        for (centres, set) in [
            (all, narrowed),
            (all, of_all),
            (all, on_threads),
            (all, on_window(all)),
            (some, on_window(some)),
        ] {
            let expected = by_definition(minimality, cutoff, centres);
            let is_covered = |centre| expected.iter().any(|it| it.contains(centre));
            let expected = centres.iter().all(is_covered).then_some(&expected);
            assert_eq!(candidates(&set.unwrap()).as_ref(), expected, "seed {seed}");
            conflicts[usize::from(expected.is_none())] += 1;
        }
    }
    assert!(conflicts.iter().all(|&count| count >= 100), "{conflicts:?}");
}

#[test]
fn threads_leave_the_candidates_that_one_does_and_divide_the_work() {
    for (generator, index) in [(Generator::Normal, 20), (Generator::Lattice, 2)] {
        let points = PointSet::new(&generator.generate(250, 1)).unwrap();
        let cutoff =
            Cutoff::Below(Instance::new(&points).longest_forbidden(index).unwrap());
        let minimality = Minimality::new(&points, cutoff);
        let [(alone, one), (shared, eight)] = [1, 8].map(|threads| {
            let effort = super::round_tests::effort(threads, 2);
            clock::run_from(Work::default(), || {
                let mut set =
                    CandidateSet::of_all(minimality, cutoff, usize::MAX, &effort)?;
                let built = candidates(&set)?;
                set.check_pentagons(minimality, &effort).ok()?;
                Some((built, candidates(&set)?, set.links.len()))
            })
        });
        assert!(alone.unwrap() == shared.unwrap(), "{generator}");
        assert!(
            eight.elapsed * 3.0 < one.elapsed,
            "{:?} {:?}",
            eight.elapsed,
            one.elapsed
        );
    }
}

#[test]
fn without_room_or_time_there_is_no_candidate_set() {
    let points = PointSet::new(&Generator::Normal.generate(60, 1)).unwrap();
    let forbidden = Instance::new(&points).longest_forbidden(10).unwrap();
    let cutoff = Cutoff::UpTo(forbidden);
    let minimality = Minimality::new(&points, cutoff);
    let effort = Effort::unlimited();
    assert!(CandidateSet::of_all(minimality, cutoff, 100_000, &effort).is_some());
    assert!(CandidateSet::of_all(minimality, cutoff, 100, &effort).is_none());
    effort.control.cancel();
    assert!(CandidateSet::of_all(minimality, cutoff, 100_000, &effort).is_none());
}
