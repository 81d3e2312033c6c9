//! The formats of other fields, each in the dialects that its programs write.

use std::path::Path;

use super::*;

/// What every readable file in `tests/samples` holds.
const FIVE: &str = "0.25 0.5\n9.5 0.75\n9.25 8.5\n0.5 9.25\n4.5 4.25\n";

/// Each sample, and its `--format`.
const READABLE: [(&str, &str); 21] = [
    ("counts-then-edges.txt", "edges"),
    ("counts-without-edges.txt", "edges"),
    ("dimacs.co", "dimacs"),
    ("features.geojson", "geojson"),
    ("flat.obj", "obj"),
    ("flat.off", "off"),
    ("fractions.txt", "table"),
    ("marks.ipe", "ipe"),
    ("multipoint.wkt", "wkt"),
    ("nested.json", "json"),
    ("nodes.graphml", "graphml"),
    ("outline-and-hole.dat", "table"),
    ("pandas-unnamed-indexed.csv", "table"),
    ("pandas-unnamed.csv", "table --skip-lines 1"),
    ("r-write-table.txt", "table"),
    ("records-lon-lat.json", "json"),
    ("relation.arff", "arff"),
    ("segments.poly", "poly"),
    ("solomon.txt", "solomon"),
    ("tuples.txt", "tuples"),
    ("two-chains.line", "blocks"),
];

fn sample(name: &str) -> String {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/samples");
    std::fs::read_to_string(folder.join(name)).unwrap()
}

#[test]
fn each_sample_is_detected_and_can_be_named() {
    for (name, format) in READABLE {
        let text = sample(name);
        let windows = format!("\u{feff}\r\n{}", text.replace('\n', "\r\n"));
        for (text, flags) in
            [(&text, ""), (&windows, ""), (&text, &format!("--format {format}"))]
        {
            let reading =
                read(text, flags).unwrap_or_else(|error| panic!("{name}: {error}"));
            assert_eq!(reading.points.to_text(), FIVE, "{name} {flags}");
        }
    }
    refuses(sample("solid.obj"), 2, "three-dimensional");
    refuses(sample("several-instances.txt"), 1, "several instances");
}

#[test]
fn a_sample_cut_anywhere_is_refused_or_has_no_false_point() {
    for (name, _) in READABLE {
        let text = sample(name);
        // A cut inside a line's last number cannot always be seen.
        for (end, _) in text.match_indices(['\n', ' ', ',']) {
            let Ok(reading) = read(&text[..end], "") else { continue };
            let points = reading.points.to_text();
            assert!(
                FIVE.starts_with(&points) || !reading.notices.is_empty(),
                "{name}: {end}"
            );
        }
    }
}

#[test]
fn positions_meant_for_a_table_do_not_make_points_of_faces() {
    for (name, flags) in [("flat.off", "--columns 1,2"), ("flat.obj", "--columns 2,3")] {
        reads_as(flags, sample(name), FIVE, "--columns is not used");
    }
    refuses_with("--columns 2,3", sample("solid.obj"), 2, "three-dimensional");
    reads_as("--columns x,y", sample("solid.obj"), FIVE, "faces");
    reads_as("--columns 2,3", rows("v X Y I"), POINTS, "");
}

#[test]
fn meshes() {
    reads(format!("OFF 4 0 0\n{}", rows("X Y 2.5")), "");
    reads(
        format!("COFF\n# colours\n4 1 9\n{}3 0 1 2 255 0 0\n", rows("X Y 0 1 1 1 1")),
        "faces",
    );
    reads(format!("nOFF\n2\n4 0 0\n{POINTS}"), "");
    reads(
        format!("mtllib a.mtl\ng a\n{}vt 0 1\nl 1 2\n", rows("v X 3 Y")),
        "y is constant",
    );
    reads(format!("A mesh\n{}", rows("v X Y")), "as a title");
    let off = format!("OFF\n4 1 0\n{}3 0 1 2\n", rows("X Y 0"));
    refuses(off.replace("4 1 0", "3 1 0"), 2, "2 lines follow");
    refuses(off.replace("4 1 0", "5 1 0"), 7, "expected a vertex");
    refuses(format!("OFF\n4 0 0\n{}", rows("X Y I")), 4, "three-dimensional");
    refuses(format!("{}w 1 2 0\n", rows("v X Y 0")), 5, "no statement");
    reads_as("", "u 0 0\nv 1 2\nv 5 1\n", "0 0\n1 2\n5 1\n", "");
}

#[test]
fn counted_formats() {
    let poly =
        format!("4 2 0 1\n{}2 1\n1 1 2 5\n2 2 3 5\n1\n1 1.5 1.5\n", rows("I X Y 0"));
    reads(&poly, "segments and holes are ignored");
    refuses(poly.replacen('4', "5", 1), 1, "declares 5");
    refuses(poly.replacen('4', "3", 1), 1, "declares 3");
    refuses("0 2 0 1\n1 0\n1 1 2\n0\n", 1, "its .node file");

    reads(format!("1\n4\n{POINTS}"), "");
    refuses(format!("3\n{}", format!("4\n{POINTS}").repeat(3)), 1, "several instances");
    refuses(format!("4\n{POINTS}3\n0.5 1\n"), 6, "declares 3");

    let customers =
        format!("CUST NO. XCOORD. YCOORD. DEMAND DUE DATE\n{}", rows("I X Y 5 9"));
    reads(format!("!! n4w20\n{customers}999 0.00 0.00 0.00 0.00\n"), "end mark");
    let dimacs = format!("c 9 9\np aux sp co 4\nc nodes\n{}", rows("v I X Y"));
    reads(&dimacs, "");
    refuses(dimacs.replace("co 4", "co 5"), 2, "declares 5");
    refuses("p sp 3 2\na 1 2 7\na 2 3 1\n", 1, "no coordinates");
    let stp =
        format!("33D32945 STP File\nNodes 4\nE 1 2 5\nEND\n{}END\n", rows("DD I X Y"));
    reads(stp, "edges are ignored");
}

#[test]
fn cgals_polygons_in_any_lines() {
    let holed = format!("{POINTS}1 1\n2 1\n1 2\n");
    let words = format!("4\n{POINTS}1\n3\n1 1\n2 1\n1 2\n");
    let by_ring = format!("4 {}\n1\n3 1 1 2 1 1 2\n", POINTS.replace('\n', " "));
    for text in [&words, &words.replace('\n', " "), &by_ring] {
        reads_as("", text, &holed, "holes are ignored");
        assert!(read(text.trim_end().strip_suffix("1 2").unwrap(), "").is_err());
    }
    reads("4\n0 0 4.5 -1\n3 2.25 -0.125 7\n", "boundary");
    reads(format!("4 {} 0\n", POINTS.replace('\n', " ")), "boundary");
}

#[test]
fn the_holes_beside_a_list_of_points() {
    let (outer, hole) = (listed("[X, Y]"), "[[1, 1], [2, 1], [1, 2]]");
    let holed = format!("{POINTS}1 1\n2 1\n1 2\n");
    for text in [
        format!(r#"{{"points": [{outer}], "holes": [{hole}]}}"#),
        format!(r#"{{"interiors": [{hole}], "exterior": [{outer}]}}"#),
        format!(
            r#"{{"lake": {{"vertices": [{outer}], "holes": [{{"points": {hole}}}]}}}}"#
        ),
        format!(
            r#"{{"x": [{}], "y": [{}], "holes": [{hole}]}}"#,
            listed("X"),
            listed("Y")
        ),
    ] {
        reads_as("", text, &holed, "holes are ignored as constraints");
    }
    // Triangle's holes are seeds, and earcut's are indices.
    for (key, list) in [("holes", hole), ("holes", "[2]"), ("segments", "[[0, 1]]")] {
        let text = format!(r#"{{"points": [{outer}], "{key}": {list}}}"#);
        reads(&text, key);
        assert_eq!(read(&text, "").unwrap().caveats.len(), 1);
    }
    reads(format!(r#"{{"holes": [{outer}]}}"#), "those of \"holes\"");
}

#[test]
fn fortrans_exponents() {
    reads("0.0D+00 0.0D0\n4.5d0 -1.0D+00\n0.3D+01 2.25D+00\n-1.25D-01 7.0D+00\n", "");
    refuses(format!("{POINTS}1D2 5\n"), 5, "1D2");
}

#[test]
fn arff() {
    let file = |attributes: &str, pattern| {
        let declare = |attribute| format!("@attribute {attribute}\n");
        let header: String = attributes.split("; ").map(declare).collect();
        format!("% 1 2\n{header}@data\n% a comment\n{}", rows(pattern))
    };
    reads(file("name string; 'y' real; x numeric", "'a, #I', Y, X"), "");
    reads(file("a0 real; a1 real; class integer", "X,Y,1"), "\"a0\" and \"a1\"");
    reads(file("x real; y real; z real", "X,Y,0, { 0.5 }"), "");
    refuses(file("x real; y real", "X,Y,5"), 6, "3 values");
    let solid = file("a real; b real; c real", "X,Y,I");
    refuses(&solid, 5, "three-dimensional");
    reads_as("--columns a,b", &solid, POINTS, "");
    refuses(file("x real; y real", "X,?"), 6, "\"?\"");
    refuses(file("x real; y real", "{0 X, 1 Y}"), 6, "sparse");
}

#[test]
fn fractions() {
    reads("0/7 0\n9/2 -1/1\n9/3 2.25\n-1/8 7\n", "");
    reads(r#"[["0", 0], ["9/2", -1], [3, "9/4"], ["-125/1000", 7]]"#, "");
    refuses("0 0\n1/3 1\n2 0\n", 2, "\"1/3\" is no finite decimal");
    refuses("0 0\n1/0 1\n2 0\n", 2, "\"1/0\" is no finite decimal");
}

#[test]
fn tuples() {
    for text in [
        format!("points = [{}]", listed("(X, Y)")),
        format!("[{}]", rows(" [X Y]")),
        format!("array([{}], dtype=float32)", listed("[X, Y]")),
        format!("[{}]", listed("(np.float64(X), np.float64(Y))")),
        format!("{{{}}}", listed("{X, Y}")),
        rows("Point(X, Y)"),
        rows("[X, Y],"),
    ] {
        reads(text, "");
    }
    reads(format!("My points\n{}", rows("(X, Y)")), "as a title");
    refuses(rows("(X, Y, I)"), 1, "three-dimensional");
    reads_as("--columns 2,3", rows("(I, X, Y)"), POINTS, "");
    refuses(format!("[{}]", listed("(I, (X, Y))")), 1, "nested");
    refuses("[[0 0]\n [1 2]\n ...\n [5 1]]", 3, "\"...\"");
    refuses(format!("[{}", listed("(X, Y)")), 1, "cut off");
}

#[test]
fn well_known_text() {
    reads(rows("Point (X Y)"), "");
    reads(format!("SRID=4326;multipoint({})", listed("X Y")), "");
    reads(format!("MULTIPOINT M ({})", listed("(X Y I)")), "");
    reads(format!("POLYGON Z (({}, 0 0 1))", listed("X Y 1")), "polygons are ignored");
    let parts =
        "POINT EMPTY, POINT (0 0), LINESTRING (4.5 -1,\n3 2.25), POINT (-0.125 7)";
    reads(format!("GEOMETRYCOLLECTION ({parts})"), "polygons are ignored");
    reads(
        format!("id,size,geometry\n{}", rows("I,9,Point (X Y)")),
        "only the geometries",
    );
    reads(format!("x,y,geometry\n{}", rows("X,Y,Point (I 5)")), "");
    refuses(rows("Point Z (X Y I)"), 2, "three-dimensional");
    reads_as("--columns x,y", rows("Point Z (X Y I)"), POINTS, "");
    refuses("CIRCULARSTRING (0 0, 1 1, 2 0)", 1, "arcs");
    refuses("LINESTRING (0 0, 1 1 2 0, 5 1)", 1, "three-dimensional");
    refuses("LINESTRING (0 0, 1 1, 2 0", 1, "cut off");
}

#[test]
fn geojson() {
    let geometry =
        |kind, list: &str| format!(r#"{{"type": "{kind}", "coordinates": {list}}}"#);
    let ring = format!("[{}, [0, 0]]", listed("[X, Y]"));
    reads(geometry("MultiPolygon", &format!("[[{ring}]]")), "polygons are ignored");
    let point = geometry("Point", "[X, Y, 0]");
    let feature =
        format!(r#"{{"type": "Feature", "bbox": [1, 2], "geometry": {point}}}"#);
    let unplaced = r#"{"type": "Feature", "geometry": null}"#;
    reads(rows(&feature) + unplaced, "planar");
    reads(format!("[{}]", listed(&feature)), "planar");
    let heights = geometry("LineString", &format!("[{}]", listed("[X, Y, I]")));
    refuses(&heights, 1, "three-dimensional");
    reads_as("--columns x,y", &heights, POINTS, "planar");
}

#[test]
fn json_without_a_schema() {
    let pairs = listed("[X, Y]");
    let edges = r#""edges": [[0, 1], [1, 2], [2, 0]]"#;
    reads(rows(r#"{"id": I, "x": X, "y": Y}"#), "");
    reads(format!("[{}]", listed(r#"{"id": I, "pos": [X, Y]}"#)), "");
    reads(format!("{{{}}}", listed(r#""nI": [X, Y]"#)), "");
    reads(format!(r#"{{"y": [{}], "x": [{}]}}"#, listed("Y"), listed("X")), "");
    let [xs, ys] = [listed("X"), listed("Y")];
    let steiner = format!(r#"{{"steiner_x": [{xs}], "steiner_y": [{ys}], {edges}}}"#);
    reads(steiner, "all else is ignored");
    let [xs, ys] = [listed(r#""I": X"#), listed(r#""I": Y"#)];
    reads(format!(r#"{{"x": {{{xs}}}, "y": {{{ys}}}}}"#), "");
    reads(format!(r#"{{{edges}, "a": {{"b": [{pairs}]}}}}"#), "\"a.b\"");
    reads(format!(r#"{{"windows": [[0, 9]], "nodes": [{pairs}]}}"#), "\"nodes\"");
    reads(format!("[{}]", listed(r#"{"0": X, "1": Y}"#)), "");
    let holed = "[[[0, 0], [9, 0], [9, 9], [5, 8], [0, 9]],
        [[1, 1], [3, 1], [3, 3], [2, 4], [1, 3]]]";
    assert_eq!(read(holed, "").unwrap().points.len(), 10);
    reads("[[[0, 0], [4.5, -1], [3, 2.25]], [[-0.125, 7]]]", "rings are ignored");
    reads(
        format!(r#"{{"outer_boundary": [{pairs}], "holes": []}}"#),
        "holes are ignored",
    );
    reads_as("--columns u,v", format!("[{}]", listed(r#"{"v": Y, "u": X}"#)), POINTS, "");

    refuses(format!("{{{edges}}}"), 1, "no coordinates");
    refuses(format!(r#"{{"a": [{pairs}], "b": [{pairs}]}}"#), 1, "both \"a\" and \"b\"");
    refuses(format!("[{pairs}]\n[{pairs}]"), 2, "several instances");
    refuses(format!("[[{pairs}, [1, 1]], [{pairs}, [2, 1]]]"), 1, "several instances");
}

#[test]
fn ipe() {
    let style = r#"<ipestyle><symbol><path>9 9 m 8 8 l</path></symbol></ipestyle>"#;
    let drawing = |objects: &str| format!("<ipe>{style}\n<page>{objects}</page></ipe>");
    reads(drawing("<path>0 0 m 4.5 -1 l 3 2.25 l -0.125 7 l h</path>"), "polygons");
    let marks = rows(r#"<use name="mark/disk(sx)" pos="X Y"/>"#);
    let others = r#"<text pos="5 5">a</text><path>2 0 0 2 1 1 e</path>"#;
    reads(drawing(&format!("{marks}{others}")), "curves");

    // The mark's own matrix comes first, and 0.1 times 3 is 0.3 exactly.
    let moved = marks.replace("<use", r#"<use matrix="1 0 0 1 1 0""#);
    let turned = drawing(&format!(r#"<group matrix="0 0.1 -1 0 0 0">{moved}</group>"#));
    reads_as("", turned, "0 0.1\n1 0.55\n-2.25 0.4\n-7 0.0875\n", "");
    refuses(drawing(&format!("{marks}</page><page>{marks}")), 6, "several instances");
    refuses(drawing(r#"<use name="mark/a" pos="1"/>"#), 2, "expected 2 numbers");
    refuses(drawing(&marks).replace("</ipe>", ""), 0, "cut off");
}

#[test]
fn graphml() {
    let graph = |keys: &str, node| {
        format!("<graphml>{keys}<graph>\n{}</graph></graphml>", rows(node))
    };
    let keys = r#"<key id="a" for="edge" attr.name="x"/><key id="b" attr.name="y"/>
        <key id="x" for="node"/><key id="z"><default>0</default></key>"#;
    reads(
        graph(keys, r#"<node><data key="b">Y</data><data key="x">X</data></node>"#),
        "",
    );
    refuses(graph(keys, r#"<node><data key="b">Y</data></node>"#), 3, "missing");
    let typed = r#"<key id="a" attr.name="x" attr.type="long"/><key id="b" attr.name="y"/>
        <key id="c" attr.name="x" attr.type="double"/>"#;
    let node = r#"<node><data key="c">X</data><data key="b">Y</data></node>"#;
    reads(graph(typed, node).replace(r#""c">3<"#, r#""a">3<"#), "");
    let boxes = graph("", r#"<node><Geometry x="X" y="Y" width="1" height="0"/></node>"#);
    reads_as("", boxes, "0.5 0\n5 -1\n3.5 2.25\n0.375 7\n", "centres");
    refuses(graph("", "<node/>"), 2, "no coordinates");
    let deep = format!("<graphml>{}", "<graph>".repeat(100_000));
    refuses(deep + "<node/>", 0, "cut off");
}
