//! TSPLIB and CVRPLIB: keyword lines, then sections of numbers.

use super::counted::{notice_open_end, read_numbered};
use super::error::{ReadError, quote};
use super::lines::{Line, Lines};
use super::rows::{Declared, Rows};

/// A line's leading word in upper case, and what follows its colon.
fn keyword(line: Line<'_>) -> Option<(String, &str)> {
    if !line.text.starts_with(|c: char| c.is_ascii_alphabetic()) {
        return None;
    }
    let end = line
        .text
        .find(|c: char| !c.is_ascii_alphanumeric() && c != '_')
        .unwrap_or(line.text.len());
    let (key, rest) = line.text.split_at(end);
    Some((
        key.to_ascii_uppercase(),
        rest.trim_start().trim_start_matches([':', '=']).trim_start(),
    ))
}

pub(super) fn is_tsplib(lines: &Lines) -> bool {
    let mut has_dimension = false;
    let mut has_type = false;
    for (key, value) in lines.sample().filter_map(keyword) {
        if key == "EDGE_WEIGHT_TYPE" || (key.ends_with("_SECTION") && value.is_empty()) {
            return true;
        }
        has_dimension |= key == "DIMENSION";
        has_type |= key == "TYPE";
    }
    has_dimension && has_type
}

/// What the keyword lines say, and where the sections start.
#[derive(Default)]
struct Outline<'a> {
    dimension: Option<Declared>,
    weight_type: Option<(usize, String)>,
    node_coords: Option<Lines<'a>>,
    display_data: Option<Lines<'a>>,
    last_line: usize,
}

fn outline<'a>(mut lines: Lines<'a>, rows: &mut Rows) -> Result<Outline<'a>, ReadError> {
    let mut outline = Outline::default();
    while let Some(line) = lines.next() {
        outline.last_line = line.number;
        let Some((key, value)) = keyword(line) else { continue };
        let first_word =
            value.split_whitespace().next().unwrap_or_default().to_ascii_uppercase();
        let is_repeat = match key.as_str() {
            "DIMENSION" => {
                let declared = Declared::parse(line.number, "DIMENSION", value)?;
                outline
                    .dimension
                    .replace(declared)
                    .is_some_and(|earlier| earlier.count != declared.count)
            }
            "EDGE_WEIGHT_TYPE" | "NODE_COORD_TYPE"
                if first_word.ends_with("_3D") || first_word == "THREED_COORDS" =>
            {
                return Err(ReadError::not_planar(line.number, &quote(line.text)));
            }
            "EDGE_WEIGHT_TYPE" => {
                outline.weight_type = Some((line.number, first_word));
                false
            }
            "NODE_COORD_SECTION" => outline.node_coords.replace(lines.clone()).is_some(),
            "DISPLAY_DATA_SECTION" => {
                outline.display_data.replace(lines.clone()).is_some()
            }
            "FIXED_EDGES_SECTION" | "FIXED_EDGES" | "EDGE_DATA_SECTION" => {
                rows.caveat(format!(
                    "line {}: {key} is ignored: no edge is fixed or forbidden",
                    line.number
                ));
                false
            }
            "EOF" => {
                if let Some(more) = lines.next() {
                    rows.caveat(format!(
                        "line {}: everything after EOF is ignored",
                        more.number
                    ));
                }
                break;
            }
            _ => false,
        };
        if is_repeat {
            return Err(ReadError::at(
                line.number,
                format!("a second {key}: a file can hold only one instance"),
            ));
        }
    }
    Ok(outline)
}

pub(super) fn read(lines: Lines, rows: &mut Rows) -> Result<(), ReadError> {
    let Outline { dimension, weight_type, node_coords, display_data, last_line } =
        outline(lines, rows)?;
    let is_display = node_coords.is_none();
    let Some(section) = node_coords.or(display_data) else {
        let (line, cause) = match weight_type {
            Some((line, name)) if name == "EXPLICIT" => {
                (line, "the file gives only a distance matrix, and has")
            }
            _ => (last_line, "the file ends here, with"),
        };
        let message = format!(
            "no coordinates: {cause} no NODE_COORD_SECTION or DISPLAY_DATA_SECTION"
        );
        return Err(ReadError::at(line, message));
    };
    match weight_type {
        _ if is_display => rows.caveat(
            "there is no NODE_COORD_SECTION, so the points are the \
             DISPLAY_DATA_SECTION's",
        ),
        Some((line, name)) if name != "EUC_2D" => rows.caveat(format!(
            "line {line}: EDGE_WEIGHT_TYPE {} is not used: coordinates are planar as \
             written, and lengths Euclidean",
            quote(&name)
        )),
        _ => {}
    }

    let mut is_closed = false;
    let coordinates = section.clone().enumerate().take_while(|&(position, line)| {
        is_closed = ends_section(
            line,
            dimension.is_some_and(|declared| position == declared.count),
        );
        !is_closed
    });
    read_numbered(coordinates.map(|(_, line)| line), 0, rows)?;
    if !is_closed {
        notice_open_end(&section, rows);
    }
    match dimension {
        Some(declared) => declared.check(rows.len())?,
        None => {
            rows.notice("there is no DIMENSION, so the number of points is unchecked")
        }
    }
    Ok(())
}

/// Until the section is complete, a stray word in it is a fault and not the start of
/// something unknown.
fn ends_section(line: Line, is_complete: bool) -> bool {
    match keyword(line) {
        Some((key, _)) => {
            is_complete || key == "EOF" || key == "DIMENSION" || key.ends_with("_SECTION")
        }
        None => is_complete && line.text == "-1",
    }
}
