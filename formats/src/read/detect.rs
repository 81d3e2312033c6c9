//! Tells a text's format from its content.

use super::counted::{blocks, cgshop, edges, polygon, qhull, triangle};
use super::error::ReadError;
use super::lines::{Line, Lines, SAMPLE_LINES};
use super::mesh::{obj, off};
use super::options::{Format, ReadOptions};
use super::rows::Rows;
use super::{arff, axes, dimacs, json, solomon, tsplib, tuples, unreadable, wkt, xml};

type Recognise = fn(&Lines) -> bool;

/// Formats whose readers find their own way from the first line.
const SELF_CONTAINED: [(Format, Recognise); 5] = [
    (Format::Tuples, tuples::is_tuples),
    (Format::Json, json::is_json),
    (Format::Arff, arff::is_arff),
    (Format::Stp, dimacs::is_stp),
    (Format::Solomon, solomon::is_solomon),
];

/// Formats that start with a word or mark of their own, perhaps below a title.
const WITH_KEYWORD: [(Format, Recognise); 5] = [
    (Format::Tuples, tuples::is_tuples),
    (Format::Off, off::is_off),
    (Format::Obj, obj::is_obj),
    (Format::Dimacs, dimacs::is_dimacs),
    (Format::Wkt, wkt::is_alone),
];

/// Formats that start with numbers, and of which a table would make false points.
const WITH_COUNTS: [(Format, Recognise); 3] = [
    (Format::Edges, edges::is_edges),
    (Format::Blocks, blocks::is_blocks),
    (Format::Blocks, polygon::is_polygon),
];

/// Formats that a table can resemble, so that a table's options overrule them.
const TABLE_LIKE: [(Format, Recognise); 3] = [
    (Format::Qhull, qhull::is_qhull),
    (Format::Node, triangle::is_node),
    (Format::Cgshop, cgshop::is_cgshop),
];

/// Also moves `lines` past the titles of a format whose reader expects its header first.
pub(super) fn detect(
    lines: &mut Lines,
    options: &ReadOptions,
    rows: &mut Rows,
) -> Result<Format, ReadError> {
    if xml::is_xml(lines) {
        return xml::format(lines);
    }
    unreadable::check_text(lines.rest)?;
    if let Some(format) = first_of(&SELF_CONTAINED, lines) {
        return Ok(format);
    }
    let may_guess = !options.describes_a_table();
    if may_guess && tsplib::is_tsplib(lines) {
        return Ok(Format::Tsplib);
    }

    let mut body = lines.clone();
    let mut titles = Vec::new();
    let found = below_titles(&mut body, &mut titles, may_guess);
    match found {
        // An OBJ file of vertices alone is a table too, whose columns count from the "v".
        Some(Format::Obj) if options.has_positions() && obj::has_only_vertices(&body) => {
            Ok(Format::Table)
        }
        // All but one may be rows that lack their geometry.
        Some(Format::Wkt) if titles.len() > 1 => Ok(Format::Table),
        // DIMACS has comments of its own, which would pass for titles.
        Some(Format::Dimacs) => Ok(Format::Dimacs),
        Some(format) => {
            if format == Format::Blocks {
                blocks::check_not_edges(&body)?;
            }
            titles.iter().for_each(|title| rows.notice_title(title.number, title.text));
            *lines = body;
            Ok(format)
        }
        None => Ok(Format::Table),
    }
}

/// Moves lines from `body` to `titles`, until a format starts or none can.
fn below_titles<'a>(
    body: &mut Lines<'a>,
    titles: &mut Vec<Line<'a>>,
    may_guess: bool,
) -> Option<Format> {
    let mut found = first_of(&WITH_KEYWORD, body);
    while found.is_none()
        && titles.len() < SAMPLE_LINES
        && let Some(title) = body.next_if(is_title)
    {
        titles.push(title);
        found = first_of(&WITH_KEYWORD, body);
    }
    // A title that ends in two numbers is rather a table's row, with its name first.
    let has_rows = titles.iter().any(ends_in_two_numbers);
    let has_header = titles.last().is_some_and(is_header);
    found
        .or_else(|| first_of(&WITH_COUNTS, body).filter(|_| !has_header))
        .filter(|&format| !has_rows || format == Format::Dimacs)
        .or_else(|| first_of(&TABLE_LIKE, body).filter(|_| may_guess))
}

fn first_of(formats: &[(Format, Recognise)], lines: &Lines) -> Option<Format> {
    formats.iter().find(|(_, recognise)| recognise(lines)).map(|&(format, _)| format)
}

fn is_title(line: &Line) -> bool {
    line.text.starts_with(char::is_alphabetic)
}

/// Whether it is `x y`, so that the line below it is a point whatever it looks like.
fn is_header(line: &Line) -> bool {
    let names: Vec<&str> = line.fields().take(3).collect();
    names.len() == 2 && axes::find(&names, None).is_some()
}

fn ends_in_two_numbers(line: &Line) -> bool {
    let last_two = line.words().rev().take(2);
    last_two.filter(|word| word.parse::<f64>().is_ok()).count() == 2
}
