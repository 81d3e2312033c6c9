//! All empty triangles at one point, in time linear in their number after a sort.
//!
//! ```text
//!            i
//!          /   \        Take the centre's neighbours by angle, and say that k sees j
//!        j ----- k      if their triangle with the centre is empty. Each sees the
//!          \   /        next. Beyond that, k sees j exactly when it sees some i that
//!          centre       sees j, and k, i, j turn left: take the last i that k sees
//!                       before j.
//! ```
//!
//! So each i keeps a queue of those that see it. They become ready in its order, and each
//! is handed on once.

use std::cmp::Ordering;
use std::ops::Range;

use melt_geometry::{PointId, PointSet};

/// The points that `centre` has an edge to, counter-clockwise.
pub(crate) fn neighbours(points: &PointSet, centre: PointId) -> Vec<PointId> {
    neighbours_among(points, centre, points.ids())
}

fn neighbours_among(
    points: &PointSet,
    centre: PointId,
    among: &[PointId],
) -> Vec<PointId> {
    let mut neighbours = Vec::with_capacity(among.len());
    for half_plane in [Ordering::Less, Ordering::Greater] {
        let is_in = |&id: &PointId| points.lexicographic(id, centre) == half_plane;
        let mut half: Vec<_> = among.iter().copied().filter(is_in).collect();
        half.sort_unstable_by(|&p, &q| points.orient(centre, q, p));
        for ray in half.chunk_by(|&p, &q| points.orient(centre, p, q).is_eq()) {
            let nearer =
                |p, q| if points.lexicographic(q, p) == half_plane { p } else { q };
            neighbours.extend(ray.iter().copied().reduce(nearer));
        }
    }
    neighbours
}

/// Calls `found(b, c)` for each counter-clockwise triangle `centre`, `b`, `c` that has no
/// other point in or on it.
pub(crate) fn triangles(
    points: &PointSet,
    centre: PointId,
    found: impl FnMut(PointId, PointId),
) {
    triangles_among(points, centre, points.ids(), found);
}

/// The same as if there were no points but the centre and those `among`.
pub(crate) fn triangles_among(
    points: &PointSet,
    centre: PointId,
    among: &[PointId],
    mut found: impl FnMut(PointId, PointId),
) {
    // The first round only fills the queues for the second.
    let ring = neighbours_among(points, centre, among).repeat(2);
    let is_narrow = |k: usize, j: usize| points.turns_left(centre, ring[k], ring[j]);
    let mut queued: Vec<usize> = Vec::new();
    let mut queues: Vec<Range<usize>> = vec![0..0; ring.len()];
    let mut seeing = Vec::new();
    for j in 1..ring.len() {
        let start = queued.len();
        seeing.extend(is_narrow(j - 1, j).then_some(j - 1));
        while let Some(&i) = seeing.last() {
            match queued[queues[i].clone()].first() {
                Some(&k) if points.turns_left(ring[k], ring[i], ring[j]) => {
                    queues[i].start += 1;
                    seeing.extend(is_narrow(k, j).then_some(k));
                }
                _ => queued.extend(seeing.pop()),
            }
        }
        queues[j] = start..queued.len();
        if j >= ring.len() / 2 {
            queued[start..].iter().for_each(|&i| found(ring[i], ring[j]));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::apexes;

    #[test]
    fn both_ways_of_listing_empty_triangles_match_the_definition() {
        for seed in 0..200 {
            let mut random = fastrand::Rng::with_seed(seed);
            let side = [3, 5, 9, 1000][seed as usize % 4];
            let row = |_| [(); 2].map(|()| f64::from(random.u32(..side)));
            let rows: Vec<_> = (0..4 + seed / 3).map(row).collect();
            let Ok(points) = PointSet::from_f64(&rows) else { continue };
            let ids = points.ids();
            let a = ids[0];
            let is_empty = |b, c| {
                let sides = [[a, b], [b, c], [c, a]];
                let holds =
                    |d| sides.iter().all(|&[p, q]| points.orient(p, q, d).is_ge());
                points.turns_left(a, b, c)
                    && ids.iter().filter(|&&d| holds(d)).count() == 3
            };
            let pairs = ids.iter().flat_map(|&b| ids.iter().map(move |&c| (b, c)));
            let expected: Vec<_> = pairs.filter(|&(b, c)| is_empty(b, c)).collect();

            let mut around = Vec::new();
            triangles(&points, a, |b, c| around.push((b, c)));
            around.sort_unstable();
            assert_eq!(around, expected);

            let mut scanned = Vec::new();
            for b in neighbours(&points, a) {
                let left = apexes::left_of(&points, [a, b], ids);
                scanned.extend(left.into_iter().map(|c| (b, c)));
            }
            scanned.sort_unstable();
            assert_eq!(scanned, expected);
        }
    }
}
