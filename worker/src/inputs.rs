//! Fetches what a task's jobs start from.

use std::os::unix::ffi::OsStrExt;

use melt_proto::{WorkClient, describe, v1};
use tonic::Status;

use crate::attempt::Attempt;
use crate::command::AllowedCommand;
use crate::job::{Job, failure};

impl Attempt<'_> {
    /// One for each instance, or for as many of the first as the coordinator has sent.
    pub(crate) async fn jobs(&self) -> Result<Vec<Job>, Status> {
        let lease = self.lease();
        let first = self.task.instance.clone().unwrap_or_default();
        let job = |offset| Job {
            instance: first.nth(offset),
            time_limit_seconds: self.task.time_limit_seconds,
            kind: self.task.job.clone(),
            ..Job::default()
        };
        Ok(match self.task.job {
            Some(v1::task::Job::TestJson(_)) => {
                let fetch = |mut client: WorkClient| async move {
                    client.fetch_test_input(lease).await
                };
                let news = async {
                    match self.task.search {
                        0 => Ok(None),
                        _ => self.checkpoint(None, 0).await,
                    }
                };
                let (input, news) =
                    tokio::try_join!(self.worker.link.persist(fetch), news)?;
                if news.is_none() && self.task.search != 0 {
                    return Ok(Vec::new());
                }
                let part_seed = lease.token as u64;
                vec![Job { input: input.into_inner(), news, part_seed, ..job(0) }]
            }
            Some(v1::task::Job::Verify(_)) => {
                let fetch = |mut client: WorkClient| async move {
                    client.fetch_results(lease).await
                };
                let results = self.worker.link.persist(fetch).await?.into_inner().results;
                let numbered = results.into_iter().enumerate();
                numbered.map(|(offset, stored)| Job { stored, ..job(offset) }).collect()
            }
            Some(v1::task::Job::Command(ref task)) => {
                let allowed =
                    self.worker.commands.iter().find(|it| it.digest() == task.digest);
                let AllowedCommand { command, folder, .. } =
                    allowed.ok_or_else(|| {
                        Status::permission_denied("this worker may not run its command")
                    })?;
                let folder = folder.as_os_str().as_bytes().to_vec();
                vec![Job { command: command.clone(), folder, ..job(0) }]
            }
            _ => (0..self.task.count as usize).map(job).collect(),
        })
    }
}

pub(crate) fn unfetched(status: Status) -> v1::Failure {
    failure(format!("cannot fetch the task's input: {}", describe(&status)))
}
