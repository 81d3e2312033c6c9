//! Tests that look for an upper bound where the local search is stuck.

use melt_geometry::{Edge, PointId};
use rustc_hash::FxHashSet;

use super::attempt::{Attempt, Refutation};
use crate::engine::Answer;
use crate::model::{separators::SeparatorModel, triangles};
use crate::window::{Side, Window};
use crate::{Certificate, SolveError, knob, proof};

/// The local search that shows where the trouble is.
const SCOUTING_PATIENCE: u64 = 1_000_000;

/// The separator model on the stubborn edges. Its solutions go into the triangulation, where they turn up more of them.
pub(super) fn by_separators(attempt: &mut Attempt) -> Result<Option<Refutation>, SolveError> {
    let (instance, cutoff) = (attempt.instance, attempt.cutoff());
    let (mut model, mut engine) = (SeparatorModel::default(), attempt.test.engine.start());
    let (mut seen, mut deferred, mut list_limit) = (FxHashSet::default(), Vec::new(), 200usize);
    loop {
        attempt.search_on(SCOUTING_PATIENCE / 4);
        if attempt.is_feasible() || attempt.slice.should_stop() {
            return Ok(None);
        }
        let stubborn = attempt.search.stubborn_edges().into_iter().take(8 + seen.len());
        let mut fresh: Vec<Edge> = stubborn.filter(|&edge| seen.insert(edge)).collect();
        if fresh.is_empty() {
            (fresh, list_limit) = (std::mem::take(&mut deferred), list_limit.saturating_mul(3));
        }
        for short in fresh.into_iter().take_while(|_| !attempt.slice.should_stop()) {
            match attempt.timings.time("model", || instance.all_separators(short, list_limit)) {
                Some(all) => {
                    model.demand(short, all.into_iter().filter(|&edge| !cutoff.is_short(instance.points, edge)))
                }
                None => deferred.push(short),
            }
        }
        if let Some(conflict) = proof::unmet_demand(&model.program, None) {
            return Ok(Some((attempt.forbidden, Certificate::Conflict(conflict))));
        }
        let separators = loop {
            match attempt.solve(&mut *engine, &model.program, &attempt.slice.clone())? {
                Answer::Unknown => return Ok(None),
                Answer::Infeasible => return attempt.refuted(&model.program, None).map(Some),
                Answer::Feasible(solution) => {
                    match attempt.timings.time("crossings", || model.accept(instance.points, &solution)) {
                        Some(separators) => break separators,
                        None => continue,
                    }
                }
            }
        };
        if knob!("V", 0.0) > 1.0 {
            eprintln!(
                "  seps: seen {} deferred {} vars {} rows {}",
                seen.len(),
                deferred.len(),
                model.program.meanings.len(),
                model.program.rows.len()
            );
        }
        separators.into_iter().for_each(|separator| attempt.search.force(separator));
    }
}

/// Pruning and the triangle model, on growing windows around the stubborn edges.
pub(super) fn by_triangles(attempt: &mut Attempt) -> Result<Option<Refutation>, SolveError> {
    let points = attempt.instance.points;
    attempt.search_on(SCOUTING_PATIENCE << attempt.test.round.min(4));
    let mut size = knob!("W", 8.0) as usize;
    while !attempt.is_feasible() && !attempt.slice.should_stop() {
        let wanted = hot_points(attempt, size);
        let (cutoff, slice) = (attempt.cutoff(), attempt.slice.clone());
        let budget = knob!("BUDGET", 3e6) as usize;
        let Some(mut window) =
            attempt.timings.time("pruning", || Window::around(points, &wanted, cutoff, budget, &slice))
        else {
            break;
        };
        if let Some(side) = attempt.timings.time("pruning", || window.prune()) {
            return Ok(Some((attempt.forbidden, pruning_certificate(&window, side))));
        }
        let program = attempt.timings.time("model", || triangles::program(points, &window, attempt.search.mesh()));
        if let Some(conflict) = proof::unmet_demand(&program, Some(&window)) {
            return Ok(Some((attempt.forbidden, Certificate::Conflict(conflict))));
        }
        let t = std::time::Instant::now();
        let answer = attempt.solve(&mut *attempt.test.engine.start(), &program, &slice)?;
        if knob!("V", 0.0) > 1.0 {
            eprintln!(
                "  window {} tris {} live {} rows {} {:?} {}",
                window.centres.len(),
                window.triangles.len(),
                (0..window.triangles.len() as u32).filter(|&t| window.has_triangle(t)).count(),
                program.rows.len(),
                t.elapsed(),
                match answer {
                    Answer::Feasible(_) => "sat",
                    Answer::Infeasible => "UNSAT",
                    _ => "?",
                }
            );
        }
        match answer {
            Answer::Infeasible => return attempt.refuted(&program, Some(&window)).map(Some),
            Answer::Feasible(solution) if window.centres.len() == points.len() => {
                let slots: Vec<_> = (0..attempt.search.mesh().triangles().len()).collect();
                attempt.search.replace(&slots, &triangles::chosen(&program, &solution));
                attempt.search_on(SCOUTING_PATIENCE);
            }
            _ if window.centres.len() < wanted.len() => break,
            _ => size = (size as f64 * knob!("GROW", 2.0)) as usize,
        }
    }
    Ok(None)
}

fn pruning_certificate(window: &Window, emptied: Side) -> Certificate {
    let hull_edge = Edge::from(window.ends(emptied));
    Certificate::Pruning { pruned: window.replay(|edge| edge == hull_edge, |_| false) }
}

/// About `count` points at and around the stubborn edges, the most involved first.
fn hot_points(attempt: &Attempt, count: usize) -> Vec<PointId> {
    let (instance, stubborn) = (attempt.instance, attempt.search.stubborn_edges());
    let Some(hottest) = stubborn.first().copied().or(attempt.search.obstacle()) else { return Vec::new() };
    let ends = stubborn.iter().flat_map(|edge| edge.ends());
    let mut seen = FxHashSet::default();
    let mut hot: Vec<_> =
        ends.filter(|&id| seen.insert(id)).take((count as f64 * knob!("SHARE", 0.5)) as usize).collect();
    let mut seen: FxHashSet<_> = hot.iter().copied().collect();
    hot.extend(instance.tree.nearest(instance.points, hottest, count).into_iter().filter(|&id| seen.insert(id)));
    hot.truncate(count);
    hot
}
