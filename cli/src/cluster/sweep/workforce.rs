//! Who does a sweep's tasks while a command waits: local slots, Slurm jobs, or others.

use std::ffi::OsString;
use std::net::SocketAddr;
use std::pin::pin;

use anyhow::anyhow;
use clap::value_parser;
use melt_proto::v1;
use melt_slurm::JobRequest;
use melt_worker::AllowedCommand;
use tokio_util::sync::CancellationToken;

use crate::cluster::fleet;
use crate::cluster::options::{ANY_ADDRESS, parse_address, parse_memory};
use crate::cluster::session::Session;
use crate::cluster::watch::OwnerEnded;
use crate::{BadInput, threads};

pub(super) const INTERRUPTED: &str = "interrupted; the same command resumes the sweep";

#[derive(clap::Args)]
pub(super) struct WorkforceArgs {
    /// Cores to use here [default: all, or none with --coordinator or
    /// --slurm]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(..=4096))]
    workers: Option<u16>,
    /// Memory for all of them together [default: 90% of the machine's]
    #[arg(long, value_name = "SIZE", value_parser = parse_memory)]
    memory: Option<u64>,
    /// Work in Slurm jobs, which are submitted, replaced and cancelled as needed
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

pub(super) struct Workforce {
    /// Local slots. The default is one per core, or none with a remote coordinator.
    workers: Option<u16>,
    memory: Option<u64>,
    slurm: Option<JobRequest>,
    /// Those of the sweep file that the user has named, and never a stored one.
    commands: Vec<AllowedCommand>,
}

impl WorkforceArgs {
    /// Where workers of other hosts join, if any do.
    pub fn listen(&self) -> Option<SocketAddr> {
        self.listen.or(self.slurm.then_some(ANY_ADDRESS))
    }

    pub fn check(self, commands: Vec<AllowedCommand>) -> Result<Workforce, BadInput> {
        let slurm =
            self.slurm.then(|| JobRequest::new(self.max_jobs, self.sbatch_options));
        Ok(Workforce {
            workers: self.workers.or(self.slurm.then_some(0)),
            memory: self.memory,
            slurm: slurm.transpose().map_err(BadInput::from_error)?,
            commands,
        })
    }
}

impl Workforce {
    /// Works on the sweep's tasks until `follow` ends.
    pub async fn work_during(
        &self,
        session: &Session,
        name: &str,
        interrupted: &CancellationToken,
        follow: impl Future<Output = anyhow::Result<v1::Sweep>>,
    ) -> anyhow::Result<()> {
        // The jobs' trouble ends the local work in good order too.
        let stop = interrupted.child_token();
        let work = self.work_here(session, name, &stop, follow);
        match self.slurm.clone() {
            Some(request) => {
                fleet::run_during(session, name, &self.commands, request, &stop, work)
                    .await
            }
            None => work.await,
        }
    }

    async fn work_here(
        &self,
        session: &Session,
        name: &str,
        interrupted: &CancellationToken,
        follow: impl Future<Output = anyhow::Result<v1::Sweep>>,
    ) -> anyhow::Result<()> {
        let stop_workers = CancellationToken::new();
        let mut work = pin!(async {
            if self.workers.map_or(session.is_remote(), |workers| workers == 0) {
                stop_workers.cancelled().await;
                return Ok(());
            }
            let mut config = melt_worker::Config::default();
            config.slots = threads::slots(self.workers);
            config.memory = self.memory;
            config.commands = self.commands.clone();
            config.sweep = Some(name.to_owned());
            melt_worker::run(&session.connection, config, stop_workers.clone()).await
        });
        let followed = tokio::select! {
            followed = follow => followed,
            () = interrupted.cancelled() => Err(anyhow!(INTERRUPTED)),
            Err(error) = &mut work => return Err(error.into()),
        };
        let says_farewell = match &followed {
            // A finished sweep has nothing to hand back, and only a remote coordinator
            // outlives this command.
            Ok(sweep) => sweep.state != "finished" || session.is_remote(),
            Err(error) => !error.is::<OwnerEnded>(),
        };
        if says_farewell {
            stop_workers.cancel();
            work.await?;
        }
        followed.map(drop)
    }
}
