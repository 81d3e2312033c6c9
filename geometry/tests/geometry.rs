//! Each fast query against its definition, on sets full of collinear points and ties, at
//! every width of coordinate.

use melt_geometry::{
    Decimal, DecimalError, Edge, Generator, KdTree, Mesh, Metric, PointId, PointSet,
    PointSetError, triangles_around,
};
use num_bigint::BigInt;

/// Grid points, stretched to need one limb or many, and nudged in the last digit on odd
/// seeds. Every third set has some of its points far away, alone or as a second cluster.
fn samples() -> impl Iterator<Item = PointSet> {
    (0..240).filter_map(|seed| {
        let mut random = fastrand::Rng::with_seed(seed);
        let side = random.u32(2..12);
        let zeros = "0".repeat([1, 25, 50, 300][seed as usize / 2 % 4]);
        let far = format!("3{}", "0".repeat(random.usize(1..90)));
        let count = random.usize(3..if seed % 5 == 0 { 90 } else { 45 });
        let row = |row| {
            let is_far = seed % 3 == 0 && row % (2 + seed as usize % 7 * 4) == 0;
            [(); 2].map(|()| {
                let start = if is_far { far.as_str() } else { "" };
                let whole = random.u32(0..side);
                let nudge = random.u64(0..=seed % 2);
                format!("{start}{whole}.{zeros}{nudge}").parse().unwrap()
            })
        };
        PointSet::new(&(0..count).map(row).collect::<Vec<_>>()).ok()
    })
}

fn pairs(points: &PointSet) -> Vec<Edge> {
    points
        .ids()
        .iter()
        .flat_map(|&a| {
            points.ids().iter().filter(move |&&b| a < b).map(move |&b| Edge::new(a, b))
        })
        .collect()
}

fn is_empty_triangle(points: &PointSet, [a, b, c]: [PointId; 3]) -> bool {
    let inside =
        |d| [[a, b], [b, c], [c, a]].iter().all(|&[p, q]| points.orient(p, q, d).is_ge());
    points.turns_left(a, b, c)
        && points.ids().iter().all(|&d| [a, b, c].contains(&d) || !inside(d))
}

fn sorted<T: Ord>(mut items: Vec<T>) -> Vec<T> {
    items.sort();
    items
}

#[test]
fn decimals_keep_their_value() {
    for (text, plain) in [
        ("-1.5e-3", "-0.0015"),
        ("+.5", "0.5"),
        ("2.", "2"),
        ("-0.000", "0"),
        ("12E+3", "12000"),
        ("0e999999999999", "0"),
        ("0.40000000000000000000000000000010", "0.4000000000000000000000000000001"),
        ("-9223372036854775808", "-9223372036854775808"),
    ] {
        let value: Decimal = text.parse().unwrap();
        assert_eq!(value.to_string(), plain);
        assert_eq!(plain.parse(), Ok(value));
    }
    assert!("1e-300".parse::<Decimal>().unwrap() < "0.1".parse().unwrap());
    assert_eq!(
        Decimal::parse_squared("4e600").unwrap().sqrt_f64().log10().floor(),
        300.0
    );
}

#[test]
fn bad_decimals_name_their_fault() {
    for text in ["", ".", "-", "e5", "1e", "1.2.3", "1 2", "--1", "1e1.5", "é"] {
        assert_eq!(text.parse::<Decimal>(), Err(DecimalError::Malformed), "{text}");
    }
    assert_eq!("-Inf".parse::<Decimal>(), Err(DecimalError::NotFinite));
    assert_eq!(
        "1e999999999".parse::<Decimal>(),
        Err(DecimalError::ExponentOutOfRange(400))
    );
    assert_eq!("1".repeat(401).parse::<Decimal>(), Err(DecimalError::TooManyDigits(400)));
}

#[test]
fn predicates_see_the_decimals_and_not_their_doubles() {
    let points = PointSet::from_text(
        "0.1 0.1\n0.2 0.3\n0.3 0.5\n0.30000000000000000001 0.5\n0.10 0.1\n",
    )
    .unwrap();
    assert_eq!(points.ids(), [0, 1, 2, 3]);
    assert!(points.orient(0, 1, 2).is_eq() && points.orient(0, 1, 3).is_lt());
    assert!(points.compare(Edge::new(0, 1), Edge::new(1, 2)).is_eq());
    assert!(points.compare(Edge::new(0, 1), Edge::new(1, 3)).is_lt());
    assert_eq!(points.squared(Edge::new(0, 1)).to_string(), "0.05");
}

#[test]
fn predicates_match_the_integers_at_every_scale() {
    let mut random = fastrand::Rng::with_seed(3);
    for _ in 0..300 {
        // Clusters within clusters: a few digits at each of three scales.
        let scales =
            [0, random.u32(..40), random.u32(..380)].map(|e| BigInt::from(10).pow(e));
        let mut value = || scales.iter().map(|scale| scale * random.i32(-1..2)).sum();
        let rows: Vec<[BigInt; 2]> = (0..12).map(|_| [value(), value()]).collect();
        let text: String = rows.iter().map(|[x, y]| format!("{x} {y}\n")).collect();
        let points = PointSet::from_text(&text).unwrap();
        assert_eq!(points.to_text(), text);
        let vector = |from: PointId, to: PointId| {
            [0, 1].map(|axis| &rows[to as usize][axis] - &rows[from as usize][axis])
        };
        let cross = |u: &[BigInt; 2], v: &[BigInt; 2]| &u[0] * &v[1] - &u[1] * &v[0];
        let norm = |u: &[BigInt; 2]| &u[0] * &u[0] + &u[1] * &u[1];
        for _ in 0..100 {
            let [a, b, c, d] = [(); 4].map(|()| random.u32(..12));
            let [u, v, w] = [a, b, c].map(|corner| vector(d, corner));
            assert_eq!(points.orient(d, a, b), cross(&u, &v).cmp(&BigInt::ZERO));
            assert_eq!(
                points.lexicographic(a, b),
                rows[a as usize].cmp(&rows[b as usize])
            );
            let order = points.compare(Edge::new(d, a), Edge::new(b, c));
            assert_eq!(order, norm(&u).cmp(&norm(&vector(b, c))));
            let lifted = norm(&u) * cross(&v, &w)
                + norm(&v) * cross(&w, &u)
                + norm(&w) * cross(&u, &v);
            assert_eq!(points.in_circle(a, b, c, d), lifted > BigInt::ZERO);
            assert!(points.offset(a, b).iter().all(|part| (part * part).is_finite()));
        }
    }
}

#[test]
fn a_double_means_its_shortest_decimal() {
    let points = PointSet::from_f64(&[[0.1, -0.0], [5e-324, 3.0], [1e21, 0.3]]).unwrap();
    let expected = PointSet::from_text("0.1 0\n5e-324 3\n1e21 0.3\n").unwrap();
    assert_eq!(points.to_text(), expected.to_text());
    // Halfway between two shortest decimals, the even digit wins.
    let tie =
        PointSet::from_f64(&[[2f64.powi(-25), 0.0], [0.0, 1.0], [1.0, 1.0]]).unwrap();
    assert_eq!(Ok(&tie.coordinates(0)[0]), "2.9802322387695312e-8".parse().as_ref());
    for bad in [f64::NAN, f64::NEG_INFINITY] {
        let error = PointSet::from_f64(&[[0.0, 0.0], [1.0, bad]]).err();
        assert_eq!(error, Some(PointSetError::NotFinite(1)));
    }
}

#[test]
fn lengths_are_right_over_the_whole_range_of_doubles() {
    for (squared, length) in [
        ("1e-620", 1e-310),
        ("25e-648", 5e-324),
        ("25e600", 5e300),
        ("289e614", 1.7e308),
        ("9e-400", 3e-200),
        ("1e700", f64::INFINITY),
    ] {
        assert_eq!(Decimal::parse_squared(squared).unwrap().sqrt_f64(), length);
    }
}

#[test]
fn a_far_point_does_not_blind_the_tree() {
    let cluster = PointSet::new(&Generator::Uniform.generate(25_000, 1)).unwrap();
    let tree = KdTree::new(&cluster);
    let closest = tree.shortest_pairs(&cluster, 500);
    let nearest = tree.nearest(&cluster, closest[0], 50);
    for far in ["1e20 1e20", "-3.4028235e38 0.5", "1e300 -1e-300"] {
        let points = PointSet::from_text(&(cluster.to_text() + far)).unwrap();
        let tree = KdTree::new(&points);
        // The two ends tie, so they may come in either order.
        assert_eq!(tree.nearest(&points, closest[0], 50)[2..], nearest[2..]);
        assert_eq!(tree.shortest_pairs(&points, 500), closest);
        assert_eq!(tree.index(&points, closest[499]), 500);
        let mesh = Mesh::delaunay_along(&points, &tree);
        assert_eq!(points.check_triangulation(mesh.triangles()), Ok(closest[0]));
        assert!(closest[..9].iter().all(|&edge| mesh.find(edge).is_some()));
    }
}

#[test]
fn the_widest_coordinates_survive_text() {
    let text = format!("-9e400 0\n9e400 1.{}e-400\n0 9e400\n", "1".repeat(399));
    let points =
        PointSet::from_text(&PointSet::from_text(&text).unwrap().to_text()).unwrap();
    let squared = points.squared(Edge::new(0, 1));
    assert_eq!(Decimal::parse_squared(&squared.to_string()), Ok(squared));
}

#[test]
fn sets_without_a_triangulation_are_refused() {
    assert_eq!(PointSet::from_text("").err(), Some(PointSetError::TooFew(0)));
    assert_eq!(
        PointSet::from_text("0 0\n1 1\n1.0 1\n").err(),
        Some(PointSetError::TooFew(2))
    );
    assert_eq!(
        PointSet::from_text("0 0\n0 1\n0 2\n").err(),
        Some(PointSetError::Collinear(3))
    );
}

#[test]
fn close_pairs_match_a_sort_of_all_pairs() {
    for points in samples() {
        let tree = KdTree::new(&points);
        let mut all = pairs(&points);
        all.sort_by_cached_key(|&pair| (points.squared(pair), pair));
        for at in [0, 1, all.len() / 7, all.len() / 2, all.len() - 1] {
            let squared = points.squared(all[at]);
            let closer = all.partition_point(|&pair| points.squared(pair) < squared);
            assert_eq!(tree.index(&points, all[at]), closer as u64 + 1);
            assert_eq!(
                tree.shortest_pairs(&points, at + 1),
                all[..all.partition_point(|&pair| points.squared(pair) <= squared)]
            );
        }
    }
}

#[test]
fn close_pairs_in_a_dense_cluster_are_not_all_listed() {
    let shrunk = |row: &[Decimal; 2]| {
        row.each_ref().map(|value| format!("{value}e-5").parse().unwrap())
    };
    let mut rows = Generator::Uniform.generate(100_000, 1);
    rows.extend(Generator::Uniform.generate(60_000, 2).iter().map(shrunk));
    let points = PointSet::new(&rows).unwrap();
    // The cluster alone has 1.8 billion pairs.
    assert_eq!(KdTree::new(&points).shortest_pairs(&points, 250_000).len(), 250_000);
}

#[test]
fn empty_triangles_match_their_definition() {
    for points in samples() {
        let tree = KdTree::new(&points);
        let ids = points.ids();
        let a = ids[ids.len() / 2];
        let pairs = pairs(&points);
        let mut expected = Vec::new();
        let mut around = Vec::new();
        for &b in ids.iter().filter(|&&b| b != a) {
            let is_edge = !ids.iter().any(|&c| points.blocks(c, Edge::new(a, b)));
            assert_eq!(tree.is_edge(&points, Edge::new(a, b)), is_edge);
            let apexes: Vec<_> = ids
                .iter()
                .copied()
                .filter(|&c| is_empty_triangle(&points, [a, b, c]))
                .collect();
            let edge = Edge::new(a, b);
            let crossing = pairs.iter().filter(|&&pair| points.crosses(pair, edge));
            let mut ends = sorted(crossing.flat_map(|pair| pair.ends()).collect());
            ends.dedup();
            assert_eq!(
                tree.is_crossed(&points, edge, usize::MAX),
                Some(!ends.is_empty())
            );
            for &from in ids.iter().step_by(3) {
                let crosses = |&end: &_| points.crosses(edge, Edge::new(from, end));
                let found = tree.behind(&points, edge, from);
                assert_eq!(found.is_some(), ids.iter().any(crosses));
                assert!(found.iter().all(crosses));
            }
            let found = tree.crossing_ends(&points, edge, usize::MAX).unwrap();
            assert_eq!(sorted(found.concat()), ends);
            if is_edge {
                assert_eq!(sorted(tree.apexes(&points, a, b)), apexes);
            }
            expected.extend(apexes.iter().map(|&c| (b, c)));
        }
        triangles_around(&points, a, ids, |b, c| around.push((b, c)));
        assert_eq!(sorted(around), expected);
    }
}

/// The bounds of such a curve take quadratic time if these edges need a wider search.
#[test]
fn the_short_edges_of_a_spiral_are_crossed_from_an_apex() {
    let turn = |at| 1.0 + 40.0 * f64::from(at) / 10_000.0;
    let rows: Vec<_> =
        (0..10_000).map(turn).map(|t| [t * t.cos(), t * t.sin()]).collect();
    let points = PointSet::from_f64(&rows).unwrap();
    let (tree, mesh) = (KdTree::new(&points), Mesh::delaunay(&points));
    let hull_edge = points.shortest(points.hull_sides().map(Edge::from)).unwrap();
    let is_short = |&half: &_| points.compare(mesh.edge(half), hull_edge).is_lt();
    let short: Vec<_> = mesh.half_edges().filter(is_short).collect();
    let is_crossed =
        |half| tree.behind(&points, mesh.edge(half), mesh.apex(half)).is_some();
    let missed = short
        .iter()
        .filter(|&&half| !is_crossed(half) && !mesh.twin(half).is_some_and(is_crossed));
    assert!(short.len() > 8_000 && missed.count() < 20);
}

#[test]
fn delaunay_circles_are_empty() {
    for points in samples() {
        let mesh = Mesh::delaunay(&points);
        points.check_triangulation(mesh.triangles()).unwrap();
        for &[a, b, c] in mesh.triangles() {
            assert!(points.ids().iter().all(|&d| !points.in_circle(a, b, c, d)));
        }
    }
}

#[test]
fn stretching_gives_the_delaunay_triangulation_of_the_squeezed_points() {
    let edges = |mesh: &Mesh| sorted(mesh.edges().collect());
    let rows = Generator::Uniform.generate(300, 1);
    let tenth = |x: &Decimal| format!("{x}e-1").parse().unwrap();
    let squeezed = PointSet::new(
        &rows.iter().map(|[x, y]| [tenth(x), y.clone()]).collect::<Vec<_>>(),
    )
    .unwrap();
    let points = PointSet::new(&rows).unwrap();
    let mut mesh = Mesh::delaunay(&points);
    let slots = Vec::from_iter(0..mesh.triangles().len());
    let metric = Metric { centre: 0, angle: 0.0, factor: 10.0 };
    mesh.stretch(&points, metric, &slots, |_| false);
    assert_eq!(edges(&mesh), edges(&Mesh::delaunay(&squeezed)));
    for points in samples() {
        let mut mesh = Mesh::delaunay(&points);
        let before = mesh.triangles().to_vec();
        let metric = Metric { centre: 0, angle: 0.3, factor: 100.0 };
        let slots = mesh.slots_near(&points, metric, points.len() / 4);
        mesh.stretch(&points, metric, &slots, |_| false);
        points.check_triangulation(mesh.triangles()).unwrap();
        let mut elsewhere = (0..before.len()).filter(|slot| !slots.contains(slot));
        assert!(elsewhere.all(|slot| mesh.triangles()[slot] == before[slot]));
    }
}

#[test]
fn constraints_are_kept_or_refused() {
    let mut random = fastrand::Rng::with_seed(1);
    for points in samples() {
        let tree = KdTree::new(&points);
        let all = pairs(&points);
        let mut kept: Vec<Edge> = Vec::new();
        for _ in 0..6 {
            let edge = all[random.usize(..all.len())];
            let fits = tree.is_edge(&points, edge)
                && kept.iter().all(|&other| !points.crosses(edge, other));
            kept.push(edge);
            let mesh = Mesh::constrained(&points, &kept);
            assert_eq!(mesh.is_some(), fits);
            match mesh {
                Some(mesh) => {
                    points.check_triangulation(mesh.triangles()).unwrap();
                    assert!(
                        kept.iter().all(|edge| mesh.edges().any(|other| other == *edge))
                    );
                }
                None => drop(kept.pop()),
            }
        }
    }
}

#[test]
fn any_changed_corner_breaks_a_triangulation() {
    let mut random = fastrand::Rng::with_seed(2);
    for points in samples() {
        let mut triangles = Mesh::delaunay(&points).into_triangles();
        let slot = random.usize(..triangles.len());
        triangles[slot][0] = (triangles[slot][0] + random.u32(1..points.rows() as u32))
            % (points.rows() as u32 + 1);
        assert!(points.check_triangulation(&triangles).is_err());
    }
}

#[test]
fn generators_never_change() {
    let last_row = |generator: Generator| {
        generator.generate(250, 7)[249].each_ref().map(Decimal::to_string).join(" ")
    };
    let generators =
        [Generator::Uniform, Generator::Normal, Generator::Clustered, Generator::Lattice];
    assert_eq!(
        generators.map(last_row),
        [
            "0.708013545792 0.36281258028",
            "-0.540940382427 0.630846739433",
            "0.776177580682 -0.045595859582",
            "3 24"
        ]
    );
}
