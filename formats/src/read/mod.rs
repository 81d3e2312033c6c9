//! From a file's bytes to a point set.

mod counted;
mod decode;
mod error;
mod json;
mod lines;
mod options;
mod rows;
mod table;
mod tsplib;

use melt_geometry::PointSet;

pub use decode::{MAX_INPUT_BYTES, decode_text};
pub use error::ReadError;
use lines::Lines;
pub use options::{Columns, DecimalMark, Delimiter, Format, ReadOptions};
use rows::Rows;

/// A point set, and what its user should know about the way it was read.
#[derive(Debug)]
#[non_exhaustive]
pub struct Reading {
    /// The points, numbered by their order in the file.
    pub points: PointSet,
    /// One sentence for each thing that was merged, skipped or taken in another sense than the file's.
    pub notices: Vec<String>,
}

/// Reads a point file of any supported [`Format`], gzipped or not.
pub fn read_points(bytes: &[u8], options: &ReadOptions) -> Result<Reading, ReadError> {
    let text = decode_text(bytes)?;
    let lines = Lines::new(&text, options.skip_lines);
    if lines.clone().next().is_none() {
        return Err(ReadError::new("no coordinates: the file is empty, or holds only comments"));
    }
    let format = match options.format {
        None | Some(Format::Table) if options.describes_a_table() => Format::Table,
        Some(format) if options.describes_a_table() => {
            return Err(ReadError::new(format!("--columns, --delimiter and --decimal are for tables, not {format}")));
        }
        Some(format) => format,
        None => detect(&lines),
    };
    let mut rows = Rows::default();
    match format {
        Format::Tsplib => tsplib::read(lines, &mut rows),
        Format::Cgshop => counted::read_cgshop(lines, &mut rows),
        Format::Json => json::read(&lines, &mut rows),
        Format::Node => counted::read_node(lines, &mut rows),
        Format::Qhull => counted::read_qhull(lines, &mut rows),
        Format::Table => table::read(&lines, options, &mut rows),
    }?;
    rows.finish()
}

fn detect(lines: &Lines) -> Format {
    if json::is_json(lines) {
        Format::Json
    } else if tsplib::is_tsplib(lines) {
        Format::Tsplib
    } else if counted::is_qhull(lines) {
        Format::Qhull
    } else if counted::is_node(lines) {
        Format::Node
    } else if counted::is_cgshop(lines) {
        Format::Cgshop
    } else {
        Format::Table
    }
}
