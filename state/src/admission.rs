//! Whether a command becomes a state folder's owner, its guest, or neither.

use std::io;
use std::path::Path;
use std::time::{Duration, Instant};

use crate::claim::{Claim, Record};
use crate::error::{OpenError, unusable};
use crate::first_release::Locks;
use crate::guest::Guest;
use crate::owner::{Fate, Owner};
use crate::relocation;

const POLL: Duration = Duration::from_millis(50);
/// A look at another host's owner may cost a question to Slurm.
const REMOTE_POLL: Duration = Duration::from_secs(2);
const NOTE_AFTER: Duration = Duration::from_secs(10);

/// Which owner a command can do with.
#[derive(Clone, Copy, PartialEq)]
pub enum Need {
    Any,
    /// One that workers on other hosts can join.
    Public,
    Itself,
}

pub(crate) enum Admission {
    Owner(Claim, Locks),
    Guest(Guest),
}

/// Why a command cannot enter yet. Each completes "the state folder is ...".
#[derive(PartialEq, thiserror::Error, Debug)]
enum Obstacle {
    #[error("changing hands all the time")]
    Contended,
    #[error("being opened or closed by {0}")]
    InTransition(String),
    #[error(
        "in use by {0}, which does not answer. It may be suspended: resume or end it"
    )]
    Silent(String),
    #[error("in use by {0}, and this command has to serve it itself. End that one first")]
    Unsuitable(String),
    #[error(
        "in use by {0}, which cannot be reached from here. Run this command on that \
         host. If that process is certainly gone, and not just suspended, add --take-over"
    )]
    Elsewhere(String),
    #[error(
        "in use by {0}, which is still running, so it is not taken over. End it first"
    )]
    Beating(String),
    #[error("in use by an older melt, here or on another host. End that command first")]
    OlderOwner,
    #[error(
        "marked as in use by an older melt, which does not record its host. If no melt \
         command runs on it on any host, add --take-over"
    )]
    OlderServer,
}

impl Obstacle {
    /// How long it may last. Even a hopeless owner may be a short command, soon over.
    fn patience(&self) -> Duration {
        Duration::from_secs(match self {
            // Crash recovery takes its time.
            Obstacle::InTransition(_) => 600,
            Obstacle::Contended | Obstacle::Silent(_) => 30,
            Obstacle::Unsuitable(_) | Obstacle::OlderOwner => 8,
            Obstacle::Elsewhere(_) | Obstacle::OlderServer => 3,
            Obstacle::Beating(_) => 0,
        })
    }
}

type Attempt = Result<Admission, Obstacle>;

struct Applicant<'a> {
    folder: &'a Path,
    here: Owner,
    need: Need,
    take_over: bool,
}

pub(crate) async fn enter(
    folder: &Path,
    need: Need,
    take_over: bool,
) -> Result<Admission, OpenError> {
    let here = Owner::this_process(folder).map_err(unusable(folder))?;
    let applicant = Applicant { folder, here, need, take_over };
    let mut last_obstacle = None;
    let mut since = Instant::now();
    let mut has_noted = false;
    loop {
        let obstacle = match applicant.attempt().await.map_err(unusable(folder))? {
            Ok(admission) => return Ok(admission),
            Err(obstacle) => obstacle,
        };
        if last_obstacle.as_ref() != Some(&obstacle) {
            since = Instant::now();
        }
        let message = format!("the state folder {} is {obstacle}", folder.display());
        if since.elapsed() >= obstacle.patience() {
            return Err(OpenError::Occupied(message));
        }
        if since.elapsed() > NOTE_AFTER && !has_noted {
            tracing::warn!("waiting: {message}");
            has_noted = true;
        }
        let is_remote = matches!(obstacle, Obstacle::Elsewhere(_));
        tokio::time::sleep(if is_remote { REMOTE_POLL } else { POLL }).await;
        last_obstacle = Some(obstacle);
    }
}

impl Applicant<'_> {
    async fn attempt(&self) -> io::Result<Attempt> {
        let Some(record) = Record::latest(self.folder)? else {
            return self.succeed(None).await;
        };
        match record.fate(&self.here) {
            Fate::Gone => self.succeed(Some(&record)).await,
            Fate::Alive => Ok(self.visit_here(&record).await),
            Fate::Unknown => self.visit_or_displace(&record).await,
        }
    }

    async fn visit_here(&self, record: &Record) -> Attempt {
        let address = record.address().ok_or(Obstacle::InTransition(record.name()))?;
        let is_suitable = match self.need {
            Need::Any => true,
            Need::Public => address.is_public,
            Need::Itself => false,
        };
        if !is_suitable {
            return Err(Obstacle::Unsuitable(record.name()));
        }
        let guest = Guest::on_this_host(self.folder, address.url, record).await;
        guest.map(Admission::Guest).ok_or(Obstacle::Silent(record.name()))
    }

    async fn visit_or_displace(&self, record: &Record) -> io::Result<Attempt> {
        if record.address().is_some_and(|address| address.is_public)
            && let Some(guest) = Guest::over_network(self.folder, record).await
        {
            return Ok(match self.need {
                Need::Itself => Err(Obstacle::Unsuitable(record.name())),
                _ => Ok(Admission::Guest(guest)),
            });
        }
        // It may be about to listen.
        if record.address().is_none() && !self.take_over && record.beats().await {
            return Ok(Err(Obstacle::InTransition(record.name())));
        }
        let job = record.owner.as_ref().and_then(|owner| owner.slurm_job.as_ref());
        let is_said_to_be_gone = match job {
            Some(job) if !self.take_over => job.has_ended().await,
            _ => self.take_over,
        };
        if !is_said_to_be_gone {
            return Ok(Err(Obstacle::Elsewhere(record.name())));
        }
        // Users err, and a process can escape its job.
        if record.beats().await {
            return Ok(Err(Obstacle::Beating(record.name())));
        }
        self.displace(record).await
    }

    async fn displace(&self, record: &Record) -> io::Result<Attempt> {
        // Watching took a while, in which another may have done the same.
        if !record.is_latest()? {
            return Ok(Err(Obstacle::Contended));
        }
        relocation::request(self.folder)?;
        self.succeed(Some(record)).await
    }

    async fn succeed(&self, previous: Option<&Record>) -> io::Result<Attempt> {
        let locks = Locks::open(self.folder)?;
        if !locks.exclude_owner() {
            let guest = match self.need {
                Need::Any => locks.visit_owner().await,
                _ => None,
            };
            return Ok(guest.map(Admission::Guest).ok_or(Obstacle::OlderOwner));
        }
        if locks.may_have_server() {
            if !self.take_over {
                return Ok(Err(Obstacle::OlderServer));
            }
            relocation::request(self.folder)?;
        }
        let claim = Claim::after(previous, self.folder, &self.here)?;
        Ok(claim.map(|claim| Admission::Owner(claim, locks)).ok_or(Obstacle::Contended))
    }
}
