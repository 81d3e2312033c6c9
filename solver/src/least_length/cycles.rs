//! Weighs the triangles at one point, so that each cycle around it has at least the [`WHOLE`].

use highs::RowProblem;

use crate::SolveError;
use crate::effort::{Effort, Step};
use crate::engine::highs::{Ending, sparse};

/// Weights are whole numbers, and this has the usual denominators.
pub(super) const WHOLE: i64 = 60;
/// A star with more paths than this in the solution is passed over.
const MOST_PATHS: usize = 2_000;

/// A triangle at the centre, and the places of its other corners around that.
#[derive(Clone, Copy)]
pub(super) struct Wedge {
    pub triangle: usize,
    pub from: usize,
    pub to: usize,
}

/// The cycles that wind once, each as places in `wedges`. `None` if there are too many.
fn cycles(wedges: &[Wedge]) -> Option<Vec<Vec<usize>>> {
    let wrapping = (0..wedges.len()).filter(|&at| wedges[at].to < wedges[at].from);
    let (mut paths, mut cycles) =
        (Vec::from_iter(wrapping.map(|at| vec![at])), Vec::new());
    for _ in 0..MOST_PATHS {
        let Some(path) = paths.pop() else { return Some(cycles) };
        let (goal, end) = (wedges[path[0]].from, wedges[path[path.len() - 1]].to);
        let follows = |&at: &usize| {
            wedges[at].from == end && (end + 1..=goal).contains(&wedges[at].to)
        };
        paths.extend(
            (0..wedges.len()).filter(follows).map(|at| [&path[..], &[at]].concat()),
        );
        Step::NEIGHBOUR.spend(1);
        if end == goal {
            cycles.push(path);
        }
    }
    None
}

/// Weights that give each cycle of the `wedges` the whole, but their `values` less than
/// this `part` of it.
pub(super) fn weights(
    wedges: &[Wedge],
    values: Vec<f64>,
    part: f64,
    effort: &Effort,
) -> Result<Option<Vec<i64>>, SolveError> {
    let Some(cycles) = cycles(wedges) else { return Ok(None) };
    if cycles.is_empty() {
        return Ok(Some(vec![0; wedges.len()]));
    }
    // Most stars are a mix of cycles, and taking one after the other shows that.
    let mut left = values.clone();
    let take = |cycle: &Vec<usize>| {
        let least = cycle.iter().map(|&at| left[at]).fold(1.0, f64::min);
        cycle.iter().for_each(|&at| left[at] -= least);
        least
    };
    if cycles.iter().map(take).sum::<f64>() >= part {
        return Ok(None);
    }
    let mut problem = RowProblem::new();
    let columns =
        Vec::from_iter(values.iter().map(|&value| problem.add_column(value, 0..)));
    for cycle in &cycles {
        problem.add_row(WHOLE as f64.., cycle.iter().map(|&at| (columns[at], 1.0)));
    }
    let solved = sparse::from_basis(problem, &[], effort)?;
    let weights = Vec::from_iter(
        solved.columns().iter().map(|it| (it.round() as i64).clamp(0, WHOLE)),
    );
    let is_valid =
        || cycles.iter().all(|it| it.iter().map(|&at| weights[at]).sum::<i64>() >= WHOLE);
    let weight: f64 =
        weights.iter().zip(values).map(|(&it, value)| it as f64 * value).sum();
    let is_cut = solved.ending == Ending::Optimal && weight < part * WHOLE as f64;
    Ok((is_cut && is_valid()).then_some(weights))
}

/// Sequential lifting: after the first wedges, whose weights are `given`, each gets the least
/// weight that its cycles with earlier ones allow.
pub(super) fn lifted(wedges: &[Wedge], given: &[i64]) -> Vec<(usize, i64)> {
    let places = wedges.iter().map(|it| it.from.max(it.to) + 1).max().unwrap_or(0);
    let turn = |from: usize, to: usize| (to + places - from) % places;
    // The lightest path of less than one turn between each two places, or else the whole.
    let mut lightest = vec![vec![WHOLE; places]; places];
    (0..places).for_each(|at| lightest[at][at] = 0);
    let weigh = |(at, &Wedge { triangle, from, to }): (usize, &Wedge)| {
        let weight = given.get(at).copied().unwrap_or(WHOLE - lightest[to][from]);
        if weight < lightest[from][to] {
            let onward =
                lightest[to].iter().copied().enumerate().filter(|it| it.1 < WHOLE);
            let onward = Vec::from_iter(onward);
            for (start, row) in
                lightest.iter_mut().enumerate().filter(|it| it.1[from] < WHOLE)
            {
                let (before, turned) = (row[from], turn(start, from) + turn(from, to));
                for &(end, after) in
                    onward.iter().filter(|it| turned + turn(to, it.0) < places)
                {
                    row[end] = row[end].min(before + weight + after);
                }
                Step::PRICE.spend(onward.len());
            }
            Step::PRICE.spend(places);
        }
        (triangle, weight)
    };
    wedges.iter().enumerate().map(weigh).filter(|it| it.1 > 0).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cycle_that_winds_several_times_is_cut_off_and_no_true_one_is() {
        let mut true_cycles = 0;
        for seed in 0..200 {
            let mut random = fastrand::Rng::with_seed(seed);
            let (places, step) = [(5, 2), (7, 2), (7, 3), (11, 3)][seed as usize % 4];
            let ends = (0..places).map(|from| (from, step));
            let further =
                (0..25).map(|_| (random.usize(..places), random.usize(1..=places / 2)));
            let wedge = |(triangle, (from, step))| Wedge {
                triangle,
                from,
                to: (from + step) % places,
            };
            let wedges: Vec<Wedge> = ends.chain(further).enumerate().map(wedge).collect();
            let values = vec![1.0 / step as f64; places];
            let given = weights(&wedges[..places], values, 0.99, &Effort::unlimited());
            let terms = lifted(&wedges, &given.unwrap().unwrap());
            assert!(terms.iter().all(|it| it.0 >= places), "{seed}");
            let weight = |cycle: &Vec<usize>| -> i64 {
                terms.iter().filter(|it| cycle.contains(&it.0)).map(|it| it.1).sum()
            };
            let all = cycles(&wedges).unwrap_or_default();
            assert!(all.iter().map(weight).min().is_none_or(|it| it == WHOLE), "{seed}");
            true_cycles += all.len();
        }
        assert!(true_cycles > 5_000, "{true_cycles}");
    }
}
