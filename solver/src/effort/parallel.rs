//! Jobs on a test's virtual threads. However many real ones run them, the results and
//! the virtual time are the same.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use melt_data::Work;

use super::Effort;
use super::clock::{self, Spent};

impl Effort {
    /// The virtual threads that the test has just now.
    pub fn threads(&self) -> usize {
        self.lane.as_ref().map_or(1, |lane| lane.threads())
    }

    /// What `work` makes of each job. In virtual time, each goes in turn to the first of
    /// the `threads` that is free.
    pub fn in_parallel<J: Sync, T: Send>(
        &self,
        threads: usize,
        jobs: &[J],
        work: impl Fn(&J, &Effort) -> T + Sync,
    ) -> Vec<T> {
        let effort = Effort { lane: None, ..self.clone() };
        let start = clock::now();
        let next = AtomicUsize::new(0);
        let serve = || {
            let places = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
            let run = |at| (at, clock::run_from(start, || work(&jobs[at], &effort)));
            Vec::from_iter(places.take_while(|&at| at < jobs.len()).map(run))
        };
        let cores = self.lane.as_ref().map_or(1, |lane| lane.cores);
        let mut done = thread::scope(|scope| {
            // The others do the jobs of a thread that cannot start.
            let spawn = |_| thread::Builder::new().spawn_scoped(scope, serve).ok();
            let others: Vec<_> =
                (1..threads.min(cores).min(jobs.len())).filter_map(spawn).collect();
            let mut done = serve();
            for other in others {
                let joined = other.join();
                done.extend(joined.unwrap_or_else(|it| std::panic::resume_unwind(it)));
            }
            done
        });
        done.sort_unstable_by_key(|&(at, _)| at);
        let mut busy = vec![Work::default(); threads];
        for (_, (_, spent)) in &done {
            *busy.iter_mut().min().expect("a test has a thread") += spent.total;
        }
        let elapsed = busy.iter().copied().max().unwrap_or_default();
        clock::add(Spent { elapsed, total: busy.into_iter().sum() });
        done.into_iter().map(|(_, (result, _))| result).collect()
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::effort::Lane;

    #[test]
    fn jobs_take_the_time_of_the_busiest_virtual_thread_on_any_number_of_cores() {
        let jobs = [5, 1, 1, 4, 2].map(Work);
        for (threads, elapsed) in [(1, 13), (2, 7), (64, 5)] {
            for cores in [1, 3] {
                let lane = Lane::new(Work(0), Work::UNLIMITED, cores, || ());
                let effort = Effort { lane: Some(Arc::new(lane)), ..Effort::unlimited() };
                let job =
                    |&work: &Work, _: &Effort| clock::timed(|| clock::advance(work)).1;
                let (results, spent) = clock::run_from(Work(100), || {
                    effort.in_parallel(threads, &jobs, job)
                });
                assert_eq!(results, jobs);
                assert_eq!([spent.elapsed, spent.total], [elapsed, 13].map(Work));
            }
        }
    }
}
