//! Fields: their files, their level lines, and the κ of those.

use std::f64::consts::TAU;
use std::io::Cursor;

use proptest::prelude::*;
use slelab_curves::field::{self, Field, Sample};
use slelab_models::{Key, Point};
use slelab_stats::{Findings, KappaSummary, SleVerdict, analyse};
use tiff::encoder::{TiffEncoder, colortype};

use crate::binary::{gzip, npy, npz};
use crate::seeded;

fn read(file: &[u8]) -> Result<Vec<Field>, String> {
    let mut fields = Vec::new();
    let keep = |field| {
        fields.push(field);
        Ok::<_, slelab_curves::Error>(())
    };
    field::read(&mut &file[..], None, keep).map_err(|error| error.to_string())?;
    Ok(fields)
}

fn of(width: usize, height: usize, mut value: impl FnMut(f64, f64) -> f64) -> Field {
    Field::new(
        width,
        (0..width * height).map(|at| value((at % width) as f64, (at / width) as f64)).collect(),
    )
    .unwrap()
}

pub fn lines(field: &Field, level: f64) -> Vec<Vec<Point>> {
    let mut lines = Vec::new();
    let keep = |line: &[Point]| {
        lines.push(line.to_vec());
        Ok::<_, ()>(())
    };
    field.lines(level).each(keep).unwrap();
    lines
}

pub fn png(
    size: (u32, u32),
    colour: png::ColorType,
    depth: png::BitDepth,
    bytes: &[u8],
) -> Vec<u8> {
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, size.0, size.1);
    encoder.set_color(colour);
    encoder.set_depth(depth);
    let _ = encoder.write_header().unwrap().write_image_data(bytes);
    file
}

#[test]
fn every_kind_of_file_gives_the_same_field() {
    use png::{BitDepth, ColorType};
    let values = [1u8, 2, 3, 40, 5, 6];
    let numbers = values.map(f64::from);
    let field = Field::new(3, values.map(f64::from).into()).unwrap();
    let mut pages = Cursor::new(Vec::new());
    let mut encoder = TiffEncoder::new(&mut pages).unwrap();
    encoder.write_image::<colortype::Gray32Float>(3, 2, &values.map(f32::from)).unwrap();
    encoder.write_image::<colortype::Gray16>(3, 2, &values.map(u16::from)).unwrap();
    let array = npy("'<f8'", false, "(2, 3)", &numbers);
    let files = [
        (b"# heights\n1 2 3\n40 5 6\n".to_vec(), 1),
        (b"Heights\r\n1,0;2;3\r\n40;5;6,0\r\n".to_vec(), 1),
        (b",0,1,2\n0,1,2,3\n1,40,5,6\n".to_vec(), 1),
        (b"\"\",\"V1\",\"V2\",\"V3\"\n\"1\",1,2,3\n\"2\",40,5,6\n".to_vec(), 1),
        (b"\"V1\" \"V2\" \"V3\"\n\"1\" 1 2 3\n\"2\" 40 5 6\n".to_vec(), 1),
        (b"\t\tHeights\n1\t2\t3\n40\t5\t6\n".to_vec(), 1),
        (gzip(b"1,2,3\n40,5,6"), 1),
        (npy("'>f8'", true, "(2, 3)", &[1.0, 40.0, 2.0, 5.0, 3.0, 6.0]), 1),
        (npy("'<f8'", false, "(2, 2, 3)", &[numbers, numbers].concat()), 2),
        (
            npy(
                "'<f8'",
                true,
                "(2, 2, 3)",
                &[1.0, 40.0, 2.0, 5.0, 3.0, 6.0].map(|x| [x, x]).concat(),
            ),
            2,
        ),
        (npz(&[("a", array.clone()), ("b", array)]), 2),
        (png((3, 2), ColorType::Grayscale, BitDepth::Sixteen, &values.map(|x| [0, x]).concat()), 1),
        (
            png((3, 2), ColorType::Rgba, BitDepth::Eight, &values.map(|x| [x, x, x, 255]).concat()),
            1,
        ),
        (pages.into_inner(), 2),
    ];
    for (index, (file, count)) in files.into_iter().enumerate() {
        assert_eq!(read(&file), Ok(vec![field.clone(); count]), "{index}");
    }
    let colours: Vec<_> = (0..18).collect();
    for (file, cause) in [
        (b"1 2 3\n4 5\n".to_vec(), "line 2: it has 2 values"),
        (b"1 2\n4 inf\n".to_vec(), "row 1, column 1"),
        (b"NA,1,2\n3,4,5\n6,7,8\n".to_vec(), "line 1"),
        (b"#DIV/0!,1,2\n3,4,5\n6,7,8\n".to_vec(), "line 1: its first value is no number"),
        (b",1,3,2\n3,4,5,6\n6,7,8,9\n".to_vec(), "line 1: its first value is no number"),
        (b"1 2 3\n".to_vec(), "needs 2 rows"),
        (npy("'<c16'", false, "(2, 2)", &[0.0; 8]), "is no field"),
        (png((3, 2), ColorType::Rgb, BitDepth::Eight, &colours), "in colour"),
        (png((60_000, 60_000), ColorType::Grayscale, BitDepth::Eight, &[]), "more than the limit"),
    ] {
        let refusal = read(&file).unwrap_err();
        assert!(refusal.contains(cause), "{refusal}");
    }
}

#[test]
fn a_cone_has_a_circle_and_a_plane_a_straight_line() {
    let centre = Point::new(20.3, 15.6);
    let [circle] = &lines(&of(40, 32, |x, y| (Point::new(x, y) - centre).norm()), 10.0)[..] else {
        panic!()
    };
    assert!(circle.len() == 81 && circle[0] == circle[80]);
    assert!(circle.iter().all(|&point| ((point - centre).norm() - 10.0).abs() < 0.013));
    let [line] = &lines(&of(9, 7, |x, y| 4.0 * x + y), 14.5)[..] else { panic!() };
    assert!(line.iter().all(|point| (4.0 * point.x + point.y - 14.5).abs() < 1e-12));
    assert_eq!((line[0].y, line[line.len() - 1].y), (6.0, 0.0));
}

#[test]
fn the_median_lies_between_two_values() {
    let median = |values: &[f64]| Field::new(2, values.into()).unwrap().median();
    assert_eq!(
        [
            median(&[4.0, 1.0, 2.0, 9.0]),
            median(&[1.0, 1.0, -1.0, 1.0]),
            median(&[-1.0, -1.0, -1.0, 1.0])
        ],
        [3.0, 0.0, 0.0]
    );
    assert_eq!(median(&[0.0, 1.0, 1.0, 1.0, 2.0, 2.0]), 1.5);
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn each_edge_is_crossed_once_and_a_field_has_the_lines_of_its_negative(
        (width, values) in (2..9usize, 2..9usize, 1..4i32).prop_flat_map(|(width, height, most)| {
            (Just(width), prop::collection::vec((-most..most).prop_map(|k| f64::from(k) + 0.5), width * height))
        }),
    ) {
        let steps = |sign: f64| {
            let lines = lines(&Field::new(width, values.iter().map(|value| sign * value).collect()).unwrap(), 0.0);
            let ends = |step: &[Point]| if sign > 0.0 { format!("{:?}", [step[0], step[1]]) } else { format!("{:?}", [step[1], step[0]]) };
            let mut steps: Vec<_> = lines.iter().flat_map(|line| line.windows(2).map(ends)).collect();
            steps.sort();
            steps
        };
        let cells = (0..values.len() - width).filter(|at| at % width + 1 < width);
        let changes = |at: usize| [(0, 1), (0, width), (1, width + 1), (width, width + 1)].into_iter().filter(|(a, b)| values[at + a] * values[at + b] < 0.0).count();
        prop_assert_eq!(2 * steps(1.0).len(), cells.map(changes).sum::<usize>());
        prop_assert_eq!(steps(1.0), steps(-1.0));
    }
}

fn kappa(fields: impl Iterator<Item = Field>) -> KappaSummary {
    let mut sample = None;
    for field in fields {
        let sample = sample.get_or_insert_with(|| Sample::new(field.chord_radius()));
        sample.add(&field.chords(field.median(), sample.radius).unwrap(), 2).unwrap();
    }
    let Findings::Kappa(summary) = analyse(&sample.unwrap().table).unwrap().findings else {
        panic!()
    };
    summary
}

#[test]
fn noise_and_random_spins_give_kappa_six_either_way_up() {
    let mut stream = Key::from_seed(1).stream(0);
    let noise = kappa((0..40).map(|_| of(384, 192, |_, _| stream.uniform())));
    let spins = kappa((0..40).map(|_| of(192, 384, |_, _| stream.below(2).into())));
    for summary in [noise, spins] {
        let found = summary.estimate("driving").unwrap();
        assert!((found.value - 6.0).abs() < 2.5 * found.error && found.error < 0.4, "{found:?}");
        assert_eq!(summary.verdict, SleVerdict::Consistent, "{}", summary.reason);
    }
}

#[test]
fn errors_go_by_field() {
    let mut stream = Key::from_seed(2).stream(0);
    let fields: Vec<_> = (0..10).map(|_| of(256, 128, |_, _| stream.uniform())).collect();
    let error = |copies: usize| {
        let mut sample = Sample::new(64.0);
        for field in &fields {
            sample.add(&vec![field.chords(0.5, 64.0).unwrap(); copies].concat(), 1).unwrap();
        }
        let Findings::Kappa(summary) = analyse(&sample.table).unwrap().findings else { panic!() };
        summary.estimate("driving").unwrap().statistical_error
    };
    assert!((error(4) / error(1) - 1.0).abs() < 1e-6);
    assert!(kappa(fields.into_iter().take(7)).reason.contains("errors go by field"));
}

#[test]
fn a_field_with_a_grain_is_not_consistent_with_sle() {
    let mut stream = Key::from_seed(3).stream(0);
    let mut field = |_| {
        // Waves of every length from 6 to 400 pixels, and twice as long along x.
        let mut wave = |_| {
            let (size, (sine, cosine)) =
                (libm::pow(66.0, -stream.uniform()), libm::sincos(TAU * stream.uniform()));
            (0.5 * size * cosine, size * sine, TAU * stream.uniform())
        };
        let waves: Vec<_> = (0..60).map(&mut wave).collect();
        of(384, 192, |x, y| {
            waves
                .iter()
                .map(|(a, b, phase)| f64::from(((a * x + b * y + phase) as f32).cos()))
                .sum()
        })
    };
    assert_ne!(kappa((0..30).map(&mut field)).verdict, SleVerdict::Consistent);
}
