//! The chain against exact laws.

use std::collections::BTreeMap;

use slelab_models::Point;
use statrs::distribution::{ChiSquared, ContinuousCDF};

use super::{burnt_in, sites};
use crate::laws::{binomial_score, left_passage, passes_left_of};

type Walk = Vec<(i32, i32)>;

fn enumerate(steps: usize) -> Vec<Walk> {
    let extend = |walk: Walk| {
        let (x, y) = walk[walk.len() - 1];
        let free = |site: &(i32, i32)| site.1 > 0 && !walk.contains(site);
        let next = [(x + 1, y), (x, y + 1), (x - 1, y), (x, y - 1)].into_iter().filter(free);
        next.map(|site| [&walk[..], &[site]].concat()).collect::<Vec<_>>()
    };
    (0..steps).fold(vec![vec![(0, 0)]], |walks, _| walks.into_iter().flat_map(extend).collect())
}

/// The p-value of χ² for equal visits to all walks. If `biased`, each sample waits for a pivot
/// to be accepted, which favours the walks that are easy to leave.
fn uniformity(steps: usize, pivots: &str, visits: usize, biased: bool) -> f64 {
    let job = format!("model=saw measure=midpoint steps={steps} rho=0.5 pivots={pivots}");
    let (mut chain, mut stream) = burnt_in(&job, 1);
    let mut counts: BTreeMap<_, _> = enumerate(steps).into_iter().map(|walk| (walk, 0)).collect();
    for _ in 0..visits * counts.len() {
        chain.advance(30 * steps as u64, &mut stream);
        let before = sites(&chain.save(), steps);
        let mut walk = before.clone();
        while biased && walk == before {
            chain.advance(1, &mut stream);
            walk = sites(&chain.save(), steps);
        }
        *counts.get_mut(&walk).expect("a half-plane self-avoiding walk") += 1;
    }
    let square =
        |&count: &i32| (f64::from(count) - visits as f64) * (f64::from(count) - visits as f64);
    let chi_squared = counts.values().map(square).sum::<f64>() / visits as f64;
    ChiSquared::new(counts.len() as f64 - 1.0).unwrap().sf(chi_squared)
}

#[test]
fn the_enumeration_has_the_known_counts() {
    let counts: Vec<_> = (1..=10).map(|steps| enumerate(steps).len()).collect();
    assert_eq!(counts, [1, 3, 7, 19, 49, 131, 339, 899, 2345, 6199]);
}

#[test]
fn short_walks_are_visited_uniformly() {
    for pivots in ["uniform", "start"] {
        for (steps, visits) in [(4, 3000), (7, 50), (10, 6)] {
            let p = uniformity(steps, pivots, visits, false);
            assert!(p > 1e-3, "{steps} steps, {pivots}: {p}");
        }
        let p = uniformity(4, pivots, 3000, true);
        assert!(p < 1e-6, "biased, {pivots}: {p}");
    }
}

/// Both laws concern the infinite walk, so the points lie at a small share of this one's extent.
#[test]
fn long_walks_obey_the_laws_of_sle_8_3() {
    const WALKS: usize = 4000;
    const SCALE: f64 = 0.06;
    let job = "model=saw measure=fvar steps=5000 dt=1 pivots=uniform";
    let (mut chain, mut stream) = burnt_in(job, 2);
    let (angles, distances) = ([0.6, 1.0, 2.3], [0.5, 0.8]);
    let (mut left, mut near) = ([0; 3], [0; 2]);
    for _ in 0..WALKS {
        chain.advance(2000, &mut stream);
        // Far from the points, ten steps can be cut short without changing either answer.
        let matters = |(i, site): &(usize, Point)| i % 10 == 0 || site.norm() < 2.0 * SCALE;
        let curve = chain.curve().points.into_iter().enumerate().filter(matters);
        let curve: Vec<_> = curve.map(|(_, site)| site).collect();
        for (count, theta) in left.iter_mut().zip(angles) {
            let point = Point::new(libm::cos(theta), libm::sin(theta)) * SCALE;
            *count += usize::from(passes_left_of(&curve, point));
        }
        let distance = |&site: &Point| (site * (1.0 / SCALE) - Point::new(1.0, 0.0)).norm();
        let least = curve.iter().map(distance).fold(1.0, f64::min);
        for (count, t) in near.iter_mut().zip(distances) {
            *count += usize::from(least <= t);
        }
    }
    let passing = |kappa| {
        let score = |i: usize| binomial_score(left[i], WALKS, left_passage(kappa, angles[i]));
        (0..angles.len()).map(score).fold(0.0, f64::max)
    };
    // The restriction exponent is 5/8 for this curve, and 1 for the Brownian excursion.
    let approaching = |exponent| {
        let law = |t: f64| 1.0 - libm::pow(1.0 - t * t, exponent);
        let score = |i: usize| binomial_score(near[i], WALKS, law(distances[i]));
        (0..distances.len()).map(score).fold(0.0, f64::max)
    };
    assert!(passing(8.0 / 3.0) < 3.5, "{left:?}");
    assert!(passing(2.0) > 5.0 && passing(4.0) > 5.0, "{left:?}");
    assert!(approaching(5.0 / 8.0) < 3.5, "{near:?}");
    assert!(approaching(0.5) > 5.0 && approaching(1.0) > 5.0, "{near:?}");
}
