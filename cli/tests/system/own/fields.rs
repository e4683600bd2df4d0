//! A program that prints fields, and the measures `bulk` and `loops`.

use slelab_models::Key;

use super::*;

const HEIGHT: usize = 384;
const WIDTH: usize = 512;
const COUNT: u64 = 6;

/// It prints the next of the files `0.END`, `1.END`, … for each seed that is new to it.
fn dealer(end: &str) -> String {
    format!(
        "touch seeds; while read -r seed; do grep -qx $seed seeds || echo $seed >> seeds
         cat $(($(grep -nx $seed seeds | cut -d: -f1) - 1)).{end}; done"
    )
}

/// Writes white noise as text and as .npy.
fn write_fields(lab: &Lab) {
    for number in 0..COUNT {
        let mut stream = Key::from_seed(7).stream(number);
        let values: Vec<_> =
            (0..HEIGHT * WIDTH).map(|_| stream.below(4096) as f32 - 2047.5).collect();
        let line = |row: &[f32]| Vec::from_iter(row.iter().map(f32::to_string)).join(" ") + "\n";
        lab.write(
            &format!("{number}.txt"),
            values.chunks(WIDTH).map(line).collect::<String>() + "\n",
        );
        let header =
            format!("{{'descr': '<f4', 'fortran_order': False, 'shape': ({HEIGHT}, {WIDTH}), }}");
        let header = format!("{header:117}\n");
        let numbers = values.iter().flat_map(|value| value.to_le_bytes());
        let start = [&b"\x93NUMPY\x01\x00\x76\x00"[..], header.as_bytes()].concat();
        lab.write(&format!("{number}.npy"), Vec::from_iter(start.into_iter().chain(numbers)));
    }
}

fn job(keys: &str) -> String {
    format!("model = 'program'; program = 'p'; output = 'fields'; {keys}")
}

#[test]
fn a_job_gives_what_the_command_gives_on_the_same_fields() {
    let files = Vec::from_iter((0..COUNT).map(|number| format!("{number}.npy"))).join(" ");
    for (end, keys, command, options, found) in [
        ("txt", "measure = 'bulk'", "kappa", "", &["kappa", "tests", "untested", "verdict"][..]),
        (
            "npy",
            "measure = 'bulk'; level = 0; periodic = true",
            "kappa",
            "--level 0 --periodic",
            &["kappa", "tests"],
        ),
        (
            "npy",
            "measure = 'loops'",
            "loops",
            "",
            &["loops", "dimension", "accessible_dimension", "area_coefficient"],
        ),
    ] {
        let lab = lab_with(&dealer(end), &job(keys), COUNT);
        write_fields(&lab);
        lab.ok(&format!("{RUN} --threads 1 --unit-size 4"));
        let of_files = lab.json(&format!("{command} --field {files} {options}"));
        for of_job in [lab.json(&format!("{command} c mine")), lab.json("results c mine")] {
            for &key in found {
                assert!(!of_files[key].is_null(), "{key}");
                assert_eq!(of_job[key], of_files[key], "{keys}: {key}");
            }
        }
        assert_eq!(lab.json("verify --share 1 --program p=./p")["recomputed"], COUNT);
    }
}

#[test]
fn an_observer_is_shown_the_fields() {
    let keys =
        job("measure = 'program'; observer = 'q'; observables = ['rows', 'columns', 'first']");
    let lab = lab_with(&dealer("npy"), &keys, 2);
    lab.script(
        "q",
        &awk("NF { if (!n++) first = $1; width = NF; next } { print n, width, first; n = 0 }"),
    );
    write_fields(&lab);
    lab.ok(&format!("{RUN} --program q=./q --threads 1"));
    let first = lab.read("1.txt").split(' ').next().unwrap().to_owned();
    assert!(lab.exports()[0].ends_with(&format!("1,,{HEIGHT},{WIDTH},{first}\n")));
}

#[test]
fn a_bad_field_fails_its_job_with_its_seed() {
    for (field, words) in [
        (r"1 2 3\n4 5\n\n", "a row of 2 numbers in a field whose first has 3"),
        (r"1 2\n3 x\n\n", "3 x"),
        (r"\x93NUMPY\x01\x00\x04\x00{}  ", ".npy"),
    ] {
        let script = format!("while read -r seed; do printf '{field}'; done");
        let message = lab_with(&script, &job("measure = 'bulk'"), 5).fails(RUN, 1, words);
        assert!(message.contains("at seed "), "{message}");
    }
}

#[test]
fn fields_without_lines_give_no_kappa() {
    let flat = awk(
        r#"{ for (y = 0; y < 99; y++) { for (x = 0; x < 99; x++) printf "%d ", NR * 0 + $1 % 1000; print "" } print "" }"#,
    );
    for measure in ["bulk", "loops"] {
        let lab = lab_with(&flat, &job(&format!("measure = '{measure}'")), 5);
        lab.ok(RUN);
        let results = lab.json("results c mine");
        assert!(
            results["kappa"]["driving"].is_null() && results["dimension"].is_null(),
            "{results}"
        );
        assert_ne!(results["warnings"], serde_json::json!([]));
    }
}

#[test]
fn the_bulk_of_a_models_curves_has_its_kappa() {
    let lab =
        Lab::with(&campaign(&[("lerw", "model = 'lerw'; measure = 'bulk'; radius = 600", 300)]));
    lab.ok("run c.toml");
    let driving = &lab.json("kappa c lerw")["kappa"]["driving"];
    let error = number(&driving["error"]);
    assert!((number(&driving["value"]) - 2.0).abs() < 3.0 * error && error < 0.2, "{driving}");
}

#[test]
fn a_stored_job_is_no_file_and_its_strip_has_the_end_that_it_is_given() {
    let curve = r#"{ sow($1); x = 0; for (y = 0; y <= 200; y++) { print x, y; x += 1 + uniform() } print "" }"#;
    let keys =
        "model = 'program'; program = 'p'; measure = 'midpoint'; dimension = 1; height = 200";
    let lab = lab_with(&awk(curve), keys, 30);
    lab.ok(RUN);
    lab.write("mine", "not curves");
    let found = lab.json("kappa c mine --program p=./p");
    assert!(found.to_string().contains("free"), "{found}");
}
