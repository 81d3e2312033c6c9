//! `melt verify`: checks a solution, or the two heuristic bounds, against the points.

use std::fmt::Display;
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

use anyhow::anyhow;
use melt_geometry::PointSet;
use melt_verify::{Progress, Verdict, VerifyError};

use crate::input::{self, Input};
use crate::limits::parse_time;
use crate::{BadInput, output};

/// The seconds between lines of progress, and before the first: a quick check prints none.
const PAUSE: u64 = 2;

const EXAMPLES: &str = "\
Examples:
  melt solve points.xy --json > solution.json && melt verify points.xy solution.json
  melt solve points.xy --json --proof | melt verify points.xy - --require-proof

Exit status: 0 if nothing in the solution is false, 1 if it is rejected, 2 if it was not
checked: a file is unreadable, the proof is too large, or the time is up.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    #[command(flatten)]
    input: Input,
    /// The output of melt solve --json or melt bounds --json, or - for standard input
    solution: PathBuf,
    /// Print the verdict as JSON
    #[arg(long)]
    json: bool,
    /// Exit with 1 unless the solution is proved optimal
    #[arg(long)]
    require_proof: bool,
    /// Give up after this long, with the solution not checked: 500ms, 60s, 2h
    #[arg(long, value_name = "TIME", value_parser = parse_time)]
    time_limit: Option<Duration>,
    /// Do not show the progress of a long check
    #[arg(long, short)]
    quiet: bool,
}

/// Shows the progress of a check on standard error, and ends it at its time limit.
struct Watch {
    started: Instant,
    time_limit: Option<Duration>,
    /// When the next line may be printed, in seconds since `started`.
    due: AtomicU64,
}

impl Watch {
    fn new(started: Instant, time_limit: Option<Duration>, is_quiet: bool) -> Watch {
        let due = if is_quiet { u64::MAX } else { started.elapsed().as_secs() + PAUSE };
        Watch { started, time_limit, due: due.into() }
    }

    fn observe(&self, progress: Progress) -> ControlFlow<()> {
        let elapsed = self.started.elapsed();
        if self.time_limit.is_some_and(|limit| elapsed >= limit) {
            return ControlFlow::Break(());
        }
        let now = elapsed.as_secs();
        let postponed = |due| (due <= now).then_some(now + PAUSE);
        if self.due.fetch_update(Relaxed, Relaxed, postponed).is_ok() {
            output::note(format_args!("{:7.1} s  {progress}", elapsed.as_secs_f64()));
        }
        ControlFlow::Continue(())
    }
}

/// Checks the solution that this process has just found.
pub(crate) fn check_own(
    points: &PointSet,
    json: &str,
    is_quiet: bool,
) -> anyhow::Result<Verdict> {
    let verdict =
        check_solution(points, json, &Watch::new(Instant::now(), None, is_quiet));
    verdict.map_err(|error| refusal("the solution", &error))
}

fn refusal(name: impl Display, error: &VerifyError) -> anyhow::Error {
    match error.is_not_checked() {
        true => BadInput(format!("{name} is not checked: {error}")).into(),
        false => anyhow!("{name} is rejected: {error}"),
    }
}

fn check_solution(
    points: &PointSet,
    json: &str,
    watch: &Watch,
) -> Result<Verdict, VerifyError> {
    melt_verify::verify_with(points, json, &|progress| watch.observe(progress))
}

pub(crate) fn run(args: &Args) -> anyhow::Result<()> {
    let watch = Watch::new(Instant::now(), args.time_limit, args.quiet);
    let path = &args.solution;
    if input::is_stdin(&args.input.file) && input::is_stdin(path) {
        return Err(BadInput(
            "the points and the solution cannot both come from standard input".to_owned(),
        )
        .into());
    }
    let points = args.input.read()?;
    let bytes = input::read_bytes(path)?;
    let solution =
        melt_formats::decode_text(&bytes).map_err(|error| input::fault(path, error))?;
    let refusal = |error| match error {
        VerifyError::Unreadable(..) => input::fault(path, error).into(),
        _ => refusal(input::name(path), &error),
    };
    if melt_verify::is_bounds(&solution) {
        melt_verify::verify_bounds_with(&points, &solution, &|it| watch.observe(it))
            .map_err(refusal)?;
        let report =
            if args.json { r#"{"bounds_valid": true}"# } else { "bounds  valid" };
        return conclude(args, report, false);
    }
    let verdict = check_solution(&points, &solution, &watch).map_err(refusal)?;
    let report = if args.json {
        serde_json::to_string_pretty(&verdict)?
    } else {
        verdict.to_string()
    };
    conclude(args, &report, verdict.optimal_proved)
}

fn conclude(args: &Args, report: &str, is_proved_optimal: bool) -> anyhow::Result<()> {
    output::print(|out| writeln!(out, "{}", report.trim_end()))?;
    anyhow::ensure!(
        is_proved_optimal || !args.require_proof,
        "{} is not proved optimal",
        input::name(&args.solution)
    );
    Ok(())
}
