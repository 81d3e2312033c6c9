//! Rounds of any width write a proof, and cost no witness.

use std::sync::Arc;

use melt_data::Work;

use super::tests::{candidate_set, hard_sets, on_all_points, proves};
use super::{Ending, Minimality, Search};
use crate::effort::{Cores, Effort, Lane, clock};
use crate::instance::{Cutoff, Instance};
use crate::parameters::Parameters;

pub(super) fn effort(threads: usize, cores: usize) -> Effort {
    let lane = Lane::new(Work::default(), Work::UNLIMITED, Cores::new(cores), || ());
    lane.set_threads(threads);
    Effort { lane: Some(Arc::new(lane)), ..Effort::unlimited() }
}

#[test]
fn rounds_climb_to_the_optimum_and_prove_it_alike_on_any_number_of_cores() {
    let mut shared_work = 0;
    for (points, solution) in hard_sets() {
        let optimum = solution.lower.index.unwrap();
        let pair = |index| Instance::new(&points).longest_forbidden(index).unwrap();
        let minimality =
            Minimality::new(&points, Cutoff::UpTo(pair(optimum + optimum / 4)));
        let climb = |effort: &Effort| {
            let start = Cutoff::UpTo(pair(optimum * 3 / 4));
            let set = candidate_set(minimality, points.ids(), start).unwrap();
            let mut search = Search::new(set, minimality, &Parameters::DEFAULT, 0);
            let mut best = None;
            while let Ending::Solved(triangles) = search.decide(effort) {
                best = points.check_triangulation(&triangles).ok();
                if !search.climb_past(best.unwrap()) {
                    break;
                }
            }
            assert_eq!(points.squared(best.unwrap()), solution.lower.squared);
            search.take_bound(best.unwrap()).unwrap().1
        };
        for threads in [2, 5, 64] {
            let [(steps, spent), (again, spent_again)] = [1, 3].map(|cores| {
                clock::run_from(Work::default(), || climb(&effort(threads, cores)))
            });
            assert_eq!((&steps, spent.elapsed), (&again, spent_again.elapsed));
            assert!(proves(&points, &solution, on_all_points(steps)));
            shared_work += usize::from(spent.total > spent.elapsed);
        }
    }
    assert!(shared_work >= 15, "{shared_work}");
}
