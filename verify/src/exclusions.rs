//! Checks the clauses which say that two variables are not both true.
//!
//! An `either` stands for all the shapes beneath it, so expanding each clause by itself
//! can take cubic time. Here each shape is taken once, against everything that a clause
//! sets against it, which is at most quadratic.

use melt_geometry::{Edge, PointId, PointSet, Triangle};

use crate::certificate::Meaning;
use crate::facts::Facts;
use crate::fault::{Check, Fault};

/// A clause, by its place among the clauses and the 0-based numbers of its variables.
pub(crate) struct Exclusion {
    pub clause: usize,
    pub variables: [usize; 2],
}

pub(crate) fn check(
    facts: &Facts,
    variables: &[Meaning],
    exclusions: &[Exclusion],
) -> Check {
    let mut wholes = vec![Vec::new(); variables.len()];
    for (whole, &meaning) in variables.iter().enumerate() {
        parts(meaning).for_each(|part| wholes[part].push(whole));
    }
    let mut clauses_of = vec![Vec::new(); variables.len()];
    for exclusion in exclusions {
        clauses_of[exclusion.variables[0]].push(exclusion);
    }
    let mut upwards = Walk::new(variables.len());
    let mut downwards = Walk::new(variables.len());
    let stage = facts.stage("checking the exclusions of variables", variables.len());
    for (number, &shape) in variables.iter().enumerate() {
        stage.advance(1)?;
        if matches!(shape, Meaning::Either(_)) {
            continue;
        }
        upwards.add(number, number);
        while let Some(above) = upwards.open.pop() {
            wholes[above].iter().for_each(|&whole| upwards.add(whole, number));
            for exclusion in &clauses_of[above] {
                downwards.add(exclusion.variables[1], number);
                while let Some(below) = downwards.open.pop() {
                    let other = variables[below];
                    parts(other).for_each(|part| downwards.add(part, number));
                    let is_shape = !matches!(other, Meaning::Either(_));
                    if is_shape && !exclude_each_other(facts.points, shape, other) {
                        return Err(Fault::ClauseFails(exclusion.clause));
                    }
                }
            }
        }
    }
    Ok(())
}

/// The 0-based variables that an `either` joins.
fn parts(meaning: Meaning) -> impl Iterator<Item = usize> {
    let parts = if let Meaning::Either(parts) = meaning { Some(parts) } else { None };
    parts.into_iter().flatten().map(|part| part as usize - 1)
}

/// Visits each variable at most once for each shape.
struct Walk {
    open: Vec<usize>,
    visited_for: Vec<Option<usize>>,
}

impl Walk {
    fn new(variables: usize) -> Walk {
        Walk { open: Vec::new(), visited_for: vec![None; variables] }
    }

    fn add(&mut self, variable: usize, shape: usize) {
        if self.visited_for[variable].replace(shape) != Some(shape) {
            self.open.push(variable);
        }
    }
}

/// Two shapes with crossing sides, or two triangles on the same side of a common edge.
fn exclude_each_other(points: &PointSet, one: Meaning, other: Meaning) -> bool {
    if let (Meaning::Triangle(first), Meaning::Triangle(second)) = (one, other)
        && let Some([a, b, c, d]) = common_edge_and_apexes(first, second)
    {
        let side = points.orient(a, b, c);
        return side.is_ne() && side == points.orient(a, b, d);
    }
    sides(one).any(|e| sides(other).any(|f| points.crosses(e, f)))
}

fn common_edge_and_apexes(first: Triangle, second: Triangle) -> Option<[PointId; 4]> {
    let mut common = first.into_iter().filter(|id| second.contains(id));
    Some([
        common.next()?,
        common.next()?,
        first.into_iter().find(|id| !second.contains(id))?,
        second.into_iter().find(|id| !first.contains(id))?,
    ])
}

fn sides(shape: Meaning) -> impl Iterator<Item = Edge> {
    let sides = match shape {
        Meaning::Edge(edge) => [Some(edge), None, None],
        Meaning::Triangle(corners) => Edge::sides_of(corners).map(Some),
        Meaning::Either(_) => [None; 3],
    };
    sides.into_iter().flatten()
}
