//! `--minimise length` against a brute force and the verifier.

use std::sync::Arc;

use melt_data::{LeastLength, LengthBasis, Measure, StarDiscounts, Threshold};
use melt_geometry::{Edge, KdTree, Outline, Region};
use melt_solver::driver::Run;
use melt_solver::{Decimal, Generator, PointSet, Strategy, Work};
use melt_verify::{LengthVerdict, VerifyError};
use serde_json::{Value, json};

use crate::support::{degenerate, document, generated, point_set, searched};

/// A search with its question.
struct Answer {
    points: Arc<PointSet>,
    threshold: Option<Threshold>,
    run: Run,
}

impl Answer {
    fn to(points: &Arc<PointSet>, threshold: Option<Threshold>) -> Answer {
        Answer::by(points, threshold, Strategy::default())
    }

    fn by(
        points: &Arc<PointSet>,
        threshold: Option<Threshold>,
        mut strategy: Strategy,
    ) -> Answer {
        strategy.question.minimise = Some(Measure::Length);
        strategy.question.threshold = threshold.clone();
        Answer {
            points: points.clone(),
            threshold,
            run: searched(points, &strategy, 1, 1),
        }
    }

    fn length(&self) -> &LeastLength {
        self.run.least_length.as_ref().unwrap()
    }

    fn verify(
        &self,
        forge: impl FnOnce(&mut Value),
    ) -> Result<LengthVerdict, VerifyError> {
        let mut document = document(&self.points, &self.run.solution);
        document["threshold"] = json!(self.threshold);
        document["least_length"] = json!(self.length());
        if !self.points.domain().is_plain() {
            document["constrained"] = json!(true);
        }
        forge(&mut document);
        Ok(melt_verify::verify(&self.points, &document.to_string())?
            .least_length
            .unwrap())
    }

    /// Its total, once the gap is closed and the verifier agrees.
    fn least(&self) -> f64 {
        let (length, verdict) = (self.length(), self.verify(|_| {}).unwrap());
        assert!(length.is_optimal(), "{}", length.gap);
        assert!(length.is_total_of(&self.points, &self.run.solution.triangles));
        assert_eq!(verdict.is_proved(), length.rests_on != LengthBasis::UnprovedHighs);
        length.total
    }
}

fn unrestricted() -> Option<Threshold> {
    Some(Threshold::Length(Decimal::from(0)))
}

fn setting(name: &str, value: &str) -> Strategy {
    let mut strategy = Strategy::default();
    strategy.settings.insert(name.into(), value.into());
    strategy
}

fn assert_close(found: f64, expected: f64, case: impl std::fmt::Debug) {
    assert!(
        (found - expected).abs() < 1e-9 * expected,
        "{case:?}: {found}, not {expected}"
    );
}

/// The least total of the free edges, over all triangulations with none below `least`.
fn brute_force(points: &PointSet, least: &Decimal) -> f64 {
    fn complete(points: &PointSet, open: &[(Edge, f64)], missing: usize) -> f64 {
        let Some((&(edge, length), rest)) = open.split_first().filter(|_| missing > 0)
        else {
            return if missing == 0 { 0.0 } else { f64::INFINITY };
        };
        if open.len() < missing {
            return f64::INFINITY;
        }
        let apart = rest.iter().copied().filter(|it| !points.crosses(edge, it.0));
        let with = length + complete(points, &Vec::from_iter(apart), missing - 1);
        with.min(complete(points, rest, missing))
    }
    let (tree, domain, ids) = (KdTree::new(points), points.domain(), points.ids());
    let pairs = (0..ids.len())
        .flat_map(|at| ids[..at].iter().map(move |&a| Edge::new(a, ids[at])));
    let free = pairs.filter(|&it| tree.is_edge(points, it) && !domain.is_segment(it));
    let long = free.filter(|&it| points.squared(it) >= *least);
    let open: Vec<_> = long.map(|it| (it, points.squared(it).sqrt_f64())).collect();
    complete(points, &open, points.edge_count() - domain.segments().len())
}

fn check_against_brute_force(points: &Arc<PointSet>, seed: u64) {
    let best = Answer::to(points, None);
    assert_close(
        best.least(),
        brute_force(points, &best.run.solution.lower.squared),
        seed,
    );
    let lightest = brute_force(points, &Decimal::from(0));
    assert_close(Answer::to(points, unrestricted()).least(), lightest, seed);
}

#[test]
fn degenerate_sets_get_the_total_of_brute_force() {
    (0..150).for_each(|seed| check_against_brute_force(&degenerate(seed, 9).1, seed));
}

#[test]
fn degenerate_domains_get_the_total_of_brute_force() {
    let mut checked = 0;
    for seed in 0..400 {
        let (rows, points) = degenerate(seed, 9);
        let mut random = fastrand::Rng::with_seed(seed);
        let [a, b, c] = [(); 3].map(|()| random.choice(points.ids()).copied().unwrap());
        let hull = points.hull_sides();
        // A polygon with a hole, one with a segment in it, and a segment alone.
        let (segments, inner_segments) = match seed % 3 {
            0 => (hull.chain([[a, b], [b, c], [c, a]]).collect(), vec![]),
            1 => (hull.collect(), vec![[a, b]]),
            _ => (vec![[a, b]], vec![]),
        };
        let enclosed = Region::Enclosed { holes: Vec::new() };
        let region = if seed % 3 == 0 { Region::EvenOdd } else { enclosed };
        let plain = Arc::into_inner(point_set(&rows).unwrap()).unwrap();
        if let Ok(domain) =
            plain.constrained(&Outline { segments, inner_segments, region })
        {
            check_against_brute_force(&Arc::new(domain), seed);
            checked += 1;
        }
    }
    assert!(checked > 150, "{checked}");
}

#[test]
fn the_diamond_property_changes_no_total() {
    let grids = (0..40).map(|seed| degenerate(seed, 20 + 4 * seed as usize).1);
    let wide = (1..4).map(|seed| generated(Generator::Normal, 300, seed));
    for (case, points) in grids.chain(wide).enumerate() {
        let with =
            Answer::by(&points, unrestricted(), setting("length-diamond-points", "0"));
        assert!(with.length().certificate.as_ref().unwrap().diamond, "{case}");
        assert_close(with.least(), Answer::to(&points, unrestricted()).least(), case);
    }
}

/// It never hands over to probing.
fn by_programs(cuts: &str, settings: &[(&str, &str)]) -> Strategy {
    let mut strategy = setting("length-crowded", "1000000");
    let settings = settings.iter().copied().chain([("length-cuts", cuts)]);
    strategy.settings.extend(settings.map(|(name, it)| (name.into(), it.into())));
    strategy
}

const AT_ONCE: [(&str, &str); 4] = [
    ("length-all-columns", "100000000"),
    ("length-first-reach", "1000000"),
    ("length-rings", "100"),
    ("length-cheap", "1000000"),
];
const IN_SMALL_BLOCKS: [(&str, &str); 3] =
    [("length-all-columns", "0"), ("length-first-reach", "0"), ("length-rings", "0")];

#[test]
fn scaling_cuts_and_small_blocks_reach_the_optimum_of_the_whole_model() {
    let small_steps = [
        ("length-box", "0.01"),
        ("length-diamond-points", "0"),
        ("length-improving-points", "0"),
    ];
    let stepwise = [IN_SMALL_BLOCKS, small_steps].concat();
    let mut branched = [0; 2];
    for seed in 1..=24 {
        let points = generated(Generator::Normal, 80, seed);
        let whole = Answer::by(&points, None, by_programs("0", &AT_ONCE)).least();
        for (cuts, branched) in ["0", "16"].into_iter().zip(&mut branched) {
            let answer = Answer::by(&points, None, by_programs(cuts, &stepwise));
            assert_close(answer.least(), whole, seed);
            *branched +=
                usize::from(answer.length().rests_on == LengthBasis::UnprovedHighs);
        }
    }
    assert!(branched[0] >= branched[1] + 3, "{branched:?}");
}

#[test]
fn branching_with_cuts_reaches_the_same_total_as_without() {
    let points = generated(Generator::Normal, 200, 25);
    let [without, with] = ["0", "16"].map(|cuts| {
        Answer::by(
            &points,
            Some(Threshold::Index(150)),
            by_programs(cuts, &IN_SMALL_BLOCKS),
        )
    });
    assert_eq!(with.length().rests_on, LengthBasis::UnprovedHighs);
    assert!(!with.length().certificate.as_ref().unwrap().stars.is_empty());
    assert_close(with.least(), without.least(), "the total");
}

#[test]
fn a_large_face_with_a_hundred_forbidden_pairs_is_closed_in_little_work() {
    let points = generated(Generator::Uniform, 1_000, 2);
    let mut strategy = Strategy::default();
    strategy.work_limit = Some(Work::from_units(1.4));
    let answer = Answer::by(&points, None, strategy);
    // Plain column generation with reduced cost fixing and branching finds the same.
    assert_close(answer.least(), 130.330_892_685_08, "the total");
    assert_eq!(answer.length().rests_on, LengthBasis::LpDual);
    let without_cuts = |document: &mut Value| {
        document["least_length"]["certificate"]["stars"] = json!([]);
    };
    assert!(matches!(answer.verify(without_cuts), Err(VerifyError::LeastLength(_))));
}

#[test]
fn any_limit_leaves_a_triangulation_and_a_true_bound() {
    let points = generated(Generator::Uniform, 200, 5);
    let threshold = Some(Threshold::Index(8));
    let whole = Answer::to(&points, threshold.clone());
    let (least, all) = (whole.least(), whole.run.statistics.work);
    let mut bases = Vec::new();
    let limits = (1..=10).map(|tenths| (Some(all * (f64::from(tenths) / 10.0)), None));
    for (work_limit, memory) in limits.chain([(None::<Work>, Some(400_000))]) {
        let mut strategy = setting("length-diamond-points", "0");
        (strategy.work_limit, strategy.memory) = (work_limit, memory);
        let answer = Answer::by(&points, threshold.clone(), strategy);
        let Some(length) = &answer.run.least_length else { continue };
        assert!(length.lower_bound <= least && least <= length.total * (1.0 + 1e-9));
        answer.verify(|_| {}).unwrap();
        bases.push((length.rests_on, length.is_optimal()));
    }
    assert!(bases.contains(&(LengthBasis::EdgeCount, false)), "{bases:?}");
    assert!(bases.contains(&(LengthBasis::LpDual, false)), "{bases:?}");
}

#[test]
fn false_figures_are_rejected() {
    let points = generated(Generator::Uniform, 80, 3);
    let answer = Answer::to(&points, Some(Threshold::Index(6)));
    let (total, lightest) = (answer.least(), Answer::to(&points, unrestricted()).least());
    assert!(lightest < 0.9999 * total && answer.length().rests_on == LengthBasis::LpDual);
    let rejects = |word: &str, changes: &[(&str, Value)]| {
        let forge = |document: &mut Value| {
            for (path, value) in changes {
                *document.pointer_mut(path).unwrap() = value.clone();
            }
        };
        match answer.verify(forge) {
            Err(VerifyError::LeastLength(cause)) => {
                assert!(cause.contains(word), "{cause}")
            }
            other => panic!("{changes:?}: {other:?}"),
        }
    };
    let [bound, gap] = ["/least_length/lower_bound", "/least_length/gap"];
    rejects("the total is", &[("/least_length/total", json!(total * (1.0 - 1e-13)))]);
    rejects("the gap is", &[(gap, json!(0.5))]);
    rejects("between", &[(bound, json!(2.0 * total))]);
    let nearly = total.next_down().next_down();
    rejects("proves", &[(bound, json!(nearly)), (gap, json!(0))]);
    rejects("proves", &[("/least_length/certificate/shifts", json!([]))]);
    rejects("proves", &[("/least_length/certificate/forbidden", json!(null))]);
    rejects("nothing rests", &[("/least_length/rests_on", json!("edge-count"))]);
    rejects("nothing rests", &[("/least_length/certificate", json!(null))]);
    rejects("diamond", &[("/least_length/certificate/diamond", json!(true))]);
    rejects("power", &[("/least_length/certificate/power", json!(i32::MIN))]);
    // The same triangles are not the shortest if all edges are allowed.
    rejects("does not forbid", &[("/threshold", json!(unrestricted()))]);
}

#[test]
fn no_shifts_prove_more_than_the_least_total() {
    for seed in 0..40 {
        let points = degenerate(seed, 14).1;
        let answer = Answer::to(&points, None);
        let least = answer.least();
        let mut random = fastrand::Rng::with_seed(seed);
        for size in [1 << 40, 1 << 50, i64::MAX] {
            // Also on the outside of the hull, and on pairs that are no candidates.
            let mut certificate = answer.length().certificate.clone().unwrap();
            let shifts = certificate.shifts.get_or_insert_default();
            for _ in 0..5 {
                let [a, b] =
                    [(); 2].map(|()| random.choice(points.ids()).copied().unwrap());
                shifts.push((a, b, random.i64(-size..size)));
            }
            shifts.push((0, u32::MAX, size));
            shifts.extend(points.hull_sides().map(|[a, b]| (b, a, -size)));
            let verdict = answer.verify(|document| {
                document["least_length"]["certificate"] = json!(certificate);
                document["least_length"]["rests_on"] = json!("unproved-highs");
            });
            assert!(verdict.unwrap().proved_bound <= least, "{seed}");
        }
    }
}

#[test]
fn no_discounts_prove_more_than_the_least_total() {
    let (mut accepted, mut refused) = (0, 0);
    for seed in 0..40 {
        let points = degenerate(seed, 14).1;
        let answer = Answer::to(&points, unrestricted());
        let least = answer.least();
        let mut random = fastrand::Rng::with_seed(seed);
        for (&centre, size) in
            points.ids().iter().zip([1 << 45, 1 << 52, i64::MAX].repeat(5))
        {
            let pairs = points
                .ids()
                .iter()
                .flat_map(|&a| points.ids().iter().map(move |&b| (a, b)));
            let exceptions =
                pairs.step_by(3).map(|(a, b)| (a, b, random.i64(-size..size))).collect();
            let star =
                StarDiscounts { centre, discount: random.i64(-size..size), exceptions };
            let verdict = answer.verify(|document| {
                document["least_length"]["certificate"]["shifts"] = json!([]);
                document["least_length"]["certificate"]["stars"] = json!([star]);
                document["least_length"]["rests_on"] = json!("unproved-highs");
            });
            let is_on_hull = points.hull_sides().any(|[from, _]| from == centre);
            assert_eq!(verdict.is_err(), is_on_hull, "{seed}");
            refused += usize::from(is_on_hull);
            accepted += usize::from(!is_on_hull);
            assert!(verdict.iter().all(|it| it.proved_bound <= least), "{seed}");
        }
    }
    assert!(accepted > 20 && refused > 20, "{accepted} {refused}");
}

#[test]
#[ignore = "reads MELT_SHARED"]
fn the_shared_sets_get_their_reference_totals() {
    let folder = format!("{}/domains", std::env::var("MELT_SHARED").unwrap());
    let read = |name: &str| std::fs::read_to_string(format!("{folder}/{name}")).unwrap();
    for row in read("least-length.csv").lines().skip(1) {
        let [name, _, at_optimum, lightest] = row.split(',').collect::<Vec<_>>()[..]
        else {
            panic!("{row}")
        };
        let points = Arc::new(PointSet::from_text(&read(name)).unwrap());
        for (threshold, expected) in [(None, at_optimum), (unrestricted(), lightest)] {
            assert_eq!(
                format!("{:.6}", Answer::to(&points, threshold).least()),
                expected
            );
        }
    }
}
