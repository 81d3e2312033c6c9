//! `melt bounds`: prints the hull bound and the non-separated bound.

use std::time::Instant;

use melt_formats::{Instance, Reading};

use crate::input::Input;
use crate::limits::Limits;
use crate::{output, text};

const EXAMPLES: &str = "\
Examples:
  melt bounds berlin52.tsp
  melt generate uniform -n 100000 --seed 1 | melt bounds - --json";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    #[command(flatten)]
    input: Input,
    /// Print the bounds as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    limits: Limits,
}

pub(crate) fn run(args: &Args, started: Instant) -> anyhow::Result<()> {
    let (Reading { points, caveats, .. }, control) =
        args.limits.start(&args.input, started)?;
    let bounds = melt_solver::bounds(&points, &control);
    let seconds = started.elapsed().as_secs_f64();
    let instance = Instance { points: &points, notices: &caveats };
    output::print(|out| match args.json {
        true => out.write_all(instance.bounds_json(&bounds, seconds).as_bytes()),
        false => text::bounds(out, &points, &bounds, seconds),
    })
}
