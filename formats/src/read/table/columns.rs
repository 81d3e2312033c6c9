//! Which columns hold the points.

use super::geometry::is_geometry;
use super::numbers::{is_number_like, is_numeric};
use super::records::Record;
use crate::read::advice::Advice;
use crate::read::axes::{self, Named};
use crate::read::error::{ReadError, quote};
use crate::read::options::{Columns, Format, ReadOptions};
use crate::read::rows::Rows;

/// An error lists at most this many columns.
const MAX_LISTED: usize = 6;
/// And this many characters of each.
const MAX_SHOWN: usize = 12;
/// So many rows in order are no accident.
const MIN_COUNTED_ROWS: usize = 4;

pub(super) enum Source {
    /// x and y, and the columns that must be constant, each with the error if it is not.
    Pair([usize; 2], Vec<(usize, ReadError)>),
    Geometry(usize),
}

/// `names` has one for each column, or is empty.
pub(super) fn choose(
    line: usize,
    names: &[&str],
    sample: &[&Record],
    options: &ReadOptions,
    rows: &mut Rows,
) -> Result<Source, ReadError> {
    let wanted = options.columns.as_ref();
    let named = axes::find(names, wanted);
    let has_position = matches!(named, Some(Ok(Named { is_position: true, .. })));
    let geometries = match wanted.and_then(Columns::single) {
        Some(column) => column.among(names),
        None if has_position && options.format != Some(Format::Wkt) => Vec::new(),
        None if wanted.is_some_and(|wanted| wanted.axes().is_none()) => Vec::new(),
        None => geometry_columns(if named.is_some() { &[] } else { names }, sample),
    };
    let describe = |columns: &[usize]| axes::describe(names, columns);
    let named = match (&geometries[..], named) {
        (&[column], named) => {
            rows.notice(format!(
                "only the geometries in {} are read",
                describe(&[column])
            ));
            named
                .into_iter()
                .flatten()
                .for_each(|n| rows.notice_rival(&describe(&n.columns)));
            return Ok(Source::Geometry(column));
        }
        (&[one, other, ..], _) => {
            return Err(axes::ambiguous(names, [&[one], &[other]], "geometry").on(line));
        }
        ([], Some(named)) => named.map_err(|error| error.on(line))?,
        ([], None) if wanted.is_some() => {
            return Err(ReadError::new("no header has the names given with --columns"));
        }
        ([], None) => Named::guessed(guess(names, sample, rows)?),
    };
    if !named.is_position && !names.is_empty() {
        let pair = describe(&named.columns);
        rows.notice(format!("line {line}: the columns {pair} are taken as x and y"));
    }
    named.notice(rows);
    let takes_first = options.has_positions() && named.columns.contains(&0);
    let is_large = sample.len() >= MIN_COUNTED_ROWS && sample[0].width() > 2;
    if takes_first && is_large && counts_the_rows(sample, 0) {
        rows.caveat("the first column counts the rows, and is taken as a coordinate");
    }
    // With one sign throughout, the points are at most mirrored.
    let signs = sign_columns(&named, sample).into_iter().flatten().map(|column| {
        let advice = "write south and west as negative numbers";
        (column, ReadError::new(format!("{} holds signs; {advice}", describe(&[column]))))
    });
    let z = named.z.map(|z| (z, ReadError::not_planar(line, "z varies")));
    Ok(Source::Pair(named.columns, signs.chain(z).collect()))
}

/// Those that are named so, or in which at least half of the cells with text are
/// geometries.
fn geometry_columns(names: &[&str], sample: &[&Record]) -> Vec<usize> {
    let width = sample.iter().map(|row| row.width()).max().unwrap_or(0);
    let holds_geometries = |&column: &usize| {
        let cells = sample.iter().map(|row| row.field(column));
        let geometries = cells.clone().filter(|cell| is_geometry(cell)).count();
        let words = cells.filter(|cell| !cell.is_empty() && is_label(cell)).count();
        geometries > 0 && 2 * geometries >= words
    };
    let found: Vec<usize> = (0..width).filter(holds_geometries).collect();
    let is_named = |&column: &usize| axes::names_a_geometry(names[column]);
    if found.is_empty() { (0..names.len()).filter(is_named).collect() } else { found }
}

/// The columns of E and W, and of N and S, beside coordinates without signs. Unless those
/// are degrees, one such column alone may mean anything.
fn sign_columns(named: &Named, sample: &[&Record]) -> [Option<usize>; 2] {
    const SIGNS: [[&str; 5]; 2] =
        [["", "e", "w", "east", "west"], ["", "n", "s", "north", "south"]];
    let rows: Vec<_> = sample.iter().filter(|row| row.holds_a_point()).collect();
    let cells = |column| rows.iter().map(move |row| row.field(column));
    let found = SIGNS.map(|signs| {
        let is_sign = |cell: &str| signs.iter().any(|s| cell.eq_ignore_ascii_case(s));
        let is_filled = |at| 2 * cells(at).filter(|c| c.is_empty()).count() < rows.len();
        (0..sample[0].width()).find(|&at| cells(at).all(is_sign) && is_filled(at))
    });
    let are_signs = named.is_geographic || found.iter().all(Option::is_some);
    let is_signed = |axis: usize| cells(named.columns[axis]).any(|c| c.starts_with('-'));
    [1, 0].map(|axis| found[axis].filter(|_| are_signs && !is_signed(axis)))
}

/// JSON or XML is none, since it may hold the point.
pub(super) fn is_label(cell: &str) -> bool {
    let is_word = cell.contains(char::is_alphabetic) && !cell.starts_with(['{', '<']);
    cell.is_empty() || is_word && !is_number_like(cell)
}

/// Whether a column reads 0, 1, 2, ... or 1, 2, 3, ...
pub(super) fn counts_the_rows(sample: &[&Record], column: usize) -> bool {
    let counts_from = |start: usize| {
        (start..).zip(sample).all(|(id, row)| row.field(column).parse() == Ok(id))
    };
    counts_from(0) || counts_from(1)
}

/// The two columns that are left once ids, labels and empty columns are set aside.
fn guess(
    names: &[&str],
    sample: &[&Record],
    rows: &mut Rows,
) -> Result<[usize; 2], ReadError> {
    let first = sample[0];
    let name = |column: usize| names.get(column).copied().unwrap_or_default();
    // pandas and R leave the column of row names unnamed.
    let is_id = |column| {
        axes::names_an_id(name(column))
            || column == 0 && names.len() > 2 && matches!(name(0), "" | "Unnamed: 0")
    };
    let mut left: Vec<usize> = (0..first.width())
        .filter(|&c| !is_id(c) && !sample.iter().all(|row| is_label(row.field(c))))
        .collect();
    if matches!(left[..], [0, _, _]) && counts_the_rows(sample, 0) {
        rows.notice("the first column counts the rows, so it is taken as an id");
        left.remove(0);
    }
    let problem = match (&left[..], names.iter().find(|name| axes::names_an_axis(name))) {
        (_, Some(name)) => {
            &format!("{} is named, but not the other coordinate", quote(name))
        }
        (&[x, y], _) => return Ok([x, y]),
        ([] | [_], _) => "no coordinates: fewer than two columns are not ids or names",
        ([_, _, _], _) => "ambiguous: three-dimensional points, an id or an extra column",
        _ => "the columns are ambiguous: no header says which are x and y",
    };
    let shown = |(at, field)| format!("{at}: {}", quote(&format!("{field:.MAX_SHOWN$}")));
    let listed: Vec<String> =
        (1..).zip(&first.fields).take(MAX_LISTED).map(shown).collect();
    let message = format!("{problem} (this row has {})", listed.join(", "));
    let numeric: Vec<_> =
        (1..=first.width()).filter(|at| is_numeric(first.field(at - 1))).collect();
    let pairs = numeric.windows(2).take(MAX_LISTED);
    Err(ReadError::at(first.line, message)
        .advise(pairs.map(|p| Advice::columns([p[0], p[1]]))))
}
