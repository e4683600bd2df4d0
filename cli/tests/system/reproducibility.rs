//! Same file, same numbers.

use rustix::process::Signal;

use crate::harness::{
    Lab, campaign, every_model, every_model_with, percolation, undisturbed, until,
};

#[test]
fn exports_do_not_depend_on_threads_units_simd_workers_or_extension() {
    let expected = undisturbed(&every_model(3));
    assert!(expected.iter().all(|export| export.lines().count() > 2));
    for options in
        ["--threads 1 --unit-size 7", "--threads 5 --unit-time 1ms", "--simd off --unit-size 1000"]
    {
        let lab = Lab::with(&every_model(3));
        lab.ok(&format!("run c.toml {options}"));
        assert!(lab.exports() == expected, "{options}");
    }

    let lab = Lab::with(&every_model(1));
    let _coordinator = lab.coordinator("--unit-size 5");
    let _workers = [1, 1, 2].map(|threads| lab.spawn(&format!("worker --threads {threads}")));
    lab.ok("submit c.toml --wait");
    assert!(lab.exports() != expected);
    lab.write("c.toml", every_model(3));
    lab.ok("submit c.toml --wait");
    assert!(lab.exports() == expected);
}

#[test]
fn a_job_depends_on_its_name_and_the_seed_but_not_on_its_neighbours() {
    let keys = "model = 'percolation'; measure = 'midpoint'; radius = 60";
    let alone = undisturbed(&percolation(50));
    let among = undisturbed(&campaign(&[("other", keys, 50), ("perc", keys, 50)]));
    assert_eq!(among[1], alone[0]);
    assert_ne!(among[0], alone[0]);
    assert_ne!(undisturbed(&percolation(50).replace("seed = 5", "seed = 6")), alone);
}

#[test]
fn a_seed_that_was_drawn_is_recorded_and_repeats_the_run() {
    let lab = Lab::with(&percolation(20).replace("seed = 5", ""));
    lab.ok("run c.toml");
    lab.write("c.toml", percolation(40).replace("seed = 5", ""));
    lab.ok("run c.toml");
    let seeded = percolation(40).replace("seed = 5", &format!("seed = {}", lab.status()["seed"]));
    assert_eq!(lab.exports(), undisturbed(&seeded));
}

#[test]
fn run_carries_on_after_ctrl_c_and_after_a_kill_for_every_model() {
    let lab = Lab::with(&every_model(1_000_000));
    lab.ok("submit c.toml");
    let done = || {
        lab.status()["jobs"]
            .as_array()
            .unwrap()
            .iter()
            .map(|job| job["samples"].as_u64().unwrap())
            .collect::<Vec<_>>()
    };
    for signal in [Signal::KILL, Signal::INT, Signal::KILL] {
        let before = done();
        let mut run = lab.spawn("run c.toml --threads 1 --unit-time 1ms");
        until("every job to advance", || {
            done().iter().zip(&before).all(|(now, before)| now > before).then_some(())
        });
        run.signal(signal);
        assert!(!run.ends().success());
        assert_eq!(lab.status()["state"], "running");
    }
    assert!(lab.exports() == undisturbed(&every_model_with(&done())));
}

#[test]
fn a_precise_job_stops_at_the_same_sample_whatever_the_workers_and_the_cap() {
    let precise = |cap| {
        campaign(&[
            (
                "perc",
                "model = 'percolation'; measure = 'midpoint'; radius = 30; precision = 0.02",
                cap,
            ),
            (
                "ising",
                "model = 'ising'; measure = 'midpoint'; rows = 16; columns = 32; chains = 3; precision = 0.02",
                cap,
            ),
        ])
    };
    let lab = Lab::with(&precise(450));
    lab.ok("run c.toml --threads 3 --unit-size 11");
    assert_eq!(lab.samples(), 450);
    lab.write("c.toml", precise(50_000));
    lab.ok("run c.toml --threads 3 --unit-size 11");
    assert!(lab.exports() == undisturbed(&precise(1_000_000)));

    let results = lab.json("results c perc");
    let largest = results["error"]
        .as_object()
        .unwrap()
        .values()
        .map(|e| e.as_f64().unwrap())
        .fold(0.0, f64::max);
    assert!((0.017..=0.02).contains(&largest), "{results}");
}
