//! Files as people save them give the same points as clean ones.

use super::*;

#[test]
fn every_format_in_every_encoding() {
    for sample in SAMPLES {
        let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| {
            text.encode_utf16().flat_map(bytes).collect::<Vec<_>>()
        };
        let marked = format!("\u{feff}{sample}");
        reads(sample, "");
        reads(&marked, "");
        for bytes in [u16::to_le_bytes, u16::to_be_bytes] {
            reads(utf16(&marked, bytes), "");
            reads(utf16(sample, bytes), "");
        }
        reads(gzip(&utf16(&marked, u16::to_le_bytes)), "");
        reads(
            [gzip(&sample.as_bytes()[..9]), gzip(&sample.as_bytes()[9..])].concat(),
            "",
        );
        for line_end in ["\r\n", "\r", "\r\r\n", " \n  \n", "\t\n"] {
            reads(sample.replace('\n', line_end), "");
        }
        reads(format!("\n\n{sample}\x1a"), "");
        reads(sample.replace('-', "\u{2212}"), "");
        reads(sample.replace(' ', "\t"), "");
        reads(sample.replace(' ', "\u{a0} "), "");
        reads(sample.to_lowercase(), "");
        reads(sample.to_uppercase(), "");
    }
}

#[test]
fn comments_in_legacy_code_pages() {
    for sample in SAMPLES.iter().filter(|sample| !sample.starts_with('{')) {
        reads(
            [b"# Gr\xf6tschel's \"holes\n", sample.as_bytes(), b"# \x93\x8c\x8b\x9e\n"]
                .concat(),
            "",
        );
    }
}

#[test]
fn numbers_stay_exact() {
    let exact = "0.40000000000000001 0.5\n0.4 0.5\n1 12345678901234567890123\n";
    reads_as("", exact, exact, "");
    reads_as(
        "",
        "[[0.40000000000000001, 0.5], [4e-1, \"0.5\"], [1, 12345678901234567890123]]",
        exact,
        "",
    );
    reads(
        "0.000000000000000000e+00 -0\n4.500000000000000000e+00 -1.\n+3 225E-2\n\
         -.125 7\n",
        "",
    );
}

#[test]
fn tsplib_dialects() {
    reads(TSPLIB.replace("EOF\n", ""), "");
    reads(TSPLIB.replace("\nEOF\n", ""), "no line end");
    reads(TSPLIB.replace(" : ", ":"), "");
    reads(TSPLIB.replace(" : ", " "), "");
    reads(TSPLIB.replace("SECTION", "SECTION :"), "");
    reads(
        format!(
            "My instance\nAUTHOR : x y\n{}",
            TSPLIB.replace("EOF", "DEMAND_SECTION\n1 0\nWINDOWS\n1 2 3")
        ),
        "",
    );
    reads(TSPLIB.replace("EOF", "DISPLAY_DATA_SECTION\n1 9 9\n"), "");
    reads(
        TSPLIB.replace("NODE_COORD", "EDGE_WEIGHT_SECTION\n1 2 3\nDISPLAY_DATA"),
        "DISPLAY_DATA_SECTION",
    );
    reads(
        TSPLIB.replace("EUC_2D", "GEO"),
        "line 4: EDGE_WEIGHT_TYPE \"GEO\" is not used",
    );
    reads(
        TSPLIB.replace("NODE_", "FIXED_EDGES_SECTION\n1 2\n-1\nNODE_"),
        "FIXED_EDGES_SECTION is ignored",
    );
    reads(TSPLIB.replace("DIMENSION : 4\n", ""), "no DIMENSION");
    reads(TSPLIB.replace("3 3 2.25", "9 3 2.25"), "line 8: the ids");
    reads(TSPLIB.repeat(2), "after EOF");
}

#[test]
fn other_problems_get_a_notice() {
    reads(JSON_LISTS.replace("[]", "[[0, 2]]"), "additional_constraints");
    reads(
        JSON_LISTS.replace("[]", "[], \"region_boundary\": [0, 1, 2]"),
        "region_boundary",
    );
    reads(JSON_OBJECTS.replace("\"i\": 3", "\"i\": 7"), "\"i\"");
    reads(format!("Latitude,Longitude\n{}", rows("Y,X")), "longitude is taken as x");
    let repeats = format!("{POINTS}3 2.25\n");
    reads_as("", &repeats, &repeats, "5 rows hold 4 distinct points");
}

#[test]
fn columns_by_their_names() {
    for (header, pattern) in [
        ("y,x", "Y,X"),
        (",x,y", "I,X,Y"),
        ("\"X\" \"Y\"", "X Y"),
        ("weight, y_coord , x_coord", "9.5, Y, X"),
        ("posX|posY|", "X|Y|"),
        ("Point name\tX (m)\tY (m)\tnote", "site I\tX\tY\t"),
        ("x,y,x error", "\"X\",\"Y\",1"),
        ("name,x,y", "\"two\n\"\"lines\"\"\",X,Y"),
        ("name,x,y", "site #I,X,Y"),
        ("sep=;\nnorthing;easting", "Y;X"),
        ("x,y\n---,---\n,", "X,Y # note"),
        ("| x | y |\n|---|---|", "| X | Y |"),
    ] {
        reads(format!("{header}\n{}", rows(pattern)), "");
    }
    reads(format!("# w x y\n{}", rows("5 X Y")), "x is column 2");
    reads(format!("#,x,y\n{}", rows("I0,X,Y")), "x is column 2");
    reads(format!("# y against\n{POINTS}"), "");
    reads(format!("x,y\n[m],[m]\n{}", rows("X,Y")), "as units");
}

#[test]
fn columns_by_their_shape() {
    for pattern in
        ["X,Y", "X, Y", "X;Y;", "  X \t Y # note", "pI X Y", "X,Y,Berlin Mitte", "X\t\tY"]
    {
        reads(rows(pattern), "");
    }
    reads(rows("X Y").replace('.', ","), "");
    reads(rows("\"X\",\"Y\"").replace('.', ","), "");
    reads(rows("I X Y"), "taken as an id");
    reads(format!("id,u,v\n{}", rows("I0,X,Y")), "\"u\" and \"v\" are taken as x and y");
    reads(format!("4\n{POINTS}"), "");
    reads_as("", "2 3\n0 0\n1 5\n7 1\n", "2 3\n0 0\n1 5\n7 1\n", "--format qhull");
    reads_as("", "0 2 0\n1 5 5\n2 9 1\n", "2 0\n5 5\n9 1\n", "taken as an id");
}

#[test]
fn titles_are_skipped_with_a_notice() {
    reads(format!("Survey of 2024\n\n{CSV}"), "line 1: skipped \"Survey of 2024\"");
    reads(format!("Exported,2024,12\nby,me\n\n{CSV}"), "line 2: skipped");
    reads(format!("Points with x and y values\n{POINTS}"), "as a title");
    for sample in [NODE, QHULL, CGSHOP] {
        reads(format!("Survey 2024\n{sample}"), "as a title");
    }
    reads(format!("[Survey]\n{POINTS}"), "as a title");
}

#[test]
fn flags_settle_ambiguous_files() {
    reads_as("--columns 3,1", rows("Y 5 X and more"), POINTS, "");
    let ragged = POINTS.replace("2.25", "2.25 a remark");
    reads_as("--columns 1,2", ragged, POINTS, "line 3 and line 1 differ");
    reads_as("--columns X,y", format!("x,y,z\n{}", rows("X,Y,I")), POINTS, "");
    reads_as("--columns 1,2", format!("x,y,z\n{}", rows("X,Y,I")), POINTS, "");
    reads_as("--skip-lines 1", format!("Survey 2024\n{POINTS}"), POINTS, "");
    reads_as("--format qhull", format!("2 4\n{POINTS}"), POINTS, "");
    reads_as("--format cgshop", rows("I X Y"), POINTS, "");
    reads_as("--delimiter space", format!("x\ty\n{}", rows("X\t\tY")), POINTS, "");
    let grouped = "1,234\t0\n5\t7,500\n0\t0\n";
    reads_as("--decimal point", grouped, "1234 0\n5 7500\n0 0\n", "");
    reads_as("--decimal comma", grouped, "1.234 0\n5 7.5\n0 0\n", "");
    reads_as("", grouped.replace('\t', ";"), "1.234 0\n5 7.5\n0 0\n", "not thousands");
    reads_as(
        "--decimal comma",
        "1.234,5;0\n5;7 500\n0;0\n",
        "1234.5 0\n5 7500\n0 0\n",
        "",
    );
}
