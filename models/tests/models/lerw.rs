//! The loop-erased walk against its exact laws and its plain twin.

use slelab_models::{Key, Point, Simd};

use crate::jobs::sampler;
use crate::laws::{binomial_score, left_passage, passes_left_of};

#[test]
fn left_passage_is_that_of_kappa_two() {
    let mut sampler = sampler("model=lerw measure=midpoint radius=80", Simd::best());
    let (point, trials) = (Point::new(-10.5 / 80.0, 10.5 / 80.0), 4000);
    let passes = |&i: &u64| passes_left_of(&sampler.curve(&Key::from_seed(1), i).points, point);
    let hits = (0..trials as u64).filter(passes).count();
    assert!(binomial_score(hits, trials, left_passage(2.0, point.theta())) < 3.3);
    assert!(binomial_score(hits, trials, left_passage(8.0 / 3.0, point.theta())) > 3.3);
}
