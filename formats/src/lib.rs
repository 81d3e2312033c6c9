//! Point files in; solutions and drawings out.
//!
//! ```
//! let table = b"id;x;y\n1;0;0\n2;2,5;0\n3;0;1\n";
//! let reading = melt_formats::read_points(table, &Default::default())?;
//! assert_eq!(reading.points.coordinates(1)[0].to_string(), "2.5");
//! # Ok::<(), melt_formats::ReadError>(())
//! ```

#![warn(missing_docs)]

mod read;
mod write;

pub use read::{
    Columns, DecimalMark, Delimiter, Format, MAX_INPUT_BYTES, OptionError, ReadError,
    ReadOptions, Reading, decode_text, read_points, read_points_at, read_triangles,
};
pub use write::{
    Details, Drawing, Instance, Layer, PdfError, SolveOptions, UnknownLayer, bounds_json,
    hull_bound, spreadsheet_text, svg_to_pdf, write_ele, write_geojson, write_node,
    write_obj,
};
