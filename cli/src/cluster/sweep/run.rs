//! The commands that wait for a sweep: `run`, `verify` and `watch`.
//!
//! Each may be taken up again under a state folder's next owner, and then repeats nothing
//! that it has done.

use std::time::{Duration, Instant};

use anyhow::{Context, ensure};
use melt_proto::v1;
use tokio_util::sync::CancellationToken;

use super::verify;
use super::workforce::{INTERRUPTED, Workforce};
use crate::cluster::options::{human, shell_word};
use crate::cluster::session::Session;
use crate::cluster::spec::Submission;
use crate::cluster::watch::{Watch, persist};
use crate::cluster::{progress, refused, submit, summary};
use crate::{BadInput, output};

/// How long `watch` waits for a sweep that a command started just before it may submit.
pub(super) const HEAD_START: Duration = Duration::from_secs(5);

pub(super) struct Run {
    pub submission: Submission,
    pub workforce: Workforce,
    pub start: Instant,
    pub has_begun: bool,
}

pub(super) struct Verify {
    pub name: String,
    pub workforce: Workforce,
    pub again: bool,
}

impl Run {
    pub async fn go_on(
        &mut self,
        session: &Session,
        interrupted: &CancellationToken,
    ) -> anyhow::Result<()> {
        let Submission { spec: v1::SweepSpec { name, .. }, verifies, .. } =
            &self.submission;
        if !self.has_begun {
            let submit = async || {
                let mut client = session.connection.sweeps();
                let reply = submit::submit(&mut client, &self.submission).await?;
                output::note(submit::describe(&reply));
                client.resume(v1::SweepName { name: name.clone() }).await.map_err(refused)
            };
            begin(session, interrupted, submit).await?;
            self.has_begun = true;
        }
        let follow = async {
            let sweep = progress::follow(session, name).await?;
            if !*verifies || sweep.state != "finished" {
                return Ok(sweep);
            }
            output::note(format_args!("{name}: verifying"));
            persist(session, note, async || verify::start(session, name, false).await)
                .await?;
            verify::follow(session, name).await
        };
        self.workforce.work_during(session, name, interrupted, follow).await?;

        let details = describe(session, name, interrupted).await?;
        let wall_time =
            format!("wall time {}", human(self.start.elapsed().as_secs_f64()));
        let solved = conclude(session, &details, Some(wall_time));
        if *verifies && details.sweep.as_ref().is_some_and(|it| it.state != "cancelled") {
            output::print(|out| writeln!(out))?;
            verify::conclude(&details)?;
        }
        solved
    }
}

impl Verify {
    pub async fn go_on(
        &mut self,
        session: &Session,
        interrupted: &CancellationToken,
    ) -> anyhow::Result<()> {
        let name = &self.name;
        begin(session, interrupted, async || {
            verify::start(session, name, self.again).await
        })
        .await?;
        self.again = false;
        let follow = verify::follow(session, name);
        self.workforce.work_during(session, name, interrupted, follow).await?;
        verify::conclude(&describe(session, name, interrupted).await?)
    }
}

pub(super) async fn watch(
    session: &Session,
    name: &str,
    interrupted: &CancellationToken,
) -> anyhow::Result<()> {
    let follow = async {
        let mut watch = Watch::new(session, name);
        let mut missed = None;
        while let Err(error) = watch.next(note).await {
            if !error.is::<BadInput>()
                || missed.get_or_insert_with(Instant::now).elapsed() > HEAD_START
            {
                return Err(error);
            }
        }
        progress::follow(session, name).await
    };
    interrupted.run_until_cancelled(follow).await.context("interrupted")??;
    conclude(session, &describe(session, name, interrupted).await?, None)
}

fn note(line: &str) {
    output::note(line);
}

/// A command's first call. If a remote coordinator fails that, its URL may well be wrong.
async fn begin<T>(
    session: &Session,
    interrupted: &CancellationToken,
    call: impl AsyncFn() -> anyhow::Result<T>,
) -> anyhow::Result<T> {
    let calling = async {
        if session.is_remote() {
            call().await
        } else {
            persist(session, note, call).await
        }
    };
    interrupted.run_until_cancelled(calling).await.context(INTERRUPTED)?
}

async fn describe(
    session: &Session,
    name: &str,
    interrupted: &CancellationToken,
) -> anyhow::Result<v1::SweepDetails> {
    let describing = persist(session, note, async || {
        let name = v1::SweepName { name: name.into() };
        Ok(session
            .connection
            .sweeps()
            .describe(name)
            .await
            .map_err(refused)?
            .into_inner())
    });
    interrupted.run_until_cancelled(describing).await.context("interrupted")?
}

/// Prints the summary of a sweep that has ended. An error unless every instance has an
/// answer.
fn conclude(
    session: &Session,
    details: &v1::SweepDetails,
    remark: Option<String>,
) -> anyhow::Result<()> {
    let sweep = details.sweep.clone().unwrap_or_default();
    output::print(|out| summary::details(out, details))?;
    remark.into_iter().for_each(output::note);
    output::note(format_args!(
        "plots and tables: melt sweep report {} --out report{}",
        shell_word(&sweep.name),
        session.place_flag
    ));
    ensure!(sweep.state != "cancelled", "the sweep was cancelled");
    ensure!(
        sweep.failed == 0,
        "{} of {} failed; `melt sweep retry` tries them again",
        sweep.failed,
        sweep.total
    );
    Ok(())
}
