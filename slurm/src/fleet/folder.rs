//! The folder of a sweep's jobs, with their script and their logs.
//!
//! Slurm remembers each job's script by its path. That path is what marks a job as this
//! sweep's: it holds from the moment of submission, so a head that is killed at any
//! point leaves no job that its successor would overlook.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};

use crate::cluster::join::Join;
use crate::cluster::options::shell_word;
use crate::cluster::shared_files;
use crate::cluster::slurm::JobId;

const NAME_CHARACTERS: usize = 40;
const DIGEST_CHARACTERS: usize = 8;
const LOG_LINES: usize = 12;

pub(super) struct JobFolder {
    path: PathBuf,
    job_name: String,
}

impl JobFolder {
    /// Writes the script, which holds no secret, only the join file's path.
    pub fn create(state_folder: &Path, sweep: &str) -> anyhow::Result<JobFolder> {
        let state_folder = state_folder.canonicalize()?;
        let plain = sweep.chars().take(NAME_CHARACTERS);
        let plain: String =
            plain.map(|c| if c.is_ascii_alphanumeric() { c } else { '-' }).collect();
        let digest = &melt_proto::digest(sweep.as_bytes())[..DIGEST_CHARACTERS];
        let path = state_folder.join("slurm").join(format!("{plain}-{digest}"));
        let folder = JobFolder { path, job_name: format!("melt-{plain}") };
        let script = script(&Join::path_in(&state_folder), sweep)?;
        shared_files::create_private_folder(&folder.path)
            .and_then(|()| shared_files::replace(&folder.script(), script))
            .with_context(|| format!("cannot write {}", folder.script().display()))?;
        Ok(folder)
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn script(&self) -> PathBuf {
        self.path.join("worker.sh")
    }

    /// The user's options follow these, and so override them.
    pub fn default_options(&self) -> Vec<OsString> {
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

    /// The end of a job's log, introduced for people.
    pub fn last_words(&self, job: JobId) -> String {
        let path = self.path.join(format!("{job}.log"));
        let Ok(log) = shared_files::read(&path) else {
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

fn script(join_file: &Path, sweep: &str) -> anyhow::Result<String> {
    let program = std::env::current_exe().context("cannot find melt's own file")?;
    Ok(format!(
        "#!/bin/sh\n\
         export MELT_IDLE_EXIT=\"${{MELT_IDLE_EXIT:-1m}}\"\n\
         export MELT_OUTAGE_EXIT=\"${{MELT_OUTAGE_EXIT:-15m}}\"\n\
         exec {} worker --slurm-job --join {} --sweep={}\n",
        path_word(&program)?,
        path_word(join_file)?,
        shell_word(sweep)
    ))
}

/// Slurm changes a path with a backslash, and cannot list one with a line break.
fn path_word(path: &Path) -> anyhow::Result<String> {
    let text = path.to_str().unwrap_or("\\");
    ensure!(
        !text.contains(|c: char| c.is_control() || c == '\\'),
        "Slurm needs a path in UTF-8 without backslashes or control characters, not {path:?}"
    );
    Ok(shell_word(text))
}
