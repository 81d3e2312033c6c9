//! Of the triangulations without a short edge, one of least total length.
//!
//! The quadrilateral rule [filters](filter) the empty triangles, the certain edges split
//! them into [faces], and each face gets a linear program ([relaxation]). Only where that
//! stays fractional despite [cuts] does HiGHS [branch](branching). That is one [pass].

mod block;
mod branching;
mod complex;
mod components;
mod cuts;
mod cycles;
mod faces;
mod filter;
mod incumbent;
mod pass;
mod prices;
mod program;
mod relaxation;
mod scaling;
mod shortlist;

use melt_data::{LeastLength, LengthBasis, LengthCertificate, Work};
use melt_geometry::{Decimal, Edge, PointSet, Triangle};

use self::complex::{free_boundary_units, units};
use self::pass::{Bounds, Pass};
use self::relaxation::is_closed;
use crate::SolveError;
use crate::candidates::{probed_triangles, sifted_triangles};
use crate::effort::{Effort, Step};
use crate::instance::{Cutoff, Instance};

/// The first total has so many digits of units after its first.
const DIGITS: i32 = 16;
/// What a triangle takes in a pass, with room for its lists to grow.
const BYTES_PER_TRIANGLE: usize = 130;
/// The same with its supports, for probing.
const BYTES_PER_PROBED: usize = 200;
/// Somewhat below the verifier's limit.
const MOST_TRIANGLES: usize = 60_000_000;
/// Listing all candidates of n points holds at least n² triangles over this, in practice.
const PAIRS_PER_TRIANGLE: usize = 8;

/// The shortest triangulation that `effort` allows to find. `witness` has no short edge,
/// and without a `cutoff` no edge is short.
pub(crate) fn minimise(
    instance: &Instance,
    cutoff: Option<Cutoff>,
    witness: Vec<Triangle>,
    effort: &Effort,
) -> Result<(Vec<Triangle>, LeastLength), SolveError> {
    let (points, parameters) = (instance.points, instance.parameters);
    let forbidden = cutoff.and_then(|cutoff| longest_short_pair(instance, cutoff));
    let power = unit_power(points, &witness)?;
    let pass = Pass { points, parameters, forbidden, power, gives_up: false, effort };
    let mut best = witness;
    pass.flip(&mut best)?;
    let mut bounds = by_count(points, forbidden, power);
    let room = effort.room_for(BYTES_PER_TRIANGLE, MOST_TRIANGLES);
    let is_plain = points.domain().is_plain();
    let may_fit = !is_plain || points.len().pow(2) / PAIRS_PER_TRIANGLE <= room;
    if is_plain && points.len() >= parameters.length_diamond_points {
        let is_listed_soon = may_fit && points.len() < parameters.length_improving_points;
        let improves = forbidden.is_none() || !is_listed_soon;
        bounds.raise(with_diamonds(pass, room, improves, &mut best)?);
    }
    let is_open = |best: &[Triangle], bounds: &Bounds| {
        may_fit
            && !effort.should_stop()
            && !figures(points, best, bounds.clone()).is_optimal()
    };
    if is_open(&best, &bounds)
        && let Some(candidates) = sifted_triangles(pass.minimality(), room, effort)
    {
        bounds.raise(Pass { gives_up: true, ..pass }.run(candidates, &mut best)?);
        let probing = effort.within(Work::from_units(parameters.length_probing_work));
        let room = effort.room_for(BYTES_PER_PROBED, MOST_TRIANGLES);
        if is_open(&best, &bounds)
            && let Some(mut probed) =
                probed_triangles(pass.minimality(), room, parameters, &probing)
        {
            // The verifier cannot retrace this, so the prices prove nothing to it.
            probed.extend(&best);
            let found = pass.run(probed, &mut best)?;
            bounds.branched =
                found.iter().fold(bounds.branched, |it, new| it.max(new.branched));
        }
    }
    let length = figures(points, &best, bounds);
    Ok((best, length))
}

/// Passes over the few triangles with the diamond property, in near linear time.
///
/// The minimum weight triangulation has no others, and its total is a lower bound. With
/// forbidden edges they only serve to improve `best`, which is hardly less work than a pass
/// over all candidates.
fn with_diamonds(
    pass: Pass,
    room: usize,
    improves: bool,
    best: &mut Vec<Triangle>,
) -> Result<Option<Bounds>, SolveError> {
    let proceed = |steps| {
        Step::SIGHT.spend(steps);
        !pass.effort.should_stop()
    };
    let Some(near) = pass.points.diamond_triangles(room, proceed) else {
        return Ok(None);
    };
    let free = Pass { forbidden: None, ..pass };
    if improves {
        pass.improve(&near, best)?;
    }
    let mut lightest = best.clone();
    if pass.forbidden.is_some() {
        free.flip(&mut lightest)?;
        free.improve(&near, &mut lightest)?;
    }
    // The verifier has just these triangles, so the prices must be theirs alone.
    let mut bounds = free.run(near, &mut lightest)?;
    bounds.iter_mut().for_each(|it| it.certificate.diamond = true);
    if pass.forbidden.is_none() {
        *best = lightest;
    }
    Ok(bounds)
}

/// The pair up to whose length all are short, unless none is.
fn longest_short_pair(instance: &Instance, cutoff: Cutoff) -> Option<Edge> {
    match cutoff {
        Cutoff::UpTo(pair) => Some(pair),
        Cutoff::Below(pair) => instance.longest_forbidden(instance.bound(pair).index?),
    }
}

fn unit_power(points: &PointSet, triangles: &[Triangle]) -> Result<i32, SolveError> {
    let total = LeastLength::total_of(points, triangles);
    if !total.is_normal() {
        let cause = "the total length is out of a double's range; scale the points";
        return Err(SolveError::TooLarge(cause.into()));
    }
    Ok(libm::log10(total).floor() as i32 - DIGITS)
}

/// Each triangulation has the boundary, and as many other edges, all longer than
/// `forbidden`.
fn by_count(points: &PointSet, forbidden: Option<Edge>, power: i32) -> Bounds {
    let free = free_boundary_units(points, power);
    let others = points.edge_count() - points.domain().segments().len() - free.len();
    let proved = free.iter().sum::<i64>()
        + forbidden.map_or(0, |pair| units(points, pair, power)) * others as i64;
    let certificate = LengthCertificate {
        forbidden,
        power,
        diamond: false,
        shifts: None,
        stars: Vec::new(),
    };
    Bounds { proved, certificate, branched: proved }
}

fn figures(points: &PointSet, triangles: &[Triangle], bounds: Bounds) -> LeastLength {
    let Bounds { proved, certificate, branched } = bounds;
    let (bound, rests_on) = match (is_closed(branched, proved), &certificate.shifts) {
        (true, None) => (proved, LengthBasis::EdgeCount),
        (true, Some(_)) => (proved, LengthBasis::LpDual),
        (false, _) => (branched, LengthBasis::UnprovedHighs),
    };
    // One step down covers the rounding, and two more a reader's.
    let rounded = Decimal::new(bound, certificate.power).to_f64();
    let bound = rounded.next_down().next_down().next_down().max(0.0);
    Step::SIGHT.spend(points.len());
    LeastLength::new(points, triangles, bound, rests_on, Some(certificate))
}
