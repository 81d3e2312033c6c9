//! Checks that some corners of a polygon need diagonals which cannot all keep clear of each
//! other.
//!
//! If all diagonals at a corner end within its reach, one of its triangles has a corner on
//! either side of it, and closes a part that holds it. So where no such part can be filled, a
//! diagonal ends beyond the reach, at an *escape*.

use std::ops::Range;

use melt_geometry::PointId;

use super::parts;
use crate::facts::Facts;
use crate::fault::{Check, Fault, require};
use crate::memory;
use crate::progress::Stage;

/// The format's limit.
const MOST_POCKETS: usize = 2_000;

pub(super) fn check(facts: &Facts, corners: &[PointId], pockets: &[[u32; 2]]) -> Check {
    require(pockets.len() <= MOST_POCKETS, || Fault::TooMany(MOST_POCKETS, "pockets"))?;
    let stage = facts.stage("examining pockets", pockets.len());
    let mut all = Vec::new();
    for &pocket in pockets {
        all.push((pocket[0], escapes(facts, corners, pocket, &stage)?));
        stage.advance(1)?;
    }
    let count = corners.len() as u32;
    let mut left = Vec::from_iter(all.iter().map(|(place, it)| (*place, &it[..])));
    // Only a pocket's first and last escapes matter to the others, so only those are dropped.
    let mut has_shrunk = true;
    while std::mem::take(&mut has_shrunk) {
        for other in 0..left.len() {
            let (place, escapes) = left[other];
            let (Some(&first), Some(&last)) = (escapes.first(), escapes.last()) else {
                return Ok(());
            };
            for (start, own) in left.iter_mut().filter(|it| it.0 != place) {
                let ahead = (place + count - *start) % count;
                let blocked =
                    crossed_by_all(ahead, [first, last].map(|it| ahead + it), count);
                let before = own.len();
                if own.first().is_some_and(|it| blocked.contains(it)) {
                    *own = &own[own.partition_point(|&it| it < blocked.end)..];
                }
                if own.last().is_some_and(|it| blocked.contains(it)) {
                    *own = &own[..own.partition_point(|&it| it < blocked.start)];
                }
                has_shrunk |= own.len() < before;
            }
            stage.poll()?;
        }
    }
    Err(Fault::PocketsEscape)
}

/// The ends of the diagonals from place 0 that cross each diagonal from `place` to between
/// `first` and `last`. Those two go on beyond `count`.
fn crossed_by_all(place: u32, [first, last]: [u32; 2], count: u32) -> Range<u32> {
    if last < count {
        place + 1..first
    } else if first > count {
        last - count + 1..place
    } else {
        0..0
    }
}

/// How many places each lies ahead of the pocket, rising.
fn escapes(
    facts: &Facts,
    corners: &[PointId],
    pocket: [u32; 2],
    stage: &Stage,
) -> Result<Vec<u32>, Fault> {
    let (count, [place, reach]) = (corners.len(), pocket.map(|it| it as usize));
    require(place < count && (1..=count / 4).contains(&reach), || {
        Fault::NoPocket(pocket)
    })?;
    let corner = |ahead: usize| corners[(place + ahead) % count];
    let mut is_seen = vec![false; facts.points.rows()];
    facts
        .domain
        .neighbours(corner(0))
        .into_iter()
        .for_each(|id| is_seen[id as usize] = true);
    let sees = |ahead: usize| is_seen[corner(ahead) as usize];
    let is_long = |a, b| parts::may_be_diagonal(facts, corner(a), corner(b));

    // The part would end at two corners that it sees.
    let ahead = (1..=reach).rfind(|&it| sees(it)).unwrap_or(1);
    let behind = (1..=reach).rfind(|&it| sees(count - it)).unwrap_or(1);
    let first = count - behind;
    let near = Vec::from_iter((first..=count + ahead).map(corner));
    let leaves_open = |i, j| {
        let closes = i < behind && behind < j && is_long(first + i, first + j);
        require(!closes, || Fault::ClosedPocket(pocket))
    };
    parts::list(facts, &near, 0, leaves_open, || stage.poll())?;

    // The part on either side of a diagonal has an ear.
    let is_ear = |&tip: &usize| {
        is_long(tip - 1, tip + 1)
            && facts.points.turns_left(corner(tip - 1), corner(tip), corner(tip + 1))
    };
    let first_ear = (1..count).find(is_ear).unwrap_or(count);
    let last_ear = (1..count).rfind(is_ear).unwrap_or(0);
    let far = first_ear.max(reach) + 1..last_ear.min(count - reach);
    let mut escapes = Vec::new();
    for ahead in far.filter(|&it| sees(it) && is_long(0, it)) {
        memory::push(&mut escapes, ahead as u32)?;
    }
    Ok(escapes)
}
