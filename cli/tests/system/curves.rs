//! The curves behind a job's samples.

use std::fs;

use crate::harness::{Lab, campaign, every_model};

fn numbers(csv: &str) -> Vec<Vec<f64>> {
    let row = |line: &str| line.split(',').map(|cell| cell.parse().unwrap_or(f64::NAN)).collect();
    csv.lines().skip(1).map(row).collect()
}

#[test]
fn measuring_a_jobs_curves_gives_its_own_midpoints() {
    // Many sites lie exactly on these circles.
    let on_the_circle = [
        ("ties", "model = 'percolation'; measure = 'midpoint'; radius = 14", 2000),
        ("square", "model = 'lerw'; measure = 'midpoint'; radius = 25", 2000),
    ];
    let more = campaign(&on_the_circle);
    let lab = Lab::with(&(every_model(1) + &more[more.find("[[job]]").unwrap()..]));
    lab.ok("run c.toml");
    let dt = lab.json("results c sle")["parameters"]["dt"].to_string();
    for (job, options) in [
        ("perc", "--radius 1"),
        ("ties", "--radius 1"),
        ("lerw", "--radius 1"),
        ("square", "--radius 1"),
        ("saw", "--radius 1"),
        ("ising", "--height 1"),
        ("sle", &format!("--radius 1 --clock-dt {dt}")),
    ] {
        lab.ok(&format!("curves c {job} --out curves.csv"));
        lab.ok(&format!("measure curves.csv --dimension 7/4 --out again.csv {options}"));
        let (stored, again) =
            (numbers(&lab.ok(&format!("export c {job}"))), numbers(&lab.read("again.csv")));
        assert_eq!(stored.len(), again.len());
        for (stored, again) in stored.iter().zip(&again) {
            // The length of SLE is no count of steps, and Ising's two half steps count as one.
            let columns = if job == "sle" || job == "ising" { 2..6 } else { 2..8 };
            assert!(
                columns.into_iter().all(|at| (stored[at] - again[at]).abs() < 1e-9),
                "{job}: {stored:?} {again:?}"
            );
        }
    }
}

#[test]
fn measuring_a_jobs_curves_gives_its_own_fractal_variation() {
    let lab = Lab::with(&every_model(1));
    lab.ok("run c.toml");
    for (job, options) in [
        ("perc-fvar", "7/4 --dt 0.04,0.02"),
        ("lerw-fvar", "5/4 --dt 0.2,0.1"),
        ("saw-fvar", "4/3 --dt 0.1,0.05"),
        ("sle-fvar", "5/4 --dt 0.2,0.1"),
    ] {
        lab.ok(&format!("curves c {job} --out curves.csv"));
        let (again, stored) = (
            lab.json(&format!("measure curves.csv --dimension {options}")),
            lab.json(&format!("results c {job}")),
        );
        assert!((0..2).all(|at| again["fvar"][at]["mean"] == stored["fvar"][at]["mean"]), "{job}");
    }
}

#[test]
fn any_stretch_of_curves_is_the_same_in_every_format() {
    let lab = Lab::with(&every_model(1));
    lab.ok("run c.toml");
    for job in ["lerw", "saw", "sle"] {
        let mut all = numbers(&lab.ok(&format!("curves c {job}")));
        all.retain(|row| (7.0..12.0).contains(&row[0]));
        assert_eq!(numbers(&lab.ok(&format!("curves c {job} --first 7 --count 5"))), all);
        lab.ok(&format!("curves c {job} --first 7 --count 5 --out some.npy"));
        let bytes = fs::read(lab.path("some.npy")).unwrap();
        let shape = format!("'shape': ({}, {})", all.len(), if job == "sle" { 4 } else { 3 });
        assert!(String::from_utf8_lossy(&bytes[..128]).contains(&shape));
        assert!(
            bytes[128..]
                .as_chunks()
                .0
                .iter()
                .map(|&word| f64::from_le_bytes(word))
                .eq(all.concat())
        );
    }
    lab.fails("curves c lerw --first 39 --count 2", 2, "has 40 of its 40 samples");
    assert_eq!(numbers(&lab.ok("curves lerw --steps 50 --count 3 --seed 2")).len(), 3 * 51);
}

#[test]
fn any_column_can_be_averaged_exported_and_compared() {
    let lab = Lab::with(&(every_model(1) + "[[compare]]\na = 'lerw-fvar'\nb = 'sle-fvar'\n"));
    assert!(lab.ok("run c.toml").contains("fvar at dt = 0.2"));
    let lengths: f64 = numbers(&lab.ok("export c perc")).iter().map(|row| row[7]).sum();
    assert_eq!(lab.json("results c perc")["columns"]["length"]["mean"], lengths / 40.0);
    assert_eq!(
        lab.json("compare c perc sle --columns length,exit_theta")["length"]["distance"],
        1.0
    );
    lab.fails("compare c perc sle --columns width", 2, "no column \"width\"");
    lab.fails("compare c perc-fvar lerw-fvar", 2, "no value of `dt` in common");
    assert!(
        lab.ok("export c lerw-fvar --samples")
            .starts_with("sample,chain,fvar@dt=0.2,fvar@dt=0.1\n")
    );
}

#[test]
fn content_is_a_measure_and_a_clock_for_jobs_and_for_files() {
    let lab = Lab::with(&campaign(&[
        (
            "size",
            "model = 'saw'; measure = 'content'; steps = 500; epsilon = [0.1, 0.05]; chains = 2",
            20,
        ),
        (
            "half",
            "model = 'sle'; measure = 'midpoint'; kappa = 2; dx = 0.03; clock = 'content'; epsilon = 0.06",
            20,
        ),
    ]));
    lab.ok("run c.toml");
    lab.ok("verify --share 1");
    assert!(lab.read("slelab-store/reports/c/content-size.svg").contains("epsilon = 0.05"));
    assert!(
        lab.ok("export c size")
            .starts_with("sample,chain,content@epsilon=0.1,content@epsilon=0.05\n")
    );
    let is_near = |a: &serde_json::Value, b: &serde_json::Value| {
        (a.as_f64().unwrap() - b.as_f64().unwrap()).abs() < 1e-9
    };

    lab.ok("curves c size --out size.csv");
    let (again, stored) = (
        lab.json("measure size.csv --dimension 4/3 --epsilon 0.1,0.05"),
        lab.json("results c size"),
    );
    assert!(
        again["content"][1]["epsilon"] == 0.05
            && is_near(&again["content"][1]["mean"], &stored["content"][1]["mean"])
    );
    lab.ok("curves c half --out half.csv");
    let again = lab
        .json("measure half.csv --dimension 5/4 --radius 1 --clock content --clock-epsilon 0.06");
    assert!(is_near(&again["midpoint"]["mean"]["y"], &lab.json("results c half")["mean"]["y"]));
}
