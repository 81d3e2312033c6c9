//! Local search finds nearly every witness first, and pruning most refutations. So the
//! candidate set is tested here on its own, against the engines and the verifier.

use std::sync::Arc;

use melt_geometry::{Edge, Generator, PointId, PointSet};
use serde_json::json;

use super::dive::{Dive, Guidance};
use super::{CandidateSet, Ending, Minimality, Search};
use crate::effort::Effort;
use crate::engine::Answer;
use crate::instance::{Cutoff, Instance};
use crate::model::triangles;
use crate::parameters::Parameters;
use crate::window::Window;
use crate::{Certificate, Engine, Options, Solution, solve};
use melt_data::Deductions;
use melt_data::certificate::{Cases, Deduction};

fn solved(generator: Generator, n: usize, seed: u64) -> (Arc<PointSet>, Solution) {
    let points = Arc::new(PointSet::new(&generator.generate(n, seed)).unwrap());
    let solution =
        solve(&points, &Options::default(), &crate::Control::default(), |_| {});
    (points, solution.unwrap())
}

/// Sets at or just below whose optimum the candidate set needs a search.
pub(super) fn hard_sets() -> impl Iterator<Item = (Arc<PointSet>, Solution)> {
    let sets = [(60, 15), (60, 47), (60, 151), (90, 24), (90, 28), (90, 88), (90, 154)];
    sets.into_iter().map(|(n, seed)| solved(Generator::Normal, n, seed))
}

/// The candidate set at `centres`, unless pruning refutes the window.
pub(super) fn candidate_set(
    minimality: Minimality,
    centres: &[PointId],
    cutoff: Cutoff,
) -> Option<CandidateSet> {
    let effort = Effort::unlimited();
    let mut window =
        Window::around(minimality.points, centres, cutoff, usize::MAX, &effort)?;
    window.prune(&effort).ok()?;
    CandidateSet::new(&window, minimality, &effort)
}

fn decide(search: &mut Search) -> Ending {
    search.decide(&Effort::unlimited())
}

/// Whether the verifier takes `cases` for a proof that `solution` is optimal.
pub(super) fn proves(points: &PointSet, solution: &Solution, cases: Cases) -> bool {
    let document = json!({
        "format_version": 1,
        "status": "optimal",
        "points": points.len(),
        "lower": solution.lower,
        "upper": solution.lower,
        "triangles": solution.triangles,
        "certificate": Certificate::Cases(cases),
    });
    melt_verify::verify(points, &document.to_string()).is_ok_and(|it| it.optimal_proved)
}

pub(super) fn on_all_points(steps: Vec<Deduction>) -> Cases {
    Cases { centres: None, steps }
}

#[test]
fn dives_and_engines_find_an_optimal_triangulation() {
    let effort = Effort::unlimited();
    let generators = [Generator::Uniform, Generator::Lattice].into_iter().cycle();
    for (seed, generator) in (0..24).zip(generators) {
        let (points, Solution { lower: optimum, .. }) = solved(generator, 22, seed);
        let cutoff = Cutoff::Below(optimum.edge);
        let around = Window::around(&points, points.ids(), cutoff, usize::MAX, &effort);
        let whole = Window::whole(&points, cutoff, usize::MAX, &effort);
        for mut window in [around, whole].map(Option::unwrap) {
            window.prune(&effort).unwrap();
            let program = triangles::program(&window);
            let mut found = Vec::from([Engine::Cadical, Engine::Highs].map(|engine| {
                match crate::engine::start(engine).solve(&program, &effort) {
                    Ok(Answer::Feasible(solution)) => {
                        triangles::chosen(&program, &solution)
                    }
                    _ => panic!("{engine} missed the optimum of seed {seed}"),
                }
            }));
            let minimality = Minimality::new(&points, cutoff);
            let set = CandidateSet::new(&window, minimality, &effort).unwrap();
            match decide(&mut Search::new(set, minimality, &Parameters::DEFAULT, seed)) {
                Ending::Solved(dived) => found.push(dived),
                _ => panic!("no dive solved seed {seed}"),
            }
            for triangles in found {
                let shortest = points.check_triangulation(&triangles).unwrap();
                assert_eq!(points.squared(shortest), optimum.squared);
            }
        }
    }
}

/// The witness shows that the optimum is feasible, whatever proved it optimal.
#[test]
fn no_window_refutes_the_optimum_and_each_refutation_beyond_is_verified() {
    let generators = [Generator::Lattice, Generator::Normal, Generator::Clustered];
    let easy =
        (0..90).map(|seed| solved(generators[seed % 3], 12 + seed / 3, seed as u64));
    let mut open_refutations = 0;
    for (seed, (points, solution)) in (0..).zip(easy.chain(hard_sets())) {
        let optimum = solution.lower.edge;
        let nearest = Instance::new(&points).tree.nearest(&points, optimum, points.len());
        let hull_is_long = points.compare(solution.heuristic.hull.edge, optimum).is_gt();
        for count in [2, points.len() / 3, points.len() - 2, points.len()] {
            let centres = &nearest[..count];
            let minimality = Minimality::new(&points, Cutoff::Below(optimum));
            let mut feasible =
                candidate_set(minimality, centres, minimality.horizon).unwrap();
            feasible.check_pentagons(minimality, &Effort::unlimited()).unwrap();
            let ending = decide(&mut Search::new(
                feasible,
                minimality,
                &Parameters::DEFAULT,
                seed,
            ));
            assert!(matches!(ending, Ending::Solved(_)), "{}", points.to_text());

            let minimality = Minimality::new(&points, Cutoff::UpTo(optimum));
            let beyond = hull_is_long
                .then(|| candidate_set(minimality, centres, minimality.horizon));
            let Some(beyond) = beyond.flatten() else { continue };
            let mut search = Search::new(beyond, minimality, &Parameters::DEFAULT, seed);
            if let Ending::Refuted = decide(&mut search) {
                let steps = search.deductions.steps;
                let cases = Cases { centres: Some(centres.to_vec()), steps };
                assert!(proves(&points, &solution, cases), "{}", points.to_text());
                open_refutations += usize::from(count < points.len());
            } else {
                assert!(count < points.len());
            }
        }
    }
    assert!(open_refutations >= 3, "{open_refutations}");
}

#[test]
fn dives_alone_write_a_proof_that_needs_its_steps() {
    let mut nested = 0;
    for (points, solution) in hard_sets() {
        let minimality = Minimality::new(&points, Cutoff::UpTo(solution.lower.edge));
        let set = candidate_set(minimality, points.ids(), minimality.horizon);
        let Some(mut set) = set.filter(|it| !it.is_at_conflict()) else { continue };
        let mut guidance = Guidance::new(points.len(), &Parameters::DEFAULT, 1);
        let mut steps = Vec::new();
        let effort = Effort::unlimited();
        while let Ending::Open = Dive::run(&mut set, &mut guidance, &mut steps, &effort) {
        }
        assert!(proves(&points, &solution, on_all_points(steps.clone())));
        nested += steps.windows(2).filter(|it| it == &[Deduction::CONFLICT; 2]).count();
        assert!(!proves(&points, &solution, on_all_points(Vec::new())));
    }
    assert!(nested > 0);
}

#[test]
fn deductions_from_below_and_from_several_tests_join_into_one_proof() {
    let mut inherited = 0;
    for (points, solution) in hard_sets() {
        let optimum = solution.lower.edge;
        let pairs = |share: f64| (share * solution.lower.index.unwrap() as f64) as u64;
        let pair =
            |share| Instance::new(&points).longest_forbidden(pairs(share)).unwrap();
        let minimality = Minimality::new(&points, Cutoff::UpTo(pair(1.3)));
        let start = |cutoff: Edge, seed| {
            let set =
                candidate_set(minimality, points.ids(), Cutoff::UpTo(cutoff)).unwrap();
            Search::new(set, minimality, &Parameters::DEFAULT, seed)
        };
        let mut joined = Deductions::default();
        for seed in 0..6 {
            let mut search = start(pair(0.9), seed);
            search.resume(&joined);
            let ending = search.run(&Effort::unlimited(), |_| false);
            assert!(!matches!(ending, Ending::Refuted));
            joined.merge(&search.deductions);
            let (bound, _) =
                search.take_bound(pair(0.9)).unwrap_or((optimum, Vec::new()));
            assert!(points.compare(bound, optimum).is_ge());
        }
        inherited += joined.ruled_out.len();

        let mut search = start(pair(0.9), 0);
        search.resume(&joined);
        search.forbid(optimum);
        assert!(matches!(decide(&mut search), Ending::Refuted));
        let steps = search.deductions.steps;
        assert!(steps.starts_with(&joined.steps));
        assert!(proves(&points, &solution, on_all_points(steps)));
    }
    assert!(inherited > 100, "{inherited}");
}
