//! The triangle model: an edge that is present has exactly one triangle on each inner side, and an absent one has none.

use melt_geometry::{Mesh, PointId, PointSet, Triangle};
use rustc_hash::FxHashMap;

use crate::certificate::{Demand, Meaning};
use crate::engine::{Program, Row, Variable};
use crate::knob;
use crate::window::{EdgeNumber, Window};

/// The model of a pruned window. The edges of `mesh` are tried first.
pub(crate) fn program(points: &PointSet, window: &Window, mesh: &Mesh) -> Program {
    let mut program = Program::default();
    let mut number = |meaning, exists: bool| if exists { program.variable(meaning) } else { 0 };
    let triangles: Vec<Variable> = (0..)
        .zip(&window.triangles)
        .map(|(at, &triangle)| number(Meaning::Triangle(triangle), window.has_triangle(at)))
        .collect();
    let edges: Vec<Variable> =
        (0..).zip(&window.edges).map(|(at, &edge)| number(Meaning::Edge(edge), window.has_edge(at))).collect();

    let mut at_centre: FxHashMap<PointId, Vec<Variable>> =
        window.centres.iter().map(|&centre| (centre, Vec::new())).collect();
    for edge in (0..window.edges.len() as EdgeNumber).filter(|&edge| window.has_edge(edge)) {
        let (variable, ends) = (edges[edge as usize], window.edges[edge as usize]);
        for side in window.inner_sides(edge) {
            program.choice(variable, window.triangles_on(side).map(|triangle| triangles[triangle as usize]).collect());
        }
        for end in ends.ends() {
            at_centre.entry(end).and_modify(|variables| variables.push(variable));
        }
        if mesh.find(ends).is_some() {
            program.hints.push(variable);
        }
    }
    let span = knob!("SPAN", 0.0) as usize;
    if span > 0 {
        let mut around: FxHashMap<PointId, Vec<(PointId, Variable)>> = Default::default();
        for edge in (0..window.edges.len() as EdgeNumber).filter(|&edge| window.has_edge(edge)) {
            let [a, b] = window.edges[edge as usize].ends();
            around.entry(a).or_default().push((b, edges[edge as usize]));
            around.entry(b).or_default().push((a, edges[edge as usize]));
        }
        let mut place: FxHashMap<[PointId; 2], usize> = Default::default();
        for (&v, list) in &mut around {
            list.sort_by(|a, b| {
                points.lexicographic(v, a.0).cmp(&points.lexicographic(v, b.0)).then(points.orient(v, b.0, a.0))
            });
            place.extend(list.iter().enumerate().map(|(at, e)| ([v, e.0], at)));
        }
        for (at, &[a, b, c]) in (0..).zip(&window.triangles).filter(|(at, _)| window.has_triangle(*at)) {
            for [v, b, c] in [[a, b, c], [b, c, a], [c, a, b]] {
                if let (Some(&i), Some(&j)) = (place.get(&[v, b]), place.get(&[v, c])) {
                    let list = &around[&v];
                    let gap = (j + list.len() - i) % list.len();
                    if gap <= span {
                        for k in 1..gap {
                            program.rows.push(Row::Exclusion(triangles[at as usize], list[(i + k) % list.len()].1));
                        }
                    }
                }
            }
        }
    }
    for &side in &window.boundary {
        let (edge, variable) = (window.edges[side as usize / 2], edges[side as usize / 2]);
        let is_hull = !window.centres.is_empty();
        program.rows.push(if is_hull { Row::Demand(Demand::Edge(edge), vec![variable]) } else { Row::Given(variable) });
    }
    for centre in &window.centres {
        program.rows.push(Row::Demand(Demand::Point(*centre), at_centre.remove(centre).unwrap_or_default()));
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
