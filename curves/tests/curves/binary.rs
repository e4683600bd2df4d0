//! Curves in .npy, .npz, Parquet and gzip, and the limits on them.

use std::io::{Cursor, Write};
use std::sync::Arc;

use flate2::Compression;
use flate2::write::GzEncoder;
use parquet::basic::Compression as Codec;
use parquet::data_type::{ByteArrayType, DoubleType, FloatType, Int64Type};
use parquet::file::properties::WriterProperties;
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::parser::parse_message_type;
use proptest::prelude::*;
use slelab_curves::Options;
use slelab_models::Point;

use crate::{parse, seeded};

/// A .npy file of 64-bit floats with this `descr`, whose first character gives their byte order.
pub fn npy(descr: &str, is_fortran: bool, shape: &str, numbers: &[f64]) -> Vec<u8> {
    let order = if is_fortran { "True" } else { "False" };
    let header = format!("{{'descr': {descr}, 'fortran_order': {order}, 'shape': {shape}, }}\n");
    let bytes = if descr.contains('>') { f64::to_be_bytes } else { f64::to_le_bytes };
    let data: Vec<_> = numbers.iter().copied().flat_map(bytes).collect();
    [b"\x93NUMPY\x01\x00", &(header.len() as u16).to_le_bytes()[..], header.as_bytes(), &data]
        .concat()
}

pub fn npz(arrays: &[(&str, Vec<u8>)]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in arrays {
        archive
            .start_file(format!("{name}.npy"), zip::write::SimpleFileOptions::default())
            .unwrap();
        archive.write_all(bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

const TEXT: &str = "0 0\n1.5 2\n-3 0.25\n\n20 0\n21 1.5\n20 3\n";
const XS: [f64; 6] = [0.0, 1.5, -3.0, 20.0, 21.0, 20.0];
const YS: [f64; 6] = [0.0, 2.0, 0.25, 0.0, 1.5, 3.0];
const IDS: [f64; 6] = [0.0, 0.0, 0.0, 1.0, 1.0, 1.0];

/// These rows of the columns, one row after another.
fn rows(columns: &[[f64; 6]], rows: &[usize]) -> Vec<f64> {
    rows.iter().flat_map(|&row| columns.iter().map(move |column| column[row])).collect()
}

/// Two row groups, with the curves interleaved and backwards.
fn parquet(codec: Codec) -> Vec<u8> {
    let schema = "message m { required binary track (UTF8); optional int64 frame; required float y; optional double x; }";
    let properties = Arc::new(WriterProperties::builder().set_compression(codec).build());
    let mut file = SerializedFileWriter::new(
        Vec::new(),
        Arc::new(parse_message_type(schema).unwrap()),
        properties,
    )
    .unwrap();
    for rows in [[2, 5, 1], [4, 0, 3]] {
        let mut group = file.next_row_group().unwrap();
        macro_rules! column {
            ($type:ty, $value:expr, $levels:expr) => {
                let mut column = group.next_column().unwrap().unwrap();
                column.typed::<$type>().write_batch(&rows.map($value), $levels, None).unwrap();
                column.close().unwrap();
            };
        }
        column!(ByteArrayType, |row: usize| ["b", "a"][row / 3].into(), None);
        column!(Int64Type, |row| (row % 3) as i64, Some(&[1; 3]));
        column!(FloatType, |row| YS[row] as f32, None);
        column!(DoubleType, |row| XS[row], Some(&[1; 3]));
        group.close().unwrap();
    }
    file.into_inner().unwrap()
}

fn files() -> Vec<Vec<u8>> {
    let (all, by_time, pairs) =
        ([0, 1, 2, 3, 4, 5], [0, 3, 1, 4, 2, 5], |some: &[usize]| rows(&[XS, YS], some));
    let parted = [pairs(&all[..3]), vec![f64::NAN; 2], pairs(&all[3..])].concat();
    let table = npy("'<f8'", false, "(6, 3)", &rows(&[IDS, XS, YS], &all));
    vec![
        [gzip(&TEXT.as_bytes()[..9]), gzip(&TEXT.as_bytes()[9..])].concat(),
        gzip(&table),
        table,
        npy("'>f8'", true, "(6, 3)", &[IDS, XS, YS].concat()),
        npy("'<f8'", false, "(3, 6)", &[IDS, XS, YS].concat()),
        npy("'<f8'", false, "(7, 2)", &parted),
        npy("'>c16'", false, "(7,)", &parted),
        npy("'<f8'", false, "(2, 3, 2)", &pairs(&all)),
        npy("'<f8'", true, "(2, 3, 2)", &[rows(&[XS], &by_time), rows(&[YS], &by_time)].concat()),
        npy("'<c16'", false, "(2, 3)", &pairs(&all)),
        npy("'<c16'", true, "(2, 3)", &pairs(&by_time)),
        npy(
            "[('y', '<f8'), ('track', '<f8'), ('x', '<f8')]",
            false,
            "(6,)",
            &rows(&[YS, IDS, XS], &by_time),
        ),
        npz(&[
            ("arr_0", npy("'<f8'", false, "(3, 2)", &pairs(&all[..3]))),
            ("arr_1", npy("'<c16'", false, "(3,)", &pairs(&all[3..]))),
        ]),
        npz(&[("y", YS), ("x", XS), ("curve", IDS)]
            .map(|(name, column)| (name, npy("'<f8'", false, "(6,)", &column)))),
        npz(&[("x", XS), ("y", YS)]
            .map(|(name, column)| (name, npy("'<f8'", false, "(2, 3)", &column)))),
        parquet(Codec::SNAPPY),
        parquet(Codec::ZSTD(Default::default())),
    ]
}

#[test]
fn every_container_gives_the_curves_of_the_text() {
    let expected = parse(TEXT, &Options::default());
    assert_eq!(expected.as_ref().unwrap()[1][2], Point::new(0.0, 3.0));
    for (index, file) in files().iter().enumerate() {
        assert_eq!(parse(file, &Options::default()), expected, "{index}");
    }
}

#[test]
fn each_curve_may_have_its_own_x_and_y() {
    let file = |names: [&str; 4]| {
        let columns = [&XS[..2], &YS[..2], &XS[2..], &YS[2..]];
        let array =
            |numbers: &[f64]| npy("'<f8'", false, &format!("({},)", numbers.len()), numbers);
        npz(&names.into_iter().zip(columns.map(array)).collect::<Vec<_>>())
    };
    let points: Vec<_> = XS.into_iter().zip(YS).map(|(x, y)| Point::new(x, y)).collect();
    let from_start = |curve: &[Point]| Vec::from_iter(curve.iter().map(|&point| point - curve[0]));
    for names in [["x_0", "y_0", "x_1", "y_1"], ["walk9/X", "walk9/Y", "walk10/X", "walk10/Y"]] {
        let found = parse(file(names), &Options::default()).unwrap();
        assert_eq!(found, [from_start(&points[..2]), from_start(&points[2..])]);
    }
    let unlike = file(["raw/x", "raw/y", "smooth/x", "smooth/y"]);
    assert!(parse(unlike, &Options::default()).unwrap_err().contains("choose with --array"));
}

#[test]
fn an_array_that_cannot_be_read_is_never_dropped_in_silence() {
    let beside = |name| {
        let column = |numbers: [f64; 6]| npy("'<f8'", false, "(6,)", &numbers);
        npz(&[("x", column(XS)), ("y", column(YS)), (name, npy("'|O'", false, "(6,)", &[]))])
    };
    let refusal = parse(beside("track_id"), &Options::default()).unwrap_err();
    assert!(refusal.contains("array \"track_id\": it holds Python objects"), "{refusal}");
    let advised =
        Options { columns: ["x", "y"].map(|name| name.parse().unwrap()).into(), decimal: None };
    for (name, options) in [("settings", Options::default()), ("track_id", advised)] {
        let reading = slelab_curves::read(&mut &beside(name)[..], &options).unwrap();
        assert!(reading.warnings.iter().any(|warning| warning.contains(name)), "{name}");
    }
}

#[test]
fn pickles_giants_and_stumps_are_refused_by_their_headers() {
    let nested = format!("{}'<f8'{}", "[".repeat(3000), "]".repeat(3000));
    let cases = [
        (npy("'|O'", false, "(2,)", &[]), "never unpickled"),
        (npz(&[("a", npy("'|O'", false, "(2,)", &[]))]), "array \"a\": it holds Python objects"),
        (b"\x80\x04\x95".to_vec(), "pickle"),
        (npy("'<f8'", false, "(4000000000, 2)", &[]), "limit of 16 GiB"),
        (npy("'<f8'", false, "(4611686018427387904, 4611686018427387904)", &[]), "limit of 16 GiB"),
        (npy("'<f8'", false, "(3, 2)", &[0.0; 5]), "cut short"),
        (npy("'<f8'", false, "(6,)", &XS), "shape (6,) holds no curves"),
        (npy("'<f8'", false, "(2, 2)", &[0.0, 0.0, f64::NAN, 1.0]), "row 1: x is \"NaN\""),
        (
            npy("[('x', '<f8'), ('y', '<f8'), ('track', '|S8')]", false, "(2,)", &XS),
            "\"track\" is text",
        ),
        (npy(&nested, false, "(2,)", &[]), "nested"),
        (b"\x93NUMPY\x02\x00\xff\xff\xff\xff".to_vec(), "header is longer"),
        (gzip(TEXT.as_bytes())[..30].to_vec(), "cannot be read"),
    ];
    for (file, cause) in cases {
        let refusal = parse(file, &Options::default()).unwrap_err();
        assert!(refusal.contains(cause), "{refusal}");
    }
}

proptest! {
    #![proptest_config(seeded(3000))]

    #[test]
    fn a_damaged_file_gives_finite_points_or_a_message(file in prop::sample::select(files()), place: prop::sample::Index, byte: u8) {
        let mut file = file;
        *place.get_mut(&mut file) = byte;
        prop_assert!(parse(file, &Options::default()).unwrap_or_default().concat().iter().all(|point| point.norm().is_finite()));
    }
}
