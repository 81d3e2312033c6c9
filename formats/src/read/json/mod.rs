//! JSON: CG:SHOP's instances, GeoJSON, and any document with one list of points.

mod document;
mod geo;
mod points;
mod search;

use serde::de::IgnoredAny;

use super::error::ReadError;
use super::lines::Lines;
use super::options::Columns;
use super::rows::{Declared, Rows};
use document::{Document, Value, first_item, is_container, is_list, scalar};
use points::PointReader;

/// CG:SHOP's keys that set another problem than ours.
const IGNORED: [(&str, &str); 5] = [
    ("region_boundary", "the whole convex hull is triangulated"),
    ("additional_constraints", "no edge is fixed"),
    ("outer_boundary", "the whole convex hull is triangulated"),
    ("holes", "the whole convex hull is triangulated"),
    ("triangulations", "only the points are read"),
];

pub(super) fn is_json(lines: &Lines) -> bool {
    let mut start = lines.rest.chars().filter(|c| !c.is_whitespace());
    // A table's title may start with a bracket too.
    let starts_so = match start.next() {
        Some('[') => matches!(start.next(), None | Some('[' | '{' | ']')),
        first => first == Some('{'),
    };
    // JSON under a comment is invalid, and should be refused as such.
    let is_start = |text: &str| text.starts_with('{') || text.starts_with("[{");
    starts_so || lines.clone().take(2).any(|line| is_start(line.text))
}

/// Whether the text is one JSON document with lists or objects inside.
pub(super) fn is_valid(text: &str) -> bool {
    is_json(&Lines::new(text, 0)) && serde_json::from_str::<IgnoredAny>(text).is_ok()
}

pub(super) fn read(
    lines: &Lines,
    columns: Option<&Columns>,
    rows: &mut Rows,
) -> Result<(), ReadError> {
    let document = Document(lines.clone());
    let reader = PointReader { document: &document, columns };
    let roots = document.roots()?;
    let Some(&root) = roots.first() else { return Ok(()) };
    if geo::is_geojson(&document, root)? {
        return geo::read(&reader, &roots, rows);
    }
    if let Some(&second) = roots.get(1) {
        if !reader.is_point(root)? {
            let evidence = "a second JSON document";
            return Err(ReadError::several_instances(document.line(second), evidence));
        }
        return reader.read_each(&roots, rows);
    }
    if is_list(root) {
        return search::read(&reader, root, rows);
    }
    read_instance(&reader, root, rows)
}

/// An object, by CG:SHOP's keys if it has them.
fn read_instance<'a>(
    reader: &PointReader<'a>,
    root: Value<'a>,
    rows: &mut Rows,
) -> Result<(), ReadError> {
    let document = reader.document;
    let keys =
        ["points", "points_x", "points_y", "points_z", "num_points", "melt_version"];
    let [points, xs, ys, zs, count, melt_version] = document.fields(root, keys)?;
    if let Some(zs) = zs {
        return Err(ReadError::not_planar(document.line(zs), "there is a \"points_z\""));
    }
    if melt_version.is_some() && !points.is_some_and(is_container) {
        let message = "no coordinates: this is a result of melt's; pass its point file";
        return Err(document.error(root, message));
    }
    let declared = count
        .map(|count| Declared::parse(document.line(count), "num_points", scalar(count)))
        .transpose()?;
    match (points.filter(|&points| is_list(points)), xs, ys) {
        (Some(points), None, None) => reader.read_list(points, rows)?,
        (None, Some(xs), Some(ys)) => reader.read_parallel([xs, ys], rows)?,
        (None, None, None) => match document.fields(root, ["outer_boundary", "holes"])? {
            [Some(boundary), holes] => {
                return read_polygon(reader, boundary, holes, rows);
            }
            [None, _] => search::read(reader, root, rows)?,
        },
        (Some(points), ..) => {
            let message = "both \"points\" and \"points_x\" or \"points_y\"";
            return Err(document.error(points, message));
        }
        (None, ..) => {
            return Err(document.error(root, "only one of \"points_x\" and \"points_y\""));
        }
    }
    let ignored = document.fields(root, IGNORED.map(|(key, _)| key))?;
    for (value, (key, instead)) in ignored.into_iter().zip(IGNORED) {
        if value.is_some_and(|value| value.get().contains(|c: char| c.is_ascii_digit())) {
            rows.caveat(format!("\"{key}\" is ignored: {instead}"));
        }
    }
    declared.map_or(Ok(()), |declared| declared.check(rows.len()))
}

/// CG:SHOP 2023 has no points but those of its polygon.
fn read_polygon<'a>(
    reader: &PointReader<'a>,
    boundary: Value<'a>,
    holes: Option<Value<'a>>,
    rows: &mut Rows,
) -> Result<(), ReadError> {
    reader.read_list(boundary, rows)?;
    if let Some(holes) = holes.filter(|&holes| first_item(holes).is_some()) {
        reader.document.visit(holes, |_, hole| reader.read_list(hole, rows))?;
    }
    rows.notice_constraints("boundary and holes");
    Ok(())
}
