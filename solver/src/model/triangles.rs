//! The triangle model: an edge that is present has exactly one triangle on each inner side, and an absent one has none.

use melt_geometry::Triangle;

use crate::certificate::{Demand, Meaning};
use crate::engine::{Program, Row, Variable};
use crate::window::{EdgeNumber, Window};

/// The model of a pruned window.
pub(crate) fn program(window: &Window) -> Program {
    let mut program = Program::default();
    let mut number = |meaning, exists: bool| if exists { program.variable(meaning) } else { 0 };
    let triangles: Vec<Variable> = (0..)
        .zip(&window.triangles)
        .map(|(at, &triangle)| number(Meaning::Triangle(triangle), window.has_triangle(at)))
        .collect();
    let edges: Vec<Variable> =
        (0..).zip(&window.edges).map(|(at, &edge)| number(Meaning::Edge(edge), window.has_edge(at))).collect();

    for edge in (0..window.edges.len() as EdgeNumber).filter(|&edge| window.has_edge(edge)) {
        for side in window.inner_sides(edge) {
            program.choice(
                edges[edge as usize],
                window.triangles_on(side).map(|triangle| triangles[triangle as usize]).collect(),
            );
        }
    }
    for edge in window.boundary.iter().map(|&side| side as usize / 2) {
        program.rows.push(Row::Demand(Demand::Edge(window.edges[edge]), vec![edges[edge]]));
    }
    for (&centre, around) in window.centres.iter().zip(&window.edges_at) {
        let left = around.iter().filter(|&&edge| window.has_edge(edge)).map(|&edge| edges[edge as usize]);
        program.rows.push(Row::Demand(Demand::Point(centre), left.collect()));
    }
    program
}

/// The triangles among the true variables.
pub(crate) fn chosen(program: &Program, variables: &[Variable]) -> Vec<Triangle> {
    let triangle = |&variable: &Variable| match program.meaning(variable) {
        Meaning::Triangle(triangle) => Some(triangle),
        _ => None,
    };
    variables.iter().filter_map(triangle).collect()
}
