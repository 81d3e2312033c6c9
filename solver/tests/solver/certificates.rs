//! The verifier rejects what has been tampered with.

use std::sync::Arc;

use melt_data::TestKind;
use melt_data::witness::check_witness;
use melt_geometry::Mesh;
use melt_solver::{Bound, Certificate, Edge, Engine, Generator, PointSet, Solution};
use melt_verify::{VerifyError, verify};
use serde_json::{Value, json};

use crate::support::{
    beyond_pruning, decide, degenerate, document, generated, solved, verified,
};

/// Optimal solutions with every kind of proof, from both models.
fn proved() -> Vec<(Arc<PointSet>, Solution)> {
    let mut proved = Vec::new();
    let sets = (0..40)
        .map(|seed| degenerate(seed, 18).1)
        .chain((0..10).map(|seed| generated(Generator::Uniform, 30, seed)));
    for points in sets.chain([beyond_pruning(), generated(Generator::Normal, 60, 47)]) {
        let solution = solved(&points, None);
        for (kind, engine) in [
            (TestKind::Separators, None),
            (TestKind::Windows, None),
            (TestKind::Windows, Some(Engine::Cadical)),
        ] {
            let outcome = decide(
                &points,
                kind,
                engine,
                solution.lower.index.unwrap() + 1,
                &solution.triangles,
            )
            .1;
            let (upper, certificate) = outcome.refutation.unwrap();
            proved.push((
                points.clone(),
                Solution { upper, certificate, ..solution.clone() },
            ));
        }
        proved.push((points, solution));
    }
    proved
}

fn rejection(points: &PointSet, document: &Value) -> VerifyError {
    verify(points, &document.to_string()).expect_err("the tampering went unnoticed")
}

#[test]
fn no_certificate_makes_a_worse_triangulation_optimal() {
    let mut kinds = std::collections::BTreeSet::new();
    for (points, solution) in proved() {
        let triangles = Mesh::delaunay(&points).into_triangles();
        let lower = check_witness(&points, &triangles).unwrap();
        if lower.squared < solution.lower.squared {
            kinds.insert(solution.certificate.kind());
            let forged = Solution { triangles, upper: lower.clone(), lower, ..solution };
            assert!(matches!(
                rejection(&points, &document(&points, &forged)),
                VerifyError::Certificate(_)
            ));
        }
    }
    assert_eq!(
        Vec::from_iter(kinds),
        ["cases", "conflict", "hull-edge", "non-separated-edge", "pruning"]
    );
}

#[test]
fn a_proof_with_a_part_missing_or_changed_is_rejected() {
    fn drop_first(list: &mut Value) -> bool {
        list.as_array_mut()
            .filter(|list| !list.is_empty())
            .map(|list| list.remove(0))
            .is_some()
    }
    fn keep_last(list: &mut Value) -> bool {
        list.as_array_mut()
            .filter(|list| list.len() > 1)
            .map(|list| list.drain(..list.len() - 1))
            .is_some()
    }
    let tamperings: [fn(&mut Value) -> bool; 8] = [
        |proof| {
            let is_cases = proof["kind"] == "cases";
            is_cases.then(|| proof["centres"] = json!([])).is_some()
        },
        |proof| proof["kind"] == "pruning" && keep_last(&mut proof["pruned"]),
        |proof| {
            proof["kind"] == "pruning"
                && proof["stranded"].is_null()
                && proof["pruned"]
                    .as_array_mut()
                    .unwrap()
                    .last_mut()
                    .map(|side| side.as_array_mut().unwrap().reverse())
                    .is_some()
        },
        |proof| drop_first(&mut proof["clauses"]),
        |proof| proof.pointer_mut("/demands/0/1").is_some_and(drop_first),
        |proof| {
            proof
                .pointer_mut("/clauses/0")
                .map(|clause| *clause = json!([-1, -1]))
                .is_some()
        },
        |proof| {
            proof
                .pointer_mut("/variables/0")
                .map(|meaning| *meaning = json!({"edge": [0, 4_000_000]}))
                .is_some()
        },
        |proof| {
            proof["lrat"]
                .as_str()
                .filter(|text| !text.is_empty())
                .map(|text| json!(text[..text.len() / 3]))
                .map(|cut| proof["lrat"] = cut)
                .is_some()
        },
    ];
    let mut applied = [0; 8];
    for (points, solution) in proved() {
        for (tamper, applied) in tamperings.iter().zip(&mut applied) {
            let mut forged = document(&points, &solution);
            if tamper(&mut forged["certificate"]) {
                assert!(matches!(
                    rejection(&points, &forged),
                    VerifyError::Certificate(_)
                ));
                *applied += 1;
            }
        }
    }
    assert!(applied.iter().all(|&count| count > 0), "{applied:?}");
}

#[test]
fn only_an_edge_that_nothing_crosses_passes_as_non_separated() {
    for points in (0..30).map(|seed| degenerate(seed, 14).1).chain([generated(
        Generator::Uniform,
        25,
        1,
    )]) {
        let solution = solved(&points, None);
        let ids = points.ids();
        let pairs: Vec<_> = ids
            .iter()
            .flat_map(|&a| {
                ids.iter().filter(move |&&b| a < b).map(move |&b| Edge::new(a, b))
            })
            .collect();
        let is_edge = |edge| !ids.iter().any(|&id| points.blocks(id, edge));
        for &edge in
            pairs.iter().filter(|&&edge| points.squared(edge) >= solution.lower.squared)
        {
            let is_longer_separator = |&other: &Edge| {
                points.crosses(edge, other)
                    && is_edge(other)
                    && points.compare(other, edge).is_gt()
            };
            let upper = Bound { edge, squared: points.squared(edge), index: None };
            let claim = Solution {
                upper,
                certificate: Certificate::NonSeparatedEdge { edge },
                ..solution.clone()
            };
            let is_accepted =
                verify(&points, &document(&points, &claim).to_string()).is_ok();
            assert_eq!(
                is_accepted,
                is_edge(edge) && !pairs.iter().any(is_longer_separator),
                "{edge} in {}",
                points.to_text()
            );
        }
    }
}

#[test]
fn a_changed_triangulation_or_figure_is_rejected() {
    let points = generated(Generator::Uniform, 40, 3);
    let honest = document(&points, &solved(&points, None));
    let [a, b, c] = [0, 1, 2].map(|corner| honest["triangles"][0][corner].clone());
    for (place, value, fault) in [
        ("/triangles/0", json!([b, a, c]), "flat or clockwise"),
        ("/triangles/0", json!([a, b, 40]), "unknown point"),
        ("/triangles/1", json!([a, b, c]), "gap or overlap"),
        ("/triangles", json!([]), "is not used"),
        ("/lower/squared", json!("0.5"), "the shortest edge has"),
        ("/lower/index", json!(900), "lower bound has index"),
        ("/upper/index", json!(900), "upper bound has index"),
        ("/upper/edge", json!([0, 77]), "not the length of"),
        ("/status", json!("bounded"), "status"),
        ("/points", json!(41), "there are 40 points"),
        ("/format_version", json!(2), "newer melt"),
    ] {
        let mut forged = honest.clone();
        *forged.pointer_mut(place).unwrap() = value;
        let message = rejection(&points, &forged).to_string();
        assert!(message.contains(fault), "{place}: {message}");
    }
}

#[test]
fn an_engines_word_is_never_called_a_proof() {
    let points = generated(Generator::Uniform, 40, 3);
    let solution = Solution {
        certificate: Certificate::Unproved { engine: Engine::Highs },
        ..solved(&points, None)
    };
    let verdict = verified(&points, &solution);
    assert!(
        !verdict.upper_proved
            && !verdict.optimal_proved
            && verdict.to_string().contains("NOT PROVED")
    );
    let mut forged = document(&points, &solution);
    forged["upper_proved"] = json!(true);
    assert!(matches!(rejection(&points, &forged), VerifyError::Claim(_)));
}
