//! However a file is written, it gives the points of a clean one.

use proptest::prelude::*;
use proptest::sample::select;
use slelab_curves::{Options, read};
use slelab_models::Point;

use crate::{curves_of, parse, points_of, seeded};

const CLEAN: &str = "x,y\n0,0\n1.5,2\n-3,0.25\n";

#[test]
fn files_from_many_programs_read_as_the_clean_one() {
    let files = [
        "0 0\n1.5 2\n-3 .25",
        "# x y\n0.000e+00 0.000e+00\n1.500e+00 2.000e+00\n-3.000e+00 2.500e-01\n",
        "# columns: y x\n0,0\n2,1.5\n0.25,-3\n",
        "  0.0D+00   0.0-100\n  0.15D+01  0.2+001\n -0.3d1     0.25Q0\n",
        ",x,y\n0,0,0\n1,1.5,2\n2,-3,0.25\n",
        ",0,1\n0,0,0\n1,1.5,2\n2,-3,0.25\n",
        "\"x\" \"y\"\n\"1\" 0 0\n\"2\" 1.5 2\n\"3\" -3 0.25\n",
        "sep=;\nRun 7 of 12;;\n;;\nY (mm);X (mm);\n0;0;\n2;1,5;\n0,25;−3;\n",
        "Walk of 3 points, seed 5\n\n  x [m]   y [m]\n  -----   -----\n  0  0\n  1,5  2\n -3  0,25\n\n\n",
        "pos_y,note,pos_x\n0,\"a, \"\"b\"\"\",0\n2,,1.5\n0.25,#ff0000,-3\n",
        "x\ty\tnote\n0\t0\t\n1.5\t2\ttwo words\n-3\t0.25\t\n",
        "0\t\t0\n1.5\t2\n-3\t\t0.25\n",
        "x,y\r\r\n0,0\r\r\n1.5,2 # a turn\r\r\n-3,0.25\r\r\n\x1a",
        "\"0\",\"0\"\n\"1,5\",\"2\"\n\"-3\",\"0,25\"\n",
        "a 0 0\na 1.5 2\na -3 0.25\n",
        "0 0 7\n1.5 2 7.0\n-3 0.25 7\n",
        "(0, 0)\n(1.5, 2)\n(-3, 0.25)\n",
        "[\n  [0.0, 0.0],\n  [1.5, 2.0],\n  [-3.0, 0.25]\n]\n",
        "{0., 0.}\n{1.5, 2.}\n{-3., 0.25}\n",
        "n,point\n4,\"(0, 0)\"\n5,\"(1.5, 2)\"\n6,\"(-3, 0.25)\"\n",
        "0.0 + 0.0im\n1.5 + 2.0im\n-3.0 + 0.25im\n",
        "z\n0j\n(1.5+2j)\n(-3+0.25j)\n",
        " (0.0e+00-0.0e+00j)\n (1.5e+00+2.0e+00j)\n (-3.0e+00+2.5e-01j)\n",
        "0. - 0. I\n1.5 + 2. I\n-3. + 0.25*I\n",
        "curve,z\n1,0+0i\n1,1.5+2i\n1,-3+0.25i\n",
        "POS_X,POS_Y\nX,Y\n(mm),(mm)\n0,0\n1.5,2\n-3,0.25\n",
        "x y\nm m\n0 0\n1.5 2\n-3 0.25\nEND\n",
        "id,x,y\n1,0,0\n2,1.5,2\n3,-3,0.25\n",
        "time,x,y\n2024-01-31T23:59:59,1.5,2\n2024-02-01T00:00:00,-3,0.25\n2023-12-31T00:00:00,0,0\n",
        "x;y\n1.000,0;0\n1.001,5;2\n997;0,25\n",
        "x,y\n\"1,000\",0\n\"1,001.5\",2\n997,0.25\n",
        "x\ty\n1 000\t0\n1'001.5\t2\n997\t0.25\n",
    ];
    let clean = parse(CLEAN, &Options::default()).unwrap();
    assert_eq!(clean, [[Point::ORIGIN, Point::new(1.5, 2.0), Point::new(-3.0, 0.25)]]);
    for file in files {
        assert_eq!(parse(file, &Options::default()).as_ref(), Ok(&clean), "{file}");
    }
}

#[test]
fn ids_in_a_legacy_code_page_stay_apart() {
    let file = b"# caf\xe9\ncurve,x,y\n\xe9,0,0\n\xe9,1,0\n\xe8,0,0\n\xe8,0,1\n";
    assert_eq!(parse(file, &Options::default()).unwrap().len(), 2);
}

#[test]
fn signs_of_a_misreading_are_warned_of() {
    let warnings = |file: &str| read(&mut file.as_bytes(), &Options::default()).unwrap().warnings;
    let line: String = (0..40).map(|y| format!("0 {y}\n")).collect();
    assert!(warnings(&format!("{line}\n# next\n{line}")).is_empty());
    assert!(warnings(&line.repeat(2))[0].contains("the step to line 41"));
    assert!(warnings("0 0\n# a turn\n1 1\n")[0].contains("comment before line 3"));
    assert!(
        warnings("lat,lon\n0,0\n1,1\n")[0].contains("\"lat\" and \"lon\" are taken for x and y")
    );
    assert!(warnings("0 0\n1 1\n\n2 2\n3 3\n")[0].contains("line 4"));
    assert!(warnings("0 0\n1 1\n\n0 0\n")[0].contains("only one point"));
}

/// One way to write curves.
#[derive(Clone, Debug)]
struct Style {
    delimiter: &'static str,
    ending: &'static str,
    title: &'static str,
    /// What stands before the header, if there is one.
    header: Option<&'static str>,
    /// Of x, y, curve and an extra column. Without a header they are x and y alone.
    columns: Vec<&'static str>,
    notation: u8,
    encoding: u8,
    comma: bool,
    quoted: bool,
}

prop_compose! {
    fn styles()(
        delimiter in select(&[",", ", ", " ; ", ";", "\t", " ", "    "][..]),
        ending in select(&["\n", "\r\n", "\r"][..]),
        title in select(&["", "Curves of Zoë\n\n", "# seed 5, 100 steps\n", "Walk of 10 steps, seed 5\n"][..]),
        header in select(&[None, Some(""), Some("# ")][..]),
        columns in select(vec![vec!["x", "Y"], vec!["X", "y", "Curve_ID"], vec!["x", "y", "id", "t"]]).prop_shuffle(),
        (notation, encoding, comma, quoted) in (0..3u8, 0..5u8, any::<bool>(), any::<bool>()),
    ) -> Style {
        let columns = if header.is_some() { columns } else { vec!["x", "y"] };
        let comma = comma && (quoted || !delimiter.contains(','));
        Style { delimiter, ending, title, header, columns, notation, encoding, comma, quoted }
    }
}

impl Style {
    fn number(&self, number: f64) -> String {
        let text = match self.notation {
            0 => format!("{number:.6}"),
            1 => format!("{number:+.18e}"),
            _ => format!("{number:.12E}").replace('E', "D"),
        };
        let text = if self.comma { text.replace('.', ",") } else { text };
        if self.quoted { format!("\"{text}\"") } else { text }
    }

    fn lines(&self, curves: &[Vec<Point>]) -> Vec<String> {
        let header = self.header.map(|mark| mark.to_owned() + &self.columns.join(self.delimiter));
        let mut lines: Vec<_> = self.title.lines().map(str::to_owned).chain(header).collect();
        for (id, curve) in curves.iter().enumerate() {
            for (step, point) in curve.iter().enumerate() {
                let field = |name: &&str| match *name {
                    "x" | "X" => self.number(point.x),
                    "y" | "Y" => self.number(point.y),
                    "t" => step.to_string(),
                    _ => id.to_string(),
                };
                lines.push(self.columns.iter().map(field).collect::<Vec<_>>().join(self.delimiter));
            }
            lines.extend((self.columns.len() == 2).then(String::new));
        }
        lines
    }

    fn bytes(&self, lines: &[String]) -> Vec<u8> {
        let text = lines.join(self.ending);
        let marked = format!("\u{feff}{text}");
        match self.encoding {
            0 => text.into_bytes(),
            1 => marked.into_bytes(),
            2 => marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            3 => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            _ => text.chars().map(|latin| latin as u8).collect(),
        }
    }
}

/// In sixty-fourths, which every notation writes exactly. Some run well past the head.
fn curves() -> impl Strategy<Value = Vec<Vec<Point>>> {
    let point = (-99_999..99_999, -99_999..99_999)
        .prop_map(|(x, y)| Point::new(f64::from(x), f64::from(y)) * (1.0 / 64.0));
    let curve = prop_oneof![
        20 => prop::collection::vec(point.clone(), 3..9),
        1 => prop::collection::vec(point, 1000..2500),
    ];
    prop::collection::vec(curve, 1..4)
}

proptest! {
    #![proptest_config(seeded(600))]

    #[test]
    fn every_style_gives_the_same_points(style in styles(), curves in curves()) {
        let read = parse(style.bytes(&style.lines(&curves)), &Options::default());
        prop_assert_eq!(read, Ok(points_of(&curves_of(curves))));
    }

    #[test]
    fn a_spoilt_row_is_refused_with_its_line(
        style in styles(),
        mut curves in curves(),
        place: prop::sample::Index,
        damage in select(&["NaN", "-inf", "1e999", "NA", "#N/A", "*****", "short"][..]),
    ) {
        let spoilt = place.index(curves[0].len());
        curves[0][spoilt].x = 77_777.0;
        let (mut lines, mark) = (style.lines(&curves), style.number(77_777.0));
        let line = lines.iter().position(|line| line.contains(&mark)).unwrap();
        lines[line] = if damage == "short" { mark } else { lines[line].replace(&mark, damage) };
        let refusal = parse(style.bytes(&lines), &Options::default()).unwrap_err();
        prop_assert!(refusal.starts_with(&format!("line {}:", line + 1)), "{refusal}");
    }
}

proptest! {
    #![proptest_config(seeded(20_000))]

    #[test]
    fn any_text_gives_finite_points_or_a_message(
        pieces in prop::collection::vec(
            select(&["0", "1", "2.5", "-", "e9", "x", "y", "id", "é", ",", ",", ";", " ", "\t", "\"", "#", "\n", "\n", "\r"][..]),
            0..40,
        ),
    ) {
        for point in parse(pieces.concat(), &Options::default()).unwrap_or_default().concat() {
            prop_assert!(point.norm().is_finite());
        }
    }
}
