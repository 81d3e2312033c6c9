//! Jobs that may name further jobs. Their results are in pre-order, whoever runs them.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Mutex;

use melt_data::Work;
use rayon::{Scope, ThreadPool};

/// One that is done.
pub(super) struct Job {
    pub work: Work,
    /// How many it has named.
    pub further: usize,
}

pub(super) fn in_turn<J, T>(mut jobs: Vec<J>, work: impl Fn(J) -> (T, Vec<J>)) -> Vec<T> {
    jobs.reverse();
    let next = || {
        let (result, further) = work(jobs.pop()?);
        jobs.extend(further.into_iter().rev());
        Some(result)
    };
    std::iter::from_fn(next).collect()
}

/// The real threads steal them from each other.
pub(super) fn on<J: Send, T: Send>(
    pool: &ThreadPool,
    jobs: Vec<J>,
    work: impl Fn(J) -> (T, Vec<J>) + Sync,
) -> Vec<T> {
    fn spawn<'a, J: Send + 'a>(
        scope: &Scope<'a>,
        path: &[usize],
        jobs: Vec<J>,
        work: &'a (impl Fn(&[usize], J) -> Vec<J> + Sync),
    ) {
        for (at, job) in jobs.into_iter().enumerate() {
            let path = [path, &[at]].concat();
            scope.spawn(move |scope| spawn(scope, &path, work(&path, job), work));
        }
    }
    let done = Mutex::new(Vec::new());
    let note = |path: &[usize], job| {
        let (result, further) = work(job);
        done.lock().expect("adding a result cannot panic").push((path.to_vec(), result));
        further
    };
    // From outside the pool, they start in their order.
    pool.in_place_scope(|scope| spawn(scope, &[], jobs, &note));
    let mut done = done.into_inner().expect("adding a result cannot panic");
    done.sort_unstable_by(|one, other| one.0.cmp(&other.0));
    done.into_iter().map(|(_, result)| result).collect()
}

/// The virtual time that they take, if each free thread starts the first that is ready.
pub(super) fn makespan(jobs: &[Job], threads: usize) -> Work {
    let mut named_by = vec![Vec::new(); jobs.len()];
    let (mut ready, mut parents) = (BinaryHeap::new(), Vec::<usize>::new());
    for (at, job) in jobs.iter().enumerate() {
        match parents.pop() {
            Some(parent) => named_by[parent].push(Reverse(at)),
            None => ready.push(Reverse(at)),
        }
        parents.extend(std::iter::repeat_n(at, job.further));
    }
    let (mut running, mut now) = (BinaryHeap::new(), Work::default());
    loop {
        while running.len() < threads
            && let Some(Reverse(at)) = ready.pop()
        {
            running.push(Reverse((now + jobs[at].work, at)));
        }
        let Some(Reverse((end, at))) = running.pop() else { return now };
        now = end;
        ready.extend(&named_by[at]);
    }
}
