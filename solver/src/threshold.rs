//! The pairs that a user's threshold forbids.

use melt_data::Threshold;
use melt_geometry::Edge;

use crate::effort::Step;
use crate::instance::{Cutoff, Instance};
use crate::{Bound, Strategy};

/// A test lists all pairs below its threshold, so that must not lie too far above the
/// lower index.
pub(crate) const FARTHEST_AIM: u64 = 2_000_000;

/// A threshold in the solver's terms.
#[derive(Clone, Copy)]
pub(crate) struct Forbidden {
    /// The pairs with a smaller index are forbidden.
    pub index: u64,
    pub longest: Option<Edge>,
}

impl Forbidden {
    /// `None` if the threshold's index is above `highest`.
    pub fn by(
        threshold: &Threshold,
        instance: &Instance,
        highest: u64,
    ) -> Option<Forbidden> {
        let length = match *threshold {
            Threshold::Index(index) => {
                let longest = || instance.longest_forbidden(index);
                return (index <= highest)
                    .then(|| Forbidden { index, longest: longest() });
            }
            Threshold::Length(ref length) => length.squared(),
        };
        let points = instance.points;
        let mut count = highest.min(64);
        loop {
            let pairs = instance.tree.shortest_pairs(points, count as usize);
            Step::LIST_PAIRS.spend(points.len() + pairs.len());
            let short = pairs.partition_point(|&pair| points.squared(pair) < length);
            if (short as u64) < count {
                let longest = pairs[..short].last().copied();
                return Some(Forbidden { index: short as u64 + 1, longest });
            }
            if count == highest {
                return None;
            }
            count = highest.min(8 * count);
        }
    }

    pub fn cutoff(self) -> Option<Cutoff> {
        self.longest.map(Cutoff::UpTo)
    }
}

/// What the local search of preprocessing avoids, given the first `upper` bound. `None` if
/// the threshold is answered without it.
pub(crate) fn first_goal(
    instance: &Instance,
    strategy: &Strategy,
    upper: &Bound,
) -> Option<Cutoff> {
    let Some(threshold) = &strategy.question.threshold else {
        return Some(Cutoff::Below(upper.edge));
    };
    if threshold.admits(upper) == Some(false) {
        return None;
    }
    Forbidden::by(threshold, instance, FARTHEST_AIM)
        .map_or(Some(Cutoff::Below(upper.edge)), Forbidden::cutoff)
}
