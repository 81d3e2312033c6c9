//! From bytes to text: the one place that knows of gzip, encodings and line ends.

use std::borrow::Cow;
use std::io::{ErrorKind, Read};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use flate2::bufread::MultiGzDecoder;

use super::error::ReadError;
use super::unreadable;

/// The largest file, after unpacking: 4 GiB.
pub const MAX_INPUT_BYTES: u64 = 4 << 30;

const GZIP: &[u8] = b"\x1f\x8b";
/// How many bytes from the top decide whether text without a mark is UTF-16.
const SAMPLE_BYTES: usize = 4096;

/// Unpacks gzip, decodes UTF-8, UTF-16 or a legacy code page, and makes line ends, spaces
/// and minus signs plain.
pub fn decode_text(bytes: &[u8]) -> Result<Cow<'_, str>, ReadError> {
    match unpack(bytes)? {
        Cow::Borrowed(bytes) => to_text(bytes),
        Cow::Owned(bytes) => {
            let text = to_text(&bytes)?;
            check_room(if matches!(text, Cow::Borrowed(_)) { text.len() } else { 0 })?;
            Ok(Cow::Owned(text.into_owned()))
        }
    }
}

pub(super) fn unpack(bytes: &[u8]) -> Result<Cow<'_, [u8]>, ReadError> {
    unpack_within(bytes, MAX_INPUT_BYTES)
}

fn unpack_within(bytes: &[u8], limit: u64) -> Result<Cow<'_, [u8]>, ReadError> {
    let mut content = Cow::Borrowed(bytes);
    if bytes.starts_with(GZIP) {
        let mut unpacked = Vec::new();
        MultiGzDecoder::new(bytes).take(limit + 1).read_to_end(&mut unpacked).map_err(
            |error| match error.kind() {
                ErrorKind::OutOfMemory => out_of_memory("unpack the gzip data"),
                _ => ReadError::new(format!(
                    "the gzip data is damaged or cut off ({error})"
                )),
            },
        )?;
        content = Cow::Owned(unpacked);
    }
    if content.len() as u64 > limit {
        return Err(ReadError::new(format!(
            "the content is larger than the limit of {} MiB",
            limit >> 20
        )));
    }
    Ok(content)
}

fn out_of_memory(work: &str) -> ReadError {
    ReadError::new(format!("out of memory: there is not enough to {work}"))
}

/// Asks for the memory of a copy first, since a library that fails to get it aborts.
fn check_room(bytes: usize) -> Result<(), ReadError> {
    let mut probe = Vec::<u8>::new();
    probe.try_reserve_exact(bytes).map_err(|_| out_of_memory("decode the text"))?;
    std::hint::black_box(probe);
    Ok(())
}

pub(super) fn to_text(bytes: &[u8]) -> Result<Cow<'_, str>, ReadError> {
    unreadable::check_bytes(bytes)?;
    let text = match Encoding::for_bom(bytes).or_else(|| unmarked_utf16(bytes)) {
        Some((encoding, _)) if encoding != UTF_8 && bytes.len() % 2 == 1 => {
            return Err(ReadError::new(
                "the UTF-16 text is cut off in the middle of a character",
            ));
        }
        Some((encoding, mark)) => decode(encoding, &bytes[mark..])?,
        // Numbers and keywords are ASCII in every code page, so a wrong guess garbles
        // only names and comments.
        None => str::from_utf8(bytes)
            .map(Cow::Borrowed)
            .or_else(|_| decode(WINDOWS_1252, bytes))?,
    };
    let text = make_plain(text)?;
    match text.find('\0') {
        Some(offset) => {
            let line = 1 + text[..offset].matches('\n').count();
            Err(ReadError::at(line, "a NUL byte: the file is binary or damaged"))
        }
        None => Ok(text),
    }
}

fn decode<'a>(
    encoding: &'static Encoding,
    bytes: &'a [u8],
) -> Result<Cow<'a, str>, ReadError> {
    if encoding != UTF_8 || str::from_utf8(bytes).is_err() {
        let most = encoding.new_decoder().max_utf8_buffer_length(bytes.len());
        check_room(most.unwrap_or(usize::MAX))?;
    }
    Ok(encoding.decode_without_bom_handling(bytes).0)
}

/// In UTF-16, every other byte of ASCII text is zero.
fn unmarked_utf16(bytes: &[u8]) -> Option<(&'static Encoding, usize)> {
    let start = &bytes[..bytes.len().min(SAMPLE_BYTES)];
    let zeros =
        |parity| start.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
    match (zeros(0) > start.len() / 4, zeros(1) > start.len() / 4) {
        (true, false) => Some((UTF_16BE, 0)),
        (false, true) => Some((UTF_16LE, 0)),
        _ => None,
    }
}

fn make_plain(mut text: Cow<'_, str>) -> Result<Cow<'_, str>, ReadError> {
    const REPLACEMENTS: [(&str, &str); 6] = [
        ("\r\n", "\n"),
        ("\r", "\n"),
        ("\u{2212}", "-"),
        ("\u{a0}", " "),
        ("\u{202f}", " "),
        ("\u{feff}", ""),
    ];
    let is_ascii = text.is_ascii();
    for (from, to) in REPLACEMENTS {
        if (from.is_ascii() || !is_ascii) && text.contains(from) {
            // The copy grows by doubling.
            check_room(2 * text.len())?;
            text = Cow::Owned(text.replace(from, to));
        }
    }
    // DOS ends a file with Ctrl-Z.
    if text.ends_with('\x1a') {
        match &mut text {
            Cow::Borrowed(text) => *text = &text[..text.len() - 1],
            Cow::Owned(text) => text.truncate(text.len() - 1),
        }
    }
    Ok(text)
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use flate2::{Compression, write::GzEncoder};

    use super::*;

    #[test]
    fn the_size_limit_applies_after_unpacking() {
        let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
        encoder.write_all(&[b' '; 1 << 20]).unwrap();
        let member = encoder.finish().unwrap();
        assert_eq!(unpack_within(&member, 1 << 20).unwrap().len(), 1 << 20);
        let error = unpack_within(&member.repeat(1000), 1 << 20).unwrap_err();
        assert_eq!(error.to_string(), "the content is larger than the limit of 1 MiB");
    }
}
