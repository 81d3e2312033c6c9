//! Cells that hold a whole geometry.

use crate::read::error::{ReadError, quote};
use crate::read::lines::Lines;
use crate::read::vertices::Vertices;
use crate::read::{json, wkt};

/// The hexadecimal digits of a point.
const MIN_WKB: usize = 42;

pub(super) fn is_geometry(cell: &str) -> bool {
    let is_json =
        cell.starts_with('{') && cell.ends_with('}') && cell.contains("coordinates");
    is_json || is_wkb(cell) || wkt::extent(cell) == Some(cell.len())
}

fn is_wkb(cell: &str) -> bool {
    let digits = cell.trim_start_matches("\\x").trim_start_matches("0x");
    digits.len() >= MIN_WKB
        && (digits.starts_with("0000") || digits.starts_with("01"))
        && digits.bytes().all(|byte| byte.is_ascii_hexdigit())
}

pub(super) fn add(line: usize, cell: &str, to: &mut Vertices) -> Result<(), ReadError> {
    if cell.starts_with('{') {
        // A quoted cell has its own quotes doubled.
        let rest = &cell.replace("\"\"", "\"");
        return json::add_geometry(Lines { rest, number: line }, to);
    } else if wkt::starts_with_geometry(cell) {
        return wkt::add(&Lines { rest: cell, number: line }, to);
    }
    let cause = match is_wkb(cell) {
        true => "is hexadecimal WKB; export it as text, as ST_AsText does",
        false => "is no geometry in WKT or GeoJSON",
    };
    Err(ReadError::at(line, format!("the cell {} {cause}", quote(cell))))
}
