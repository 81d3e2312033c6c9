//! Shows the bounds of a long solve closing, on standard error.

use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

use melt_solver::{Bound, Solution};

use crate::{output, text};

/// The least time between lines, and before the first: a quick solve prints none.
const PAUSE: Duration = Duration::from_secs(1);

/// Runs `solve`, which reports each improvement to the callback that it is given.
pub(super) fn show<T>(
    started: Instant,
    is_quiet: bool,
    solve: impl FnOnce(&mut dyn FnMut(&Solution)) -> T,
) -> T {
    let (sender, updates) = mpsc::channel();
    std::thread::scope(|scope| {
        if is_quiet {
            drop(updates);
        } else {
            scope.spawn(move || print_latest(&updates, started));
        }
        solve(&mut move |solution| {
            let _ = sender.send([solution.lower.clone(), solution.upper.clone()]);
        })
    })
}

fn print_latest(updates: &Receiver<[Bound; 2]>, started: Instant) {
    let mut due = started + PAUSE;
    let mut printed = None;
    while let Ok(mut latest) = updates.recv() {
        // The end of the solve cuts the pause short, so that its last move shows too.
        while let Ok(newer) =
            updates.recv_timeout(due.saturating_duration_since(Instant::now()))
        {
            latest = newer;
        }
        if printed.as_ref() != Some(&latest) && started.elapsed() >= PAUSE {
            let [lower, upper] = latest.each_ref().map(describe);
            output::note(format_args!(
                "{:7.1} s  lower {lower}  upper {upper}",
                started.elapsed().as_secs_f64()
            ));
            due = Instant::now() + PAUSE;
            printed = Some(latest);
        }
    }
}

fn describe(bound: &Bound) -> String {
    let index = bound.index.map(|index| format!(" (index {index})")).unwrap_or_default();
    format!("{}{index}", text::length(bound))
}
