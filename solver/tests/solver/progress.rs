//! A test starts from the progress that holds at its threshold, and from no other.

use melt_data::{Progress, Test, TestKind};
use melt_geometry::triangles_around;
use melt_solver::driver::{Start, run_test};
use melt_solver::{Control, Engine, Generator, Solution};
use melt_verify::{VerifyError, verify};

use crate::support::{document, generated, solved};

/// Work enough for this set.
const ROUND: u32 = 12;

/// Claims without a proof show whether a test has relied on them: it then has no proof.
#[test]
fn only_whole_progress_for_its_threshold_is_used_and_the_verifier_sees_through_it() {
    let points = generated(Generator::Normal, 90, 28);
    let solution = solved(&points, None);
    let beyond = solution.lower.index.unwrap() + 1;
    let mut all = Vec::new();
    for &a in points.ids() {
        let found = |b: u32, c: u32| all.push([a, b.min(c), b.max(c)]);
        triangles_around(&points, a, points.ids(), found);
    }
    all.push([5, 6, 4_000_000]);
    let verdict_after = |bytes: &[u8]| {
        let test = Test::new(beyond, TestKind::Windows, Engine::Cadical);
        let test = Test { round: ROUND, ..test };
        let progress = Progress::from_bytes(bytes).into();
        let start =
            Start { witness: solution.triangles.clone(), progress, ..Start::default() };
        let outcome = run_test(&points, &test, &start, u64::MAX, &Control::default());
        let (upper, certificate) = outcome.unwrap().refutation.unwrap();
        let resumed = Solution { upper, certificate, ..solution.clone() };
        verify(&points, &document(&points, &resumed).to_string())
    };
    let claims = |threshold| Progress::sample(threshold, &all).to_bytes();
    assert!(matches!(verdict_after(&claims(beyond)), Err(VerifyError::Certificate(_))));

    let mut damaged = claims(beyond);
    let middle = damaged.len() / 2;
    damaged[middle] ^= 1;
    let cut = claims(beyond)[..middle].to_vec();
    for bytes in [claims(beyond - 1), claims(beyond + 1), damaged, cut] {
        assert!(verdict_after(&bytes).unwrap().optimal_proved);
    }
}
