//! The lines of a text that carry content.

/// How many lines from the top decide what a file is.
pub(super) const SAMPLE_LINES: usize = 500;

/// A line without its `#` comment and outer spaces.
#[derive(Clone, Copy)]
pub(super) struct Line<'a> {
    pub number: usize,
    pub text: &'a str,
}

impl<'a> Line<'a> {
    pub fn words(&self) -> std::str::SplitAsciiWhitespace<'a> {
        self.text.split_ascii_whitespace()
    }
}

/// Yields the lines that are neither blank nor comments. A clone is a bookmark.
#[derive(Clone)]
pub(super) struct Lines<'a> {
    /// The text from the start of line `number`.
    pub rest: &'a str,
    pub number: usize,
}

impl<'a> Lines<'a> {
    pub fn new(text: &'a str, skip: usize) -> Lines<'a> {
        let mut lines = Lines { rest: text, number: 1 };
        while lines.number <= skip && lines.next_verbatim().is_some() {}
        lines
    }

    /// The next line as it stands, even a blank one.
    pub fn next_verbatim(&mut self) -> Option<&'a str> {
        if self.rest.is_empty() {
            return None;
        }
        let (line, rest) = self.rest.split_once('\n').unwrap_or((self.rest, ""));
        self.rest = rest;
        self.number += 1;
        Some(line)
    }
}

impl<'a> Iterator for Lines<'a> {
    type Item = Line<'a>;

    fn next(&mut self) -> Option<Line<'a>> {
        loop {
            let number = self.number;
            let line = self.next_verbatim()?;
            let text = line.split_once('#').map_or(line, |(content, _)| content).trim();
            if !text.is_empty() {
                return Some(Line { number, text });
            }
        }
    }
}
