//! A message offers a flag only if the file then reads.

use fastrand::Rng;

use super::mutation::{mutate, rounds};
use super::*;

const FLAGS: [&str; 4] = ["--columns", "--decimal", "--format", "--skip-lines"];

/// Files that draw advice of each kind.
fn awkward() -> Vec<String> {
    vec![
        format!("Survey 2024\n{POINTS}"),
        format!("25 200 1\n7\n{POINTS}"),
        format!("X (m),Y (m),Z (m)\n{}", rows("X,Y,I")),
        format!("a_x,a_y,b_x,b_y\n{}", rows("X,Y,I,X")),
        format!("start,end\n{}", rows("Point (I X),Point Z (X Y 1)")),
        format!("4\n{POINTS}2\n0 1\n1 2\n"),
        format!("4 2\n{POINTS}"),
        format!("[{}]", listed("[X, Y, I]")),
        format!(r#"{{"a": [{}]}}"#, listed(r#"{"u": X, "v": Y}"#)),
        format!("name,lat,NS,lon,EW\n{}#5 a,1,N,1,E\n", rows("a,Y,N,X,E")),
        format!("id,geom\n{}", rows("I,Point Z (X Y I)")),
        format!("5,1\n{}0,0\n", rows("X,Y")),
        rows("I7 X Y"),
        rows("(X, Y, I)"),
        rows("v X Y I"),
        "2 4\n0 0\n9 1\n7 8\n1 6\n".to_owned(),
        "1,234\t0\n5\t7,500\n0\t0\n".to_owned(),
        "1.234,5;0\n5;7 500\n0;0\n".to_owned(),
        "1.234;0\n5;7.500\n0;0\n".to_owned(),
    ]
}

#[test]
fn every_flag_in_a_message_makes_the_file_read() {
    let samples = [awkward(), SAMPLES.map(str::to_owned).to_vec()].concat();
    let mut seen = std::collections::BTreeSet::new();
    for seed in 0..rounds() / 2 {
        let rng = &mut Rng::with_seed(seed);
        let mut bytes = rng.choice(&samples).unwrap().clone().into_bytes();
        (0..rng.u8(..3)).for_each(|_| mutate(&mut bytes, rng));
        let message = match read(&bytes, "") {
            Ok(reading) => reading.notices.join("; "),
            Err(error) => error.to_string(),
        };
        let shown = format!("{:?}: {message}", bytes.escape_ascii().to_string());
        for clause in message.split("; ") {
            let Some(start) = FLAGS.iter().find_map(|flag| clause.find(flag)) else {
                continue;
            };
            let flag = clause[start..].trim();
            let works = |flag: &str| read(&bytes, flag).is_ok();
            let pairs = (1..9).flat_map(|x| (x + 1..10).map(move |y| format!("{x},{y}")));
            match flag.split_once(' ') {
                Some(_) => assert!(works(flag), "{shown}"),
                None if message.contains("no list holds") => continue,
                None => assert!(
                    pairs.into_iter().any(|p| works(&format!("{flag} {p}"))),
                    "{shown}"
                ),
            }
            seen.extend(flag.split(' ').next().map(str::to_owned));
        }
    }
    assert_eq!(Vec::from_iter(seen), FLAGS);
}

#[test]
fn other_keys_are_offered_only_if_some_hold_points() {
    let list = |record| format!(r#"{{"a": [{}]}}"#, listed(record));
    refuses(list(r#"{"u": X, "v": Y}"#), 1, "--columns");
    let error = read(list(r#"{"u": X, "v": "a"}"#), "").unwrap_err();
    assert!(!error.to_string().contains("--"), "{error}");
}

#[test]
fn one_flag_skips_all_that_is_no_title() {
    refuses(format!("Survey 2024\nPlot 7\n{POINTS}"), 2, "--skip-lines 2");
    refuses(format!("1 2 3\n4 5 6 7\n{POINTS}{POINTS}"), 2, "--skip-lines 2");
}

#[test]
fn what_no_flag_mends_is_shown_without_one() {
    for (text, shown) in [
        (format!("P =\n\n   1.0e+03 *\n\n{POINTS}"), "1.0e+03 *"),
        (format!("Common scale factor is 1000\n{POINTS}"), "scale factor"),
        (format!("1.0e-05 *\n{}", rows("I X Y")), "1.0e-05 *"),
        (format!("x | y\n--+--\n{}(4 rows)\n", rows("X | Y")), "(4 rows)"),
        (format!("{POINTS}(4 rows)"), "(4 rows)"),
        (format!("x y\n{}[4 rows x 2 columns]", rows("I X Y")), "[4 rows x 2"),
        (format!("x,y\n{}Source: a survey", rows("X,Y")), "Source: a survey"),
        (rows("A long name of the place on the map I,33.8IS,151.2E"), "33.81S"),
        (format!("lat lon\n{}", rows("33.8I°S 151.2°E")), "33.81°S"),
    ] {
        let error = read(&text, "").unwrap_err().to_string();
        let misleads =
            ["--", "cut off", "no coordinates"].iter().any(|w| error.contains(w));
        assert!(error.contains(shown) && !misleads, "{error}");
    }
}
