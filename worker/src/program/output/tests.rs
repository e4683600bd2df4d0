use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

/// The curves in `text`, read in pieces of this size.
fn curves(text: &[u8], size: usize) -> Result<Vec<Vec<Point>>, String> {
    let mut parser = Parser::new(Geometry::of_data(1.5, 1.0).across(1e9));
    let mut all = Vec::new();
    for mut piece in text.chunks(size) {
        while parser.take(&mut piece)? {
            all.push(parser.points().to_vec());
        }
    }
    Ok(all)
}

#[test]
fn a_line_is_two_numbers_and_no_more() {
    for good in ["1 2", " 1\t2 \r", "1,2", "+1.0e0 , 2."] {
        let read = curves(format!("0 0\n{good}\n\n").as_bytes(), 99);
        assert_eq!(read, Ok(vec![vec![Point::ORIGIN, Point::new(1.0, 2.0)]]));
    }
    for bad in ["1", "1 2 3", "1-2", "1,5 2,5", "1.2.3", "x y", "nan 1", "1 inf", "1e31 0"] {
        assert!(curves(format!("0 0\n{bad}\n\n").as_bytes(), 99).unwrap_err().contains(bad));
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 200, ..ProptestConfig::default() })]

    #[test]
    fn curves_come_back_however_the_output_is_cut(
        all in prop::collection::vec(prop::collection::vec((-1e6..1e6, -1e6..1e6), 0..9), 0..5),
        size in 1..80usize,
    ) {
        let from_origin = |curve: &Vec<_>| [(0.0, 0.0)].iter().chain(curve).map(|&(x, y)| Point::new(x, y)).collect();
        let all: Vec<Vec<_>> = all.iter().map(from_origin).collect();
        let lines = |curve: &Vec<Point>| curve.iter().map(|p| format!("{} {:e}\n", p.x, p.y)).collect::<String>() + "\n";
        prop_assert_eq!(curves(all.iter().map(lines).collect::<String>().as_bytes(), size), Ok(all));
    }
}

/// The width and the values of each field or row in `bytes`, read in pieces of this size.
fn numbers(
    names: Option<&[&str]>,
    bytes: &[u8],
    size: usize,
) -> Result<Vec<(usize, Vec<f64>)>, String> {
    let mut parser =
        Parser::of_numbers(names.map(|names| names.iter().map(|&name| name.into()).collect()));
    let mut all = Vec::new();
    for mut piece in bytes.chunks(size) {
        while parser.take(&mut piece)? {
            all.push(match parser.specimen() {
                Specimen::Field(field) => (field.width(), field.values().to_vec()),
                Specimen::Row(row) => (row.len(), row.to_vec()),
                Specimen::Curve(_) => unreachable!(),
            });
        }
    }
    Ok(all)
}

/// As NumPy's format is documented.
fn npy(descr: &str, is_fortran: bool, shape: &str, data: &[u8]) -> Vec<u8> {
    let order = if is_fortran { "True" } else { "False" };
    let header = format!("{{'descr': '{descr}', 'fortran_order': {order}, 'shape': {shape}, }}");
    [b"\x93NUMPY\x01\x00\x76\x00", format!("{header:117}\n").as_bytes(), data].concat()
}

#[test]
fn a_row_has_one_finite_number_for_each_observable() {
    let read = |line: &str| numbers(Some(&["e", "m"]), format!("\n{line}\n").as_bytes(), 3);
    for good in ["1 -2", "1,-2,", " 1e0\t-2.\r"] {
        assert_eq!(read(good), Ok(vec![(2, vec![1.0, -2.0])]));
    }
    for bad in ["1", "1 2 3", "1-2", "1,5 2,5", "e m", "1,,2"] {
        assert!(read(bad).unwrap_err().contains("one number for each of e, m"), "{bad}");
    }
    for bad in ["1 nan", "1 -inf", "1 1e71"] {
        assert!(read(bad).unwrap_err().contains("m is not a finite number"));
    }
}

#[test]
fn a_field_that_is_no_matrix_of_numbers_is_named() {
    let cases = [
        (b"1 2\n3\n".to_vec(), "a row of 1 numbers"),
        (b"1 2\n\n".to_vec(), "needs 2 rows"),
        (b"1 inf\n1 2\n\n".to_vec(), "must be finite"),
        (b"\x93NUMBERS and more".to_vec(), "neither text nor"),
        (npy("<f8", false, "(2, 2, 2)", &[]), "two axes"),
        (npy("<c16", false, "(2, 2)", &[]), "not real"),
        (npy("<f8", false, "(99999, 99999)", &[]), "more than the limit"),
        (npy("<f8", false, "(99999999999, 99999999999)", &[]), "header"),
    ];
    for (bytes, words) in cases {
        let error = numbers(None, &bytes, 7).unwrap_err();
        assert!(error.contains(words), "{error}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 200, ..ProptestConfig::default() })]

    #[test]
    fn fields_come_back_in_any_form_however_the_output_is_cut(
        fields in prop::collection::vec((2..5usize, 2..5usize, 0..4u8, any::<[i8; 16]>()), 0..6),
        size in 1..200usize,
    ) {
        let mut bytes = Vec::new();
        let mut expected = Vec::new();
        for (rows, columns, form, values) in fields {
            let values = &values[..rows * columns];
            let shape = format!("({rows}, {columns})");
            let by_columns = (0..values.len()).map(|at| values[at % rows * columns + at / rows]);
            let line = |row: &[i8]| row.iter().map(|value| format!("{value} ")).collect::<String>() + "\n";
            bytes.extend(match form {
                0 => (values.chunks(columns).map(line).collect::<String>() + "\n").into_bytes(),
                1 => npy("|i1", false, &shape, &Vec::from_iter(values.iter().map(|&value| value as u8))),
                2 => npy("<f4", true, &shape, &Vec::from_iter(by_columns.flat_map(|value| f32::from(value).to_le_bytes()))),
                _ => npy(">f8", false, &shape, &Vec::from_iter(values.iter().flat_map(|&value| f64::from(value).to_be_bytes()))),
            });
            expected.push((columns, values.iter().map(|&value| f64::from(value)).collect()));
        }
        prop_assert_eq!(numbers(None, &bytes, size), Ok(expected));
    }
}
