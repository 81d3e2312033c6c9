//! Options that several cluster commands share.

use std::net::{IpAddr, Ipv4Addr, SocketAddr, ToSocketAddrs};
use std::path::{Path, PathBuf};
use std::time::Duration;

use melt_proto::Connection;

use crate::input::fault;
use crate::{BadInput, output};

/// A free port on every interface.
pub(super) const ANY_ADDRESS: SocketAddr =
    SocketAddr::new(IpAddr::V4(Ipv4Addr::UNSPECIFIED), 0);
const MIN_MEMORY: u32 = 16 << 20;

/// What a value on the command line should have been.
#[derive(Debug, PartialEq, thiserror::Error)]
pub(crate) enum Expected {
    #[error("expected a size of at least 16M, such as 512M or 4G")]
    Memory,
    #[error("expected an address or name of this host, such as 10.1.0.5 or login1:7411")]
    Address,
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub(crate) enum LogFormat {
    Text,
    Json,
}

#[derive(clap::Args)]
pub(crate) struct Logs {
    /// The form of the log on standard error. MELT_LOG sets its level, as in
    /// MELT_LOG=melt=debug
    #[arg(long, env = "MELT_LOG_FORMAT", value_name = "FORMAT", default_value = "text")]
    pub log_format: LogFormat,
}

/// What a client needs besides the coordinator's URL. No flag takes a token itself:
/// process lists would show it.
#[derive(clap::Args)]
pub(crate) struct Credentials {
    /// A file with the coordinator's token [default: the variable MELT_TOKEN]
    #[arg(
        long,
        env = "MELT_TOKEN_FILE",
        value_name = "FILE",
        global = true,
        help_heading = "Connection"
    )]
    token_file: Option<PathBuf>,
    /// A PEM certificate to trust for https://, in place of the system's
    #[arg(
        long,
        env = "MELT_TLS_CA",
        value_name = "FILE",
        global = true,
        help_heading = "Connection"
    )]
    tls_ca: Option<PathBuf>,
}

impl Credentials {
    /// `variables` are tried in order, if no file is given.
    pub fn token(&self, variables: &[&str]) -> Result<Option<String>, BadInput> {
        secret(self.token_file.as_deref(), variables)
    }

    pub fn connect(&self, url: &str, variables: &[&str]) -> Result<Connection, BadInput> {
        let authority = self.tls_ca.as_deref().map(read).transpose()?;
        Connection::new(url, self.token(variables)?.as_deref(), authority.as_deref())
            .map_err(BadInput::from_error)
    }
}

pub(super) fn read(path: &Path) -> Result<Vec<u8>, BadInput> {
    std::fs::read(path).map_err(|error| fault(path, error))
}

pub(super) fn variable(name: &str) -> Option<String> {
    std::env::var(name)
        .ok()
        .map(|value| value.trim().to_owned())
        .filter(|value| !value.is_empty())
}

pub(super) fn secret(
    file: Option<&Path>,
    variables: &[&str],
) -> Result<Option<String>, BadInput> {
    let Some(path) = file else {
        return Ok(variables.iter().find_map(|name| variable(name)));
    };
    match melt_formats::decode_text(&read(path)?)
        .map_err(|error| fault(path, error))?
        .trim()
    {
        "" => Err(fault(path, "the file is empty")),
        secret => Ok(Some(secret.to_owned())),
    }
}

/// The URL from the flag, else from the file, else from MELT_DATABASE_URL.
pub(super) fn database_url(
    flag: Option<&str>,
    file: Option<&Path>,
) -> Result<Option<String>, BadInput> {
    let Some(url) = flag else { return secret(file, &["MELT_DATABASE_URL"]) };
    if url.contains("password=")
        || url.rsplit_once('@').is_some_and(|(user, _)| user.matches(':').count() > 1)
    {
        output::note(
            "warning: process lists show the password in --database-url; set \
             MELT_DATABASE_URL instead",
        );
    }
    Ok(Some(url.to_owned()))
}

/// Without a port, it means any free one.
pub(super) fn parse_address(text: &str) -> Result<SocketAddr, Expected> {
    let found = text.to_socket_addrs().or_else(|_| (text, 0).to_socket_addrs());
    found.ok().and_then(|mut found| found.next()).ok_or(Expected::Address)
}

/// Binary multiples, as Slurm and Kubernetes mean them: 4096M, 4G, 4Gi, 4GiB, or bytes.
pub(crate) fn parse_memory(text: &str) -> Result<u64, Expected> {
    const UNITS: [&str; 5] = ["", "k", "m", "g", "t"];
    let text = text.trim().to_ascii_lowercase();
    let (number, unit) =
        text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let unit = unit.trim_end_matches(['i', 'b']);
    let power = UNITS.iter().position(|known| *known == unit).ok_or(Expected::Memory)?;
    let number: f64 = number.trim().parse().map_err(|_| Expected::Memory)?;
    let bytes = number * 1024f64.powi(power as i32);
    if bytes >= f64::from(MIN_MEMORY) { Ok(bytes as u64) } else { Err(Expected::Memory) }
}

/// One word for a POSIX shell, whatever the text holds.
pub(super) fn shell_word(text: &str) -> String {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "_-./:".contains(c);
    match !text.is_empty() && text.chars().all(is_plain) {
        true => text.to_owned(),
        false => format!("'{}'", text.replace('\'', r"'\''")),
    }
}

/// A time for people, to about three digits.
pub(super) fn human(seconds: f64) -> String {
    match seconds {
        ..0.9995 => format!("{:.0} ms", seconds * 1000.0),
        ..59.95 => format!("{seconds:.1} s"),
        _ => {
            let unit = if seconds < 3600.0 { 1.0 } else { 60.0 };
            humantime::format_duration(Duration::from_secs(
                ((seconds / unit).round() * unit) as u64,
            ))
            .to_string()
        }
    }
}

#[cfg(test)]
mod tests {
    use super::parse_memory;

    #[test]
    fn memory_is_read_as_schedulers_write_it() {
        for text in ["4G", "4Gi", "4 GiB", "4096M", "4096mb", "4294967296"] {
            assert_eq!(parse_memory(text), Ok(4 << 30), "{text}");
        }
        for text in ["", "4096", "-4G", "4X", "G", "nan"] {
            assert!(parse_memory(text).is_err(), "{text}");
        }
    }
}
