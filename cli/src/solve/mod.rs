//! `melt solve`

mod files;
mod method;
mod progress;

use std::sync::Arc;
use std::time::Instant;

use melt_formats::{Instance, Reading};
use melt_solver::driver::{Machine, search};

use crate::input::Input;
use crate::limits::Limits;
use crate::{output, text, verify};

const EXAMPLES: &str = "\
Examples:
  melt solve berlin52.tsp
  melt solve points.csv --columns east,north --svg points.svg
  melt solve pla33810.tsp.gz --time-limit 2m --json > solution.json
  melt solve dense.xy --threads 16 --seed 1 --work-limit 30 --stats --verify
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
    /// Also print what each subsolver has cost and gained; the JSON always has that
    #[arg(long)]
    stats: bool,
    /// End with the verdict of melt verify, and its exit status
    #[arg(long)]
    verify: bool,
    #[command(flatten)]
    limits: Limits,
    #[command(flatten)]
    method: method::MethodArgs,
    #[command(flatten)]
    files: files::Files,
}

pub(crate) fn run(args: &Args, started: Instant) -> anyhow::Result<()> {
    let strategy = args.method.strategy()?;
    let machine = Machine::of_process(args.limits.threads());
    args.files.check(&args.input.file)?;
    let (Reading { points, caveats, .. }, control) =
        args.limits.start(&args.input, started)?;
    let points = Arc::new(points);

    let (solution, statistics) = progress::show(started, args.quiet, |report| {
        search(&points, &strategy, machine, &control, report)?.into_answer()
    })?;
    let seconds = started.elapsed().as_secs_f64();
    let instance = Instance { points: &points, notices: &caveats };

    let json = || instance.search_json(&solution, seconds, Some(&statistics));
    // One output that fails must not cost the others.
    let printed = output::print(|out| {
        if args.json {
            return out.write_all(json().as_bytes());
        }
        text::solution(out, &points, &solution, seconds)?;
        if args.stats { text::statistics(out, &statistics) } else { Ok(()) }
    });
    args.files.write(&args.input.file, instance, &solution).and(printed)?;
    if args.verify {
        let verdict = verify::check_own(&points, &json(), args.quiet)?.to_string();
        match args.json {
            true => output::note(verdict.trim_end()),
            false => output::print(|out| writeln!(out, "\n{}", verdict.trim_end()))?,
        }
    }
    Ok(())
}
