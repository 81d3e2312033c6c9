//! Seeded fuzzing. MELT_FUZZ_ROUNDS sets the length of the run.

use fastrand::Rng;

use super::*;

const TOKENS: [&str; 32] = [
    "\n",
    "\r",
    "\t",
    " ",
    ",",
    ";",
    "|",
    "\"",
    "#",
    "-",
    ".",
    "e",
    "0",
    "1",
    "2",
    "3",
    "x",
    "y",
    "{",
    "[",
    "]",
    "}",
    ":",
    "é",
    "\u{feff}",
    "\\u12",
    "nan",
    "1e400",
    "18446744073709551615",
    "EOF\n",
    "sep=,\n",
    "NODE_COORD_SECTION\n",
];

const FLAGS: [&str; 10] = [
    "--format tsplib",
    "--format cgshop",
    "--format json",
    "--format node",
    "--format qhull",
    "--columns 3,1",
    "--columns y,id",
    "--decimal comma",
    "--delimiter space",
    "--skip-lines 2",
];

pub fn rounds() -> u64 {
    std::env::var("MELT_FUZZ_ROUNDS")
        .map_or(10_000, |rounds| rounds.parse().expect("MELT_FUZZ_ROUNDS is a number"))
}

pub fn mutate(bytes: &mut Vec<u8>, rng: &mut Rng) {
    let start = rng.usize(..=bytes.len());
    let end = rng.usize(start..=bytes.len().min(start + 8));
    let other = SAMPLES[rng.usize(..SAMPLES.len())].as_bytes();
    match rng.u8(..12) {
        0 => bytes.truncate(start),
        1 => bytes.insert(start, rng.u8(..)),
        2 => drop(bytes.splice(
            start..end,
            other.iter().copied().skip(rng.usize(..other.len())).take(20),
        )),
        3..6 => drop(bytes.drain(start..end)),
        6..9 => {
            drop(bytes.splice(start..start, TOKENS[rng.usize(..TOKENS.len())].bytes()))
        }
        _ => drop(bytes.splice(start..end, TOKENS[rng.usize(..TOKENS.len())].bytes())),
    }
}

#[test]
fn any_bytes_give_points_or_a_short_error_on_a_real_line() {
    let mut accepted = 0;
    for seed in 0..rounds() {
        let rng = &mut Rng::with_seed(seed);
        let mut bytes = SAMPLES[rng.usize(..SAMPLES.len())].as_bytes().to_vec();
        (0..rng.u8(1..6)).for_each(|_| mutate(&mut bytes, rng));
        let flags = FLAGS.get(rng.usize(..3 * FLAGS.len())).unwrap_or(&"");
        let shown = format!("{:?} {flags}", bytes.escape_ascii().to_string());
        let lines = 1 + bytes.iter().filter(|byte| b"\r\n".contains(byte)).count();
        match std::panic::catch_unwind(|| read(&bytes, flags))
            .unwrap_or_else(|_| panic!("{shown}"))
        {
            Ok(_) => accepted += 1,
            Err(error) => {
                let message = error.to_string();
                assert!(
                    error.line().is_none_or(|line| (1..=lines).contains(&line)),
                    "{shown}: {message}"
                );
                assert!(
                    message.len() < 600 && !message.contains(char::is_control),
                    "{shown}: {message}"
                );
            }
        }
    }
    assert!(
        accepted > rounds() / 50,
        "the mutations are too wild to reach the ends of the readers"
    );
}

/// One slip of a finger may change the point on its line. It must not drop a point, or
/// shift others, in silence.
#[test]
fn one_typo_spoils_at_most_one_point_in_silence() {
    let tables =
        [rows("X,Y"), rows("pI X Y"), rows("X;Y;a"), format!("y\tx\n{}", rows("Y\tX"))];
    for sample in SAMPLES.into_iter().chain(tables.iter().map(String::as_str)) {
        for (position, typo) in (0..sample.len())
            .flat_map(|at| "\n\t ,;\"-.e0x".chars().map(move |c| (at, c)))
        {
            for replaced in [0, 1] {
                let text = format!(
                    "{}{typo}{}",
                    &sample[..position],
                    &sample[position + replaced..]
                );
                let Some(reading) =
                    read(&text, "").ok().filter(|reading| reading.notices.is_empty())
                else {
                    continue;
                };
                let points = reading.points.to_text();
                let changed = points
                    .lines()
                    .zip(POINTS.lines())
                    .filter(|(found, clean)| found != clean)
                    .count();
                assert!(
                    reading.points.rows() == 4 && changed <= 1,
                    "{text:?} gave {points:?}"
                );
            }
        }
    }
}
