//! Flags that a message offers. Each is tried first, and left out unless the file then
//! reads.

use std::fmt::Display;

use super::options::ReadOptions;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Advice {
    text: String,
    /// What is tried, as on the command line.
    flag: String,
}

impl Advice {
    /// `occasion` starts the sentence, as "if it is a title" does.
    pub fn new(occasion: impl Display, flag: impl Display) -> Advice {
        Advice { text: format!("{occasion}, pass {flag}"), flag: flag.to_string() }
    }

    /// Only the user knows the columns, and would follow an example even if it is wrong.
    /// So `tried` is not shown.
    pub fn columns(tried: [impl Display; 2]) -> Advice {
        Advice {
            text: "if two are x and y, choose them with --columns".to_owned(),
            flag: format!("--columns {},{}", tried[0], tried[1]),
        }
    }

    fn followed(&self, options: &ReadOptions) -> Option<ReadOptions> {
        let mut options = options.clone();
        match self.flag.split_once(' ')? {
            ("--columns", value) => options.columns = Some(value.parse().ok()?),
            ("--decimal", value) => options.decimal = Some(value.parse().ok()?),
            ("--format", value) => options.format = Some(value.parse().ok()?),
            ("--skip-lines", value) => options.skip_lines = value.parse().ok()?,
            _ => return None,
        }
        Some(options)
    }
}

/// The file, and the options that advice adds to.
pub(super) struct Trial<'a> {
    pub bytes: &'a [u8],
    pub options: &'a ReadOptions,
}

impl Trial<'_> {
    /// The message, followed by the advice that works.
    pub fn advised(&self, mut message: String, advice: Vec<Advice>) -> String {
        let reads = |options: ReadOptions| {
            super::read_rows(self.bytes, &options)
                .is_ok_and(|rows| rows.point_set().is_ok())
        };
        for advice in advice {
            if !message.ends_with(&advice.text)
                && advice.followed(self.options).is_some_and(reads)
            {
                message = format!("{message}; {}", advice.text);
            }
        }
        message
    }
}
