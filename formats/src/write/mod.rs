//! Solutions as JSON, drawings and meshes.

mod drawing;
mod json;
mod mesh;
mod pdf;
mod spreadsheet;

use melt_geometry::PointSet;

pub use drawing::{Drawing, Layer, UnknownLayer};
pub use json::{Details, SolveOptions, bounds_json, hull_bound};
pub use mesh::{write_ele, write_geojson, write_node, write_obj};
pub use pdf::{PdfError, svg_to_pdf};
pub use spreadsheet::spreadsheet_text;

/// What a result is about.
#[derive(Clone, Copy, Debug)]
pub struct Instance<'a> {
    /// The point set.
    pub points: &'a PointSet,
    /// How it differs from what its file describes: the [`crate::Reading::caveats`].
    pub notices: &'a [String],
}
