//! Curves that are given whole, curves under titles, and times that have many digits.

use proptest::prelude::*;
use slelab_curves::{Options, read};
use slelab_models::Point;

use crate::binary::npy;
use crate::field_files::fixture;
use crate::{parse, seeded};

const PLAIN: &str = "50 0\n51 2\n53 3\n52 5\n\n90 0\n89 2\n91 3\n92 6\n90 7\n";

fn files() -> Vec<String> {
    let first = "[[50,0],[51,2],[53,3],[52,5]]";
    let second = "[[90,0],[89,2],[91,3],[92,6],[90,7.0]]";
    let line = |points| format!(r#"{{"coordinates": {points}, "type": "LineString"}}"#);
    let feature = |points| {
        format!(
            r#"{{"type": "Feature", "properties": {{"coordinates": 1}}, "geometry": {}}}"#,
            line(points)
        )
    };
    let (one, two) = PLAIN.split_once("\n\n").unwrap();
    let listed = |points: &str| points.trim().replace('\n', ", ");
    vec![
        format!(
            r#"{{"features": [{}, {{"geometry": null}}, {}]}}"#,
            feature(first),
            feature(second)
        ),
        format!("\x1e{}\n\x1e{}\n", line(first), line(second)),
        format!(r#"{{"type": "MultiPolygon", "coordinates": [[{first}], [{second}]]}}"#),
        format!("SRID=4326;multilinestring(({}),\n({}))", listed(one), listed(two)),
        format!(
            "WKT,name\n\"LINESTRING ({})\",a (b)\nPOLYGON EMPTY,\n\"POLYGON(({}))\",c\n",
            listed(one),
            listed(two)
        ),
        "50,0,51,2,53,3,52,5\n\n90,0,89,2,91,3,92,6,90,7".to_owned(),
        format!("north ridge\n{one}\n*** end ***\nthe trench of 1906\n{two}*** end ***\n"),
        format!("AF-AN, Morgan\n{one}\nPA-NZ, after Bird, 2003\n{two}")
            .replace("0 ", "0,")
            .replace("1 ", "1,")
            .replace("2 ", "2,")
            .replace("3 ", "3,")
            .replace("9 ", "9,"),
    ]
}

#[test]
fn every_form_gives_the_curves_of_the_plain_text() {
    for file in files() {
        assert_eq!(parse(&file, &Options::default()), parse(PLAIN, &Options::default()), "{file}");
    }
    let closed = [(0.0, 0.0), (1.0, 2.0), (3.5, 0.25), (0.0, 0.0)].map(|(x, y)| Point::new(x, y));
    assert_eq!(parse(fixture("outline.roi"), &Options::default()), Ok(vec![closed.into()]));
    let contiguous = "ridge\n0 0\n1 1\ntrench\n1 1\n2 1\nfault\n2 1\n3 0\n";
    assert_eq!(parse(contiguous, &Options::default()).unwrap().len(), 3);
}

#[test]
fn what_is_left_out_or_distorted_is_said() {
    let file = "POINT (1 2)\nLINESTRING Z (10 59 0, 11 60 4)\n";
    let warnings = read(&mut file.as_bytes(), &Options::default()).unwrap().warnings.concat();
    for words in ["1 shapes of lone points", "projected", "stretched along x by up to 2"] {
        assert!(warnings.contains(words), "{warnings}");
    }
    for (file, cause) in [
        (r#"{"type": "LineString", "coordinates": [[0, 0], [1, 2], [3"#, "no proper GeoJSON"),
        (r#"{"type": "LineString", "coordinates": [[0, 0], [1]]}"#, "two to four numbers"),
        (r#"{"type": "MultiPoint", "coordinates": [[0, 0], [1, 2]]}"#, "no lines"),
        (r#"{"type": "Topology", "arcs": []}"#, "TopoJSON"),
        ("LINESTRING (0 0, 1 2)\nLINESTRING (0 0, 1 x)", "line 2: \"X\" is no coordinate"),
        ("LINESTRING (0 0, 1 2", "cut short"),
        ("CIRCULARSTRING (0 0, 1 1, 2 0)", "arcs"),
        ("[[0, 0], [1, 2], [3, 3]]\n[[5, 5], [6, 7], [8, 8]]\n", "several points in a line"),
        ("a long title\n0 0\nabc 1\n2 2\n3 3\nxyz 4\n5 5\n", "line 6"),
        ("title\n0 0\n1 1\nsensor off\nsensor on\n2 2\n3 3\n", "line 4"),
    ] {
        let refusal = parse(file, &Options::default()).unwrap_err();
        assert!(refusal.contains(cause), "{refusal}");
    }
}

#[test]
fn times_keep_all_their_digits_and_nat_ends_no_curve() {
    let expected = parse("0 0\n1 1\n2 1\n3 0\n", &Options::default());
    let rows = [(2, "2,1"), (0, "0,0"), (3, "3,0"), (1, "1,1")];
    for start in ["171456660000000000", "1714566600.00000000", "2024-05-01T12:30:00.00000000"] {
        let rows: String =
            rows.iter().map(|(digit, point)| format!("{start}{digit},{point}\n")).collect();
        assert_eq!(parse(format!("time,x,y\n{rows}"), &Options::default()), expected, "{start}");
    }
    let records = |rows: [(i64, f64, f64); 4]| {
        let numbers = rows.map(|(time, x, y)| [f64::from_bits(time as u64), x, y]).concat();
        parse(
            npy("[('time', '<M8[ns]'), ('x', '<f8'), ('y', '<f8')]", false, "(4,)", &numbers),
            &Options::default(),
        )
    };
    let now = 1_714_566_600_000_000_000;
    assert_eq!(
        records([(now + 2, 2.0, 1.0), (now, 0.0, 0.0), (now + 3, 3.0, 0.0), (now + 1, 1.0, 1.0)]),
        expected
    );
    assert_eq!(
        records([(now, 0.0, 0.0), (now + 1, 1.0, 1.0), (i64::MIN, 2.0, 1.0), (now + 3, 3.0, 0.0)]),
        expected
    );
}

fn all_files() -> Vec<Vec<u8>> {
    files()
        .into_iter()
        .map(String::into_bytes)
        .chain(["outline.roi", "cells.mat"].map(fixture))
        .collect()
}

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn a_damaged_file_gives_finite_points_or_a_message(file in prop::sample::select(all_files()), place: prop::sample::Index, byte: u8) {
        let mut file = file;
        *place.get_mut(&mut file) = byte;
        prop_assert!(parse(file, &Options::default()).unwrap_or_default().concat().iter().all(|point| point.norm().is_finite()));
    }
}
