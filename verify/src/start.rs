//! The bounds that a file gives a search to start from.

use melt_data::{Bound, Certificate, Outcome};
use melt_geometry::PointSet;
use serde::Deserialize;

use crate::{
    Checked, Observer, VerifyError, never_stop, verify_file, verify_triangles_with,
};

#[derive(Deserialize)]
struct UpperBound {
    upper: Bound,
    certificate: Certificate,
}

/// The triangles of a file, and if it is a solution, its upper bound once that is proved
/// here. The text says why a solution's upper bound was left out.
///
/// A search calls its answer optimal on the strength of this, so nothing is taken on trust.
pub fn checked_start(
    points: &PointSet,
    bytes: &[u8],
    observer: &Observer,
) -> Result<(Outcome, Option<String>), VerifyError> {
    let unreadable = |cause: &dyn ToString| VerifyError::Unreadable(cause.to_string());
    let triangles =
        melt_formats::read_triangles(bytes, points).map_err(|it| unreadable(&it))?;
    let mut start = Outcome::default();
    let mut shortest = None;
    let left_out = match verify_file(points, bytes, observer) {
        Ok(Checked::Solution(verdict)) if verdict.upper_proved => {
            let text = melt_formats::decode_text(bytes).map_err(|it| unreadable(&it))?;
            let UpperBound { upper, certificate } =
                serde_json::from_str(&text).map_err(|it| unreadable(&it))?;
            start.refutation = Some((upper, certificate));
            None
        }
        Ok(Checked::Solution(_)) => Some("it has no proof".to_owned()),
        Ok(Checked::Triangles(checked)) => {
            shortest = Some(checked);
            None
        }
        Ok(Checked::Bounds) => None,
        Err(error) if error.is_not_checked() => Some(error.to_string()),
        Err(error) => return Err(error),
    };
    let check = || verify_triangles_with(points, &triangles, &never_stop);
    let shortest = shortest.map_or_else(check, Ok)?;
    let lower = Bound::new(points, shortest.edge, Some(shortest.index));
    start.witness = Some((triangles, lower));
    Ok((start, left_out.map(|cause| format!("its upper bound is not used: {cause}"))))
}
