//! Jobs on a test's virtual threads. However many real ones run them, the results and
//! the virtual time are the same.

use std::ops::Range;

use super::clock::{self, Spent};
use super::jobs::{self, Job};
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

    /// What `work` makes of each job.
    pub fn in_parallel<J: Send, T: Send>(
        &self,
        threads: usize,
        jobs: impl IntoIterator<Item = J>,
        work: impl Fn(J, &Effort) -> T + Sync,
    ) -> Vec<T> {
        let jobs = Vec::from_iter(jobs);
        let threads = if jobs.len() > 1 { threads } else { 1 };
        self.in_trees(threads, jobs, |job, effort| (work(job, effort), Vec::new()))
    }

    /// The same where `work` also names further jobs. Each result comes before theirs.
    pub fn in_trees<J: Send, T: Send>(
        &self,
        threads: usize,
        roots: Vec<J>,
        work: impl Fn(J, &Effort) -> (T, Vec<J>) + Sync,
    ) -> Vec<T> {
        let Some(lane) = self.lane.as_ref().filter(|_| threads > 1) else {
            return jobs::in_turn(roots, |job| work(job, self));
        };
        let (effort, start) = (Effort { lane: None, ..self.clone() }, clock::now());
        let timed = |job| {
            let ((result, further), spent) =
                clock::run_from(start, || work(job, &effort));
            ((result, Job { work: spent.total, further: further.len() }), further)
        };
        let done = match lane.helpers(threads) {
            Some(helpers) => jobs::on(&helpers, roots, timed),
            None => jobs::in_turn(roots, timed),
        };
        let (results, done): (_, Vec<_>) = done.into_iter().unzip();
        let total = done.iter().map(|job| job.work).sum();
        clock::add(Spent { elapsed: jobs::makespan(&done, threads), total });
        Step::BARRIER.spend(1);
        results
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

    use melt_data::Work;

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

    #[test]
    fn a_further_job_waits_for_the_one_that_names_it() {
        for (threads, elapsed) in [(2, 8 + 12), (64, 8 + 4 + 2 + 1)] {
            for cores in [1, 3] {
                let lane = Lane::new(Work(0), Work::UNLIMITED, Cores::new(cores), || ());
                let effort = Effort { lane: Some(Arc::new(lane)), ..Effort::unlimited() };
                let halve = |size: u64, _: &Effort| {
                    clock::advance(Work(size));
                    (size, vec![size / 2; if size > 1 { 2 } else { 0 }])
                };
                let (sizes, spent) = clock::run_from(Work(0), || {
                    effort.in_trees(threads, vec![8, 1], halve)
                });
                assert_eq!(sizes, [8, 4, 2, 1, 1, 2, 1, 1, 4, 2, 1, 1, 2, 1, 1, 1]);
                assert_eq!(
                    [spent.elapsed, spent.total],
                    [elapsed, 33].map(|it| Work(it) + Step::BARRIER.times(1))
                );
            }
        }
    }
}
