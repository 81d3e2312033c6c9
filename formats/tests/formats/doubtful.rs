//! Counts, column numbers and edges are never taken for points in silence, and no advice
//! leads to that.

use super::*;

const INTEGERS: &str = "0 0\n9 1\n7 8\n1 6\n";

#[test]
fn counts_among_decimals_are_no_points() {
    for top in ["4 0", "4 2", "2 4", "4 0 0"] {
        reads(format!("{top}\n{POINTS}"), "line 1");
    }
    reads(format!("4 2\n{POINTS}0 1\n1 4\n"), "edges are ignored");
    reads(format!("4 1\n{POINTS}0 1 2\n"), "edges are ignored");
    reads(format!("4\n{POINTS}1\n0 1 2\n"), "edges are ignored");
    reads(format!("4,1\n{}0,1\n", rows("X,Y")), "edges are ignored");
    reads_as("--columns 1,2", format!("4 1\n{POINTS}0 1\n"), POINTS, "not used");
    reads_as("", format!("4 1\n{INTEGERS}0 1 2\n"), INTEGERS, "edges are ignored");
}

#[test]
fn among_integers_they_stay_points_and_the_notice_names_a_flag_that_works() {
    for (text, flag) in [
        (format!("4 2\n{INTEGERS}0 1\n1 2\n"), "--format edges"),
        (format!("4 0\n{INTEGERS}"), "--format edges"),
        (format!("4 2\n{INTEGERS}"), "--skip-lines 1"),
        (format!("4 7\n{INTEGERS}"), "--skip-lines 1"),
        (format!("2 4\n{INTEGERS}"), "--format qhull"),
        (format!("0 1\n{INTEGERS}"), "--skip-lines 1"),
    ] {
        reads_as("", &text, &text, flag);
        reads_as("--format table", &text, &text, "");
        assert_eq!(read(&text, flag).unwrap().points.to_text(), INTEGERS, "{text}");
    }
}

#[test]
fn counts_that_do_not_add_up_and_edges_without_counts_get_a_notice() {
    let decimals = "0.5 0.5\n4.5 -1.5\n3.5 2.25\n-0.125 7.5\n";
    for (text, notice) in [
        (format!("9 0\n{decimals}"), "a line of counts"),
        (format!("4 3\n{decimals}0 1\n1 2\n"), "look like edges"),
        (format!("{decimals}0 1\n1 2\n2 3\n"), "last 3 rows"),
    ] {
        reads_as("", &text, &text, notice);
    }
}

#[test]
fn the_counts_of_an_airfoils_sides_are_no_point() {
    let sides = "0 0.5\n0.5 0.25\n1 0.1\n0.25 -0.1\n0.75 -0.2\n";
    for top in ["NACA foil\n 3. 2.\n", "A thin foil\n3.000 2.000\n\n", "3 2\n"] {
        reads_as("", format!("{top}{sides}"), sides, "the counts of two chains");
    }
    let inside = "3.0 2.0\n0.5 0.5\n4.5 1.5\n1.5 7.5\n2.5 2.5\n6.5 6.5\n";
    reads_as("", inside, &inside.replace(".0", ""), "--skip-lines 1");
}

#[test]
fn a_count_and_a_flag_above_each_ring_are_no_point() {
    let decimals = ["0.5 0.5\n9.5 0.5\n0.5 9.5\n", "1.5 1.5\n2.5 1.5\n1.5 2.5\n"];
    let integers = ["0 0\n9 0\n0 9\n", "1 1\n2 1\n1 2\n"];
    let closed = |ring: &str| format!("{ring}{}\n", ring.lines().next().unwrap());
    for [outer, hole] in [decimals.map(closed), integers.map(closed)] {
        let text = format!("4 1\n{outer}4 0\n{hole}");
        reads_as("", text.replace(' ', ","), &format!("{outer}{hole}"), "above rings");
        reads_as("--format table", &text, &text, "count");
        reads_as("", format!("4 1\n{outer}"), &outer, "count");
    }
    let open = |[first, second]: [&str; 2]| format!("3 1\n{first}3 1\n{second}");
    reads_as("", open(decimals), &decimals.concat(), "above rings");
    reads_as("", open(integers), &open(integers), "count");
}

#[test]
fn a_header_or_an_id_vouches_for_the_first_row() {
    reads_as("", format!("x y\n4 0\n{POINTS}"), &format!("4 0\n{POINTS}"), "");
    let numbered = "0,1,2\n1,0.5,0.5\n2,7.5,1.5\n";
    reads_as("", numbered, "1 2\n0.5 0.5\n7.5 1.5\n", "taken as an id");
}

#[test]
fn pandas_column_numbers() {
    let floats = "0.0,0.0\n4.5,-1.0\n3.0,2.25\n-0.125,7.0\n";
    reads(format!("0,1\n{floats}"), "is taken as pandas' header");
    reads(format!("0,1\n{floats}").replace(',', "\t"), "is taken as pandas' header");
    let with_it = format!("0 1\n{POINTS}");
    reads_as("--format table", format!("0,1\n{floats}"), &with_it, "--skip-lines 1");
    // pandas would have written 3.0.
    reads_as("", format!("0,1\n{}", rows("X,Y")), &with_it, "--skip-lines 1");
    let three = format!("0,1,2\n{}", floats.replace('\n', ",5.5\n"));
    reads_as("--columns 1,2", three, POINTS, "pandas");

    for header in [",0,1", "id,0,1", "Unnamed: 0,0,1"] {
        let text = format!("{header}\n{}", rows("I7,X,Y"));
        reads(&text, "\"0\" and \"1\" are taken as x and y");
        reads_as("--columns 2,3", &text, POINTS, "");
    }
    reads(format!(",0,1,\n{}", rows("I,X,Y,")), "taken as x and y");
    reads(format!("y,x,\n{}", rows("Y,X,I")), "");
    reads_as("", "a,0,1\nb,2,3\nc,9,1\n", "0 1\n2 3\n9 1\n", "");
}

#[test]
fn the_header_of_r_is_one_field_short() {
    for (header, pattern) in [
        ("\"x\" \"y\"", "\"I\" X Y"),
        ("\"y\" \"x\" \"kind\"", "\"I7\" Y X \"a\""),
        ("x y", "I X Y"),
        ("x\ty", "siteI\tX\tY"),
    ] {
        let text = format!("{header}\n{}", rows(pattern));
        reads(&text, "one field short");
        reads_as("--columns x,y", &text, POINTS, "one field short");
    }
    reads(format!("\"V1\" \"V2\"\n{}", rows("\"I7\" X Y")), "\"V1\" and \"V2\"");
    refuses(format!("x y\n{}", rows("X Y 5")), 2, "no row of 2 fields");
    let first_two = read(format!("x y\n{}", rows("I X Y")), "--columns 1,2").unwrap();
    assert!(first_two.notices.join("").contains("counts the rows"));
}

#[test]
fn no_error_advises_columns_for_a_file_with_more_than_points() {
    for text in [
        format!("4 1 0\n{}3 0 1 2\n", rows("X Y 0")),
        format!("{POINTS}0 1 2\n1 2 3\n"),
        format!("25 200 1\n{}", rows("I X Y 10 20")),
    ] {
        let error = read(&text, "").unwrap_err().to_string();
        assert!(!error.contains("--columns") && !error.contains("cut off"), "{error}");
        assert!(!read(&text, "--columns 1,2").unwrap().notices.is_empty(), "{text}");
    }
    refuses(rows("I7 X Y"), 1, r#"(this row has 1: "17", 2: "0", 3: "0")"#);
}

#[test]
fn a_second_block_that_could_be_edges_is_refused() {
    let text = format!("4\n{POINTS}2\n0 1\n1 2\n");
    refuses(&text, 6, "--format edges");
    reads_as("--format edges", &text, POINTS, "edges are ignored");
    reads_as("--format blocks", &text, &format!("{POINTS}0 1\n1 2\n"), "2 blocks");
}

/// Spaces at the end of each line keep it from the fast way.
#[test]
fn the_fast_way_through_plain_rows_agrees_with_the_general_one() {
    let numbers = [
        "0",
        "-0",
        "7",
        "-12.",
        ".5",
        "-.25",
        "1.250",
        "100",
        "1e3",
        "1,5",
        "1.2.3",
        "-",
        ".",
        "999999999999999999",
        "9999999999999999999",
        "0.0000000000000000001",
    ];
    let rng = &mut fastrand::Rng::with_seed(1);
    let mut accepted = 0;
    for _ in 0..2000 {
        let delimiter = rng.choice([" ", ";", "\t"]).unwrap();
        let mut number = || rng.choice(numbers).unwrap();
        let text: String =
            (0..4).map(|_| [number(), delimiter, number(), "\n"].concat()).collect();
        let outcome = |text: &str| {
            let reading = read(text, "").map_err(|error| error.line())?;
            Ok::<_, Option<usize>>((reading.points.to_text(), reading.notices))
        };
        assert_eq!(outcome(&text), outcome(&text.replace('\n', " \n")), "{text:?}");
        accepted += usize::from(outcome(&text).is_ok());
    }
    assert!(accepted > 100);
}
