//! What goes on beside a job: telling its child of the cores that it has and when to stop,
//! and passing a part's checkpoints and news between the child and the coordinator.

use std::convert::Infallible;
use std::time::{Duration, Instant};

use melt_proto::v1;
use melt_proto::v1::report::Next;
use tokio::sync::mpsc::{self, UnboundedReceiver, UnboundedSender};
use tokio::time::{sleep, timeout};
use tonic::Status;

use crate::attempt::{Attempt, untaken};
use crate::child::{Child, Line};
use crate::job::{Job, Request};

/// How long a stopped test gets to hand in what it has.
const GRACE: Duration = Duration::from_secs(2);
/// The pause between checkpoints, over the part's age, and its least and most. Rounds take
/// longer on the sets that keep a part for long.
const PACE_AMONG_WORKERS: (f64, [Duration; 2]) =
    (0.05, [Duration::from_millis(40), Duration::from_secs(1)]);
/// Without other workers, checkpoints only save. Most such parts are over after one or two.
const PACE_ALONE: (f64, [Duration; 2]) =
    (2.0, [Duration::from_millis(200), Duration::from_secs(5)]);
/// A busy coordinator gets pauses of so many times its delay.
const PAUSE_PER_DELAY: u32 = 2;

pub(crate) type Solved = Result<(Vec<v1::Answer>, Option<Child>), v1::Failure>;

impl Attempt<'_> {
    /// `None` if it was stopped, and had nothing to hand in.
    pub(crate) async fn escort(&self, child: Child, job: Job) -> Option<Solved> {
        let (requests, its_requests) = mpsc::unbounded_channel();
        let (its_checkpoints, checkpoints) = mpsc::unbounded_channel();
        let line = Line { requests: its_requests, checkpoints: its_checkpoints };
        let news = job.news.clone();
        let solve = async {
            tokio::select! {
                solved = self.solve(child, job, line) => Some(solved),
                () = self.wait_for_stop(&requests) => None,
                never = self.pass_on_cores(&requests) => match never {},
            }
        };
        match news {
            // The last answer's proof goes on from the checkpoints, so it must follow them.
            Some(news) => {
                let (solved, exchanged) =
                    tokio::join!(solve, self.exchange(news, &requests, checkpoints));
                exchanged.map_or_else(|failure| Some(Err(failure)), |()| solved)
            }
            None => solve.await,
        }
    }

    /// Returns when the child is to be killed.
    async fn wait_for_stop(&self, requests: &UnboundedSender<Request>) {
        self.stop.cancelled().await;
        if self.own_test().is_some() {
            drop(requests.send(Request { stop: true, ..Request::default() }));
            sleep(GRACE).await;
        }
    }

    async fn pass_on_cores(&self, requests: &UnboundedSender<Request>) -> Infallible {
        let mut cores = 1;
        loop {
            cores = self.seat.cores_other_than(cores).await;
            drop(
                requests
                    .send(Request { cores: Some(cores as u32), ..Request::default() }),
            );
        }
    }

    /// Ends with the job, or stops it if its task has moved on.
    async fn exchange(
        &self,
        mut news: v1::News,
        requests: &UnboundedSender<Request>,
        mut checkpoints: UnboundedReceiver<v1::Answer>,
    ) -> Result<(), v1::Failure> {
        let start = Instant::now();
        let mut delay = Duration::ZERO;
        loop {
            let (share, [least, most]) = if news.all_parts > news.own_parts {
                PACE_AMONG_WORKERS
            } else {
                PACE_ALONE
            };
            let pause = start
                .elapsed()
                .mul_f64(share)
                .clamp(least, most)
                .max(PAUSE_PER_DELAY * delay);
            drop(timeout(pause, requests.closed()).await);
            drop(requests.send(Request { checkpoint: true, ..Request::default() }));
            let Some(answer) = checkpoints.recv().await else { return Ok(()) };
            let sent = Instant::now();
            let reply = self.checkpoint(Some(answer), news.last_addition).await;
            delay = sent.elapsed().min(most);
            match reply {
                Ok(Some(latest)) => {
                    news = v1::News { additions: Vec::new(), lower: None, ..latest };
                    drop(
                        requests
                            .send(Request { news: Some(latest), ..Request::default() }),
                    );
                }
                Ok(None) => {
                    self.stop.cancel();
                    return Ok(());
                }
                Err(status) => {
                    self.stop.cancel();
                    return Err(untaken(&status));
                }
            }
        }
    }

    /// `None` if the task has moved on.
    pub(crate) async fn checkpoint(
        &self,
        answer: Option<v1::Answer>,
        last_addition: i64,
    ) -> Result<Option<v1::News>, Status> {
        let report = v1::Report {
            answers: Vec::from_iter(answer),
            next: Some(Next::Checkpoint(v1::Checkpoint { last_addition })),
            ..self.blank_report()
        };
        Ok(self.worker.link.deliver(&report).await?.news)
    }
}
