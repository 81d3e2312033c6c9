//! Checks that a face without holes or inner points cannot be filled.

mod parts;
mod pockets;

use crate::facts::Facts;
use crate::fault::{Check, Fault, require};
use crate::sides::Side;

/// Where corners see this many others in all, looking costs more than it spares.
const MOST_SEEN: usize = 40_000_000;

pub(crate) fn check(facts: &Facts, side: Side, pockets: &[[u32; 2]]) -> Check {
    facts.check_pair(side.into())?;
    let corners = facts.domain.polygon(side)?;
    if !pockets.is_empty() {
        return pockets::check(facts, &corners, pockets);
    }
    let last = corners.len() - 1;
    let stage = facts.stage("filling the polygon", last);
    let is_inner = |i, j| require((i, j) != (0, last), || Fault::Fillable(side));
    parts::list(facts, &corners, MOST_SEEN, is_inner, || stage.advance(1))
}
