//! Feasibility problems in binary variables, in a form that suits both engines.

use melt_data::certificate::{Demand, Meaning};

/// Counted from 1, so that a negative number is its negation.
pub(crate) type Variable = i32;

/// Up to this many parts, a choice excludes them pair by pair.
const PAIRWISE_PARTS: usize = 6;

pub(crate) enum Row {
    /// One of the variables is true, for a geometric reason.
    Demand(Demand, Vec<Variable>),
    /// The two are not both true.
    Exclusion(Variable, Variable),
    /// `total` is the sum of the `parts`. Clauses need helper variables, which start at
    /// `helpers`.
    Choice { total: Variable, parts: Vec<Variable>, helpers: Variable },
}

#[derive(Default)]
pub(crate) struct Program {
    pub meanings: Vec<Meaning>,
    pub rows: Vec<Row>,
}

impl Program {
    pub fn variable(&mut self, meaning: Meaning) -> Variable {
        self.meanings.push(meaning);
        self.meanings.len() as Variable
    }

    pub fn meaning(&self, variable: Variable) -> Meaning {
        self.meanings[variable.unsigned_abs() as usize - 1]
    }

    pub fn choice(&mut self, total: Variable, parts: Vec<Variable>) {
        let helpers = self.meanings.len() as Variable + 1;
        if parts.len() > PAIRWISE_PARTS {
            parts[1..parts.len() - 1].iter().fold(parts[0], |earlier, &part| {
                self.variable(Meaning::Either([earlier, part]))
            });
        }
        self.rows.push(Row::Choice { total, parts, helpers });
    }
}

impl Row {
    /// Gives each clause that encodes this row to `emit`.
    pub fn clauses(&self, emit: &mut impl FnMut(&[i32])) {
        match self {
            Row::Demand(_, variables) => emit(variables),
            Row::Exclusion(one, other) => emit(&[-one, -other]),
            Row::Choice { total, parts, helpers } => {
                emit(&[&[-total], &parts[..]].concat());
                parts.iter().for_each(|part| emit(&[-part, *total]));
                at_most_one(parts, *helpers, emit);
            }
        }
    }
}

fn at_most_one(parts: &[Variable], helpers: Variable, emit: &mut impl FnMut(&[i32])) {
    if parts.len() <= PAIRWISE_PARTS {
        for (at, one) in parts.iter().enumerate() {
            parts[..at].iter().for_each(|other| emit(&[-one, -other]));
        }
        return;
    }
    let mut earlier = parts[0];
    for (helper, &part) in (helpers..).zip(&parts[1..parts.len() - 1]) {
        emit(&[-earlier, -part]);
        emit(&[-earlier, helper]);
        emit(&[-part, helper]);
        earlier = helper;
    }
    emit(&[-earlier, -parts[parts.len() - 1]]);
}
