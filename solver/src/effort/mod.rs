//! What a test may spend: counted work and memory.
//!
//! Kernels count their [steps](Step) on their thread's [`clock`], and every decision goes
//! by that clock. The real one can only stop a search, through its [`Control`].

pub(crate) mod clock;
mod jobs;
mod lane;
pub(crate) mod memory;
mod parallel;
mod steps;

use std::sync::Arc;

pub use lane::Cores;
pub(crate) use lane::Lane;
use melt_data::Work;
pub(crate) use parallel::{cut, even_runs, offsets};
pub(crate) use steps::Step;

use crate::Control;

#[derive(Clone)]
pub(crate) struct Effort {
    pub control: Control,
    /// The virtual time at which to stop.
    pub until: Work,
    /// In bytes.
    pub memory: u64,
    /// Its link to a driver that runs other tests beside it.
    pub lane: Option<Arc<Lane>>,
}

impl Effort {
    pub fn new(control: &Control, memory: u64) -> Effort {
        Effort { control: control.clone(), until: Work::UNLIMITED, memory, lane: None }
    }

    pub fn unlimited() -> Effort {
        Effort::new(&Control::default(), u64::MAX)
    }

    pub fn should_stop(&self) -> bool {
        self.lane.as_ref().is_some_and(|lane| lane.check_in())
            || clock::now() >= self.until
            || self.control.should_stop()
    }

    /// Whether so much more work fits in.
    pub fn affords(&self, work: Work) -> bool {
        work < self.left() && !self.should_stop()
    }

    /// The same, for at most so much more `work`.
    pub fn within(&self, work: Work) -> Effort {
        Effort { until: self.until.min(clock::now() + work), ..self.clone() }
    }

    /// The same, with only this share of the work that is left.
    pub fn share(&self, share: f64) -> Effort {
        self.within(self.left() * share)
    }

    /// How many things of this size fit the memory, up to `most`.
    pub fn room_for(&self, bytes_each: usize, most: usize) -> usize {
        (self.memory / bytes_each.max(1) as u64).min(most as u64) as usize
    }

    fn left(&self) -> Work {
        self.until - clock::now()
    }
}
