//! A state folder's tokens and TLS key. They last, so that workers outlive a restart.

use std::fs::{self, File, Permissions};
use std::io::{self, ErrorKind, Read};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use rcgen::{CertificateParams, DnType, KeyPair};

use crate::shared_files;

/// Both in PEM.
pub(crate) struct Identity {
    pub certificate: String,
    pub key: String,
}

pub(crate) fn token_file(folder: &Path) -> PathBuf {
    folder.join("token")
}

/// Other users of the machine can reach loopback too, so even a private coordinator has
/// a token.
pub(crate) fn token(folder: &Path) -> io::Result<String> {
    lasting(&token_file(folder), random_token)
}

pub(crate) fn worker_token(folder: &Path) -> io::Result<String> {
    lasting(&folder.join("worker-token"), random_token)
}

/// The certificate names no host: clients know it whole, wherever it is served.
pub(crate) fn identity(folder: &Path) -> io::Result<Identity> {
    let key_file = folder.join("tls.key");
    let certificate_file = folder.join("tls.pem");
    let key = lasting(&key_file, || {
        drop(fs::remove_file(&certificate_file));
        Ok(KeyPair::generate().map_err(io::Error::other)?.serialize_pem())
    })?;
    let certificate = lasting(&certificate_file, || {
        let mut contents = CertificateParams::default();
        contents.distinguished_name.push(DnType::CommonName, "melt state folder");
        let signed = KeyPair::from_pem(&key).and_then(|key| contents.self_signed(&key));
        Ok(signed.map_err(io::Error::other)?.pem())
    })?;
    Ok(Identity { certificate, key })
}

pub fn random_token() -> io::Result<String> {
    let mut bytes = [0; 16];
    File::open("/dev/urandom")?.read_exact(&mut bytes)?;
    Ok(format!("{:032x}", u128::from_le_bytes(bytes)))
}

/// The secret in `path`, made on first use, and readable by this user alone.
fn lasting(path: &Path, make: impl FnOnce() -> io::Result<String>) -> io::Result<String> {
    let stored = match fs::read_to_string(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => String::new(),
        stored => stored?,
    };
    if stored.trim().is_empty() {
        let secret = make()?.trim().to_owned();
        shared_files::replace(path, format!("{secret}\n"))?;
        return Ok(secret);
    }
    fs::set_permissions(path, Permissions::from_mode(0o600))?;
    Ok(stored.trim().to_owned())
}
