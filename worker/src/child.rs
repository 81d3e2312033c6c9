//! A child process, from the worker's side. It is killed when dropped.

use std::io;
use std::os::fd::OwnedFd;
use std::process::Stdio;
use std::sync::Arc;
use std::time::{Duration, Instant};

use melt_proto::v1;
use melt_solver::driver::allowance_within;
use prost::Message;
use tokio::io::{AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::net::UnixStream;
use tokio::net::unix::{OwnedReadHalf, OwnedWriteHalf};
use tokio::process::{ChildStderr, Command};
use tokio::sync::mpsc::{UnboundedReceiver, UnboundedSender};
use tokio::task::JoinHandle;
use tokio_util::sync::CancellationToken;

use crate::children::Children;
use crate::command::Tree;
use crate::job::{Job, Reply, Request, failure, frame};
use crate::{CHILD_COMMAND, memory};

const WATCH_INTERVAL: Duration = Duration::from_millis(50);
const STDERR_TAIL_BYTES: usize = 600;

/// How others talk to a child while it works.
pub(crate) struct Line {
    pub requests: UnboundedReceiver<Request>,
    pub checkpoints: UnboundedSender<v1::Answer>,
}

pub(crate) struct Child {
    process: tokio::process::Child,
    pub pid: u32,
    replies: BufReader<OwnedReadHalf>,
    requests: OwnedWriteHalf,
    stderr: JoinHandle<String>,
    /// The instance whose points it holds.
    pub instance: Option<v1::Instance>,
    /// Whether it has run a part on that instance, and so may have kept its candidates.
    pub has_candidates: bool,
    pool: Arc<memory::Pool>,
}

impl Child {
    pub(crate) fn spawn(pool: Arc<memory::Pool>) -> io::Result<Child> {
        let (socket, theirs) = std::os::unix::net::UnixStream::pair()?;
        socket.set_nonblocking(true)?;
        // This path names the running program even after an upgrade has replaced it.
        let mut command = Command::new("/proc/self/exe");
        command.arg0("melt").arg(CHILD_COMMAND).env("RAYON_NUM_THREADS", "1");
        command.env("MELT_MODEL_BYTES", pool.limit().to_string());
        for secret in
            ["MELT_TOKEN", "MELT_WORKER_TOKEN", "MELT_DATABASE_URL", "RUST_BACKTRACE"]
        {
            command.env_remove(secret);
        }
        command.stdin(OwnedFd::from(theirs)).stdout(Stdio::null()).stderr(Stdio::piped());
        let mut process = command.process_group(0).kill_on_drop(true).spawn()?;
        let pid = process.id().unwrap_or_default();
        let (replies, requests) = UnixStream::from_std(socket)?.into_split();
        pool.update(pid, 0);
        Ok(Child {
            pid,
            replies: BufReader::new(replies),
            requests,
            stderr: tokio::spawn(tail(process.stderr.take())),
            process,
            instance: None,
            has_candidates: false,
            pool,
        })
    }

    pub(crate) fn is_alive(&mut self) -> bool {
        matches!(self.process.try_wait(), Ok(None))
    }

    /// Returns the answers, and the child if it can take another job. Dropping the
    /// future kills the child.
    pub(crate) async fn solve(
        mut self,
        mut job: Job,
        line: Line,
        children: &Children,
    ) -> Result<(Vec<v1::Answer>, Option<Child>), v1::Failure> {
        // A shard may be a whole search, which must not depend on what else is running.
        let share = self.pool.share();
        job.memory = match &job.kind {
            Some(v1::task::Job::Command(task)) => task.memory_bytes.unwrap_or(share),
            Some(v1::task::Job::TestJson(_)) => {
                allowance_within(self.pool.room_for(self.pid))
            }
            _ => allowance_within(share),
        };
        let start = Instant::now();
        let instance = Some(job.instance.clone());
        self.has_candidates =
            job.news.is_some() || (self.has_candidates && self.instance == instance);
        let watch = watch(children, self.pid, &job);
        let outcome = tokio::select! {
            biased;
            reply = self.exchange(job, line) => reply.map_err(|_| None),
            cause = watch => Err(Some(cause)),
        };
        let failed =
            |failure| v1::Failure { seconds: start.elapsed().as_secs_f64(), ..failure };
        match outcome {
            Ok(Reply { failure: Some(failure), .. }) => Err(failure),
            Ok(Reply { answer, later_answers, stuck, .. }) => {
                let answers = std::iter::once(answer).chain(later_answers).collect();
                self.instance = instance;
                Ok((answers, (!stuck).then_some(self)))
            }
            Err(Some(cause)) => Err(failed(cause)),
            Err(None) => Err(failed(self.cause_of_death().await)),
        }
    }

    /// No request is left half written, so the child can take another job.
    async fn exchange(
        &mut self,
        job: Job,
        Line { mut requests, checkpoints }: Line,
    ) -> io::Result<Reply> {
        let has_ended = CancellationToken::new();
        let write = async {
            let mut next = Some(Request { job: Some(job.into()), ..Request::default() });
            while let Some(request) = next {
                self.requests.write_all(&frame(&request)).await?;
                next = has_ended.run_until_cancelled(requests.recv()).await.flatten();
            }
            io::Result::Ok(())
        };
        let read = async {
            loop {
                let mut bytes = vec![0; self.replies.read_u64_le().await? as usize];
                self.replies.read_exact(&mut bytes).await?;
                let reply = Reply::decode(&bytes[..])?;
                if !reply.is_checkpoint {
                    has_ended.cancel();
                    return Ok(reply);
                }
                drop(checkpoints.send(reply.answer));
            }
        };
        Ok(tokio::try_join!(write, read)?.1)
    }

    async fn cause_of_death(&mut self) -> v1::Failure {
        drop(self.process.start_kill());
        let status = self
            .process
            .wait()
            .await
            .map_or_else(|error| error.to_string(), |status| status.to_string());
        let last_words = (&mut self.stderr).await.unwrap_or_default();
        let cause = format!("the solver crashed with {status} {last_words}");
        // These are the words of Rust and of C++ for an allocation beyond `ulimit`.
        let out_of_memory =
            ["memory allocation of", "bad_alloc"].iter().any(|it| cause.contains(it));
        v1::Failure { out_of_memory, ..failure(cause.trim_end()) }
    }
}

impl Drop for Child {
    fn drop(&mut self) {
        self.pool.remove(self.pid);
    }
}

/// Ends when the child must be killed, with the cause.
fn watch<'a>(
    children: &'a Children,
    pid: u32,
    job: &Job,
) -> impl Future<Output = v1::Failure> + use<'a> {
    let (hang_limit, memory) = (job.hang_limit(), job.memory);
    let mut command = (!job.command.is_empty()).then(|| Tree::below(pid));
    let killed = move |cause, out_of_memory| v1::Failure {
        out_of_memory,
        peak_memory_bytes: memory::peak(pid),
        ..failure(cause)
    };
    async move {
        // Counting rounds leaves out any time for which the worker itself was frozen.
        for _ in 0..hang_limit.as_millis() / WATCH_INTERVAL.as_millis() {
            tokio::time::sleep(WATCH_INTERVAL).await;
            // A command's own limit is its keeper's to enforce, who can save its answer.
            let theirs = command.as_mut().map_or(0, |tree| tree.resident().min(memory));
            if let Err(cause) = children.weigh(pid, memory::resident(pid).max(theirs)) {
                return killed(cause.to_string(), true);
            }
        }
        killed(
            format!("the solver hung: no answer after {:.0} s", hang_limit.as_secs_f64()),
            false,
        )
    }
}

/// The end of what the child wrote, such as a panic's message.
async fn tail(stderr: Option<ChildStderr>) -> String {
    let Some(mut stderr) = stderr else { return String::new() };
    let mut kept = Vec::new();
    while stderr.read_buf(&mut kept).await.is_ok_and(|read| read > 0) {
        kept.drain(..kept.len().saturating_sub(STDERR_TAIL_BYTES));
    }
    let text = String::from_utf8_lossy(&kept);
    text.lines()
        .filter(|line| !line.is_empty() && !line.starts_with("note: run with"))
        .collect::<Vec<_>>()
        .join(" ")
}
