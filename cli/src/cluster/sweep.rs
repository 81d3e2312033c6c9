//! `melt sweep` and its subcommands.

use std::net::SocketAddr;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::bail;
use melt_proto::v1;

use super::embedded::State;
use super::options::parse_memory;
use super::session::{Place, Session, Target};
use super::spec::{self, Submission};
use super::{export, progress, refused, submit, summary};
use crate::limits::parse_time;
use crate::{BadInput, output};

const EXAMPLES: &str = "\
Examples:
  melt sweep run sweep.toml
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
    Run {
        /// The sweep file
        spec: PathBuf,
        /// Tasks to solve here at once [default: one per core, or none with --coordinator]
        #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(..=4096))]
        workers: Option<u16>,
        /// Memory for all of them together [default: 90% of the machine's]
        #[arg(long, value_name = "SIZE", value_parser = parse_memory)]
        memory: Option<u64>,
        /// Serve the dashboard meanwhile [default address: 127.0.0.1:7411]
        #[arg(long, value_name = "ADDR", num_args = 0..=1, require_equals = true, default_missing_value = DASHBOARD_ADDRESS)]
        dashboard: Option<SocketAddr>,
    },
    /// Submit or extend a sweep, without waiting
    Submit {
        /// The sweep file
        spec: PathBuf,
    },
    /// List all sweeps
    List,
    /// Show a sweep's progress, unsolved instances and skipped files
    Status { name: String },
    /// Show progress until a sweep ends, then its summary
    Watch { name: String },
    /// Start no more tasks of a sweep; running ones finish
    Pause { name: String },
    /// Go on with a paused or cancelled sweep
    Resume { name: String },
    /// Stop a sweep and its running tasks; results stay
    Cancel { name: String },
    /// Try failed instances again, and go on with bounded ones from their stored bounds
    Retry {
        name: String,
        /// A higher limit per instance; time already used counts toward it
        #[arg(long, value_name = "TIME", value_parser = parse_time)]
        time_limit: Option<Duration>,
    },
    /// Remove a sweep and all its results
    Delete { name: String },
    /// Print one row per instance and solver
    Export {
        name: String,
        #[arg(long, default_value = "csv")]
        format: export::Format,
    },
    /// Write a page of plots and tables, with each also as SVG, CSV or LaTeX
    Report {
        name: String,
        /// The folder for index.html and the other files
        #[arg(long, value_name = "DIR")]
        out: PathBuf,
    },
    /// Print an instance's solution as JSON, for `melt verify`
    Solution {
        name: String,
        /// As in the export
        instance: String,
        /// Needed if the sweep has several
        #[arg(long, value_name = "NAME")]
        solver: Option<String>,
    },
    /// List the workers, and what each is doing
    Workers,
    /// Serve the dashboard until interrupted
    Dashboard {
        #[arg(long, value_name = "ADDR", default_value = DASHBOARD_ADDRESS)]
        listen: SocketAddr,
    },
}

pub(super) async fn run(Args { command, target }: Args) -> anyhow::Result<()> {
    let place = target.place()?;
    let (submission, dashboard) = match &command {
        Command::Run { spec, dashboard, .. } => (Some(spec::load(spec)?), *dashboard),
        Command::Submit { spec } => (Some(spec::load(spec)?), None),
        Command::Dashboard { listen } => (None, Some(*listen)),
        _ => (None, None),
    };
    if let (Place::State(folder), None) = (&place, &submission)
        && !State::exists(folder)
    {
        let message = format!("there are no sweeps in {}; see --state and --coordinator", folder.display());
        let Command::List = command else { return Err(BadInput(message).into()) };
        output::note(message);
        return Ok(());
    }
    let session = Session::open(&target, place, dashboard).await?;
    let interrupted = super::interruption()?;
    if dashboard.is_some() {
        output::note(format_args!(
            "dashboard: {}/ (any user name; the password is {})",
            session.url, session.token_source
        ));
    }
    let result = match (command, submission) {
        (Command::Run { workers, memory, .. }, Some(submission)) => {
            submit::run(&session, &submission, workers, memory, &interrupted).await
        }
        (Command::Dashboard { .. }, _) => {
            interrupted.cancelled().await;
            Ok(())
        }
        (command, submission) => {
            let ended = interrupted.run_until_cancelled(ask(&session, command, submission)).await;
            ended.unwrap_or_else(|| bail!("interrupted"))
        }
    };
    session.close(&interrupted).await;
    result
}

/// The commands that only call the coordinator, and so may be cut off at any point.
async fn ask(session: &Session, command: Command, submission: Option<Submission>) -> anyhow::Result<()> {
    let mut client = session.connection.sweeps();
    if let Some(submission) = submission {
        let reply = submit::submit(&mut client, &submission).await?;
        output::print(|out| writeln!(out, "{}", submit::describe(&reply)))?;
        output::print(|out| summary::skipped(out, &submission.spec.skipped))?;
        hint_at_run(session, &reply.sweep.unwrap_or_default());
        return Ok(());
    }
    let changed = |reply: Result<tonic::Response<v1::Sweep>, tonic::Status>| {
        let sweep = reply.map_err(refused)?.into_inner();
        hint_at_run(session, &sweep);
        output::print(|out| writeln!(out, "{}: {} ({})", sweep.name, sweep.state, summary::counts(&sweep)))
    };
    match command {
        Command::List => {
            let list = client.list(v1::ListRequest {}).await.map_err(refused)?;
            output::print(|out| summary::sweeps(out, &list.get_ref().sweeps))
        }
        Command::Status { name } => {
            let details = client.describe(v1::SweepName { name }).await.map_err(refused)?;
            output::print(|out| summary::details(out, details.get_ref()))
        }
        Command::Watch { name } => {
            client.get(v1::SweepName { name: name.clone() }).await.map_err(refused)?;
            progress::follow(session, &name).await?;
            submit::conclude(session, &name, "").await
        }
        Command::Pause { name } => changed(client.pause(v1::SweepName { name }).await),
        Command::Resume { name } => changed(client.resume(v1::SweepName { name }).await),
        Command::Cancel { name } => changed(client.cancel(v1::SweepName { name }).await),
        Command::Retry { name, time_limit } => {
            let request = v1::RetryRequest { name, time_limit_seconds: time_limit.map(|limit| limit.as_secs_f64()) };
            let v1::RetryReply { sweep, reopened } = client.retry(request).await.map_err(refused)?.into_inner();
            let sweep = sweep.unwrap_or_default();
            output::print(|out| writeln!(out, "{}: reopened {reopened} ({})", sweep.name, summary::counts(&sweep)))?;
            if sweep.bounded > 0 && time_limit.is_none() {
                output::note("bounded instances go on only with a higher --time-limit");
            }
            hint_at_run(session, &sweep);
            Ok(())
        }
        Command::Delete { name } => {
            client.delete(v1::SweepName { name: name.clone() }).await.map_err(refused)?;
            output::print(|out| writeln!(out, "{name}: deleted"))
        }
        Command::Export { name, format } => export::export(&mut client, &name, format).await,
        Command::Report { name, out } => {
            let sweep = client.get(v1::SweepName { name: name.clone() }).await.map_err(refused)?;
            crate::report::write(sweep.get_ref(), export::rows(&mut client, &name).await?, &out).await
        }
        Command::Solution { name, instance, solver } => {
            export::solution(&mut client, v1::SolutionRequest { name, instance, solver: solver.unwrap_or_default() })
                .await
        }
        Command::Workers => {
            let list = client.list_workers(v1::ListRequest {}).await.map_err(refused)?;
            output::print(|out| summary::workers(out, &list.get_ref().workers))
        }
        Command::Run { .. } | Command::Submit { .. } | Command::Dashboard { .. } => Ok(()),
    }
}

fn hint_at_run(session: &Session, sweep: &v1::Sweep) {
    if !session.is_remote() && sweep.state == "running" {
        output::note("without a cluster, it advances only while `melt sweep run` is running on its file");
    }
}
