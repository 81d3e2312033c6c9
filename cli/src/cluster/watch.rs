//! Asking after a sweep again and again, through the coordinator's outages.

use std::time::{Duration, Instant};

use melt_proto::v1;
use melt_state::Outlook;

use super::options::human;
use super::session::Session;
use super::{Outage, refused};

/// Looks thin out between these two, since each costs the database a query.
const FIRST_PAUSE: Duration = Duration::from_millis(200);
const LAST_PAUSE: Duration = Duration::from_secs(1);
/// Lines thin out between these two, so that the log of a long sweep stays short.
const FIRST_LINE_INTERVAL: Duration = Duration::from_secs(5);
const LAST_LINE_INTERVAL: Duration = Duration::from_secs(60);
/// How long a state folder may go unserved. Nobody restarts its owner.
const HOPELESS_OUTAGE: Duration = Duration::from_secs(20);
/// A longer outage is noted again after this time, and then each time that it has doubled.
const REMINDER: Duration = Duration::from_secs(30);

/// The command can go on, if it opens the state folder again.
#[derive(Debug, thiserror::Error)]
#[error("the command that served the state folder has ended")]
pub(super) struct OwnerEnded;

/// Repeats a call through any outage that may end.
pub(super) async fn persist<T>(
    session: &Session,
    note: impl Fn(&str),
    call: impl AsyncFn() -> anyhow::Result<T>,
) -> anyhow::Result<T> {
    let start = Instant::now();
    let mut hopeless_since = None;
    let mut next_note = start;
    loop {
        let outage = match call().await {
            Err(error) if error.is::<Outage>() => error,
            result => return result,
        };
        let outlook = session.outlook().await;
        match outlook {
            Outlook::Served => hopeless_since = None,
            Outlook::NewOwner => return Err(OwnerEnded.into()),
            Outlook::Vacant if session.succeeds_owner => return Err(OwnerEnded.into()),
            Outlook::Vacant | Outlook::Failing => {
                if hopeless_since.get_or_insert_with(Instant::now).elapsed()
                    > HOPELESS_OUTAGE
                {
                    let advice =
                        "the state folder is no longer served; run the command again";
                    return Err(outage.context(advice));
                }
            }
        }
        if Instant::now() >= next_note {
            let time = human(start.elapsed().as_secs_f64());
            note(&match session.state_folder().filter(|_| outlook == Outlook::Served) {
                Some(folder) => format!(
                    "{outage}; still trying after {time}, for as long as the server of {} \
                     lives",
                    folder.display()
                ),
                None => format!("{outage}; still trying after {time}"),
            });
            next_note = Instant::now() + start.elapsed().max(REMINDER);
        }
        tokio::time::sleep(pause_after(start.elapsed())).await;
    }
}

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

    /// The sweep after a short pause. `note` hears of outages.
    pub async fn next(&mut self, note: impl Fn(&str)) -> anyhow::Result<v1::Sweep> {
        if std::mem::replace(&mut self.has_looked, true) {
            tokio::time::sleep(pause_after(self.elapsed())).await;
        }
        let get = async || {
            let name = v1::SweepName { name: self.name.into() };
            Ok(self
                .session
                .connection
                .sweeps()
                .get(name)
                .await
                .map_err(refused)?
                .into_inner())
        };
        persist(self.session, note, get).await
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
