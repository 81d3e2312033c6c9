//! Weka's ARFF: declared attributes, then rows of their values.

use super::advice::Advice;
use super::axes::{self, Named};
use super::error::ReadError;
use super::lines::{Line, Lines};
use super::options::Columns;
use super::rows::Rows;
use super::vertices::Vertices;

struct Attribute<'a> {
    name: &'a str,
    is_numeric: bool,
}

pub(super) fn is_arff(lines: &Lines) -> bool {
    lines.sample().any(|line| line.starts_with(&["@attribute"]))
}

/// The values on a line, without their quotes, up to a comment. ARFF parts them by commas
/// or spaces. What stands in braces is one value.
fn values(line: &str) -> Vec<&str> {
    let mut values = Vec::new();
    let mut rest = line.trim_start();
    while !rest.is_empty() && !rest.starts_with(['%', '#']) {
        let (value, after) = match rest.chars().next() {
            Some(mark @ ('\'' | '"')) => split_quoted(&rest[1..], mark),
            Some('{') => rest.split_at(rest.find('}').map_or(rest.len(), |end| end + 1)),
            _ => rest.split_at(rest.find([',', ' ', '\t', '%']).unwrap_or(rest.len())),
        };
        values.push(value);
        let after = after.trim_start();
        rest = after.strip_prefix(',').unwrap_or(after).trim_start();
    }
    values
}

/// What stands before and after the closing `mark`, which a backslash escapes.
fn split_quoted(text: &str, mark: char) -> (&str, &str) {
    let is_closing = |&(at, _): &(usize, &str)| !text[..at].ends_with('\\');
    match text.match_indices(mark).find(is_closing) {
        Some((end, _)) => (&text[..end], &text[end + 1..]),
        None => (text, ""),
    }
}

/// The lines as they stand, since a `#` may be part of a quoted value.
fn verbatim(mut lines: Lines<'_>) -> impl Iterator<Item = Line<'_>> {
    std::iter::from_fn(move || {
        let number = lines.number;
        Some(Line { number, text: lines.next_verbatim()? })
    })
}

pub(super) fn read(
    lines: Lines,
    wanted: Option<&Columns>,
    rows: &mut Rows,
) -> Result<(), ReadError> {
    let mut lines = verbatim(lines);
    let mut attributes = Vec::new();
    let data_line = loop {
        let line = lines.next().ok_or(ReadError::new("no coordinates: no @DATA line"))?;
        match values(line.text)[..] {
            [key, ..] if key.eq_ignore_ascii_case("@data") => break line.number,
            [key, name, kind, ..] if key.eq_ignore_ascii_case("@attribute") => {
                let is_kind = |wanted: &&str| kind.eq_ignore_ascii_case(wanted);
                let is_numeric = ["numeric", "real", "integer"].iter().any(is_kind);
                attributes.push(Attribute { name, is_numeric });
            }
            _ => {}
        }
    };
    let named = choose(&attributes, wanted, rows).map_err(|error| error.on(data_line))?;
    named.notice(rows);
    let mut vertices = Vertices::default();
    for line in lines {
        let mut values = values(line.text);
        // A row may end with its weight.
        if values.len() == attributes.len() + 1 {
            values.pop_if(|last| last.starts_with('{') && last.ends_with('}'));
        }
        let message = match values.first() {
            None => continue,
            Some(first) if first.starts_with('{') => {
                "this row is sparse; write it in full, as Weka's SparseToNonSparse does"
                    .to_owned()
            }
            _ if values.len() != attributes.len() => {
                format!("{} values, but {} attributes", values.len(), attributes.len())
            }
            _ => {
                let value = |column| values.get(column).copied().unwrap_or_default();
                let [x, y] = named.columns.map(value);
                vertices.push(line.number, &[x, y, named.z.map_or("0", value)])?;
                continue;
            }
        };
        return Err(ReadError::at(line.number, message));
    }
    vertices.finish_map(None, rows)
}

/// The attributes named x and y, or else the only two that hold numbers.
fn choose(
    attributes: &[Attribute],
    wanted: Option<&Columns>,
    rows: &mut Rows,
) -> Result<Named, ReadError> {
    let names: Vec<&str> = attributes.iter().map(|attribute| attribute.name).collect();
    if let Some(named) = axes::find(&names, wanted) {
        return named;
    } else if wanted.is_some() {
        return Err(ReadError::new("no attributes have the names in --columns"));
    }
    let is_coordinate = |&column: &usize| {
        let Attribute { name, is_numeric } = attributes[column];
        is_numeric && !axes::names_an_id(name) && !name.eq_ignore_ascii_case("class")
    };
    let candidates: Vec<usize> = (0..attributes.len()).filter(is_coordinate).collect();
    let message = match candidates[..] {
        [x, y] => {
            rows.notice(format!(
                "the attributes {} are x and y",
                axes::describe(&names, &[x, y])
            ));
            return Ok(Named::guessed([x, y]));
        }
        [] | [_] => {
            return Err(ReadError::new(
                "no coordinates: fewer than two attributes are numeric",
            ));
        }
        [_, _, _] => {
            "three numeric attributes are ambiguous: the points may be three-dimensional"
                .to_owned()
        }
        _ => format!("{} numeric attributes are ambiguous", candidates.len()),
    };
    Err(ReadError::new(message)
        .advise([Advice::columns([candidates[0] + 1, candidates[1] + 1])]))
}
