//! However the rows are labelled, parted or shuffled, they are joined into the same curves.

use proptest::prelude::*;
use slelab_curves::{Options, Reading, read};
use slelab_models::{Key, Point};

use crate::{curves_of, parse, points_of, seeded};

/// Random walks that start 50 apart, in sixteenths.
fn walks(count: usize, points: usize) -> Vec<Vec<Point>> {
    let mut stream = Key::from_seed(1).stream(0);
    let mut step = || f64::from(stream.below(33)) / 16.0 - 1.0;
    let mut walk = |curve: usize| {
        let start = Point::new(50.0 * curve as f64, 5.5);
        std::iter::successors(Some(start), |&at| Some(at + Point::new(step(), step())))
            .take(points)
            .collect()
    };
    (0..count).map(&mut walk).collect()
}

#[derive(Clone, Copy, PartialEq)]
enum Rows {
    ByCurve,
    ByTime,
    Shuffled,
}

/// A file whose rows follow a pattern, in which C is the curve, T the time, N the row, and X and Y
/// the point. Before each curve stands `between`.
fn file(walks: &[Vec<Point>], header: &str, pattern: &str, between: &str, order: Rows) -> String {
    let mut places: Vec<_> =
        (0..walks.len()).flat_map(|c| (0..walks[c].len()).map(move |t| (c, t))).collect();
    let mut stream = Key::from_seed(2).stream(0);
    match order {
        Rows::ByCurve => {}
        Rows::ByTime => places.sort_by_key(|&(_, t)| t),
        Rows::Shuffled => places.sort_by_cached_key(|_| stream.next_u64()),
    }
    let mut text = header.to_owned();
    for (row, (c, t)) in places.into_iter().enumerate() {
        let before = if t == 0 { between } else { "" };
        for letter in before.chars().chain(pattern.chars()).chain(['\n']) {
            match letter {
                'C' => text += &c.to_string(),
                'H' => text += &(c / 2).to_string(),
                'P' => text += &(c % 2).to_string(),
                'T' => text += &t.to_string(),
                'N' => text += &row.to_string(),
                'X' => text += &format!("{:?}", walks[c][t].x),
                'Y' => text += &format!("{:?}", walks[c][t].y),
                _ => text.push(letter),
            }
        }
    }
    text
}

fn reading(file: &str, columns: &str) -> Reading {
    let columns = columns.split_terminator(',').map(|name| name.parse().unwrap()).collect();
    read(&mut file.as_bytes(), &Options { columns, decimal: None }).unwrap()
}

#[test]
fn each_form_gives_the_curves_and_says_how() {
    use Rows::*;
    let forms = [
        (
            "ID,TRACK_ID,POSITION_X,POSITION_Y,FRAME\n",
            "N,C,X,Y,T",
            "",
            Shuffled,
            "reordered by \"FRAME\"",
        ),
        (
            "ID,TRACK_ID,POSITION_X,POSITION_Y,FRAME\nSpot,Track,X,Y,Frame\n,,(um),(um),\n",
            "N,C,X,Y,T",
            "",
            Shuffled,
            "has 3 rows",
        ),
        ("t,walker,x,y\n", "T,C,X,Y", "", ByTime, "sorted by curve"),
        (",y,x,frame,particle\n", "N,Y,X,T,C", "", ByTime, "the curve is \"particle\""),
        ("beast,x,y\n", "C,X,Y", "", ByCurve, "the curve is \"beast\""),
        ("beast,x,y\n", "bC,X,Y", "", ByTime, "the curve is \"beast\""),
        ("beast,time (s),x,y\n", "C,T,X,Y", "", Shuffled, "the curve is \"beast\""),
        ("sample,cell,x,y\n", "T,C,X,Y", "", ByTime, "the curve is \"cell\""),
        ("run,track,x,y\n", "H,P,X,Y", "", ByCurve, " with "),
        ("id,x,y\n", "P,X,Y", "", ByCurve, "each change of id"),
        ("t,x,y\n", "T,X,Y", "", ByCurve, "each fall in the order"),
        ("time,x,y\n", "C.5,X,Y", "", ByCurve, "the curve is \"time\""),
        ("", "C X Y", "", ByTime, "the curve is column 1"),
        ("", "C X Y T", "", ByCurve, "the curve is column 1"),
        ("", "X Y 100", "\n", ByCurve, "blank lines"),
        ("", "X Y H00", "\n", ByCurve, "blank lines"),
        ("", "X Y", "# piece C\n", ByCurve, "comments"),
        ("", "X\tY", "> ridge C\n", ByCurve, "start with >"),
        ("", "X Y", "nan nan\n", ByCurve, "rows of NaN"),
        ("", "X,Y", "next\n", ByCurve, "lines of text"),
        ("", "X Y", "piece C\n", ByCurve, "lines of text"),
        ("", "X,Y", "x,y\n", ByCurve, "the header"),
    ];
    // The second has more rows in a curve than the head of a file.
    for walks in [walks(4, 24), walks(4, 1100)] {
        let expected = points_of(&curves_of(walks.clone()));
        for (header, pattern, between, order, words) in forms {
            let found = reading(&file(&walks, header, pattern, between, order), "");
            assert!(points_of(&found.curves) == expected, "{header}{pattern}: {}", found.columns);
            assert!(found.columns.contains(words), "{header}{pattern}: {}", found.columns);
            assert!(
                found.warnings.iter().all(|warning| warning.contains("taken for x and y")),
                "{:?}",
                found.warnings
            );
        }
    }
}

#[test]
fn a_column_that_changes_along_a_curve_is_no_id_and_a_temperature_is_no_time() {
    let walk = &walks(1, 400)[0];
    let row = |(k, z): (usize, &Point)| format!("{},{},{},{}\n", k / 50, k * 37 % 101, z.x, z.y);
    let found = reading(
        &format!("day,T,x,y\n{}", walk.iter().enumerate().map(row).collect::<String>()),
        "",
    );
    assert_eq!(points_of(&found.curves), points_of(&curves_of([walk.clone()])));
    assert!(found.warnings[0].contains("left in the file's order"));
}

#[test]
fn the_advice_for_a_doubtful_file_leads_to_its_curves() {
    let walks = walks(3, 40);
    let expected = points_of(&curves_of(walks.clone()));
    let shuffled = file(&walks, "", "T X Y C 0.5", "", Rows::Shuffled);
    assert!(
        parse(&shuffled, &Options::default())
            .unwrap_err()
            .contains("--columns X,Y[,CURVE[,ORDER]]")
    );
    assert!(reading(&shuffled, "2,3,4").warnings[0].contains("out of order"));
    assert_eq!(points_of(&reading(&shuffled, "2,3,4,1").curves), expected);

    let named =
        file(&walks, "A,B,C,FRAME\nTrack,East,North,Frame\n", "C,X,Y,T", "", Rows::Shuffled);
    assert!(reading(&named, "east,north").warnings[0].contains("give --columns 2,3,1"));
    assert_eq!(points_of(&reading(&named, "2,3,1").curves), expected);
    assert_eq!(points_of(&reading(&named, "east,c,track").curves), expected);
}

#[test]
fn what_is_dropped_is_warned_of() {
    let found = reading("track,x,y,z\n1,0,0,0\nNone,9,9,0\n1,1,1,2\n2,5,5,0\n2,6,6,0\n", "");
    assert_eq!(found.curves.shape().points, 4);
    assert!(
        found.warnings[0].contains("1 rows have no id")
            && found.warnings[1].contains("\"z\" varies")
    );
}

#[test]
fn more_rows_than_are_sorted_in_memory_come_out_in_order() {
    let walks = walks(5, 230_000);
    let found = reading(&file(&walks, "frame,track,x,y\n", "T,C,X,Y", "", Rows::Shuffled), "");
    assert!(points_of(&found.curves) == points_of(&curves_of(walks)));
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn rows_are_sorted_numerically_and_stably(rows in prop::collection::vec((0..3i32, -12..12i32), 8..60)) {
        let text: String = rows.iter().zip(0..).map(|((id, time), row)| format!("{row},0.5,{id},{time}e-1\n")).collect();
        let mut sorted: Vec<_> = rows.iter().zip(0..).collect();
        sorted.sort_by_key(|&(&keys, _)| keys);
        let curves = sorted.chunk_by(|a, b| a.0.0 == b.0.0).map(|rows| rows.iter().map(|row| Point::new(row.1.into(), 0.5)).collect());
        let (mut found, mut expected) = (points_of(&reading(&text, "1,2,3,4").curves), points_of(&curves_of(curves)));
        // Curves that are whole and in order stay where they are in the file.
        [&mut found, &mut expected].into_iter().for_each(|all| all.sort_by_key(|curve| format!("{curve:?}")));
        prop_assert_eq!(found, expected);
    }
}
