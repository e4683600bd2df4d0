//! Measurements on the tree against the plain ones on a list of sites.

use slelab_models::lattice::extent;
use slelab_models::{Point, fvar};

use super::{burnt_in, sites};
use crate::jobs::{Midpoint, bits, chords_row, study};
use crate::walks::plain_midpoint;

const DIMENSION: f64 = 4.0 / 3.0;

fn points(saved: &[u8], steps: usize) -> Vec<Point> {
    sites(saved, steps).into_iter().map(|(x, y)| Point::new(x.into(), y.into())).collect()
}

#[test]
fn midpoints_are_those_of_the_list_of_sites() {
    let mut short = 0;
    // With 256 steps and rho = 25/64, twenty sites lie exactly on the circle.
    for (steps, rho) in [(256, 0.390625), (1000, 0.9), (10_000, 0.2)] {
        let radius = rho * extent(steps as u64, DIMENSION);
        for dt in [None, Some(0.02), Some(0.4)] {
            let keys = dt.map_or(String::new(), |dt| format!("clock=fvar dt={dt}"));
            let chord = dt.map(|dt| fvar::chord_length(dt, DIMENSION) * radius);
            let job =
                format!("model=saw measure=midpoint steps={steps} rho={rho} burn_in=1e5 {keys}");
            let (mut chain, mut stream) = burnt_in(&job, 1);
            for _ in 0..100 {
                chain.advance(100, &mut stream);
                let walk = points(&chain.save(), steps);
                let plain = plain_midpoint(&study(&job), &walk, chord);
                assert_eq!(bits(&chain.row().unwrap()), bits(&plain), "{job}");
                let curve = chain.curve().points;
                let (&end, before) = curve.split_last().unwrap();
                assert!(before.iter().zip(&walk).all(|(&p, &site)| p == site * (1.0 / radius)));
                match Midpoint::of(&plain) {
                    Some(midpoint) => {
                        assert_eq!(before.len() as f64, midpoint.length);
                        assert!((end.norm() - 1.0).abs() < 1e-12);
                    }
                    None => assert_eq!(before.len(), steps),
                }
                short += usize::from(Midpoint::of(&plain).is_none());
            }
        }
    }
    assert!(short > 0);
}

#[test]
fn chords_are_those_of_the_list_of_sites() {
    let dt = [1.0, 0.1, 0.0256, 0.0081, 0.001, 1e-4, 2e-5];
    for steps in [31, 625, 10_000] {
        let list = dt.map(|dt| dt.to_string()).join(",");
        let job = format!("model=saw measure=fvar steps={steps} dt={list} burn_in=1e5");
        let chords = dt.map(|dt| fvar::chord_length(steps as f64 * dt, DIMENSION));
        let (mut chain, mut stream) = burnt_in(&job, 2);
        for _ in 0..40 {
            chain.advance(1000, &mut stream);
            let plain = fvar::count(&points(&chain.save(), steps), &chords);
            assert_eq!(chain.row().unwrap(), chords_row(plain), "{job}");
        }
    }
}
