//! The separator model: each short edge needs one of its separators, and no two of those
//! may cross.
//!
//! It takes only some of the short edges, each with its complete list, and only the
//! crossings that a solution has run into. It is a relaxation throughout, so an
//! infeasible one refutes the threshold.

use melt_geometry::{Edge, PointSet};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::effort::{Effort, Step};
use crate::engine::{Program, Row, Variable};
use melt_data::certificate::{Demand, Meaning};

/// The most separators in a model, and the rows and bytes that each may bring.
const LARGEST: usize = 200_000;
const ROWS_PER_SEPARATOR: usize = 20;
const BYTES_PER_SEPARATOR: usize = 4_000;

#[derive(Default)]
pub(crate) struct SeparatorModel {
    pub program: Program,
    variables: FxHashMap<Edge, Variable>,
    /// The separator of each variable.
    separators: Vec<Edge>,
    /// For each variable, how many variables have been tested for crossing it.
    tested: Vec<usize>,
}

impl SeparatorModel {
    /// The most separators that fit the memory.
    pub fn largest(effort: &Effort) -> usize {
        effort.room_for(BYTES_PER_SEPARATOR, LARGEST)
    }

    pub fn is_larger_than(&self, separators: usize) -> bool {
        self.separators.len() > separators
            || self.program.rows.len() > ROWS_PER_SEPARATOR * separators
    }

    /// Demands one of `separators`, which must be all the long ones of `short`.
    pub fn demand(&mut self, short: Edge, separators: impl IntoIterator<Item = Edge>) {
        let mut variable = |separator| {
            *self.variables.entry(separator).or_insert_with(|| {
                self.separators.push(separator);
                self.program.variable(Meaning::Edge(separator))
            })
        };
        let row = Row::Demand(
            Demand::Edge(short),
            separators.into_iter().map(&mut variable).collect(),
        );
        self.program.rows.push(row);
        self.tested.resize(self.separators.len(), 0);
    }

    /// The separators of a solution, if no two cross. Otherwise `None`, after ruling out
    /// the offenders' crossings.
    pub fn accept(
        &mut self,
        points: &PointSet,
        solution: &[Variable],
    ) -> Option<Vec<Edge>> {
        let chosen = self.minimal(solution);
        let crosses = |one: usize, other: usize| {
            points.crosses(self.separators[one], self.separators[other])
        };
        let offenders: Vec<_> = chosen
            .iter()
            .copied()
            .filter(|&one| chosen.iter().any(|&other| crosses(one, other)))
            .collect();
        for &one in &offenders {
            let untested = (self.tested[one]..self.separators.len())
                .filter(|&other| self.tested[other] <= one);
            let crossing = untested.filter(|&other| crosses(one, other));
            self.program.rows.extend(
                crossing.map(|other| {
                    Row::Exclusion(one as Variable + 1, other as Variable + 1)
                }),
            );
            self.tested[one] = self.separators.len();
        }
        let tested = offenders.len() * self.separators.len() + chosen.len().pow(2);
        Step::CROSSING.spend(tested + self.program.rows.len());
        offenders
            .is_empty()
            .then(|| chosen.iter().map(|&one| self.separators[one]).collect())
    }

    /// The places in `separators` of enough true variables to meet every demand.
    fn minimal(&self, solution: &[Variable]) -> Vec<usize> {
        let offered: FxHashSet<_> = solution.iter().collect();
        let mut kept = FxHashSet::default();
        for row in &self.program.rows {
            if let Row::Demand(_, any) = row
                && !any.iter().any(|variable| kept.contains(variable))
            {
                kept.extend(
                    any.iter().find(|variable| offered.contains(variable)).copied(),
                );
            }
        }
        kept.into_iter().map(|variable: Variable| variable as usize - 1).collect()
    }
}
