//! Drops the steps of a proof that do nothing at its bound.
//!
//! They come from the lower thresholds that a search has climbed through, and from dives that
//! have run side by side.

use melt_data::Deductions;
use melt_data::certificate::Deduction;
use melt_geometry::{Edge, PointSet};
use rustc_hash::FxHashSet;

use crate::instance::Cutoff;

/// `steps` without each assumption of a triangle that is short by `bound` or ruled out
/// already, and without what is deduced under it.
pub(crate) fn trimmed(
    points: &PointSet,
    bound: Edge,
    steps: &[Deduction],
) -> Vec<Deduction> {
    let mut kept = Vec::new();
    let mut ruled_out = FxHashSet::default();
    // For each open assumption, whether it is kept.
    let mut open: Vec<bool> = Vec::new();
    for &step in steps {
        let mut is_kept = open.last().copied().unwrap_or(true);
        match step {
            Deduction::Assume(triangle) => {
                let is_short = |edge| Cutoff::UpTo(bound).is_short(points, edge);
                let name = Deductions::name(triangle);
                is_kept &= !Edge::sides_of(triangle).into_iter().any(is_short)
                    && !ruled_out.contains(&name);
                ruled_out.extend(open.is_empty().then_some(name));
                open.push(is_kept);
            }
            Deduction::CONFLICT => drop(open.pop()),
            _ => {}
        }
        kept.extend(is_kept.then_some(step));
    }
    kept
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_assumptions_of_short_or_ruled_out_triangles_go() {
        let rows = [[0.0, 0.0], [1.0, 0.0], [9.0, 0.0], [0.0, 9.0], [9.0, 9.0]];
        let points = PointSet::from_f64(&rows).unwrap();
        let [short, one, again, other] =
            [[0, 1, 3], [1, 2, 3], [2, 3, 1], [2, 4, 3]].map(Deduction::Assume);
        let (probe, end) = (Deduction::Probe([3, 4]), Deduction::CONFLICT);
        let steps =
            [short, other, end, end, one, other, end, end, probe, other, again, end, end];
        let needed = [one, other, end, end, probe, other, end];
        assert_eq!(trimmed(&points, Edge::new(0, 1), &steps), needed);
    }
}
