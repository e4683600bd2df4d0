//! Each shortcut against its plain twin: the general measurement of the whole curve.

use slelab_models::{Key, Runner, Simd, percolation::plain};

use crate::jobs::{rows, study};

#[test]
fn a_shortcut_gives_the_rows_of_the_general_path() {
    for job in [
        "model=percolation measure=midpoint radius=50",
        "model=percolation measure=midpoint steps=900 rho=1.2",
        "model=percolation measure=midpoint radius=40 clock=fvar dt=0.02",
        // More chords than the general path keeps.
        "model=percolation measure=midpoint radius=2000 clock=fvar dt=1e-6",
        "model=percolation measure=fvar steps=3000 dt=0.1,0.003,1e-5",
        "model=saw measure=midpoint steps=1000 rho=0.8",
        "model=saw measure=midpoint steps=3000 rho=0.4 clock=fvar dt=0.05",
        "model=saw measure=fvar steps=1000 dt=0.1,0.01",
    ] {
        let (study, count) = (study(job), if job.contains("2000") { 3 } else { 150 });
        let runner = || study.runner(&Simd::best()).unwrap();
        let fast = rows(&study, runner(), 1, count);
        assert_eq!(fast, rows(&study, runner().plain(), 1, count), "{job}");
        assert!(fast.iter().all(|row| study.description.admits(row)), "{job}");
    }
}

#[test]
fn the_whole_percolation_curve_is_that_of_the_plain_exploration() {
    for steps in [1, 2, 7, 5000] {
        let study = study(&format!("model=percolation measure=fvar steps={steps} dt=1"));
        let Runner::Independent(mut sampler) = study.runner(&Simd::best()).unwrap() else {
            panic!()
        };
        let (key, scale) = (Key::from_seed(3), 1.0 / study.description.geometry.unit);
        let sites = plain::explore(key.stream(4), f64::INFINITY, steps);
        assert!(
            sampler
                .curve(&key, 4)
                .unwrap()
                .points
                .into_iter()
                .eq(sites.into_iter().map(|site| site * scale))
        );
    }
}
