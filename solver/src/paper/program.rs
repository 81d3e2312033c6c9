//! The integer programs of section 4, row by row.
//!
//! Each maximises an integer `b` within the indices of the test. A feasibility test has
//! one index, so there `b` is a constant, and IP 4.7 becomes IP 4.5.

use std::fmt;
use std::ops::RangeInclusive;

use melt_geometry::{Edge, KdTree, PointSet};

use super::crossings::CrossingFinder;
use super::edges::Edges;
use super::size::Budget;
use crate::SolveError;
use crate::effort::Effort;
use crate::{Formulation, PaperOptions};

/// One integer program. Its variables are the columns of `edges`, and then `b`.
pub(super) struct Program {
    pub formulation: Formulation,
    pub indices: RangeInclusive<u64>,
    pub edges: Edges,
    /// For each column, those that cross it.
    crossers: Vec<Vec<u32>>,
    /// 3n - 3 - h.
    edges_of_a_triangulation: i64,
}

/// A linear constraint. Each term is a variable and its coefficient.
pub(super) struct Row<'a> {
    pub name: RowName,
    pub terms: &'a [(u32, i64)],
    pub sense: Sense,
    pub limit: i64,
}

#[derive(Clone, Copy)]
pub(super) enum Sense {
    AtMost,
    AtLeast,
    Exactly,
}

/// What a row says.
#[derive(Clone, Copy)]
pub(super) enum RowName {
    /// At most one of two crossing edges: (2) and (6) in the paper.
    Pair(Edge, Edge),
    /// An edge excludes all that cross it: (10) and (15).
    Crossers(Edge),
    /// A short edge is separated, or else chosen where that is allowed: (7), (11), (16)
    /// and (17).
    Separate(Edge),
    /// A chosen edge caps `b` at its index: (14).
    Cap(Edge),
    /// There are as many edges as a triangulation has: (3).
    Count,
}

/// The indices from a test's threshold to its target.
pub(super) fn indices(
    threshold: u64,
    target: Option<u64>,
) -> Result<RangeInclusive<u64>, SolveError> {
    // Beyond this, a double cannot tell one index from the next.
    const LARGEST: u64 = 1 << 53;
    let target = target.unwrap_or(threshold);
    if !(1..=LARGEST).contains(&threshold) {
        return Err(SolveError::InvalidTest(format!(
            "the threshold must be from 1 to 2^53, not {threshold}"
        )));
    }
    if !(threshold..=LARGEST).contains(&target) {
        return Err(SolveError::InvalidTest(format!(
            "the target must be from {threshold} to 2^53, not {target}"
        )));
    }
    Ok(threshold..=target)
}

impl Program {
    /// Does all the geometry. `None` if the effort ends first.
    pub fn new(
        points: &PointSet,
        tree: &KdTree,
        options: &PaperOptions,
        indices: RangeInclusive<u64>,
        budget: Budget,
        effort: &Effort,
    ) -> Result<Option<Program>, SolveError> {
        let Some(edges) = Edges::list(points, tree, options, &indices, budget, effort)?
        else {
            return Ok(None);
        };
        let finder = CrossingFinder::new(points, &edges.columns, options.crossings);
        let mut crossers = vec![Vec::new(); edges.columns.len()];
        for (&edge, column) in edges.columns.iter().zip(0u32..) {
            if effort.should_stop() {
                return Ok(None);
            }
            let mut own = std::mem::take(&mut crossers[column as usize]);
            finder.for_each(edge, column + 1, |other| {
                own.push(other);
                crossers[other as usize].push(column);
            });
            // Both ways of finding crossings then give HiGHS the very same model.
            own.sort_unstable();
            crossers[column as usize] = own;
        }
        let edges_of_a_triangulation =
            (3 * points.len() - 3 - points.hull().len()) as i64;
        Ok(Some(Program {
            formulation: options.formulation,
            indices,
            edges,
            crossers,
            edges_of_a_triangulation,
        }))
    }

    /// The variable `b`.
    pub fn objective(&self) -> u32 {
        self.edges.columns.len() as u32
    }

    /// Hands each row to `visit`, until it fails.
    pub fn try_for_each_row<E>(
        &self,
        mut visit: impl FnMut(Row) -> Result<(), E>,
    ) -> Result<(), E> {
        let columns = &self.edges.columns;
        let mut row = |name, terms: &[(u32, i64)], sense, limit| {
            visit(Row { name, terms, sense, limit })
        };

        for ((&edge, crossers), column) in columns.iter().zip(&self.crossers).zip(0u32..)
        {
            if self.formulation != Formulation::Compact {
                for &other in crossers.iter().filter(|&&other| other > column) {
                    row(
                        RowName::Pair(edge, columns[other as usize]),
                        &[(column, 1), (other, 1)],
                        Sense::AtMost,
                        1,
                    )?;
                }
            } else if !crossers.is_empty() {
                let k = crossers.len() as i64;
                let terms: Vec<_> = [(column, k)]
                    .into_iter()
                    .chain(crossers.iter().map(|&other| (other, 1)))
                    .collect();
                row(RowName::Crossers(edge), &terms, Sense::AtMost, k)?;
            }
        }

        if self.formulation == Formulation::IndependentSet {
            let terms: Vec<_> =
                (0..columns.len() as u32).map(|column| (column, 1)).collect();
            row(RowName::Count, &terms, Sense::Exactly, self.edges_of_a_triangulation)?;
        }
        let c = *self.indices.end() as i64;
        for short in &self.edges.short {
            if self.formulation != Formulation::IndependentSet {
                let terms: Vec<_> = short
                    .column
                    .iter()
                    .chain(&short.separators)
                    .map(|&column| (column, 1))
                    .collect();
                row(RowName::Separate(short.edge), &terms, Sense::AtLeast, 1)?;
            }
            if let Some(column) = short.column {
                // b <= i x + c (1 - x), with the variables on the left.
                let terms = [(self.objective(), 1), (column, c - short.index as i64)];
                row(RowName::Cap(short.edge), &terms, Sense::AtMost, c)?;
            }
        }
        Ok(())
    }
}

/// An edge as part of a name in a model file: the input rows of its ends.
pub(super) struct EdgeName(pub Edge);

impl fmt::Display for EdgeName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [a, b] = self.0.ends();
        write!(f, "{a}_{b}")
    }
}

impl fmt::Display for RowName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            RowName::Pair(first, second) => {
                write!(f, "cross_{}_{}", EdgeName(first), EdgeName(second))
            }
            RowName::Crossers(edge) => write!(f, "cross_{}", EdgeName(edge)),
            RowName::Separate(edge) => write!(f, "separate_{}", EdgeName(edge)),
            RowName::Cap(edge) => write!(f, "cap_{}", EdgeName(edge)),
            RowName::Count => f.write_str("count"),
        }
    }
}
