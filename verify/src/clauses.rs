//! A list of clauses in one block of memory.

use std::fmt;
use std::ops::Index;

use serde::de::{SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};

use crate::fault::Check;
use crate::memory;

#[derive(Default)]
pub(crate) struct Clauses {
    literals: Vec<i32>,
    ends: Vec<usize>,
}

impl Clauses {
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = &[i32]> {
        (0..self.len()).map(|at| &self[at])
    }

    pub fn push(&mut self, clause: &[i32]) -> Check {
        for &literal in clause {
            memory::push(&mut self.literals, literal)?;
        }
        memory::push(&mut self.ends, self.literals.len())
    }
}

impl Index<usize> for Clauses {
    type Output = [i32];

    #[inline]
    fn index(&self, at: usize) -> &[i32] {
        let start = at.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.literals[start..self.ends[at]]
    }
}

impl<'de> Deserialize<'de> for Clauses {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Clauses, D::Error> {
        deserializer.deserialize_seq(Clauses::default())
    }
}

impl<'de> Visitor<'de> for Clauses {
    type Value = Clauses;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a list of clauses")
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut list: A) -> Result<Clauses, A::Error> {
        while let Some(clause) = list.next_element::<Vec<i32>>()? {
            self.literals.extend(clause);
            self.ends.push(self.literals.len());
        }
        Ok(self)
    }
}
