//! The join file: all that a worker needs to find and trust a state folder's coordinator.

use std::io;
use std::net::{IpAddr, SocketAddr};
use std::path::{Path, PathBuf};

use melt_proto::Connection;
use nix::ifaddrs::getifaddrs;
use nix::net::if_::InterfaceFlags;
use serde::{Deserialize, Serialize};

use crate::shared_files;

/// Why a join file is of no use.
#[derive(Debug, thiserror::Error)]
#[error("{}: {cause}", path.display())]
pub struct JoinError {
    path: PathBuf,
    cause: String,
}

fn fault(path: &Path, cause: impl ToString) -> JoinError {
    JoinError { path: path.into(), cause: cause.to_string() }
}

#[derive(Serialize, Deserialize)]
pub struct Join {
    /// Each is HOST:PORT. They name one coordinator, on different networks.
    pub addresses: Vec<String>,
    /// It allows only work on tasks.
    pub token: String,
    /// In PEM.
    pub certificate: String,
}

impl Join {
    pub fn path_in(state_folder: &Path) -> PathBuf {
        state_folder.join("join.json")
    }

    pub(crate) fn write(&self, path: &Path) -> io::Result<()> {
        shared_files::replace(path, serde_json::to_string_pretty(self)?)
    }

    pub fn read(path: &Path) -> Result<Join, JoinError> {
        let text = shared_files::read(path).map_err(|error| {
            let writers = "`melt coordinator --state` and `melt sweep run --listen`";
            fault(path, format!("{error}; {writers} write the join file"))
        })?;
        // The parser's message is left out, since it may quote a secret.
        serde_json::from_str(&text).map_err(|_| fault(path, "this is not a join file"))
    }

    /// A connection that reads the file at `path` again whenever it has to dial.
    pub fn connect(&self, path: &Path, token: &str) -> Result<Connection, JoinError> {
        let file = path.to_owned();
        let first = self.addresses.clone();
        let addresses =
            move || Join::read(&file).map_or_else(|_| first.clone(), |now| now.addresses);
        Connection::following(addresses, token, self.certificate.as_bytes())
            .map_err(|error| fault(path, error))
    }
}

/// The addresses under which other hosts may reach a listener.
///
/// A login node's name often resolves to its public side, which compute nodes cannot
/// reach. So a listener on all interfaces names each of them, and workers try them all.
pub(crate) fn addresses_of(listener: SocketAddr, host_name: &str) -> Vec<String> {
    if !listener.ip().is_unspecified() {
        return vec![listener.to_string()];
    }
    let interfaces = getifaddrs().into_iter().flatten();
    let mut ips: Vec<IpAddr> = interfaces
        .filter(|interface| interface.flags.contains(InterfaceFlags::IFF_UP))
        .filter_map(|interface| {
            let address = interface.address?;
            let v4 = address.as_sockaddr_in().map(|v4| IpAddr::from(v4.ip()));
            let v6 = address.as_sockaddr_in6().map(|v6| v6.ip());
            let v6 = v6.filter(|ip| listener.is_ipv6() && !ip.is_unicast_link_local());
            v4.or(v6.map(IpAddr::from))
        })
        .collect();
    if !ips.iter().all(IpAddr::is_loopback) {
        ips.retain(|ip| !ip.is_loopback());
    }
    let port = listener.port();
    let numeric = ips.into_iter().map(|ip| SocketAddr::new(ip, port).to_string());
    std::iter::once(format!("{host_name}:{port}")).chain(numeric).collect()
}
