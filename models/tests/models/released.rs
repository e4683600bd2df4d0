//! The interface of release 0.1.0, which golden values are written in.
#![allow(deprecated)]

use std::ops::ControlFlow;

use slelab_models::lattice::{Clock, Variation};
use slelab_models::released::{row_of, sample_of};
use slelab_models::{Kernel, Key, Observation, Point, Sample, Settings, Simd, prepare};

use crate::jobs::{bits, fingerprint, parameters, samples, study};

/// The fingerprint of a job's first rows, as samples.
pub fn golden(job: &str, count: u64) -> u64 {
    let measure = prepare(&parameters(job)).unwrap().facts.measure;
    fingerprint(&Vec::from_iter(samples(job, 1, count).iter().map(|row| sample_of(&measure, row))))
}

fn first_samples(job: &str, count: u64) -> Vec<Sample> {
    let prepared = prepare(&parameters(job)).unwrap();
    let key = Key::from_seed(1);
    let mut samples = Vec::new();
    match prepared.experiment.kernel(Simd::best()) {
        Kernel::Independent(mut sampler) => sampler.run(&key, 0..count, &mut |sample| {
            samples.push(sample);
            ControlFlow::Continue(())
        }),
        Kernel::Chain(mut chain) => {
            let schedule = prepared.facts.schedule.unwrap();
            let mut stream = key.stream(0);
            chain.advance(schedule.burn_in, &mut stream);
            for _ in 0..count {
                let saved = chain.save();
                chain.reset();
                chain.restore(&saved).unwrap();
                chain.advance(schedule.every, &mut stream);
                samples.push(chain.measure());
            }
        }
    }
    samples
}

#[test]
fn an_experiment_gives_the_rows_and_the_warnings_of_its_study() {
    for job in [
        "model=percolation measure=midpoint steps=1000 rho=1.8",
        "model=lerw measure=fvar steps=500 dt=0.1,0.001",
        "model=sle measure=midpoint kappa=6 dx=0.05 domain=strip",
        "model=saw measure=midpoint steps=500 rho=0.3 clock=fvar dt=0.1",
        "model=ising measure=fvar rows=20 columns=40 rho=0.3 dt=0.2",
    ] {
        let prepared = prepare(&parameters(job)).unwrap();
        let study = study(job);
        assert_eq!(prepared.parameters, study.parameters);
        assert_eq!(prepared.facts.warnings, study.description.warnings);
        let as_row = |sample| bits(&row_of(&prepared.facts.measure, sample).unwrap());
        assert!(first_samples(job, 30).iter().map(as_row).eq(samples(job, 1, 30).iter().map(bits)));
    }
    let later = parameters("model=lerw measure=content steps=500 epsilon=0.1");
    assert_eq!(prepare(&later).unwrap_err().key, "measure");
}

#[test]
fn a_straight_walk_is_halved_in_the_middle_by_either_clock() {
    let sites: Vec<_> = (0..=12).map(|y| Point::new(0.0, f64::from(y))).collect();
    let halfway = |clock: Clock, radius| match clock.midpoint_in_semicircle(&sites, radius) {
        Observation::Midpoint(midpoint) => Some((midpoint.point.y * radius, midpoint.length)),
        _ => None,
    };
    // The step that crosses counts whole, but chords end at the crossing.
    assert_eq!(halfway(Clock::Steps, 8.0), Some((4.0, 8.0)));
    assert_eq!(halfway(Clock::Steps, 0.5), Some((0.5, 1.0)));
    assert_eq!(halfway(Clock::Fvar { chord: 0.25, dimension: 1.0 }, 0.5), Some((0.25, 1.0)));
    assert_eq!(halfway(Clock::Steps, 12.5), None);

    let keys = parameters("dt=0.3");
    let variation = Variation::read(&mut Settings::new(&keys), 12, 1.0).unwrap();
    assert_eq!(variation.measure(&sites), Observation::Chords(vec![3]));
    assert_eq!(variation.measure(&sites[1..]), Observation::Short);
}
