//! Decides from a table's top which line is its header and where its rows start.

use super::columns::{self, Source, counts_the_rows, is_label};
use super::numbers::{is_number_like, is_numeric};
use super::records::Record;
use super::sample::Sample;
use crate::read::advice::Advice;
use crate::read::axes;
use crate::read::error::{ReadError, quote};
use crate::read::options::{Delimiter, ReadOptions};
use crate::read::rows::{Declared, Rows};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Header {
    None,
    /// As many words as the rows have fields, which may be a title too.
    Words,
    /// It names x and y, or is pandas'.
    Certain,
}

pub(super) struct Layout<'a> {
    pub delimiter: Delimiter,
    pub header: Header,
    /// The last line that is known to be no row.
    pub top: usize,
    /// The rows of the sample, of which there is at least one.
    pub sample: Vec<&'a Record<'a>>,
    pub source: Source,
    /// How many fields every row has.
    pub width: usize,
    /// A count on a line of its own above the rows.
    pub declared: Option<Declared>,
}

pub(super) fn find<'a>(
    sample: &'a Sample<'a>,
    options: &ReadOptions,
    rows: &mut Rows,
) -> Result<Layout<'a>, ReadError> {
    let (records, delimiter) = (&sample.records[..], sample.delimiter);
    let named = named_header(records, options).filter(|_| !options.has_positions());
    let (header, start) = match named {
        Some(position) => (Header::Certain, position + 1),
        None => start_by_shape(records)?,
    };
    let mut above: Vec<&Record> = records[..start].iter().collect();
    let head = above.pop_if(|_| header != Header::None);
    let mut sample = rows_among(&records[start..]);
    if named.is_some() && sample.first().is_some_and(|row| row.is_count()) {
        above.push(sample.remove(0));
    }
    above.retain(|line| !line.is_comment());
    let mut top = above.iter().chain(&head).map(|above| above.line).max().unwrap_or(0);
    let no_rows = ReadError::at(top.max(1), "no coordinates: no row follows");
    let first = *sample.first().ok_or(no_rows.clone())?;
    let declared = read_titles(&above, header, first, rows)?;

    let line = head.unwrap_or(first).line;
    let mut names = head.map_or(Vec::new(), |head| head.fields.clone());
    let mut width = first.width();
    if head.is_some_and(|head| has_row_names(head, &sample)) {
        rows.notice(format!("line {line}: the header is one field short, for row names"));
        names.insert(0, "");
    } else if let Some(head) = head {
        // The last columns may have no names.
        width = width.clamp(head.width(), names.len());
    }
    // Advice on columns would be wrong for a table that holds more than points.
    if named.is_none() && !options.has_positions() {
        check_widths(&sample, width, delimiter)?;
    }
    let source = columns::choose(line, &names, &sample, options, rows)?;
    if let (Source::Pair([x, y], _), Some(head)) = (&source, named.and(head)) {
        let is_unit = |field: &str| !is_number_like(field) && !field.starts_with('#');
        if [x, y].map(|&at| first.field(at)).iter().all(|f| !f.is_empty() && is_unit(f)) {
            top = sample.remove(0).line;
            rows.caveat(format!("line {top}: skipped {} as units", quote(first.text)));
        }
        if head.is_comment() {
            let columns = format!("x is column {} and y is column {}", x + 1, y + 1);
            rows.notice(format!("line {line}: by this comment, {columns}"));
        }
    }
    sample.first().ok_or(no_rows)?;
    Ok(Layout { delimiter, header, top, sample, source, width, declared })
}

/// Comments count only if all names start like them.
fn rows_among<'a>(records: &'a [Record<'a>]) -> Vec<&'a Record<'a>> {
    let are_comments = records.iter().all(Record::is_comment);
    let is_row = |record: &&Record| match are_comments {
        true => record.holds_a_point(),
        false => !record.is_comment() && !record.is_section(),
    };
    records.iter().filter(is_row).collect()
}

/// The last record above the rows that names the coordinates.
fn named_header(records: &[Record], options: &ReadOptions) -> Option<usize> {
    let wanted = options.columns.as_ref();
    let has_names = |record: &Record| axes::find(&record.fields, wanted).is_some();
    let is_row = |record: &&Record| record.is_row() && !has_names(record);
    // A lone line with two numbers may still be a title.
    let end = records.windows(2).position(|pair| pair.iter().all(|line| is_row(&line)));
    (0..end.unwrap_or(records.len())).rfind(|&at| {
        let (line, width) = (&records[at], records[at].width());
        let row = records[at + 1..].iter().find(|next| !next.is_count()).filter(is_row);
        // A title or a comment may speak of x and y anywhere.
        let fits = if line.is_comment() {
            let has_a_say = width > 2 || wanted.is_some() || !line.text.starts_with('#');
            let is_on_top = records[..at].iter().all(Record::is_comment);
            has_a_say && is_on_top && row.is_some_and(|row| row.width() == width)
        } else {
            row.is_none_or(|row| width <= row.fields.len() + 1)
        };
        fits && has_names(line)
    })
}

/// Where no names help: the kind of header, and the position of the record below it.
fn start_by_shape(records: &[Record]) -> Result<(Header, usize), ReadError> {
    let start = records.iter().position(Record::is_row);
    let Some(start) = start.or(records.iter().position(Record::resembles_a_point)) else {
        let last = records.last().ok_or(ReadError::new("no coordinates"))?;
        let cause = format!("no line up to {} has two numbers", quote(last.text));
        return Err(ReadError::at(last.line, format!("no coordinates: {cause}")));
    };
    let first = &records[start];
    if records.get(start + 1).is_some_and(|row| is_pandas_header(first, row)) {
        return Ok((Header::Certain, start + 1));
    }
    let mut head = records[..start].iter().rposition(|line| !line.is_comment());
    // Among geometries a damaged row has only words, so it looks like a header.
    while let Some(at @ 1..) = head.filter(|_| first.has_geometry())
        && let [upper, lower] = &records[at - 1..=at]
        && upper.line + 1 == lower.line
        && !upper.is_comment()
        && first.fits(upper.width())
    {
        head = Some(at - 1);
    }
    let is_header = |line: &Record| {
        let is_short = line.text.starts_with('"')
            && has_row_names(line, &rows_among(&records[start..]));
        (first.fits(line.width()) || is_short)
            && !line.fields.iter().any(|f| is_number_like(f))
    };
    let head = head.filter(|&at| is_header(&records[at]));
    Ok(head.map_or((Header::None, start), |at| (Header::Words, at + 1)))
}

/// Whether it is what pandas puts above unnamed columns and their index: `,0,1`.
fn is_pandas_header(record: &Record, row: &Record) -> bool {
    let index = record.field(0);
    row.is_row()
        && record.width() > 1
        && (1..record.width()).all(|at| record.field(at) == (at - 1).to_string())
        && (index.is_empty() || !is_number_like(index) && is_numeric(row.field(0)))
}

/// Whether the rows start with a name for which the header has no field, as R's
/// `write.table` has it.
fn has_row_names(header: &Record, rows: &[&Record]) -> bool {
    let is_longer = |row: &&Record| row.fits(header.fields.len() + 1);
    let rows: Vec<&Record> = rows.iter().copied().take_while(is_longer).collect();
    let is_quoted = |row: &&Record| {
        row.text.starts_with('"')
            && (header.text.starts_with('"') || !row.text.ends_with('"'))
    };
    !header.is_comment()
        && rows.first().is_some_and(|row| row.width() > header.fields.len())
        && (rows.iter().all(is_quoted)
            || rows.iter().all(|row| is_label(row.field(0)))
            || counts_the_rows(&rows, 0))
}

/// Blames the first rows, if all the others agree with each other and with none of them.
fn check_widths(rows: &[&Record], width: usize, by: Delimiter) -> Result<(), ReadError> {
    let Some(odd) = rows.iter().find(|row| !row.fits(width)) else { return Ok(()) };
    let is_like_last = |row: &&Record| row.fits(rows[rows.len() - 1].width());
    let (top, rest) = rows.split_at(rows.iter().position(is_like_last).unwrap_or(0));
    let do_others_agree = rest.len() > 2 * top.len() && rest.iter().all(is_like_last);
    Err(top
        .last()
        .filter(|_| do_others_agree)
        .map_or(odd.misfit(width, by), |r| no_title(r)))
}

fn no_title(record: &Record) -> ReadError {
    let skip = format!("--skip-lines {}", record.line);
    let advice = Advice::new("if it is a title or a line of counts", skip);
    record.error("is not a point like those below").advise([advice])
}

/// Returns a lone count among them. A damaged row must not pass for a title.
fn read_titles(
    above: &[&Record],
    header: Header,
    first: &Record,
    rows: &mut Rows,
) -> Result<Option<Declared>, ReadError> {
    // Skipping MATLAB's `1.0e+03 *`, or Octave's line, would make every length wrong.
    let is_factor = |line: &&&Record| {
        line.text.starts_with("Common scale factor")
            || line.text.strip_suffix('*').is_some_and(|rest| is_numeric(rest.trim()))
    };
    if let Some(line) = above.iter().find(is_factor) {
        return Err(line.error("is a factor of all rows below; write them in full"));
    }
    let mut titles = above.to_vec();
    let count =
        titles.iter().position(|line| line.is_count()).map(|at| titles.remove(at));
    let may_be_a_row = |line: &&&Record| {
        let is_number = |column: usize| is_number_like(line.field(column));
        let is_alike =
            (0..line.width()).any(|c| is_number(c) && is_numeric(first.field(c)));
        (0..line.width()).all(is_number)
            || is_alike
                && line.fits(first.width())
                && (header == Header::None || line.is_row())
    };
    titles.iter().rfind(may_be_a_row).map_or(Ok(()), |line| Err(no_title(line)))?;
    titles.iter().for_each(|title| rows.notice_title(title.line, title.text));
    count.map(|c| Declared::parse(c.line, "this lone number", c.field(0))).transpose()
}
