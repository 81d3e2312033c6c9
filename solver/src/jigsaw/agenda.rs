//! A queue of things to look at again, in which each stands at most once.

use std::collections::VecDeque;

/// Each thing has a number below the agenda's size.
pub(super) struct Agenda<T> {
    waiting: VecDeque<T>,
    /// It is not in the queue, and would be if it were woken.
    is_asleep: Vec<bool>,
}

impl<T> Agenda<T> {
    /// Nothing can be woken before it has been admitted.
    pub fn closed(size: usize) -> Agenda<T> {
        Agenda { waiting: VecDeque::new(), is_asleep: vec![false; size] }
    }

    pub fn admit(&mut self, number: usize, thing: T) {
        self.finish(number);
        self.wake(number, thing);
    }

    #[inline(always)]
    pub fn wake(&mut self, number: usize, thing: T) {
        if std::mem::take(&mut self.is_asleep[number]) {
            self.waiting.push_back(thing);
        }
    }

    /// It cannot be woken until it is [finished](Agenda::finish).
    #[inline(always)]
    pub fn next(&mut self) -> Option<T> {
        self.waiting.pop_front()
    }

    #[inline(always)]
    pub fn finish(&mut self, number: usize) {
        self.is_asleep[number] = true;
    }
}
