//! Damaged and ambiguous files get an error with its line and cause.

use super::*;

#[test]
fn a_bad_coordinate_in_any_format() {
    let long = "1".repeat(401);
    for sample in SAMPLES {
        let spelled = if sample == SEMICOLONS { "2,25" } else { "2.25" };
        let line = 1 + sample[..sample.find(spelled).unwrap()].matches('\n').count();
        for (bad, cause) in [
            ("NaN", "NaN"),
            ("1e999999999", "exponent"),
            (&long, "400 significant"),
            ("null", "null"),
        ] {
            refuses(sample.replace(spelled, bad), line, cause);
        }
    }
}

#[test]
fn a_damaged_first_row_is_no_title() {
    for first in ["NaN 1", "1.O 2", "abc 5", "5 -", "NA NA", "1,2,3", "1.5", "#N/A 3"] {
        assert_eq!(
            read(format!("{first}\n{POINTS}"), "").unwrap_err().line(),
            Some(1),
            "{first}"
        );
    }
    refuses(format!("x,y\n,3\n{}", rows("X,Y")), 2, "missing");
    refuses(format!("x,y\n#N/A,#N/A\n{}", rows("X,Y")), 2, "#N/A");
    refuses(format!("Survey 2024\n{POINTS}"), 1, "--skip-lines 1");
}

#[test]
fn wrong_counts() {
    refuses(
        TSPLIB.replace(": 4", ": 5"),
        3,
        "DIMENSION declares 5 points, but the file has 4",
    );
    refuses(
        TSPLIB.replace(": 4", ": 3"),
        3,
        "DIMENSION declares 3 points, but the file has 4",
    );
    refuses(TSPLIB.replace(": 4", ": four"), 3, "number of points");
    refuses(TSPLIB.replace(": 4", ": 99999999999999999999999"), 3, "limit");
    refuses(TSPLIB.replace("EOF\n", "").repeat(2), 14, "a second NODE_COORD_SECTION");
    refuses(NODE.replacen('4', "5", 1), 1, "declares 5");
    refuses(QHULL.replace("\n4\n", "\n3\n"), 2, "declares 3");
    refuses(CGSHOP.replace("(4", "(5"), 1, "declares 5");
    refuses(JSON_LISTS.replace(": 4", ": 5"), 1, "declares 5");
    refuses(JSON_LISTS.replace(", 7]", "]"), 2, "4 numbers for x and 3 for y");
    refuses(format!("5\n{POINTS}"), 1, "declares 5");
}

#[test]
fn a_counted_file_cut_anywhere_is_refused_or_whole() {
    for sample in [TSPLIB, CGSHOP, NODE, QHULL, JSON_OBJECTS, JSON_LISTS] {
        for end in 0..sample.len() {
            if let Ok(reading) = read(&sample[..end], "") {
                assert_eq!(reading.points.to_text(), POINTS, "{:?}", &sample[..end]);
            }
        }
    }
    let packed = gzip(POINTS.as_bytes());
    (2..packed.len()).for_each(|end| refuses(&packed[..end], 0, "cut off"));
    refuses(format!("{POINTS}12"), 5, "cut off");
    refuses(format!("x,y,note\n1,2,\"open\n{}", rows("X,Y,a")), 2, "never closed");
}

#[test]
fn three_dimensions() {
    refuses(TSPLIB.replace("EUC_2D", "EUC_3D"), 4, "three-dimensional");
    refuses(TSPLIB.replace("1 0 0", "1 0 0 0"), 6, "three-dimensional");
    refuses(format!("4 3 0 0\n{}", rows("I X Y 1")), 1, "three-dimensional");
    refuses(format!("3 rbox\n4\n{}", rows("X Y 1")), 1, "three-dimensional");
    refuses(format!("x,y,Z\n{}", rows("X,Y,I")), 3, "three-dimensional");
    refuses(rows("X Y I"), 1, "three-dimensional");
    refuses(JSON_OBJECTS.replace("\"i\": 2", "\"z\": 2"), 2, "three-dimensional");
    refuses("[[1, 2, 3]]", 1, "three-dimensional");
}

#[test]
fn nothing_to_triangulate() {
    refuses("", 0, "empty");
    refuses("# a comment\n", 0, "no coordinates");
    refuses("x,y\n", 1, "no coordinates");
    refuses("just\nwords\n", 2, "no coordinates");
    refuses("{\"name\": 1}", 1, "no coordinates");
    refuses(
        "DIMENSION: 3\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_SECTION\n\
         1 2\n3 4\n5 7\n",
        2,
        "distance matrix",
    );
    refuses("0 0\n1 1\n", 0, "no triangulation exists");
    refuses("0 0\n1 1\n3 3\n", 0, "on one line");
    refuses(format!("// a comment\n{JSON_LISTS}"), 1, "invalid JSON");
    refuses(b"PK\x03\x04", 0, "zip");
    refuses(format!("{POINTS}\0\0\0"), 5, "binary");
}

#[test]
fn ambiguous_tables_name_their_flag() {
    refuses(rows("I X Y 5"), 1, "--columns");
    refuses("1,5,2,5\n3,5,1,0\n0,0,0,0\n", 1, "--columns");
    refuses("x,y\n1,5,2,5\n3,5,1,0\n0,0,0,0\n", 2, "need quotes");
    refuses(format!("x,X,y\n{}", rows("I,X,Y")), 1, "--columns");
    refuses(format!("x,weight\n{}", rows("X,Y")), 2, "not the other coordinate");
    refuses(format!("id,value\n{}", rows("I,Y")), 2, "--columns");
    refuses(format!("{POINTS}1 2 3\n"), 5, "no row of 2 fields");
    refuses(format!("name,x,y\n{}Total,7.375,8.25\n", rows("a,X,Y")), 6, "summary");
    refuses("1,234\t0\n5\t7,500\n0\t0\n", 1, "--decimal");
    refuses("1,5;0\n5;7.5\n0;0\n", 2, "decimal mark");
    refuses("1 234;2 345\n5 000;7 500\n9 000;1 000\n", 1, "--decimal");
    refuses_with("--decimal comma", POINTS, 2, "decimal point");
    refuses_with("--decimal point", SEMICOLONS, 3, "4,5");
    refuses_with("--columns a,b", CSV, 0, "no header");
    refuses_with("--columns 1,3", POINTS, 1, "missing");
    refuses_with("--format node --columns 1,2", NODE, 0, "for tables");
}

#[test]
fn monstrous_files() {
    refuses("[".repeat(1_000_000), 1, "cut off");
    refuses(format!("{POINTS}{}", "1 ".repeat(20_000)), 5, "limit");
    refuses(JSON_OBJECTS.replace("\"i\": 0", "\"x\": 0"), 1, "twice");
    let error = read(format!("{POINTS}1 \x1b[2J{}", "é".repeat(9999)), "")
        .unwrap_err()
        .to_string();
    assert!(error.len() < 300 && !error.contains('\x1b'), "{error}");
}

#[test]
fn known_formats_are_named_with_what_to_do() {
    for (bytes, cause) in [
        (&b"PK\x03\x04\x14\0 xl/workbook.xml"[..], "(xlsx); save the sheet as CSV"),
        (b"PK\x03\x04\x14\0 arr_0.npy", "(npz); unzip it"),
        (b"PK\x03\x04\x14\0 points.txt", "zip archive; unpack it"),
        (b"\0\0\x27\x0a\0\0\0\0", "shapefile; convert it with ogr2ogr"),
        (b"PAR1\x15\x04\0", "Parquet file; write it as CSV"),
        (b"BZh51AY&SY", "bzip2"),
        (b"ply\nformat ascii 1.0\nelement vertex 3\nend_header\n0 0 0\n", "PLY"),
        (b"<?xml version='1.0'?><svg/>", "SVG"),
        (b"<!DOCTYPE html><html><br>1 2</html>", "web page"),
        (b"<points><point x='1' y='2'/></points>", "root \"points\""),
        (br#"{"type": "Topology", "arcs": [[[0, 0], [1, 2], [3, 1]]]}"#, "TopoJSON"),
    ] {
        refuses(bytes, 0, cause);
        refuses(gzip(bytes), 0, cause);
    }
}
