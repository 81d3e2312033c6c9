//! Keeps the candidate set of all points from one test to the next.
//!
//! A threshold changes the candidates far less than probing does. So a set is built for all
//! thresholds from the lower bound to a horizon, and each test within those narrows a copy.

use std::sync::{Mutex, PoisonError};

use melt_geometry::{Edge, PointSet};

use super::{CandidateSet, Minimality};
use crate::effort::Effort;
use crate::instance::Cutoff;
use crate::window::sizes;

/// It must only ever see one point set.
#[derive(Default)]
pub struct KeptCandidates(Mutex<Kept>);

#[derive(Default)]
struct Kept {
    built: Option<Built>,
    /// Whether a set for several tests has turned out too large.
    has_overflowed: bool,
}

struct Built {
    set: CandidateSet,
    /// The longest short pair at its first threshold, and at its horizon.
    range: [Edge; 2],
    /// Whether a check of pentagons has begun, and whether one has ended.
    has_pentagons: bool,
    is_checked: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct Wanted<'a> {
    /// Its horizon is a [`Cutoff::UpTo`].
    pub minimality: Minimality<'a>,
    pub forbidden: Edge,
    /// The longest pair that all later tests will forbid, if it is known.
    pub least_forbidden: Option<Edge>,
    pub pentagons: bool,
}

impl KeptCandidates {
    /// The candidate set of all points, and whether its pentagons are checked. `None` if out
    /// of work or too large.
    pub(crate) fn candidates(
        &self,
        wanted: Wanted,
        effort: &Effort,
    ) -> Option<(CandidateSet, bool)> {
        let Wanted { minimality, forbidden, .. } = wanted;
        let points = minimality.points;
        let range = [forbidden, minimality.horizon.limit()];
        let serves = |built: &Built| {
            points.compare(built.range[0], range[0]).is_le()
                && points.compare(built.range[1], range[1]).is_ge()
        };
        let mut kept = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let may_keep = sizes::can_keep_all(points.len(), effort) && !kept.has_overflowed;
        let mut built = match kept.built.take().filter(serves) {
            Some(built) => built,
            None => {
                let least = points
                    .shortest(wanted.least_forbidden.into_iter().chain([forbidden]))?;
                let wide = if may_keep { [least, range[1]] } else { range };
                Built::new(points, wide, effort).or_else(|| {
                    let is_too_wide = wide != range && !effort.should_stop();
                    kept.has_overflowed |= is_too_wide;
                    is_too_wide.then(|| Built::new(points, range, effort))?
                })?
            }
        };
        if wanted.pentagons && !built.is_checked && !built.set.is_at_conflict() {
            let minimality = Minimality::new(points, Cutoff::UpTo(built.range[1]));
            // A conflict stays, and whatever comes next will see it.
            let _ = built.set.check_pentagons(minimality, effort);
            (built.has_pentagons, built.is_checked) = (true, !effort.should_stop());
        }
        let has_pentagons = built.has_pentagons;
        let set = match built.range == range || built.set.is_at_conflict() {
            true => built.set.fork(),
            false => built.set.narrowed(Cutoff::UpTo(forbidden), minimality, effort),
        };
        kept.built = may_keep.then_some(built);
        Some((set, has_pentagons))
    }
}

impl Built {
    fn new(points: &PointSet, range: [Edge; 2], effort: &Effort) -> Option<Built> {
        let [cutoff, horizon] = range.map(Cutoff::UpTo);
        let (minimality, most) =
            (Minimality::new(points, horizon), sizes::most_candidates(effort));
        Some(Built {
            set: CandidateSet::of_all(minimality, cutoff, most, effort)?,
            range,
            has_pentagons: false,
            is_checked: false,
        })
    }
}
