//! Solutions as JSON, drawings and meshes.

mod json;
mod mesh;
mod spreadsheet;
mod svg;

pub use json::{bounds_json, solution_json};
pub use mesh::{write_ele, write_geojson, write_node, write_obj};
pub use spreadsheet::spreadsheet_text;
pub use svg::solution_svg;
