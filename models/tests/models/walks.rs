//! Checks that percolation and the loop-erased walk share.

use std::f64::consts::PI;
use std::ops::ControlFlow;

use slelab_models::lattice::{self, Clock};
use slelab_models::{Key, Measure, Observation, Point, Simd, Stream, Value, fvar};

use crate::jobs::{draw, prepare, sampler, samples};
use crate::laws::{binomial_score, left_passage, passes_left_of};

/// Compares a job's samples with the plain measurement of `twin(stream, radius, steps)`.
pub fn agrees_with_twin(
    job: &str,
    count: u64,
    dimension: f64,
    twin: impl Fn(Stream, Option<f64>, Option<u64>) -> Vec<Point>,
) {
    let prepared = prepare(job);
    let number = |key: &str| prepared.parameters.get(key).and_then(Value::number);
    let steps = number("steps").map(|steps| steps as u64);
    let radius =
        number("radius").or_else(|| Some(number("rho")? * lattice::extent(steps?, dimension)));
    let chord = |dt| fvar::chord_length(dt, dimension);
    let clock = number("dt").map_or(Clock::Steps, |dt| Clock::Fvar { chord: chord(dt), dimension });
    for (index, sample) in (0..).zip(samples(job, 2, count)) {
        let sites = twin(Key::from_seed(2).stream(index), radius, steps);
        let plain = match &prepared.facts.measure {
            Measure::Midpoint => clock.midpoint_in_semicircle(&sites, radius.unwrap()),
            Measure::Fvar(dt) => {
                let chords: Vec<_> =
                    dt.iter().map(|dt| chord(steps.unwrap() as f64 * dt)).collect();
                Observation::Chords(fvar::count(&sites, &chords))
            }
        };
        assert_eq!(sample.observation, plain, "{job}, sample {index}");
    }
}

/// Also after a run that its sink broke off.
pub fn assert_independent_of_simd_and_ranges(job: &str) {
    let whole = samples(job, 5, 40);
    for simd in Simd::available() {
        let mut sampler = sampler(job, simd);
        let mut seen = 0;
        sampler.run(&Key::from_seed(6), 0..40, &mut |_| {
            seen += 1;
            ControlFlow::Break(())
        });
        assert_eq!(seen, 1);
        let [c, b, _, a] = [13..40, 1..13, 1..1, 0..1].map(|range| draw(&mut *sampler, 5, range));
        assert_eq!([a, b, c].concat(), whole, "{job} with {}", simd.name());
    }
}

/// For each κ, the most standard errors by which the job's curves miss Schramm's formula, at four
/// points this far from the origin.
pub fn left_passage_scores(job: &str, distance: f64, count: usize, kappas: [f64; 2]) -> [f64; 2] {
    let mut sampler = sampler(job, Simd::best());
    let at = |share: f64| Point::new(libm::cos(share * PI), libm::sin(share * PI)) * distance;
    let points = [0.15, 0.3, 0.7, 0.85].map(at);
    let mut hits = [0; 4];
    for index in 0..count as u64 {
        let curve = sampler.curve(&Key::from_seed(1), index).points;
        for (hits, point) in hits.iter_mut().zip(points) {
            *hits += usize::from(passes_left_of(&curve, point));
        }
    }
    kappas.map(|kappa| {
        let score = |(hits, point): (usize, Point)| {
            binomial_score(hits, count, left_passage(kappa, point.theta()))
        };
        hits.into_iter().zip(points).map(score).fold(0.0, f64::max)
    })
}

/// By how many standard errors the slope of ln Var(fvar) against ln dt, between a job's two `dt`,
/// misses 1: in the job's own dimension, and with the same chords in a `wrong` one.
pub fn variance_slope_scores(job: &str, count: u64, wrong: f64) -> [f64; 2] {
    let facts = prepare(job).facts;
    let Measure::Fvar(dt) = &facts.measure else { panic!("{job} measures no fvar") };
    let samples = samples(job, 1, count);
    let [(long, long_error), (short, short_error)] = [0, 1].map(|which| {
        let chords = samples.iter().map(|sample| match &sample.observation {
            Observation::Chords(counts) => f64::from(counts[which]),
            other => panic!("{other:?} is no count of chords"),
        });
        let mean = chords.clone().sum::<f64>() / count as f64;
        let moment = |k| chords.clone().map(|n| libm::pow(n - mean, k)).sum::<f64>() / count as f64;
        let kurtosis = moment(4.0) / (moment(2.0) * moment(2.0));
        (libm::log(moment(2.0)), ((kurtosis - 1.0) / count as f64).sqrt())
    });
    [facts.dimension(), wrong].map(|dimension| {
        let span = libm::log(dt[0] / dt[1]) * dimension / facts.dimension();
        let slope = 2.0 + (long - short) / span;
        (slope - 1.0).abs() / (libm::hypot(long_error, short_error) / span)
    })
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
}
