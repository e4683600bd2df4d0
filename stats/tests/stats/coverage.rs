//! Nominal 95% intervals cover about 95% of the time.

use slelab_models::{Key, Parameters, Runner, Simd, Study, Value};
use slelab_stats::analyse;

use crate::synthetic::*;

#[test]
fn means_and_variances_of_ar1_chains() {
    let mut stream = stream(10);
    // (φ, chains, length): no memory; one long chain; a few; chains that hardly move; a crowd.
    let shapes = [(0.0, 4, 250), (0.9, 1, 5000), (0.9, 8, 600), (0.999, 100, 20), (0.7, 2500, 2)];
    for shape in shapes {
        let mut means = Vec::new();
        let mut variances = Vec::new();
        for _ in 0..300 {
            let analysis = analyse(&wandering(&mut stream, shape, |_, _| 0.0)).unwrap();
            for (name, truth) in [("x", 0.0), ("y", 0.5)] {
                let of = analysis.observable(name).unwrap();
                means.push((of.mean.unwrap() - truth) / of.mean_error.unwrap());
                variances.push((of.variance.unwrap() - 0.01) / of.variance_error.unwrap());
            }
        }
        assert_covers(&format!("mean {shape:?}"), &means);
        assert_covers(&format!("variance {shape:?}"), &variances);
    }
}

#[test]
fn the_autocorrelation_time_of_ar1_is_found() {
    let job = wandering(&mut stream(11), (0.8, 5, 40_000), |_, _| 0.0);
    let summary = analyse(&job).unwrap();
    let time = summary.observable("x").unwrap().autocorrelation_time.unwrap();
    assert!((time / 9.0 - 1.0).abs() < 0.2, "{time}");
    assert!((summary.effective_samples * 9.0 / 200_000.0 - 1.0).abs() < 0.25);
}

#[test]
fn slopes_when_every_dt_sees_the_same_curves() {
    let dts: [f64; 4] = [4e-4, 2e-4, 1e-4, 5e-5];
    let mut stream = stream(12);
    for phi in [0.0, 0.8] {
        let trial = |_| {
            let chain = |_| {
                let shared = ar1(&mut stream, phi, 500);
                let own = dts.map(|_| ar1(&mut stream, phi, 500));
                // fvar = 1 + √dt·z, with a correlation of 0.8 between the z of any two dt.
                let count = |i: usize, t: usize| {
                    let z = 0.8f64.sqrt() * shared[t] + 0.2f64.sqrt() * own[i][t];
                    ((1.0 + dts[i].sqrt() * z) / dts[i]) as u32
                };
                (0..500).map(|t| chords((0..4).map(|i| count(i, t)))).collect()
            };
            let mut job = chains(of_chords(&dts), (0..4).map(chain).collect());
            job.description.geometry.step = 0.0;
            job.description.schedule.take_if(|_| phi == 0.0);
            let summary = analyse(&job).unwrap();
            (of_fvar(&summary).slope.unwrap() - 1.0) / of_fvar(&summary).slope_error.unwrap()
        };
        assert_covers(&format!("slope, φ = {phi}"), &(0..400).map(trial).collect::<Vec<_>>());
    }
}

/// Checks the error of the mean of x, which is 0 by symmetry, on 4 chains that are sampled too often.
fn assert_covers_on_chains(model: &str, numbers: &[(&str, f64)]) {
    let words = [("model", model), ("measure", "midpoint")].map(|(key, word)| (key, word.into()));
    let numbers = numbers.iter().map(|&(key, number)| (key, Value::Number(number)));
    let parameters: Parameters =
        numbers.chain(words).map(|(key, value)| (key.into(), value)).collect();
    let job = Study::new(&parameters).unwrap();
    let schedule = job.description.schedule.unwrap();
    let Runner::Chain(mut chain) = job.runner(&Simd::best()).unwrap() else { panic!() };
    let mut scores = Vec::new();
    let mut times = 0.0;
    for trial in 0..200 {
        let run = |index| {
            let mut stream = Key::from_seed(trial).stream(index);
            chain.reset();
            chain.advance(schedule.burn_in, &mut stream);
            let sample = |_| {
                chain.advance(schedule.every, &mut stream);
                chain.row().unwrap()
            };
            (0..300).map(sample).collect()
        };
        let source =
            Job { description: job.description.clone(), chains: (0..4).map(run).collect() };
        let x = moments(&source, "x");
        scores.push(x.mean.unwrap() / x.mean_error.unwrap());
        times += x.autocorrelation_time.unwrap();
    }
    println!("{model}: autocorrelation time {:.1}", times / 200.0);
    assert!(times / 200.0 > 2.5, "the errors of independent samples would cover too");
    assert_covers(model, &scores);
}

#[test]
fn means_of_self_avoiding_walks() {
    let numbers = [("steps", 60.0), ("rho", 0.4), ("every", 2.0), ("burn_in", 600.0)];
    assert_covers_on_chains("saw", &numbers);
}

#[test]
fn means_of_ising_interfaces() {
    let numbers = [("rows", 12.0), ("columns", 24.0), ("every", 1.0), ("burn_in", 60.0)];
    assert_covers_on_chains("ising", &numbers);
}
