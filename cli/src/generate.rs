//! `melt generate`

use melt_geometry::{Generator, MAX_POINTS};

use crate::choice::one_of;
use crate::output;

const EXAMPLES: &str = "\
Examples:
  melt generate uniform -n 1000 --seed 7 > points.xy
  melt generate clustered -n 500 | melt solve -";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// The distribution of the points
    #[arg(value_parser = one_of(&Generator::ALL))]
    generator: Generator,
    /// The number of points
    #[arg(short, long = "points", value_parser = clap::value_parser!(u32).range(3..=MAX_POINTS as i64))]
    n: u32,
    /// The same arguments give the same points, on every platform and in every version
    #[arg(long, default_value_t = 1)]
    seed: u64,
}

pub(crate) fn run(args: &Args) -> anyhow::Result<()> {
    let points = args.generator.generate(args.n as usize, args.seed);
    output::print(|out| points.iter().try_for_each(|[x, y]| writeln!(out, "{x} {y}")))
}
