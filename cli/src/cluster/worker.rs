//! `melt worker`.

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::value_parser;
use melt_proto::{Connection, MAX_COMMANDS};
use melt_slurm::Grant;
use melt_state::Join;
use melt_worker::AllowedCommand;

use super::options::{Credentials, Logs, parse_memory, variable};
use super::spec;
use crate::input::fault;
use crate::limits::parse_time;
use crate::{BadInput, threads};

/// A worker leaves a fifth of its walltime early, but at most this much.
const MAX_WALLTIME_MARGIN: Duration = Duration::from_secs(20);

const EXAMPLES: &str = "\
Examples:
  melt worker --join ~/melt-state/join.json --idle-exit 5m
  melt worker --coordinator http://127.0.0.1:7411
  melt worker --coordinator https://head:7411 --token-file worker-token --slots 16
  melt worker --join ~/melt-state/join.json --allow-commands sweep.toml

Without --token-file, the token is MELT_WORKER_TOKEN or else MELT_TOKEN.
SIGTERM hands the tasks back.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// The coordinator's URL [variable: MELT_COORDINATOR]
    #[arg(long, value_name = "URL", conflicts_with = "join")]
    coordinator: Option<String>,
    /// A state folder's join.json, which has the address, token and certificate
    /// [variable: MELT_JOIN]
    #[arg(long, value_name = "FILE")]
    join: Option<PathBuf>,
    /// Take the defaults of --slots, --memory and --walltime from the Slurm job
    #[arg(long)]
    slurm_job: bool,
    /// Cores to use; a task takes one or more [default: all usable cores]
    #[arg(long, env = "MELT_SLOTS", value_name = "N")]
    #[arg(value_parser = value_parser!(u16).range(1..=4096))]
    slots: Option<u16>,
    /// Memory for all slots together; past it, the largest solve fails [default: 90% of
    /// the machine's or control group's]
    #[arg(long, env = "MELT_MEMORY", value_name = "SIZE", value_parser = parse_memory)]
    memory: Option<u64>,
    /// Hand the tasks back and exit shortly before this much time has passed
    #[arg(long, env = "MELT_WALLTIME", value_name = "TIME", value_parser = parse_time)]
    walltime: Option<Duration>,
    /// Exit after this long without a task
    #[arg(long, env = "MELT_IDLE_EXIT", value_name = "TIME", value_parser = parse_time)]
    idle_exit: Option<Duration>,
    /// Exit after this long without a coordinator, even with undelivered results
    #[arg(long, env = "MELT_OUTAGE_EXIT", value_name = "TIME", value_parser = parse_time)]
    outage_exit: Option<Duration>,
    /// Take only this sweep's tasks
    #[arg(long, env = "MELT_SWEEP", value_name = "NAME")]
    sweep: Option<String>,
    /// Run the commands in this sweep file's [[solvers]], for its sweep; may be repeated
    /// [default: run no command]
    #[arg(long, env = "MELT_ALLOW_COMMANDS", value_name = "FILE")]
    allow_commands: Vec<PathBuf>,
    /// One such command as JSON. A Slurm job gets them so, since the file may change.
    #[arg(long, hide = true, value_parser = |json: &str| serde_json::from_str::<AllowedCommand>(json))]
    allowed_command: Vec<AllowedCommand>,
    #[command(flatten)]
    pub logs: Logs,
    #[command(flatten)]
    credentials: Credentials,
}

impl Args {
    fn commands(&self) -> Result<Vec<AllowedCommand>, BadInput> {
        let mut commands = self.allowed_command.clone();
        for path in &self.allow_commands {
            let more = spec::commands(path)?;
            let is_rival = |old: &&AllowedCommand| {
                more.iter().any(|new| new.sweep == old.sweep && new.folder != old.folder)
            };
            if let Some(rival) = commands.iter().find(is_rival) {
                let cause = format!(
                    "a file in another folder also has the sweep {:?}",
                    rival.sweep
                );
                return Err(fault(path, cause));
            }
            commands.extend(more);
        }
        match commands.len() {
            ..=MAX_COMMANDS => Ok(commands),
            _ => Err(BadInput(format!(
                "a worker may allow at most {MAX_COMMANDS} commands"
            ))),
        }
    }

    /// The variables are read by hand, since either flag must win over both.
    fn connect(&self) -> Result<Connection, BadInput> {
        let dial = |url: &str| {
            self.credentials.connect(url, &["MELT_WORKER_TOKEN", "MELT_TOKEN"])
        };
        match (&self.coordinator, &self.join) {
            (Some(url), _) => dial(url),
            (_, Some(path)) => join(path),
            _ => match (variable("MELT_COORDINATOR"), variable("MELT_JOIN")) {
                (Some(url), _) => dial(&url),
                (_, Some(path)) => join(path.as_ref()),
                _ => Err(BadInput(
                    "a worker needs --coordinator URL or --join FILE".into(),
                )),
            },
        }
    }
}

fn join(path: &Path) -> Result<Connection, BadInput> {
    let path = if path.is_dir() { Join::path_in(path) } else { path.to_owned() };
    let join = Join::read(&path).map_err(BadInput::from_error)?;
    join.connect(&path, &join.token).map_err(BadInput::from_error)
}

pub(super) async fn run(args: Args) -> anyhow::Result<()> {
    let connection = args.connect()?;
    let grant =
        if args.slurm_job { Grant::of_this_job().await } else { Some(Grant::default()) };
    let grant =
        grant.ok_or(BadInput("--slurm-job works only inside a Slurm job".into()))?;
    let mut config = melt_worker::Config::default();
    config.commands = args.commands()?;
    config.slots = threads::slots(args.slots.or(grant.cpus));
    config.memory = args.memory;
    config.granted_memory = grant.memory;
    config.id_suffix = grant.worker_suffix;
    config.idle_exit = args.idle_exit;
    config.outage_exit = args.outage_exit;
    config.sweep = args.sweep;
    let stop = super::interruption()?;
    if let Some(walltime) = args.walltime.or(grant.time_left) {
        tracing::info!(walltime_seconds = walltime.as_secs(), "the time is limited");
        config.walltime = Some(usable(walltime));
    }
    Ok(melt_worker::run(&connection, config, stop).await?)
}

/// How much of its `walltime` a worker works for.
pub(super) fn usable(walltime: Duration) -> Duration {
    walltime - (walltime / 5).min(MAX_WALLTIME_MARGIN)
}
