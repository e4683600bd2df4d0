//! Checks that percolation and the loop-erased walk share.

use std::f64::consts::PI;
use std::ops::ControlFlow;

use slelab_models::{Key, Meter, Point, Role, Simd, Stream, Study, Value, fvar, lattice};

use crate::jobs::{bits, chords_row, draw, sampler, samples, study};
use crate::laws::{binomial_score, left_passage, passes_left_of};

/// The row of a list of sites, which is halved by its steps or by chords of this length.
pub fn plain_midpoint(study: &Study, mut sites: &[Point], chord: Option<f64>) -> Vec<f64> {
    Meter::midpoint(&study.description.geometry, chord).row(&mut sites).unwrap()
}

fn dts(study: &Study) -> Vec<f64> {
    study.description.of_role(Role::Main).iter().map(|each| each.scale.unwrap().1).collect()
}

/// Compares a job's samples with the plain measurement of `twin(stream, radius, steps)`.
pub fn agrees_with_twin(
    job: &str,
    count: u64,
    dimension: f64,
    twin: impl Fn(Stream, Option<f64>, Option<u64>) -> Vec<Point>,
) {
    let study = study(job);
    let number = |key: &str| study.parameters.get(key).and_then(Value::number);
    let steps = number("steps").map(|steps| steps as u64);
    let radius =
        number("radius").or_else(|| Some(number("rho")? * lattice::extent(steps?, dimension)));
    let chord = |dt| fvar::chord_length(dt, dimension);
    for (index, row) in (0..).zip(samples(job, 2, count).iter()) {
        let sites = twin(Key::from_seed(2).stream(index), radius, steps);
        let plain = match radius {
            Some(radius) => {
                plain_midpoint(&study, &sites, number("dt").map(|dt| chord(dt) * radius))
            }
            None => {
                let chords = dts(&study).into_iter().map(|dt| chord(steps.unwrap() as f64 * dt));
                chords_row(fvar::count(&sites, &Vec::from_iter(chords)))
            }
        };
        assert_eq!(bits(row), bits(&plain), "{job}, sample {index}");
    }
}

/// Also after a run that its sink broke off.
pub fn assert_independent_of_simd_and_ranges(job: &str) {
    let whole = bits(samples(job, 5, 40).values(0..40));
    for simd in Simd::available() {
        let mut sampler = sampler(job, simd);
        let mut seen = 0;
        sampler
            .run(&Key::from_seed(6), 0..40, &mut |_| {
                seen += 1;
                ControlFlow::Break(())
            })
            .unwrap();
        assert_eq!(seen, 1);
        let [c, b, _, a] = [13..40, 1..13, 1..1, 0..1].map(|range| draw(&mut sampler, 5, range));
        assert_eq!(bits(&[a, b, c].concat()), whole, "{job} with {}", simd.name());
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
        let curve = sampler.curve(&Key::from_seed(1), index).unwrap().points;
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
    let study = study(job);
    let dt = dts(&study);
    let own = study.description.geometry.dimension;
    let samples = samples(job, 1, count);
    let [(long, long_error), (short, short_error)] = [0, 1].map(|which| {
        let chords = Vec::from_iter(samples.iter().map(|row| row[which])).into_iter();
        let mean = chords.clone().sum::<f64>() / count as f64;
        let moment = |k| chords.clone().map(|n| libm::pow(n - mean, k)).sum::<f64>() / count as f64;
        let kurtosis = moment(4.0) / (moment(2.0) * moment(2.0));
        (libm::log(moment(2.0)), ((kurtosis - 1.0) / count as f64).sqrt())
    });
    [own, wrong].map(|dimension| {
        let span = libm::log(dt[0] / dt[1]) * dimension / own;
        let slope = 2.0 + (long - short) / span;
        (slope - 1.0).abs() / (libm::hypot(long_error, short_error) / span)
    })
}
