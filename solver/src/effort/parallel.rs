//! Jobs on a test's virtual threads. However many real ones run them, the results and
//! the virtual time are the same.

use std::ops::Range;
use std::sync::Mutex;

use melt_data::Work;

use super::clock::{self, Spent};
use super::{Effort, Step};

/// Parts differ in their work, so each thread gets several.
const PARTS_PER_THREAD: usize = 3;
/// A part has at least so many items, which then take about as long as a barrier.
const SMALLEST_PART: usize = 256;

impl Effort {
    /// The virtual threads that the test has just now.
    pub fn threads(&self) -> usize {
        self.lane.as_ref().map_or(1, |lane| lane.threads())
    }

    /// So many small items in runs for its threads: one run for one thread.
    pub fn parts(&self, items: usize) -> Vec<Range<usize>> {
        let most = match self.threads() {
            1 => 1,
            threads => PARTS_PER_THREAD * threads,
        };
        even_runs(items, (items / SMALLEST_PART).clamp(1, most)).collect()
    }

    /// [`in_parallel`](Self::in_parallel) on all its threads.
    pub fn spread<J: Send, T: Send>(
        &self,
        jobs: impl IntoIterator<Item = J>,
        work: impl Fn(J, &Effort) -> T + Sync,
    ) -> Vec<T> {
        self.in_parallel(self.threads(), jobs, work)
    }

    /// What `work` makes of each job. In virtual time, each goes in turn to the first of
    /// the `threads` that is free.
    pub fn in_parallel<J: Send, T: Send>(
        &self,
        threads: usize,
        jobs: impl IntoIterator<Item = J>,
        work: impl Fn(J, &Effort) -> T + Sync,
    ) -> Vec<T> {
        let jobs = Vec::from_iter(jobs);
        let threads = threads.min(jobs.len());
        let Some(lane) = self.lane.as_ref().filter(|_| threads > 1) else {
            return jobs.into_iter().map(|job| work(job, self)).collect();
        };
        let effort = Effort { lane: None, ..self.clone() };
        let start = clock::now();
        let done = Mutex::new(Vec::with_capacity(jobs.len()));
        let jobs = Mutex::new(jobs.into_iter().enumerate());
        let next = || jobs.lock().expect("taking a job cannot panic").next();
        lane.run_on_cores(threads, &|| {
            while let Some((at, job)) = next() {
                let result = clock::run_from(start, || work(job, &effort));
                done.lock().expect("adding a result cannot panic").push((at, result));
            }
        });
        let mut done = done.into_inner().expect("adding a result cannot panic");
        done.sort_unstable_by_key(|&(at, _)| at);
        let mut busy = vec![Work::default(); threads];
        for (_, (_, spent)) in &done {
            *busy.iter_mut().min().expect("a test has a thread") += spent.total;
        }
        let elapsed = busy.iter().copied().max().unwrap_or_default();
        clock::add(Spent { elapsed, total: busy.into_iter().sum() });
        Step::BARRIER.spend(1);
        done.into_iter().map(|(_, (result, _))| result).collect()
    }

    /// The `parts` end to end. `change` gets each item of a later part, with that part's
    /// number.
    pub fn concatenate<T: Copy + Default + Send>(
        &self,
        mut parts: Vec<Vec<T>>,
        change: impl Fn(usize, T) -> T + Sync,
    ) -> Vec<T> {
        if parts.len() == 1 {
            return parts.remove(0);
        }
        let mut whole = vec![T::default(); parts.iter().map(Vec::len).sum()];
        let places = cut(&mut whole, parts.iter().map(Vec::len));
        self.spread(
            parts.into_iter().zip(places).enumerate(),
            |(at, (part, place)), _| {
                Step::MOVE.spend(size_of_val(place));
                place.iter_mut().zip(part).for_each(|(to, item)| *to = change(at, item));
            },
        );
        whole
    }
}

/// So many places in so many runs of about the same length.
pub(crate) fn even_runs(
    places: usize,
    runs: usize,
) -> impl Iterator<Item = Range<usize>> {
    (0..runs).map(move |run| run * places / runs..(run + 1) * places / runs)
}

/// The start of `items`, in pieces of these lengths.
pub(crate) fn cut<T>(
    mut items: &mut [T],
    lengths: impl IntoIterator<Item = usize>,
) -> Vec<&mut [T]> {
    let piece = |length| items.split_off_mut(..length).expect("the pieces fit");
    lengths.into_iter().map(piece).collect()
}

/// Where each of the runs with these lengths starts.
pub(crate) fn offsets(lengths: impl IntoIterator<Item = usize>) -> Vec<u32> {
    let start =
        |end: &mut u32, length| Some(std::mem::replace(end, *end + length as u32));
    lengths.into_iter().scan(0, start).collect()
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::effort::{Cores, Lane};

    #[test]
    fn jobs_take_the_time_of_the_busiest_virtual_thread_on_any_number_of_cores() {
        let jobs = [5, 1, 1, 4, 2].map(Work);
        for (threads, elapsed) in [(1, 13), (2, 7), (64, 5)] {
            let barrier = Step::BARRIER.times(usize::from(threads > 1));
            for cores in [1, 3] {
                let lane = Lane::new(Work(0), Work::UNLIMITED, Cores::new(cores), || ());
                let effort = Effort { lane: Some(Arc::new(lane)), ..Effort::unlimited() };
                let job =
                    |&work: &Work, _: &Effort| clock::timed(|| clock::advance(work)).1;
                let (results, spent) = clock::run_from(Work(100), || {
                    effort.in_parallel(threads, &jobs, job)
                });
                assert_eq!(results, jobs);
                assert_eq!(
                    [spent.elapsed, spent.total],
                    [elapsed, 13].map(|it| Work(it) + barrier)
                );
            }
        }
    }
}
