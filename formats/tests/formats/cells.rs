//! Geometries in the cells of a table.

use super::*;

const READ: &str = "only the geometries";

#[test]
fn only_the_column_of_geometries_is_read() {
    for (header, pattern) in [
        ("WKT,name", "\"Point (X Y)\",\"Control point (12 34)\""),
        ("WKT,name", "Point(X Y),West Point (historical)"),
        ("a;b;shape", "0.5;I;srid=4326;Point (X Y)"),
        ("", "I MultiPoint (X Y)"),
        ("", "Point (X Y)\tsite I"),
        ("error_x,error_y,geom", "I,5,Point (X Y)"),
        ("a,b,.geo", r#"I,5,"{""type"":""Point"",""coordinates"":[X,Y]}""#),
        ("a\tplace", "I\t{\"type\": \"Point\", \"coordinates\": [X, Y]}"),
    ] {
        reads(format!("{header}\n{}", rows(pattern)), READ);
    }
    let named = format!("name,geom\n{}", rows("pI,Point (X Y)"));
    reads(named.replace("p2", "Point (12 34)"), READ);
    reads_as("--format wkt", &named, POINTS, READ);
    let polygon = format!("POLYGON (({}, 0 0))", listed("X Y"));
    reads(
        format!("id,geom,name\n1,{polygon},a\n2,POINT EMPTY,b\n"),
        "polygons are ignored",
    );
    reads(format!("id,geom\n1,\"{}\"\n", polygon.replace(", ", ",\n")), READ);
    reads(format!("A lake\n{}", polygon.replace(", ", ",\n")), "as a title");
    reads(polygon.replace(" (", "("), "polygons are ignored");
    reads(listed("Point (X Y)"), "");
}

#[test]
fn the_flag_picks_one_of_two() {
    let pairs = rows("Point (I 5),Point (X Y)");
    let named = format!("start,end\n{pairs}");
    refuses(&named, 1, "--columns end");
    reads_as("--columns end", &named, POINTS, READ);
    refuses(&pairs, 1, "--columns 2");
    reads_as("--columns 2", &pairs, POINTS, READ);
    let solid = format!("id,geom\n{}", rows("I,Point Z (X Y I)"));
    refuses(&solid, 3, "--columns x,y");
    reads_as("--columns x,y", &solid, POINTS, READ);
}

#[test]
fn a_cell_that_is_no_geometry_is_shown_in_any_row() {
    for (header, pattern) in [("id,geom", "I,@"), ("name,geom", "a,@"), ("geom", "@")] {
        for (row, point) in POINTS.lines().enumerate() {
            for bad in ["unknown", "NULL", "\"Point (1 2) or so\""] {
                let body = rows(&pattern.replace('@', "Point (X Y)"));
                let body = body.replace(&format!("Point ({point})"), bad);
                refuses(format!("{header}\n{body}"), row + 2, "no geometry");
            }
        }
    }
    refuses(format!("id,geom\n{}5,\n", rows("I,Point (X Y)")), 6, "no geometry");
    refuses(format!("a,b,kml\n{}", rows("I7,5,<p>X Y</p>")), 2, "<p>0 0");
    refuses(format!("a,b,geometry\n{}", rows("I,5,\"c(X, Y)\"")), 2, "c(0, 0)");
}

#[test]
fn hexadecimal_wkb_is_named() {
    let wkb = "0101000000000000000000E03F000000000000D03F";
    for pattern in ["I,@", "X,Y,\\x@", "@"] {
        refuses(rows(&pattern.replace('@', wkb)), 1, "WKB");
    }
}
