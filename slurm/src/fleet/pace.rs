//! How often Slurm is asked, and how long to hold back after trouble.

use std::time::{Duration, Instant};

/// Slurm's controller serves a whole site, so it is asked less and less often while
/// nothing happens, and after the first minute never in quick succession.
const EAGER_INTERVAL: Duration = Duration::from_secs(2);
const EAGER_FOR: Duration = Duration::from_secs(60);
const SHORTEST_INTERVAL: Duration = Duration::from_secs(10);
const LONGEST_INTERVAL: Duration = Duration::from_secs(60);

const FIRST_BACKOFF: Duration = Duration::from_secs(3);
const LONGEST_BACKOFF: Duration = Duration::from_secs(600);
/// This many setbacks in a row end the run, unless some job still helps.
const MAX_SETBACKS: u32 = 4;

pub(super) struct Polling {
    start: Instant,
    last_poll: Option<Instant>,
    last_event: Instant,
}

/// Setbacks in a row. Jobs that fail together count once.
#[derive(Default)]
pub(super) struct Backoff {
    setbacks: u32,
    until: Option<Instant>,
}

impl Polling {
    pub fn new() -> Polling {
        let start = Instant::now();
        Polling { start, last_poll: None, last_event: start }
    }

    /// Something has happened that Slurm will know more about.
    pub fn hasten(&mut self) {
        self.last_event = Instant::now();
    }

    /// Whether it is time to ask. If so, that counts as done.
    pub fn take_turn(&mut self) -> bool {
        let is_eager = self.start.elapsed() < EAGER_FOR;
        let shortest = if is_eager { EAGER_INTERVAL } else { SHORTEST_INTERVAL };
        let interval = (self.last_event.elapsed() / 2).clamp(shortest, LONGEST_INTERVAL);
        let is_due = self.last_poll.is_none_or(|time| time.elapsed() >= interval);
        if is_due {
            self.last_poll = Some(Instant::now());
        }
        is_due
    }
}

impl Backoff {
    pub fn note_setback(&mut self) {
        let pause = FIRST_BACKOFF.saturating_mul(2u32.saturating_pow(self.setbacks));
        self.until = Some(Instant::now() + pause.min(LONGEST_BACKOFF));
        self.setbacks += 1;
    }

    pub fn is_clear(&self) -> bool {
        self.setbacks == 0
    }

    pub fn is_pausing(&self) -> bool {
        self.until.is_some_and(|until| Instant::now() < until)
    }

    pub fn is_exhausted(&self) -> bool {
        self.setbacks >= MAX_SETBACKS
    }
}
