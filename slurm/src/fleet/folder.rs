//! The folder of a sweep's jobs, with their script and their logs.
//!
//! Slurm remembers each job's script by its path. That path is what marks a job as this
//! sweep's: it holds from the moment of submission, so a head that is killed at any
//! point leaves no job that its successor would overlook.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use crate::queue::{Cluster, JobId};

/// A line for each cluster that has had a job, so that a successor knows where to look.
const CLUSTERS: &str = "clusters";
const NAME_CHARACTERS: usize = 40;
const DIGEST_CHARACTERS: usize = 8;
const LOG_LINES: usize = 12;

pub struct JobFolder {
    path: PathBuf,
    job_name: String,
}

impl JobFolder {
    /// `state_folder` must be canonical. The caller makes the folder, and writes the
    /// [script](Self::script).
    pub fn new(state_folder: &Path, sweep: &str) -> JobFolder {
        let plain = sweep.chars().take(NAME_CHARACTERS);
        let plain: String =
            plain.map(|c| if c.is_ascii_alphanumeric() { c } else { '-' }).collect();
        let digest = &melt_proto::digest(sweep.as_bytes())[..DIGEST_CHARACTERS];
        let path = state_folder.join("slurm").join(format!("{plain}-{digest}"));
        JobFolder { path, job_name: format!("melt-{plain}") }
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn script(&self) -> PathBuf {
        self.path.join("worker.sh")
    }

    /// The user's options follow these, and so override them.
    pub(super) fn default_options(&self) -> Vec<OsString> {
        let folder = self.path.to_string_lossy().replace('%', "%%");
        let options = [
            format!("--job-name={}", self.job_name),
            format!("--output={folder}/%j.log"),
            "--nodes=1".into(),
            // The head replaces a job if there still is work for one.
            "--no-requeue".into(),
        ];
        options.map(OsString::from).into()
    }

    pub(super) fn clusters(&self) -> Vec<Cluster> {
        let names = fs::read_to_string(self.path.join(CLUSTERS)).unwrap_or_default();
        names.lines().map(Cluster::named).collect()
    }

    pub(super) fn add_cluster(&self, cluster: &Cluster) -> io::Result<()> {
        if self.clusters().contains(cluster) {
            return Ok(());
        }
        let mut file =
            File::options().create(true).append(true).open(self.path.join(CLUSTERS))?;
        file.write_all(format!("{}\n", cluster.name()).as_bytes())
    }

    /// The end of a job's log, introduced for people.
    pub(super) fn last_words(&self, job: &JobId) -> String {
        let path = self.path.join(format!("{}.log", job.number));
        let Ok(log) = fs::read_to_string(&path) else {
            return format!(
                "It left no log at {}. Compute nodes must see the state folder under that path.",
                path.display()
            );
        };
        let lines: Vec<&str> = log.lines().collect();
        let end = lines[lines.len().saturating_sub(LOG_LINES)..].join("\n");
        format!("Its log {} ends:\n{end}", path.display())
    }
}
