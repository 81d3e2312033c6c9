//! `melt sweep` and its subcommands.

mod manage;

use std::ffi::OsString;
use std::net::SocketAddr;
use std::path::PathBuf;

use anyhow::Context;
use clap::value_parser;
use melt_slurm::JobRequest;
use melt_state::State;
use tokio_util::sync::CancellationToken;

use super::options::{ANY_ADDRESS, parse_address, parse_memory};
use super::session::{Listening, Place, Session, Target};
use super::spec::{self, Submission};
use super::submit::{self, Workforce};
use super::summary;
use crate::{BadInput, output};

const EXAMPLES: &str = "\
Examples:
  melt sweep run sweep.toml
  melt sweep run sweep.toml --slurm --max-jobs 20 -- --cpus-per-task=16 --time=4:00:00
  melt sweep export NAME --format csv > results.csv
  melt sweep retry NAME --time-limit 10m
  melt sweep submit sweep.toml --coordinator http://head:7411

A sweep file:
  name = \"random\"
  time_limit = \"60s\"

  [[instances]]
  generator = \"uniform\"
  sizes = { from = 10, to = 200, step = 10 }
  count = 100";

const DASHBOARD_ADDRESS: &str = "127.0.0.1:7411";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    target: Target,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Submit or resume a sweep, wait for it, and print its summary
    #[command(after_help = EXAMPLES)]
    Run(Run),
    /// Submit or extend a sweep, without waiting
    Submit {
        /// The sweep file
        spec: PathBuf,
    },
    #[command(flatten)]
    Manage(manage::Command),
    /// Serve the dashboard until interrupted
    Dashboard {
        #[arg(long, value_name = "ADDR", default_value = DASHBOARD_ADDRESS)]
        listen: SocketAddr,
    },
}

#[derive(clap::Args)]
struct Run {
    /// The sweep file
    spec: PathBuf,
    /// Tasks to solve here at once [default: one per core, or none with --coordinator or
    /// --slurm]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(..=4096))]
    workers: Option<u16>,
    /// Memory for all of them together [default: 90% of the machine's]
    #[arg(long, value_name = "SIZE", value_parser = parse_memory)]
    memory: Option<u64>,
    /// Serve the dashboard meanwhile [default address: 127.0.0.1:7411]
    #[arg(long, value_name = "ADDR", num_args = 0..=1, require_equals = true)]
    #[arg(default_missing_value = DASHBOARD_ADDRESS)]
    dashboard: Option<SocketAddr>,
    /// Solve in Slurm jobs, which are submitted, replaced and cancelled as needed
    #[arg(long, help_heading = "Cluster")]
    slurm: bool,
    /// The most jobs at once, waiting or running
    #[arg(long, value_name = "N", default_value_t = 10, requires = "slurm")]
    #[arg(value_parser = value_parser!(u32).range(1..), help_heading = "Cluster")]
    max_jobs: u32,
    /// Where workers and commands on other hosts reach this one [default with --slurm: a
    /// free port on every interface]
    #[arg(long, value_name = "ADDR", value_parser = parse_address, help_heading = "Cluster")]
    listen: Option<SocketAddr>,
    /// Passed to sbatch for each job, such as --partition, --cpus-per-task and --time
    #[arg(last = true, requires = "slurm", help_heading = "Cluster")]
    sbatch_options: Vec<OsString>,
}

/// A command whose files are read and whose options are checked.
enum Action {
    Run(Submission, Workforce),
    Submit(Submission),
    Manage(manage::Command),
    Dashboard,
}

impl Args {
    pub(super) fn uses_state_folder(&self) -> bool {
        self.target.is_state_folder()
    }
}

impl Command {
    fn listening(&self) -> Listening {
        match self {
            Command::Run(run) => Listening {
                dashboard: run.dashboard,
                workers: run.listen.or(run.slurm.then_some(ANY_ADDRESS)),
            },
            Command::Dashboard { listen } => {
                Listening { dashboard: Some(*listen), workers: None }
            }
            _ => Listening::default(),
        }
    }

    fn prepare(self) -> anyhow::Result<Action> {
        Ok(match self {
            Command::Run(run) => {
                let submission = spec::load(&run.spec)?;
                let slurm =
                    run.slurm.then(|| JobRequest::new(run.max_jobs, run.sbatch_options));
                let slurm = slurm.transpose().map_err(BadInput::from_error)?;
                Action::Run(
                    submission,
                    Workforce { workers: run.workers, memory: run.memory, slurm },
                )
            }
            Command::Submit { spec } => Action::Submit(spec::load(&spec)?),
            Command::Manage(command) => Action::Manage(command),
            Command::Dashboard { .. } => Action::Dashboard,
        })
    }
}

impl Action {
    fn creates_sweep(&self) -> bool {
        match self {
            Action::Run(..) | Action::Submit(_) => true,
            Action::Manage(command) => command.creates_sweep(),
            Action::Dashboard => false,
        }
    }

    async fn take(
        self,
        session: &Session,
        interrupted: &CancellationToken,
    ) -> anyhow::Result<()> {
        match self {
            Action::Run(submission, workforce) => {
                submit::run(session, &submission, workforce, interrupted).await
            }
            Action::Submit(submission) => {
                let submitting = submit_only(session, &submission);
                interrupted
                    .run_until_cancelled(submitting)
                    .await
                    .context("interrupted")?
            }
            Action::Manage(command) => manage::run(session, command, interrupted).await,
            Action::Dashboard => {
                interrupted.cancelled().await;
                Ok(())
            }
        }
    }
}

pub(super) async fn run(Args { command, target }: Args) -> anyhow::Result<()> {
    let place = target.place()?;
    let listening = command.listening();
    if listening.workers.is_some() && !matches!(place, Place::State(_)) {
        let message = "--slurm and --listen serve a state folder: give --state DIR, and \
                       neither --coordinator nor --database-url";
        return Err(BadInput(message.into()).into());
    }
    let action = command.prepare()?;
    if let Place::State(folder) = &place
        && !action.creates_sweep()
        && !State::exists(folder)
    {
        let folder = folder.display();
        let message =
            format!("there are no sweeps in {folder}; see --state and --coordinator");
        let Action::Manage(manage::Command::List) = action else {
            return Err(BadInput(message).into());
        };
        output::note(message);
        return Ok(());
    }
    let interrupted = super::interruption()?;
    let session = Session::open(&target, place, listening, &interrupted).await?;
    if listening.dashboard.is_some() {
        output::note(format_args!(
            "dashboard: {}/ (any user name; the password is {})",
            session.url,
            session.token_source()
        ));
    }
    let result = action.take(&session, &interrupted).await;
    session.close(&interrupted).await;
    result
}

async fn submit_only(session: &Session, submission: &Submission) -> anyhow::Result<()> {
    let reply = submit::submit(&mut session.connection.sweeps(), submission).await?;
    output::print(|out| writeln!(out, "{}", submit::describe(&reply)))?;
    output::print(|out| summary::skipped(out, &submission.spec.skipped))?;
    manage::hint_at_run(session, &reply.sweep.unwrap_or_default());
    Ok(())
}
