//! Turns an infeasible program into a certificate: the clauses that its refutation
//! uses, and that refutation.

mod lrat;

use std::fs::File;
use std::io;

use base64::Engine as _;
use flate2::{Compression, write::GzEncoder};
use melt_geometry::Edge;
use rustc_hash::FxHashSet;

use crate::SolveError;
use crate::effort::{Effort, Step};
use crate::engine::{Program, Row, trace_refutation};
use crate::window::{Conclusion, Window};
use lrat::Refutation;
use melt_data::certificate::{Conflict, Demand, Meaning};

/// Proves `program` infeasible. The program of a window still needs [`add_pruning`].
///
/// `None` if `effort` stops that, or if the trace cannot be written or read back. The
/// bound stands without its proof, so a full disk must not cost it.
pub(crate) fn prove(
    program: &Program,
    effort: &Effort,
) -> Result<Option<Conflict>, SolveError> {
    let trace = trace_refutation(program, effort)?;
    Ok(trace.and_then(|trace| trimmed(program, trace).ok()))
}

fn trimmed(program: &Program, trace: File) -> io::Result<Conflict> {
    let bytes = trace.metadata()?.len() as usize;
    let refutation = Refutation::read(trace)?;
    let used = refutation.used()?;
    let (mut conflict, ids) = used_clauses(program, refutation.given_ids(), &used);
    let names = renumber(program, &mut conflict);
    let mut packed = io::BufWriter::new(GzEncoder::new(Vec::new(), Compression::fast()));
    refutation.write(&used, ids, |literal| rename(&names, literal), &mut packed)?;
    let packed = packed.into_inner()?.finish()?;
    conflict.lrat = base64::engine::general_purpose::STANDARD.encode(packed);
    Step::PROOF_BYTE.spend(bytes);
    Ok(conflict)
}

/// The certificate for a demand that nothing is left to meet. It needs no engine.
pub(crate) fn unmet_demand(program: &Program) -> Option<Conflict> {
    let demand = program.rows.iter().find_map(|row| match row {
        Row::Demand(demand, any) if any.is_empty() => Some(*demand),
        _ => None,
    })?;
    Some(Conflict { demands: vec![(demand, Vec::new())], ..Conflict::default() })
}

/// The used clauses, and the new id of each old one: demands come first.
fn used_clauses(
    program: &Program,
    mut given_ids: impl Iterator<Item = usize>,
    used: &[bool],
) -> (Conflict, Vec<i32>) {
    let mut conflict = Conflict::default();
    let mut ids = vec![0; used.len()];
    for row in &program.rows {
        row.clauses(&mut |clause| {
            let Some(id) = given_ids.next().filter(|&id| used.get(id) == Some(&true))
            else {
                return;
            };
            ids[id] = if let Row::Demand(demand, _) = row {
                conflict.demands.push((*demand, clause.to_vec()));
                conflict.demands.len() as i32
            } else {
                conflict.clauses.push(clause.to_vec());
                -(conflict.clauses.len() as i32)
            };
        });
    }
    ids.iter_mut()
        .filter(|id| **id < 0)
        .for_each(|id| *id = conflict.demands.len() as i32 - *id);
    (conflict, ids)
}

fn rename(names: &[i32], literal: i32) -> i32 {
    literal.signum() * names.get(literal.unsigned_abs() as usize).unwrap_or(&0)
}

/// Keeps the variables that the clauses mention, and returns the new number of each old
/// one.
fn renumber(program: &Program, conflict: &mut Conflict) -> Vec<i32> {
    let mut names = vec![0; program.meanings.len() + 1];
    let lists =
        conflict.demands.iter_mut().map(|(_, any)| any).chain(&mut conflict.clauses);
    let literals: Vec<&mut i32> = lists.flatten().collect();
    literals.iter().for_each(|literal| names[literal.unsigned_abs() as usize] = 1);
    for (at, meaning) in program.meanings.iter().enumerate().rev() {
        if let (Meaning::Either(parts), 1) = (meaning, names[at + 1]) {
            parts.iter().for_each(|&part| names[part as usize] = 1);
        }
    }
    for (at, &meaning) in program.meanings.iter().enumerate() {
        if names[at + 1] != 0 {
            conflict.variables.push(match meaning {
                Meaning::Either(parts) => {
                    Meaning::Either(parts.map(|part| rename(&names, part)))
                }
                other => other,
            });
            names[at + 1] = conflict.variables.len() as i32;
        }
    }
    literals.into_iter().for_each(|literal| *literal = rename(&names, *literal));
    names
}

/// Adds the pruning steps without which a demand or a list of triangles is incomplete.
pub(crate) fn add_pruning(conflict: Conflict, window: &Window) -> Conflict {
    let meaning = |literal: i32| conflict.variables[literal.unsigned_abs() as usize - 1];
    let shortened_edge = |clause: &Vec<i32>| match meaning(clause[0]) {
        Meaning::Edge(edge) if clause[1..].iter().all(|&literal| literal > 0) => {
            Some(edge)
        }
        _ => None,
    };
    let shortened: FxHashSet<Edge> =
        conflict.clauses.iter().filter_map(shortened_edge).collect();
    let point_of = |(demand, _): &(Demand, _)| match *demand {
        Demand::Point(point) => Some(point),
        Demand::Edge(_) => None,
    };
    let demanding: Vec<_> = conflict.demands.iter().filter_map(point_of).collect();
    let losses = Conclusion::Losses(&demanding, &|edge| shortened.contains(&edge));
    Conflict { pruned: window.replay(&losses), ..conflict }
}
