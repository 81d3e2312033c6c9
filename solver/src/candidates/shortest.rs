//! The candidates of a triangulation of least total length.

use melt_geometry::Triangle;

use super::hinges::Hinges;
use super::{Candidate, CandidateSet, Minimality, Search};
use crate::effort::Effort;
use crate::parameters::Parameters;
use crate::window::Corners;

/// The triangles without a short edge, less most of those that lack a support. `None` if
/// out of work, or if it must hold more than `budget`.
pub(crate) fn sifted_triangles(
    minimality: Minimality,
    budget: usize,
    effort: &Effort,
) -> Option<Vec<Triangle>> {
    let corners = Corners::of_all(minimality.points);
    let hinges = Hinges::of_all_on_threads(
        &corners,
        minimality,
        minimality.horizon,
        budget,
        effort,
    )?;
    let Hinges { triangles, gone, .. } = hinges.sifted(minimality, effort)?;
    Some((0..).zip(triangles).filter(|it| !gone.contains(it.0)).map(|it| it.1).collect())
}

/// The same, less those that pentagons and probing rule out until they stall or `effort`
/// says stop.
pub(crate) fn probed_triangles(
    minimality: Minimality,
    budget: usize,
    parameters: &Parameters,
    effort: &Effort,
) -> Option<Vec<Triangle>> {
    let set = CandidateSet::of_all(minimality, minimality.horizon, budget, effort)?;
    let mut search = Search::new(set, minimality.by_total(), parameters, 0);
    search.only_deduce(effort)?;
    let left = (0..).zip(search.set.triangles.iter());
    Some(
        left.filter(|it: &(Candidate, _)| search.set.has(it.0)).map(|it| *it.1).collect(),
    )
}
