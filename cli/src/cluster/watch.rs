//! Asking after a sweep again and again, through the coordinator's outages.

use std::time::{Duration, Instant};

use anyhow::Context;
use melt_proto::{describe, is_transient, v1};

use super::refused;
use super::session::Session;

/// Looks thin out between these two, since each costs the database a query.
const FIRST_PAUSE: Duration = Duration::from_millis(200);
const LAST_PAUSE: Duration = Duration::from_secs(1);
/// Lines thin out between these two, so that the log of a long sweep stays short.
const FIRST_LINE_INTERVAL: Duration = Duration::from_secs(5);
const LAST_LINE_INTERVAL: Duration = Duration::from_secs(60);
/// How long a state folder may go unserved. Nobody restarts its owner.
const HOPELESS_OUTAGE: Duration = Duration::from_secs(20);

/// The time until the next look at a sweep that has been watched for so long.
pub(super) fn pause_after(watched: Duration) -> Duration {
    (watched / 30).clamp(FIRST_PAUSE, LAST_PAUSE)
}

pub(super) struct Watch<'a> {
    session: &'a Session,
    name: &'a str,
    start: Instant,
    last_line: Instant,
    has_looked: bool,
}

impl<'a> Watch<'a> {
    pub fn new(session: &'a Session, name: &'a str) -> Watch<'a> {
        let start = Instant::now();
        Watch { session, name, start, last_line: start, has_looked: false }
    }

    /// The sweep after a short pause. `note` hears once of each outage.
    pub async fn next(&mut self, note: impl Fn(&str)) -> anyhow::Result<v1::Sweep> {
        let mut client = self.session.connection.sweeps();
        let mut last_hope = Instant::now();
        let mut has_noted = false;
        loop {
            if std::mem::replace(&mut self.has_looked, true) {
                tokio::time::sleep(pause_after(self.elapsed())).await;
            }
            let status = match client.get(v1::SweepName { name: self.name.into() }).await
            {
                Ok(sweep) => return Ok(sweep.into_inner()),
                Err(status) if is_transient(&status) => status,
                Err(status) => return Err(refused(status)),
            };
            if self.session.outage_may_end() {
                last_hope = Instant::now();
            }
            if last_hope.elapsed() > HOPELESS_OUTAGE {
                let advice =
                    "the state folder is no longer served; run the command again";
                return Err(refused(status)).context(advice);
            }
            if !std::mem::replace(&mut has_noted, true) {
                note(&format!("{}; still trying", describe(&status)));
            }
        }
    }

    pub fn elapsed(&self) -> Duration {
        self.start.elapsed()
    }

    /// Whether it is time for another line of progress in a log.
    pub fn take_line(&mut self) -> bool {
        let interval =
            (self.elapsed() / 10).clamp(FIRST_LINE_INTERVAL, LAST_LINE_INTERVAL);
        let is_due = self.last_line.elapsed() >= interval;
        if is_due {
            self.last_line = Instant::now();
        }
        is_due
    }
}
