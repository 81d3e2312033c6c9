//! A throwaway coordinator and database, and what they use up.

use std::process::Stdio;
use std::time::Instant;

use anyhow::{Context, ensure};
use melt_proto::{Connection, v1};
use melt_state::{Postgres, random_token};
use tempfile::TempDir;
use tokio::io::{AsyncBufReadExt, BufReader};
use tokio::process::{Child, Command};

use crate::cluster::refused;
use crate::cluster::watch::pause_after;

pub(super) const SWEEP: &str = "benchmark";

/// Processor time, in the kernel and out of it.
#[derive(Clone, Copy)]
pub(super) struct CpuSeconds {
    pub postgres: f64,
    pub coordinator: f64,
}

impl CpuSeconds {
    pub fn since(self, earlier: CpuSeconds) -> CpuSeconds {
        CpuSeconds {
            postgres: self.postgres - earlier.postgres,
            coordinator: self.coordinator - earlier.coordinator,
        }
    }

    pub fn per(self, count: u64) -> CpuSeconds {
        CpuSeconds {
            postgres: self.postgres / count as f64,
            coordinator: self.coordinator / count as f64,
        }
    }
}

pub(super) struct Rig {
    coordinator: Child,
    url: String,
    token: String,
    postgres: Postgres,
    pub folder: TempDir,
}

impl Rig {
    pub async fn start() -> anyhow::Result<Rig> {
        // Not in /tmp, which may be memory, where a commit costs nothing.
        let folder = tempfile::Builder::new().prefix("melt-benchmark").tempdir_in(".")?;
        let postgres = Postgres::start(&folder.path().join("postgres"))?;
        let token = random_token()?;
        let mut command = melt(&token)?;
        command.args(["coordinator", "--listen", "127.0.0.1:0", "--log-format", "json"]);
        let mut coordinator = command
            .env("MELT_DATABASE_URL", postgres.url())
            .stderr(Stdio::piped())
            .spawn()?;
        let mut log =
            BufReader::new(coordinator.stderr.take().context("no log")?).lines();
        let url = loop {
            let line = log.next_line().await?.context("the coordinator did not start")?;
            let entry: serde_json::Value =
                serde_json::from_str(&line).with_context(|| line.clone())?;
            if let Some(url) = entry["url"].as_str() {
                break url.to_owned();
            }
        };
        tokio::spawn(async move { while let Ok(Some(_)) = log.next_line().await {} });
        Ok(Rig { coordinator, url, token, postgres, folder })
    }

    pub fn connect(&self) -> anyhow::Result<Connection> {
        Connection::new(&self.url, Some(&self.token), None).map_err(anyhow::Error::msg)
    }

    pub async fn submit(&self, spec: v1::SweepSpec) -> anyhow::Result<()> {
        self.connect()?.sweeps().submit(spec).await.map(drop).map_err(refused)
    }

    /// Returns the sweep once `holds` says so of it. It asks as `melt sweep run` does.
    pub async fn wait_for(
        &self,
        holds: impl Fn(&v1::Sweep) -> bool,
    ) -> anyhow::Result<v1::Sweep> {
        let mut client = self.connect()?.sweeps();
        let start = Instant::now();
        loop {
            let reply = client.get(v1::SweepName { name: SWEEP.into() }).await;
            match reply.map_err(refused)?.into_inner() {
                sweep if holds(&sweep) => return Ok(sweep),
                _ => tokio::time::sleep(pause_after(start.elapsed())).await,
            }
        }
    }

    /// A real worker with a slot for each core.
    pub fn worker(&self, url: &str) -> anyhow::Result<Child> {
        let mut command = melt(&self.token)?;
        Ok(command
            .args(["worker", "--coordinator", url])
            .stderr(Stdio::null())
            .spawn()?)
    }

    /// Runs one of PostgreSQL's clients on the database, and returns its output.
    pub async fn client(&self, program: &str, args: &[&str]) -> anyhow::Result<String> {
        let mut command = Command::new(Postgres::programs()?.join(program));
        command.args(args).arg(self.postgres.url()).env("LC_ALL", "C").kill_on_drop(true);
        let output =
            command.output().await.with_context(|| format!("cannot run {program}"))?;
        let errors = String::from_utf8_lossy(&output.stderr);
        ensure!(output.status.success(), "{program} failed: {errors}");
        Ok(String::from_utf8_lossy(&output.stdout).into_owned())
    }

    async fn number(&self, expression: &str) -> anyhow::Result<u64> {
        let statement = format!("SELECT {expression}");
        Ok(self.client("psql", &["-XAtc", &statement]).await?.trim().parse()?)
    }

    /// Of the results, the solutions and the tests, with their indices and dead rows.
    pub async fn stored_bytes(&self) -> anyhow::Result<[u64; 3]> {
        let size = async |table| {
            self.number(&format!("pg_total_relation_size('{table}')")).await
        };
        Ok([size("results").await?, size("solutions").await?, size("tests").await?])
    }

    pub async fn cpu_seconds(&self) -> anyhow::Result<CpuSeconds> {
        let postmaster = "split_part(pg_read_file('postmaster.pid'), E'\\n', 1)";
        let coordinator = self.coordinator.id().context("the coordinator has ended")?;
        Ok(CpuSeconds {
            postgres: family_cpu_seconds(self.number(postmaster).await?)?,
            coordinator: family_cpu_seconds(coordinator.into())?,
        })
    }

    /// Runs `melt sweep export`. Returns its number of rows and its peak memory.
    pub async fn export(&self) -> anyhow::Result<(u64, u64)> {
        let mut command = melt(&self.token)?;
        command.args([
            "sweep",
            "export",
            SWEEP,
            "--format",
            "jsonl",
            "--coordinator",
            &self.url,
        ]);
        let mut export = command.stdout(Stdio::piped()).spawn()?;
        let mut lines =
            BufReader::with_capacity(1 << 16, export.stdout.take().context("no output")?)
                .lines();
        let mut rows = 0;
        let mut peak = 0;
        while lines.next_line().await?.is_some() {
            if rows % 100 == 0 {
                peak = peak_memory(&export).unwrap_or(peak);
            }
            rows += 1;
        }
        ensure!(export.wait().await?.success(), "the export failed");
        Ok((rows, peak))
    }

    pub fn coordinator_peak(&self) -> u64 {
        peak_memory(&self.coordinator).unwrap_or_default()
    }
}

/// This program, without the user's own settings.
fn melt(token: &str) -> anyhow::Result<Command> {
    let mut command = Command::new(std::env::current_exe()?);
    command.env_clear().env("MELT_TOKEN", token).kill_on_drop(true);
    Ok(command)
}

fn peak_memory(process: &Child) -> Option<u64> {
    let status =
        std::fs::read_to_string(format!("/proc/{}/status", process.id()?)).ok()?;
    let kibibytes = status
        .lines()
        .find_map(|line| line.strip_prefix("VmHWM:"))?
        .trim()
        .strip_suffix(" kB")?;
    Some(kibibytes.parse::<u64>().ok()? << 10)
}

/// The processor time of a process and of its children, alive or ended.
fn family_cpu_seconds(pid: u64) -> anyhow::Result<f64> {
    /// Linux gives these times in hundredths of a second, whatever its own clock.
    const TICKS_PER_SECOND: f64 = 100.0;
    /// Places in /proc/PID/stat, counted from the end of the process's name.
    const PARENT: usize = 1;
    const OWN_AND_ENDED_CHILDRENS_TIMES: std::ops::Range<usize> = 11..15;
    let pid = pid.to_string();
    let mut ticks = 0;
    for entry in std::fs::read_dir("/proc")?.flatten() {
        let Ok(stat) = std::fs::read_to_string(entry.path().join("stat")) else {
            continue;
        };
        let Some((_, after_name)) = stat.rsplit_once(") ") else { continue };
        let fields: Vec<&str> = after_name.split(' ').collect();
        if entry.file_name() == *pid || fields[PARENT] == pid {
            for field in &fields[OWN_AND_ENDED_CHILDRENS_TIMES] {
                ticks += field.parse::<u64>()?;
            }
        }
    }
    Ok(ticks as f64 / TICKS_PER_SECOND)
}
