//! Pockets against the whole dynamic program, and against the brute force.

use melt_geometry::{Edge, Outline, PointId, PointSet, Region};
use serde_json::json;

use crate::brute_force::{boundary, domains, false_bound, fault, lower};

/// Star-shaped, on a grid that is coarse enough for ties and collinear corners.
fn polygon(seed: u64) -> Option<PointSet> {
    let mut random = fastrand::Rng::with_seed(seed);
    let (count, depth) = (random.u32(8..24), random.f64());
    let corner = |at| {
        let angle =
            std::f64::consts::TAU * (f64::from(at) + random.f64()) / f64::from(count);
        let radius = 60.0 * (1.0 - 0.7 * depth * random.f64());
        [angle.cos(), angle.sin()].map(|part| (radius * part).round())
    };
    let rows = Vec::from_iter((0..count).map(corner));
    let segments = (0..count).map(|at| [at, (at + 1) % count]).collect();
    let outline = Outline { segments, region: Region::EvenOdd, ..Outline::default() };
    let points = PointSet::from_f64(&rows).ok()?.constrained(&outline).ok()?;
    (points.len() == rows.len() && points.domain().segments().len() == rows.len())
        .then_some(points)
}

#[test]
fn pockets_prove_no_bound_that_the_whole_polygon_does_not() {
    // Of the bounds with several pockets: false ones, and those that they prove.
    let [mut refused, mut proved] = [0; 2];
    for points in (0..120).filter_map(polygon) {
        let count = points.len() as PointId;
        let ears = (0..count).map(|at| Edge::new(at, (at + 2) % count));
        for upper in ears.filter(|&it| points.compare(it, lower(&points)).is_ge()) {
            let fault = |pockets: &[[u32; 2]]| {
                let side = [count - 1, 0];
                fault(
                    &points,
                    upper,
                    &json!({"kind": "polygon", "side": side, "pockets": pockets}),
                )
            };
            let is_pocket =
                |&it: &[u32; 2]| fault(&[it]).is_none_or(|it| it.contains("need not"));
            let reaches = |place| (1..=count / 4).rev().map(move |reach| [place, reach]);
            let pockets =
                Vec::from_iter((0..count).filter_map(|it| reaches(it).find(is_pocket)));
            let (is_true, passes) = (fault(&[]).is_none(), fault(&pockets).is_none());
            assert!(is_true || !passes, "{upper} {pockets:?}\n{}", points.to_text());
            if pockets.len() > 1 {
                refused += usize::from(!is_true);
                proved += usize::from(
                    passes && pockets.iter().all(|&it| fault(&[it]).is_some()),
                );
            }
        }
    }
    assert!(refused >= 50 && proved >= 50, "{refused} {proved}");
}

#[test]
fn pockets_prove_no_false_bound_in_a_degenerate_domain() {
    let mut refused = 0;
    for points in domains(1_000, 9) {
        let Some(upper) = false_bound(&points) else { continue };
        for side in boundary(&points) {
            let fault = |pockets: &[[u32; 2]]| {
                fault(
                    &points,
                    upper,
                    &json!({"kind": "polygon", "side": side, "pockets": pockets}),
                )
            };
            let all = (0..16).flat_map(|place| (1..4).map(move |reach| [place, reach]));
            let pockets = Vec::from_iter(
                all.filter(|&it| fault(&[it]).unwrap().contains("need not")),
            );
            assert!(fault(&pockets).is_some(), "{side:?}\n{}", points.to_text());
            refused += usize::from(pockets.len() > 1);
        }
    }
    assert!(refused >= 20, "{refused}");
}

#[test]
fn a_pocket_must_lie_in_its_polygon_and_be_open() {
    let points = (0..).find_map(polygon).unwrap();
    let count = points.len() as u32;
    let fault = |pockets: Vec<[u32; 2]>| {
        let certificate =
            json!({"kind": "polygon", "side": [count - 1, 0], "pockets": pockets});
        fault(&points, lower(&points), &certificate).unwrap_or_default()
    };
    for pocket in [[count, 1], [0, 0], [0, count / 4 + 1], [u32::MAX; 2]] {
        assert!(fault(vec![pocket]).contains("needs a place"), "{pocket:?}");
    }
    assert!((0..count).any(|place| fault(vec![[place, 1]]).contains("can be cut off")));
}
