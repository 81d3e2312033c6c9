//! Discounts for the triangles at some points.
//!
//! A triangulation's triangles at an inner point form a cycle that winds around it once. So
//! they save at least as much as the cycle of candidates that saves the least.

use melt_geometry::{PointId, PointSet, Triangle};
use rustc_hash::FxHashMap;
use serde::Deserialize;

use super::{LARGEST, wrong};
use crate::facts::Facts;
use crate::fault::Fault;
use crate::memory;
use crate::progress::Stage;

const BYTES_PER_EXCEPTION: usize = 40;

#[derive(Deserialize)]
pub(super) struct Star {
    centre: PointId,
    discount: i64,
    exceptions: Vec<(PointId, PointId, i64)>,
}

/// A triangle's other two corners, counter-clockwise, and its discount.
type Wedge = ([PointId; 2], i64);

pub(super) struct Discounts(FxHashMap<PointId, (i64, FxHashMap<[PointId; 2], i64>)>);

impl Discounts {
    pub fn new(stars: &[Star]) -> Result<Discounts, Fault> {
        memory::expect(
            stars.iter().map(|it| it.exceptions.len() + 2).sum(),
            BYTES_PER_EXCEPTION,
        )?;
        let of = |star: &Star| {
            let exceptions =
                star.exceptions.iter().map(|&(from, to, it)| ([from, to], it));
            (star.centre, (star.discount, exceptions.collect()))
        };
        Ok(Discounts(stars.iter().map(of).collect()))
    }

    /// Those of the triangle's corners that give a discount.
    pub fn wedges(&self, [a, b, c]: Triangle) -> impl Iterator<Item = (PointId, Wedge)> {
        [(a, [b, c]), (b, [c, a]), (c, [a, b])].into_iter().filter_map(
            |(centre, ends)| {
                let (usual, exceptions) = self.0.get(&centre)?;
                let discount = *exceptions.get(&ends).unwrap_or(usual);
                Some((centre, (ends, discount.clamp(-LARGEST, LARGEST))))
            },
        )
    }

    /// The least that a triangulation of the `candidates` saves.
    pub fn least_saved(
        &self,
        facts: &Facts,
        candidates: &[Triangle],
    ) -> Result<i128, Fault> {
        let stage = facts.stage("summing the discounts of stars", self.0.len());
        let mut stars = FxHashMap::<_, Vec<_>>::default();
        for (centre, wedge) in candidates.iter().flat_map(|&it| self.wedges(it)) {
            memory::push(stars.entry(centre).or_default(), wedge)?;
        }
        let saved = |(centre, wedges): (PointId, Vec<Wedge>)| {
            stage.advance(1)?;
            // On the boundary there is none, since the candidates leave a gap.
            least_cycle(facts.points, centre, wedges, &stage)?.ok_or_else(|| {
                wrong(format!("no cycle of candidates surrounds point {centre}"))
            })
        };
        stars.into_iter().map(saved).sum()
    }
}

/// Such a cycle has one wedge that wraps around, and a rising path from its end to its start.
fn least_cycle(
    points: &PointSet,
    centre: PointId,
    wedges: Vec<Wedge>,
    stage: &Stage,
) -> Result<Option<i128>, Fault> {
    let mut ring = Vec::from_iter(wedges.iter().flat_map(|it| it.0));
    ring.sort_unstable_by(|&p, &q| points.by_angle(centre, p, q));
    ring.dedup();
    let place = |id| ring.partition_point(|&it| points.by_angle(centre, it, id).is_lt());
    let placed =
        wedges.iter().map(|&(ends, discount)| (ends.map(place), i128::from(discount)));
    let (mut rising, mut wrapping): (Vec<_>, Vec<_>) =
        placed.partition(|([from, to], _)| from < to);
    rising.sort_unstable();
    wrapping.sort_unstable_by_key(|&([_, to], _)| to);
    let least_through = |last: &[([usize; 2], i128)]| {
        let mut paths = vec![None; ring.len()];
        paths[last[0].0[1]] = Some(0);
        for &([from, to], discount) in &rising {
            let longer = paths[from].map(|so_far: i128| so_far + discount);
            paths[to] = longer.into_iter().chain(paths[to]).min();
        }
        last.iter()
            .filter_map(|&([from, _], discount)| Some(paths[from]? + discount))
            .min()
    };
    let mut least = None;
    for last in wrapping.chunk_by(|one, other| one.0[1] == other.0[1]) {
        stage.poll()?;
        least = least_through(last).into_iter().chain(least).min();
    }
    Ok(least)
}
