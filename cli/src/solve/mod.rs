//! `melt solve`

mod files;
mod method;
mod progress;

use std::sync::Arc;
use std::time::Instant;

use melt_formats::{Instance, Reading};
use melt_solver::Options;

use crate::input::Input;
use crate::limits::Limits;
use crate::{output, text};

const EXAMPLES: &str = "\
Examples:
  melt solve berlin52.tsp
  melt solve points.csv --columns east,north --svg points.svg
  melt solve pla33810.tsp.gz --time-limit 2m --json > solution.json
  melt generate uniform -n 50 | melt solve - --method paper --search binary

Ctrl-C ends the search and prints the best answer so far.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    #[command(flatten)]
    input: Input,
    /// Print the solution as JSON, with its triangles and certificate
    #[arg(long)]
    json: bool,
    /// Don't show the bounds closing
    #[arg(short, long)]
    quiet: bool,
    #[command(flatten)]
    limits: Limits,
    #[command(flatten)]
    method: method::MethodArgs,
    #[command(flatten)]
    files: files::Files,
}

pub(crate) fn run(args: &Args, started: Instant) -> anyhow::Result<()> {
    let mut options = Options::default();
    options.strategy = args.method.strategy()?;
    options.threads = args.limits.threads();
    args.files.check(&args.input.file)?;
    let (Reading { points, caveats, .. }, control) =
        args.limits.start(&args.input, started)?;
    let points = Arc::new(points);

    let solution = progress::show(started, args.quiet, |report| {
        melt_solver::solve(&points, &options, &control, report)
    })?;
    let seconds = started.elapsed().as_secs_f64();
    let instance = Instance { points: &points, notices: &caveats };

    // One output that fails must not cost the others.
    let printed = output::print(|out| match args.json {
        true => out.write_all(instance.solution_json(&solution, seconds).as_bytes()),
        false => text::solution(out, &points, &solution, seconds),
    });
    args.files.write(&args.input.file, instance, &solution).and(printed)
}
