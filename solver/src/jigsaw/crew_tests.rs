//! Helpers' reports, however late, join the leader's proof and cost no witness.

use std::thread;

use super::tests::{hard_sets, jigsaw, on_all_points, proves};
use super::{Crew, Ending, Fit, Search};
use crate::Control;
use crate::certificate::Deduction;
use crate::instance::{Cutoff, Instance};
use crate::search::Part;

fn leader<'a>(fit: Fit<'a>, cutoff: Cutoff, crew: &'a Crew) -> Option<Search<'a>> {
    let jigsaw =
        jigsaw(fit, fit.points.ids(), cutoff).filter(|it| !it.is_at_dead_end())?;
    let mut search = Search::new(jigsaw, fit, Part::default(), 0);
    search.crew = Some(crew);
    Some(search)
}

#[test]
fn reports_on_an_old_offer_prove_what_the_leader_removes_for_them() {
    let control = Control::default();
    let mut refuted_by_helpers = 0;
    for (points, solution) in hard_sets() {
        let crew = Crew::default();
        let fit = Fit::new(&points, Cutoff::UpTo(solution.lower.edge));
        let Some(mut search) = leader(fit, fit.horizon, &crew) else { continue };
        assert!(!crew.help(&control) && !crew.wants_help());
        let is_refuted = loop {
            if search.meet_crew().is_err() {
                break true;
            }
            // The pieces get new numbers while the offer keeps the old ones.
            search.jigsaw = search.jigsaw.compacted();
            if (0..3).filter(|_| crew.help(&control)).count() == 0 {
                break false;
            }
        };
        if is_refuted {
            let steps = search.findings.steps;
            assert!(steps.iter().all(|step| matches!(step, Deduction::Cases(_))));
            assert!(proves(&points, &solution, on_all_points(steps)));
            assert!(crew.timings().0["pruning"] > 0.0);
            refuted_by_helpers += 1;
        }
    }
    assert!(refuted_by_helpers >= 3, "{refuted_by_helpers}");
}

#[test]
fn a_leader_climbs_to_the_optimum_and_proves_it_while_threads_help() {
    for (points, solution) in hard_sets().flat_map(|set| [set.clone(), set.clone(), set])
    {
        let optimum = solution.lower.index.unwrap();
        let pair = |index| Instance::new(&points).longest_forbidden(index).unwrap();
        let fit = Fit::new(&points, Cutoff::UpTo(pair(optimum + optimum / 4)));
        let (crew, control) = (Crew::default(), Control::default());
        let mut search = leader(fit, Cutoff::UpTo(pair(optimum * 3 / 4)), &crew).unwrap();
        // So there are reports however the threads are timed.
        search.meet_crew().unwrap();
        assert!(crew.help(&control));
        let mut best = None;
        thread::scope(|scope| {
            for _ in 0..3 {
                scope.spawn(|| {
                    while !control.should_stop() {
                        crew.help(&control);
                        thread::yield_now();
                    }
                });
            }
            while let Ending::Solved(triangles) = search.decide(&control) {
                best = points.check_triangulation(&triangles).ok();
                if search.climb_past(best.into_iter()).is_none() {
                    break;
                }
            }
            control.cancel();
        });
        assert_eq!(points.squared(best.unwrap()), solution.lower.squared);
        let (_, steps) = search.take_bound(best.unwrap()).unwrap();
        assert!(proves(&points, &solution, on_all_points(steps)));
    }
}
