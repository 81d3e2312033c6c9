//! x and y are found as a pair of names, and no part of a row is dropped.

use super::*;

#[test]
fn a_pair_wins_over_a_lone_name() {
    for (header, pattern) in [
        ("x_coord,y_coord,y", "X,Y,I"),
        ("x,coord_x,coord_y", "I,X,Y"),
        ("X (m),Y (m),x error", "X,Y,I"),
        ("x,y_coord", "X,Y"),
        ("X (Easting),Y (Northing),z_score", "X,Y,I"),
    ] {
        reads(format!("{header}\n{}", rows(pattern)), "");
    }
    reads(format!("cust_x,cust_y,y\n{}", rows("X,Y,I")), "\"cust_x\" and \"cust_y\"");
    reads(format!("Latitude (°N),Longitude (°E)\n{}", rows("Y,X")), "longitude");
}

#[test]
fn of_two_pairs_the_position_is_taken_and_the_other_named() {
    for [x, y, other_x, other_y] in [
        ["lon", "lat", "error_x", "error_y"],
        ["lon", "lat", "wind_x", "wind_y"],
        ["lon", "lat", "vel_east", "vel_north"],
        ["pickup_lon", "pickup_lat", "x_err", "y_err"],
        ["easting", "northing", "sigmaX", "sigmaY"],
        ["pos_x", "pos_y", "velocity_x", "velocity_y"],
        ["utm_x", "utm_y", "lon", "lat"],
        ["x", "y", "x_start", "y_start"],
    ] {
        let other = format!("{other_x:?} and {other_y:?}");
        let table = format!("{other_x},{other_y},{x},{y}\n{}", rows("I,5,X,Y"));
        let record = format!(r#"{{"{other_x}": 1, "{other_y}": 5, "{x}": @, "{y}": &}}"#);
        let records = POINTS.lines().map(|line| line.split_once(' ').unwrap());
        let json = records.map(|(x, y)| record.replace('@', x).replace('&', y) + "\n");
        for text in [table, json.collect()] {
            reads(&text, &other);
            assert!(read(&text, "").unwrap().caveats.join("").contains(&other));
        }
    }
}

#[test]
fn two_pairs_of_which_neither_is_clearly_the_position_are_refused() {
    for (header, flag) in [
        ("start_x,start_y,end_x,end_y", "--columns start_x,start_y"),
        ("home_lon,home_lat,pixel_x,pixel_y", "--columns home_lon,home_lat"),
        ("lon_deg,lat_deg,lon_min,lat_min", "--columns lon_deg,lat_deg"),
        ("from x,from y,to x,to y", "--columns 1,2"),
    ] {
        let text = format!("{header}\n{}", rows("X,Y,I,5"));
        refuses(&text, 1, flag);
        reads_as(flag, &text, POINTS, "");
    }
    refuses(format!("ra,dec,x_err,y_err\n{}", rows("X,Y,I,5")), 2, "ambiguous");
}

#[test]
fn x_and_y_in_the_flag_mean_the_axes_under_any_name() {
    for header in ["X (m),Y (m),Z (m)", "pos_x,pos_y,pos_z", "//X,Y,Z", "xcoord,ycoord,z"]
    {
        let notice = if header.starts_with("//") { "by this comment" } else { "" };
        reads(format!("{header}\n{}", rows("X,Y,2.5")), notice);
        let solid = format!("{header}\n{}", rows("X,Y,I"));
        refuses(&solid, 3, "--columns x,y");
        reads_as("--columns x,y", &solid, POINTS, notice);
        reads_as("--columns x,z", format!("{header}\n{}", rows("X,I,Y")), POINTS, notice);
    }
}

#[test]
fn comments_of_other_programs() {
    reads(format!("//X Y Z R G B\n4\n{}", rows("X Y 0.0 255 0 I")), "by this comment");
    reads(format!("// Y X\n{}", rows("Y X")), "x is column 2");
    reads(format!("% Nodes: 4\n% 7 7\n{POINTS}% the end\n"), "");
}

#[test]
fn a_name_may_start_with_a_hash() {
    let plain = rows("PI,X,Y");
    for body in [plain.replace("P3", "#3 well"), plain.replace("P1", "#ff00aa")] {
        for header in ["", "name,x,y\n", "name,u,v\n"] {
            reads(format!("{header}{body}"), "is taken as a row");
        }
    }
    reads(format!("name\tx\ty\n{}", rows("#I\tX\tY")), "line 2");
    reads(format!("name,geom\n{}", rows("#I,Point (X Y)")), "is taken as a row");
    for comment in ["#P9,5,5", "# well,5,5"] {
        reads(format!("name,x,y\n{comment}\n{plain}"), "is skipped as a comment");
    }
    reads(format!("#size,4,2\n{plain}"), "is skipped as a comment");
    reads(format!("x,y,w\n#5,5,5\n{}", rows("X,Y,I")), "");
}

#[test]
fn signs_in_columns_of_their_own_are_not_dropped() {
    let table = |header: &str, pattern: &str, signs: [&str; 3]| {
        let rows = ["1.5", "2.5", "7"].iter().zip(["4", "9.5", "3"]).zip(signs);
        let row = |((x, y), sign): ((&&str, _), _)| {
            pattern.replace('X', x).replace('Y', y).replace('?', sign) + "\n"
        };
        format!("{header}\n{}", rows.map(row).collect::<String>())
    };
    let unsigned = "1.5 4\n2.5 9.5\n7 3\n";
    refuses(table("lat,NS,lon,EW", "Y,?,X,E", ["N", "N", "S"]), 4, "\"NS\" holds signs");
    refuses(table("lon,lat,ref", "X,Y,?", ["east", "west", "east"]), 3, "\"ref\"");
    refuses(table("", "Y N X ?", ["E", "W", "E"]), 3, "column 4");
    reads_as("", table("lat,NS,lon,EW", "Y,?,X,E", ["N"; 3]), unsigned, "longitude");
    reads_as("", table("x,y,side", "X,Y,?", ["N", "S", "N"]), unsigned, "");
    reads("lon,lat,NS\n0,0,N\n4.5,-1,S\n3,2.25,N\n-0.125,7,N\n", "longitude");
}
