//! Fields as instruments and simulations write them. `write_fixtures.py` makes the binary files.

use proptest::prelude::*;
use slelab_curves::field::{self, Field, Notes};
use slelab_curves::{Choice, Error, Input};

use crate::binary::{gzip, npy, npz};
use crate::fields::png;
use crate::seeded;

/// With a choice such as `band=2 columns=x,y,u`.
pub fn read(file: impl AsRef<[u8]>, words: &str) -> Result<(Vec<Field>, Notes), String> {
    let mut choice = Choice::default();
    for (key, value) in words.split(' ').filter_map(|word| word.split_once('=')) {
        match key {
            "band" => choice.band = value.parse().ok(),
            "axis" => choice.stack_axis = value.parse().ok(),
            "array" => choice.arrays = vec![value.to_owned()],
            _ => choice.columns = value.split(',').flat_map(str::parse).collect(),
        }
    }
    let mut fields = Vec::new();
    let notes = field::read_as(Input::Stream(&mut file.as_ref()), &choice, |field| {
        fields.push(field);
        Ok::<_, Error>(())
    });
    Ok((fields, notes.map_err(|error| error.to_string())?))
}

/// Rows are parted by `/` and fields by `|`.
fn written(fields: &[Field]) -> String {
    let row = |row: &[f64]| row.iter().map(f64::to_string).collect::<Vec<_>>().join(" ");
    let field =
        |field: &Field| field.values().chunks(field.width()).map(row).collect::<Vec<_>>().join("/");
    fields.iter().map(field).collect::<Vec<_>>().join("|")
}

pub fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/tests/fixtures/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn frame(t: usize) -> Vec<f64> {
    (0..48).map(|at| ((7 * t + 3 * (at / 8) + (at % 8) * (at % 8)) % 50) as f64).collect()
}

const STACKS: [&str; 9] = [
    "earliest.h5",
    "latest.h5",
    "classic.nc",
    "four.nc",
    "cells.mat",
    "packed.mat",
    "large.mat",
    "long.tif",
    "film.png",
];

#[test]
fn every_container_gives_the_same_stack() {
    for name in STACKS {
        for file in [gzip(&fixture(name)), fixture(name)] {
            let (fields, notes) = read(file, "").unwrap();
            assert!(
                fields.iter().map(|field| field.values().to_vec()).eq((0..5).map(frame)),
                "{name}"
            );
            assert_eq!(fields[0].aspect(), if name.ends_with(".nc") { 2.0 } else { 1.0 });
            assert!(notes.read.contains("5 fields of 6 rows and 8 columns"), "{}", notes.read);
        }
    }
}

#[test]
fn images_and_grids_keep_their_gaps_and_their_pixels() {
    let only = |name| {
        read(fixture(name), "")
            .map(|(mut fields, notes)| (fields.remove(0), fields.len(), notes))
            .unwrap()
    };
    let holed: Vec<_> =
        frame(0).into_iter().map(|value| if value == 3.0 { f64::NAN } else { value }).collect();
    let upwards = holed.chunks(8).rev().flatten().copied().collect();
    for (name, values) in [("gdal.tif", holed), ("surfer.grd", upwards)] {
        let (field, others, _) = only(name);
        assert_eq!((field.aspect(), others), (2.0, 0));
        assert_eq!(written(&[field]), written(&[Field::new(8, values).unwrap()]));
    }
    assert!(
        only("fax.tif")
            .0
            .values()
            .iter()
            .copied()
            .eq(frame(0).iter().map(|&value| f64::from(value > 20.0)))
    );
    let (lossy, _, notes) = only("lossy.jpg");
    assert!(lossy.values().iter().zip(frame(0)).all(|(found, value)| (found - value).abs() <= 2.0));
    assert!(notes.warnings[0].contains("JPEG changes values"));
}

fn array(shape: &str, numbers: &[f64]) -> Vec<u8> {
    npy("'<f8'", false, shape, numbers)
}

fn plain() -> Vec<u8> {
    array("(2, 3)", &[1.0, 9.0, 3.0, 8.0, 5.0, 7.0])
}

fn grey_alpha(pixels: [u8; 8]) -> Vec<u8> {
    png((2, 2), png::ColorType::GrayscaleAlpha, png::BitDepth::Eight, &pixels)
}

/// A file, a choice, its fields, and a part of what is said of them.
fn readable() -> Vec<(Vec<u8>, &'static str, &'static str, &'static str)> {
    let one = "1 9 3/8 5 7";
    let two = "1 9 3/8 5 7|2 4 0/6 1 5";
    let holed = "1 9 NaN/8 5 7";
    let texts = [
        ("0 0 1\n1 0 9\n2 0 3\n0 2 8\n1 2 5\n2 2 7\n", "", one, "2 times as high"),
        ("0 9 1\n0 8 8\n\n1 9 9\n1 8 5\n\n2 9 3\n2 8 7\n", "", one, "x is column 1"),
        ("row,col,h\n1,2,7\n0,0,1\n1,0,8\n0,2,3\n0,1,9\n1,1,5\n", "", one, "x is \"col\""),
        (
            "x y u v chc\n0 0 1 0 1\n1 0 9 1 1\n2 0 3 0 -1\n0 1 8 0 1\n1 1 5 0 1\n2 1 7 0 1\n",
            "columns=x,y,u",
            holed,
            "not read: \"v\"",
        ),
        (
            "VARIABLES = \"X\"\n\"Y\"\n\"T\"\nZONE I=2\n0 0 1\n1 0 9\n0 1 8\n1 1 5\nZONE I=2\n0 0 2\n1 0 4\n0 1 6\n1 1 1\n",
            "",
            "1 9/8 5|2 4/6 1",
            "the value is \"T\"",
        ),
        (
            "x [m];y [mm];h\n0;0;1\n1;0;9\n0;5;8\n1;5;5\n",
            "",
            "1 9/8 5",
            "the units \"m\" and \"mm\"",
        ),
        (
            "0 0 1\n1 0 9\n2 0 3\n0 2 8\n1 2 5\n2 2 7\n",
            "columns=none",
            "0 0 1/1 0 9/2 0 3/0 2 8/1 2 5/2 2 7",
            "",
        ),
        ("1 9 3\n8 5 7\n\n\n2 4 0\n6 1 5\n", "", two, "between its fields"),
        ("step 10\n1 9 3\n8 5 7\nstep 200\n2 4 0\n6 1 5\n", "", two, ""),
        ("10\n1 9 3\n8 5 7\n20\n2 4 0\n6 1 5\n", "", two, ""),
        ("1 9 3\n\n8 5 7\n\n", "", one, ""),
        ("1 9 3\n8 5 7\n\n2 4 0\n", "", "1 9 3/8 5 7/2 4 0", "not into equal blocks"),
        ("3 2\n1 9 3\n8 5 7\n2 4 0\n6 1 5\n", "", two, "gives its size"),
        ("1,9,\n8,5,7\n", "", holed, ""),
        (
            "t,x,y,h\n0,0,0,1\n0,1,1,5\n1,1,0,9\n1,0,1,8\n",
            "columns=x,y,h",
            "1 9/8 5",
            "rows that differ in \"t\"",
        ),
        (
            "2 4 3\n1 9 3 1\n8 5 7 1\n2 4 0 1\n6 1 5 1\n1 2 3 1\n4 5 0 1\n",
            "",
            "1 9 3 1/8 5 7 1/2 4 0 1|6 1 5 1/1 2 3 1/4 5 0 1",
            "taken for 2 fields of 3 rows",
        ),
        (
            "3 4 2\n1 9 3 1\n8 5 7 1\n\n2 4 0 1\n6 1 5 1\n\n1 2 3 1\n4 5 0 1\n",
            "",
            "1 9 3 1/8 5 7 1|2 4 0 1/6 1 5 1|1 2 3 1/4 5 0 1",
            "",
        ),
        ("20\n+1,+9,+3\n+8,+5,+7\n", "", one, ""),
        ("0.5\n1,9,3\n8,5,7\n,4,0\n", "", "1 9 3/8 5 7/NaN 4 0", ""),
        ("1 9 -1.7976931348623157e308\n8 5 7\n", "", holed, ""),
        ("1,9,3,\n8,5,7,\n", "", one, ""),
        ("NA 9 3 4\n8 5 NA 4\n", "", "NaN 9 3 4/8 5 NaN 4", ""),
        (
            "4 0 1 2 3\n0 1 9 3 1\n2 8 5 7 1\n4 2 4 0 1\n6 6 1 5 1\n",
            "",
            "1 9 3 1/8 5 7 1/2 4 0 1/6 1 5 1",
            "taken for axes",
        ),
        (
            "0 1 2 3 4\n1 2 3 4 5\n2 3 4 5 6\n3 4 5 6 7\n4 5 6 7 8\n",
            "",
            "0 1 2 3 4/1 2 3 4 5/2 3 4 5 6/3 4 5 6 7/4 5 6 7 8",
            "",
        ),
        ("NCOLS 3\nNROWS 2\ncellsize 5\nNODATA_value 3\n1 9 3 8\n5 7\n", "", holed, "3 marks gaps"),
        (
            "ncols 3\nnrows 2\nxllcorner 9\nyllcorner 60\ncellsize 0.001\n1 9 -9999\n8 5 7\n",
            "",
            holed,
            "--pixel-aspect 2",
        ),
        (
            "north: 4\nsouth: 0\neast: 3\nwest: 0\nrows: 2\ncols: 3\n1 9 *\n8 5 7\n",
            "",
            holed,
            "2 times as high",
        ),
        ("DSAA\n3 2\n0 2\n0 1\n1 9\n1 9\n1.70141e38\n\n8 5 7\n", "", holed, "blanked"),
    ];
    let second = array("(2, 3)", &[2.0, 4.0, 0.0, 6.0, 1.0, 5.0]);
    let across = array("(2, 3)", &[0.0, 1.0, 2.0, 0.0, 1.0, 2.0]);
    let down = array("(2, 3)", &[0.0, 0.0, 0.0, 3.0, 3.0, 3.0]);
    let others = [
        ([plain(), second.clone()].concat(), "", two, ""),
        ([plain(), vec![0; 9]].concat(), "", one, "9 bytes follow"),
        (npz(&[("p", down), ("h", plain()), ("q", across)]), "", one, "3 times as high"),
        (npz(&[("u", second.clone()), ("v", plain())]), "array=v", one, "not taken: \"u\" (2, 3)"),
        (npz(&[("t10", second), ("t9", plain())]), "array=t*", two, ""),
        (grey_alpha([1, 255, 9, 255, 8, 0, 5, 255]), "", "1 9/NaN 5", "transparent"),
        (grey_alpha([7, 255, 7, 0, 7, 0, 7, 9]), "", "255 0/0 9", "its transparency"),
        (grey_alpha([7, 255, 0, 0, 0, 0, 7, 255]), "", "7 0/0 7", ""),
        (
            [grey_alpha([1, 9, 2, 9, 3, 9, 4, 9]), grey_alpha([4, 9, 3, 9, 2, 9, 1, 9])].concat(),
            "",
            "1 2/3 4|4 3/2 1",
            "",
        ),
    ];
    texts
        .into_iter()
        .map(|(text, choice, fields, said)| (text.into(), choice, fields, said))
        .chain(others)
        .collect()
}

#[test]
fn each_form_gives_its_fields_and_says_how() {
    for (file, choice, expected, said) in readable() {
        let name = String::from_utf8_lossy(&file).into_owned();
        let (fields, notes) =
            read(file, choice).unwrap_or_else(|refusal| panic!("{name}: {refusal}"));
        assert_eq!(written(&fields), expected, "{name}");
        assert!(
            format!("{} {}", notes.read, notes.warnings.concat()).contains(said),
            "{name}: {notes:?}"
        );
    }
}

#[test]
fn what_is_ambiguous_or_broken_is_refused_with_its_cause() {
    let scattered: String = (0..60).map(|k| format!("{} {} 1\n", k * k % 61, k * 7 % 61)).collect();
    let mut spoilt = gzip(&plain());
    let checksum = spoilt.len() - 6;
    spoilt[checksum] ^= 1;
    let cut = |name: &str| fixture(name)[..fixture(name).len() - 30].to_vec();
    let cases: [(Vec<u8>, &str, &str); 24] = [
        (
            "x,y,u,v\n0,0,1,2\n1,0,5,1\n0,1,3,3\n1,1,2,0\n".into(),
            "",
            "each of \"u\", \"v\" may be their value",
        ),
        ("x,y,u\n0,0,1\n1,0,5\n0,1,3\n1,1,2\n0,1,4\n".into(), "", "(0, 1) comes again in row 5"),
        ("x,y,u\n0,0,1\n1,0,five\n0,1,3\n1,1,2\n".into(), "", "line 3"),
        ("x,y,u\n0,0,1\n1,0,5\n0,1,3\n1,1,2\n".into(), "columns=x,y,w", "no column \"w\""),
        ("x,y,u\n0,0,1\n1,NA,5\n0,1,3\n1,1,2\n".into(), "", "row 2 of the table has no finite"),
        ("x,y\n0,0\n1,0\n0,1\n1,1\n".into(), "", "no value"),
        (
            npz(&[
                ("x", array("(3, 3)", &[5.0, 1.0, 7.0, 2.0, 9.0, 4.0, 8.0, 3.0, 6.0])),
                ("mask", plain()),
            ]),
            "",
            "--array",
        ),
        (scattered.into(), "", "do not fill a grid"),
        (
            "1 2\n3 4\n\n1 2\n3 4\n\n1 2\n".into(),
            "",
            "line 7: the field that starts here has 1 rows",
        ),
        ("1 2\n3 4\n".into(), "band=2", "no bands"),
        ("ncols 2\nnrows 2\n1 2 3\n".into(), "", "cut short"),
        ("ncols 2\nnrows 2\n1 2 3 4\n5\n".into(), "", "line 4: it has more values"),
        ("ncols 90000\nnrows 90000\n1\n".into(), "", "more than the limit"),
        (spoilt, "", "cannot be read"),
        ([plain(), plain()[..90].to_vec()].concat(), "", "array \"2\": it is cut short"),
        (npz(&[("u", plain()), ("v", plain())]), "", "choose with --array"),
        (npz(&[("u", plain())]), "array=w", "no array \"w\""),
        (array("(5, 2, 3)", &[0.0; 30]), "", "--band"),
        (plain(), "axis=2", "no axis 2"),
        (cut("classic.nc"), "", "cut short"),
        (cut("packed.mat"), "", "cut short"),
        (cut("long.tif"), "", "cut short"),
        (
            b"\0\0\x27\x0a\0\0\0\0".into(),
            "",
            "a shapefile, and cannot be read as it is: convert it with `ogr2ogr",
        ),
        (b"P2\n2 2\n255\n1 2\n3 4\n".into(), "", "Netpbm"),
    ];
    for (file, choice, cause) in cases {
        let refusal = read(file, choice).unwrap_err();
        assert!(refusal.contains(cause), "{cause}: {refusal}");
    }
}

fn all_files() -> Vec<Vec<u8>> {
    let binary =
        STACKS.into_iter().chain(["gdal.tif", "surfer.grd", "fax.tif", "lossy.jpg"]).map(fixture);
    binary.chain(readable().into_iter().map(|case| case.0)).collect()
}

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn a_damaged_file_gives_fields_or_a_message(file in prop::sample::select(all_files()), place: prop::sample::Index, byte: u8) {
        let mut file = file;
        *place.get_mut(&mut file) = byte;
        match read(file, "") {
            Ok((fields, notes)) => prop_assert!(notes.read.contains(&(fields.len().to_string() + " field"))),
            Err(refusal) => prop_assert!(refusal.len() > 10),
        }
    }
}

#[test]
fn a_field_has_the_coordinates_of_its_own_group_and_a_guess_is_told() {
    let axis = |step: f64, count: u8| {
        array(&format!("({count},)"), &Vec::from_iter((0..count).map(|k| step * f64::from(k))))
    };
    let names: Vec<_> =
        (1..=40).map(|run| ["x", "y", "h"].map(|name| format!("run{run}/{name}"))).collect();
    let mut arrays = vec![("bare/h", plain())];
    for ([x, y, h], step) in names.iter().zip(1..) {
        arrays.extend([(&**x, axis(1.0, 3)), (y, axis(step.into(), 2)), (h, plain())]);
    }
    let (fields, notes) = read(npz(&arrays), "array=run*/h").unwrap();
    assert!(fields.iter().map(|field| field.aspect()).eq((1..=40).map(f64::from)));
    assert_eq!(notes.warnings, [""; 0]);
    assert!(read(npz(&arrays), "array=bare/h").unwrap().1.warnings[0].contains("own group"));

    let square = array("(2, 2)", &[1.0, 9.0, 8.0, 5.0]);
    let file = npz(&[("x", axis(1.0, 2)), ("y", axis(2.0, 2)), ("h", square)]);
    assert!(read(file, "").unwrap().1.warnings[0].ends_with("--pixel-aspect 0.5"));
}
