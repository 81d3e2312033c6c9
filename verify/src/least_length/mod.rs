//! Checks the answer to `--minimise length`: the total, and the lower bound on it.
//!
//! Lengths are whole numbers of the certificate's unit, rounded down by an integer square
//! root. So the bound is proved in integers. docs/least-length.md defines the rules.

mod slots;
mod stars;

use std::fmt;

use melt_geometry::{Decimal, Edge, PointId, Triangle};
use serde::{Deserialize, Serialize};

use crate::facts::Facts;
use crate::fault::{Check, Fault, require};
use crate::{Setting, memory, probing};

/// The format's limit on lengths and shifts, which keeps their sums in range.
const LARGEST: i64 = 1 << 59;
/// The format's limit on the unit's power of ten.
const LARGEST_POWER: u32 = 400;
/// The format's limit on the edges and triangles with the diamond property.
const MOST_DIAMONDS: usize = 64_000_000;
/// About what a point takes while those are listed.
const BYTES_PER_DIAMOND_POINT: usize = 1_000;
/// A total counts as the least if the proved bound is within this part of it.
const CLOSED_GAP: f64 = 1e-9;
/// Reading a double from JSON may change its last digits.
const READING_ERROR: f64 = 4.0 * f64::EPSILON;

/// The field `least_length`.
#[derive(Deserialize)]
pub(crate) struct Claim {
    total: f64,
    lower_bound: f64,
    gap: f64,
    rests_on: String,
    certificate: Option<Certificate>,
}

#[derive(Deserialize)]
struct Certificate {
    forbidden: Option<Edge>,
    power: i32,
    diamond: bool,
    shifts: Option<Vec<(PointId, PointId, i64)>>,
    #[serde(default)]
    stars: Vec<stars::Star>,
}

/// What a sound solution proves of its total length.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct LengthVerdict {
    /// The total length of the free edges.
    pub total: f64,
    /// The lower bound that the solution claims.
    pub lower_bound: f64,
    /// What it says that bound rests on.
    pub rests_on: String,
    /// The lower bound that its certificate proves, rounded down.
    pub proved_bound: f64,
    /// Whether that is the claimed one, at least.
    pub lower_bound_proved: bool,
    /// Whether no triangulation is shorter by 1e-9 of the total, or more.
    pub least_proved: bool,
}

impl LengthVerdict {
    /// Whether the lower bound rests on nobody's word.
    pub fn is_proved(&self) -> bool {
        self.lower_bound_proved
    }
}

pub(crate) fn check(setting: &Setting, claim: Claim) -> Result<LengthVerdict, Fault> {
    let Claim { lower_bound, rests_on, certificate, .. } = &claim;
    let free = free_edges(setting);
    let total = setting.points.total_length(&free);
    check_figures(&claim, total)?;
    let has_shifts = certificate.as_ref().map(|it| it.shifts.is_some());
    let is_word = match (rests_on.as_str(), has_shifts) {
        ("edge-count", Some(false)) | ("lp-dual", Some(true)) => false,
        ("unproved-highs", _) => true,
        _ => {
            return Err(wrong(format!(
                "with this certificate, nothing rests on {rests_on:.40}"
            )));
        }
    };
    let proved = match certificate {
        Some(certificate) => proved_bound(setting, certificate, free.len())?,
        None => Decimal::from(0),
    };
    let proved_bound = proved.to_f64().next_down().max(0.0);
    let lower_bound_proved = Decimal::try_from(*lower_bound).is_ok_and(|it| it <= proved);
    require(lower_bound_proved || is_word, || {
        wrong(format!("the certificate proves {proved_bound}, not {lower_bound}"))
    })?;
    Ok(LengthVerdict {
        total,
        lower_bound: *lower_bound,
        rests_on: claim.rests_on,
        proved_bound,
        lower_bound_proved,
        least_proved: total - proved_bound < CLOSED_GAP * total,
    })
}

fn wrong(message: impl Into<String>) -> Fault {
    Fault::LeastLength(message.into())
}

fn free_edges(Setting { domain, triangles, .. }: &Setting) -> Vec<Edge> {
    let sides = triangles.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]);
    let outer = domain.boundary.iter().map(|&[a, b]| [b, a]);
    let edges = sides.chain(outer).filter(|[a, b]| a < b).map(Edge::from);
    edges.filter(|&edge| !domain.is_segment(edge)).collect()
}

fn check_figures(claim: &Claim, total: f64) -> Check {
    let is_total =
        total.is_normal() && (claim.total - total).abs() <= READING_ERROR * total;
    require(is_total, || wrong(format!("the total is {total}, not {}", claim.total)))?;
    require((0.0..=total).contains(&claim.lower_bound), || {
        wrong("the lower bound is not between 0 and the total")
    })?;
    let gap = (total - claim.lower_bound) / total;
    require((claim.gap - gap).abs() <= 2.0 * READING_ERROR, || {
        wrong(format!("the gap is {gap:e}, not {:e}", claim.gap))
    })
}

/// No triangulation that the question allows is shorter. Each has so many `free` edges.
fn proved_bound(
    setting: &Setting,
    certificate: &Certificate,
    free: usize,
) -> Result<Decimal, Fault> {
    let Setting { points, domain, floor, observer, .. } = setting;
    let &Certificate { forbidden, power, diamond, ref shifts, ref stars } = certificate;
    require(power.unsigned_abs() <= LARGEST_POWER, || {
        wrong(format!("the unit's power is beyond ±{LARGEST_POWER}"))
    })?;
    if let Some(pair) = forbidden {
        let [a, b] = pair.ends();
        require(a != b && points.contains(a) && points.contains(b), || {
            Fault::NotAPair(pair)
        })?;
        require(!floor.admits(pair)?, || {
            wrong(format!("the question does not forbid {pair}"))
        })?;
    }
    let length = |edge| match domain.is_segment(edge) {
        true => 0,
        false => points.length_in(edge, power).min(LARGEST as u64) as i64,
    };
    let units = match shifts {
        None => {
            let boundary: Vec<_> = domain.free_boundary().map(length).collect();
            // The pair itself may be a segment.
            let least = forbidden.map_or(0, |pair| points.length_in(pair, power));
            boundary.iter().copied().map(i128::from).sum::<i128>()
                + i128::from(least) * (free - boundary.len()) as i128
        }
        Some(shifts) => {
            require(!diamond || (domain.is_plain() && forbidden.is_none()), || {
                wrong("the diamond property fails with segments or forbidden edges")
            })?;
            let nothing = Edge::new(points.ids()[0], points.ids()[0]);
            let facts = Facts::new(domain, forbidden.unwrap_or(nothing), *observer);
            let listed = diamond.then(|| diamond_triangles(&facts)).transpose()?;
            let candidates = probing::paired(&facts, listed)?;
            let discounts = stars::Discounts::new(stars)?;
            slots::bound(
                &facts,
                setting.triangles,
                &candidates,
                shifts,
                &discounts,
                length,
            )? + discounts.least_saved(&facts, &candidates)?
        }
    };
    Ok(Decimal::new(units.clamp(0, i64::MAX.into()) as i64, power))
}

fn diamond_triangles(facts: &Facts) -> Result<Vec<Triangle>, Fault> {
    let stage = facts.stage("listing the edges with the diamond property", None);
    memory::expect(facts.points.rows(), BYTES_PER_DIAMOND_POINT)?;
    let mut polled = Ok(());
    let listed = facts.points.diamond_triangles(MOST_DIAMONDS, |_| {
        polled = stage.poll();
        polled.is_ok()
    });
    polled?;
    listed.ok_or(Fault::TooMany(MOST_DIAMONDS, "triangles with the diamond property"))
}

impl fmt::Display for LengthVerdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let LengthVerdict { total, lower_bound, rests_on, proved_bound, .. } = self;
        write!(f, "total length   {total}; ")?;
        match (self.least_proved, self.lower_bound_proved) {
            (true, _) => write!(f, "proved the least, to {CLOSED_GAP:e} ({rests_on})"),
            (false, true) => {
                write!(f, "proved: none is below {lower_bound} ({rests_on})")
            }
            (false, false) => write!(
                f,
                "NOT PROVED that none is below {lower_bound} ({rests_on}), \
                 only that none is below {proved_bound}"
            ),
        }
    }
}
