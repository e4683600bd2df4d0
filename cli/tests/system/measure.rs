//! `slelab measure`, on files and pipes.

use std::io::Write;
use std::process::Stdio;

use serde_json::{Value, json};
use slelab_models::{Parameters, Runner, Simd, Study};

use crate::harness::{Lab, campaign, percolation};

/// Straight curves of lengths 10 and 20.
const LINES: &str = "curve,x,y\na,5,5\na,11,13\nb,0,0\nb,0,20\n";

/// The curves that job `perc` of [`percolation`] measures, in lattice units.
fn percolation_curves(count: u64) -> String {
    let keys =
        [("model", "percolation".into()), ("measure", "midpoint".into()), ("radius", 60.0.into())];
    let parameters: Parameters = keys.map(|(key, value)| (key.to_owned(), value)).into();
    let study = Study::new(&parameters).unwrap();
    let Runner::Independent(mut sampler) = study.runner(&Simd::best()).unwrap() else { panic!() };
    let text = |index| {
        let points = sampler.curve(&slelab_shared::job_key(5, "perc"), index).unwrap().points;
        let lines = points.iter().map(|point| format!("{} {}\n", 60.0 * point.x, 60.0 * point.y));
        lines.collect::<String>() + "\n"
    };
    (0..count).map(text).collect()
}

#[test]
fn a_file_and_a_pipe_give_the_shape_of_an_fvar_job() {
    let keys = "model = 'percolation'; measure = 'fvar'; steps = 2000; dt = [0.2, 0.1]";
    let lab = Lab::with(&campaign(&[("perc", keys, 10)]));
    lab.write("my curvés.csv", LINES);
    let measured = lab.json("measure 'my curvés.csv' --dimension 1 --dt 3,1/2");
    let row =
        |i: usize| ["dt", "mean", "variance"].map(|key| measured["fvar"][i][key].as_f64().unwrap());
    assert_eq!([row(0), row(1)], [[3.0, 13.5, 40.5], [0.5, 15.0, 50.0]]);

    lab.ok("run c.toml");
    let job = lab.json("results c perc");
    let missing = job.as_object().unwrap().keys().filter(|key| measured.get(key).is_none());
    assert_eq!(missing.collect::<Vec<_>>(), ["job", "kernel_version", "parameters", "seed"]);

    for file in ["-", ""] {
        let mut command = lab.command(&format!("measure {file} --dimension 1 --dt 3,0.5 --json"));
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        child.stdin.take().unwrap().write_all(LINES.as_bytes()).unwrap();
        let piped: Value =
            serde_json::from_slice(&child.wait_with_output().unwrap().stdout).unwrap();
        assert_eq!(piped, measured);
    }
}

#[test]
fn a_jobs_own_curves_agree_with_it_and_straight_ones_do_not() {
    let lab = Lab::with(&percolation(200));
    lab.ok("run c.toml");
    lab.write("own.dat", percolation_curves(200));
    let own = lab.json("measure own.dat --radius 60 --compare c perc --out own.csv");
    let number = |value: &Value| value.as_f64().unwrap();
    assert!((number(&own["dimension"]) - 1.75).abs() < 2.0 * number(&own["dimension_error"]));
    assert_eq!(own["compare"]["verdict"], "agree");
    let stored = lab.json("results c perc");
    assert!((number(&own["midpoint"]["mean"]["y"]) - number(&stored["mean"]["y"])).abs() < 1e-12);
    assert_eq!(lab.read("own.csv").lines().next(), lab.ok("export c perc").lines().next());

    lab.write("straight.dat", "0 0\n0 100\n\n".repeat(200));
    let text = lab.ok("measure straight.dat --dimension 1 --radius 100 --compare c perc");
    assert!(text.contains("differ"), "{text}");
    lab.fails("measure own.dat --radius 60 --compare c prec", 2, "has no job");
}

#[test]
fn a_curve_that_falls_short_is_counted_and_keeps_its_row() {
    let lab = Lab::new();
    lab.write("lines.csv", LINES);
    let call = "measure lines.csv --dimension 1 --radius 16 --clock-dt 1 --out m.csv";
    assert!(lab.ok(call).contains("warning: 1 of the 2 curves never reach the radius"));
    let midpoint = &lab.json(call)["midpoint"];
    assert_eq!((&midpoint["short_curves"], &midpoint["mean"]["y"]), (&json!(1), &json!(0.5)));
    assert!(lab.read("m.csv").contains("\n0,,,,,,,\n1,,0,0.5,0.5,"));
}

#[test]
fn wrong_input_has_status_2_and_leaves_files_alone() {
    let lab = Lab::new();
    lab.write("lines.csv", LINES);
    lab.write("nan.csv", "x,y\n0,0\n1,NaN\n");
    lab.write("old.csv", "old");
    lab.fails("measure nan.csv --radius 1 --out old.csv", 2, "nan.csv: line 3: y is \"NaN\"");
    lab.fails("measure absent.csv", 2, "absent.csv: it cannot be read");
    lab.fails("measure .", 2, "it cannot be read");
    lab.fails("measure", 2, "standard input: it has no points");
    lab.fails("measure lines.csv", 2, "give --dimension");
    lab.fails("measure lines.csv --dimension 3", 2, "from 1 to 2");
    lab.fails("measure lines.csv --dimension 1 --dt 0,5", 2, "--dt");
    lab.fails("measure lines.csv --dimension 1 --dt 1e-30", 2, "give a larger one");
    lab.fails("measure lines.csv --dimension 1 --radius 21", 2, "no curve reaches");
    lab.fails("measure lines.csv --compare c perc", 2, "--radius");
    lab.fails("measure lines.csv --radius 1 --out ./lines.csv", 2, "would overwrite");
    assert_eq!([lab.read("old.csv"), lab.read("lines.csv")], ["old", LINES]);
}
