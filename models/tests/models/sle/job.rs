//! The keys of an SLE job, and the curves behind its samples.

use slelab_models::Study;
use slelab_models::{Key, Point, Simd, fvar};

use crate::jobs::{midpoints, sampler, study, try_study};

#[test]
fn a_curve_is_the_one_measured_and_has_its_capacities() {
    for domain in ["half-plane", "strip"] {
        let job = format!("model=sle measure=midpoint kappa=4 dx=0.02 domain={domain}");
        let curve = sampler(&job, Simd::best()).curve(&Key::from_seed(1), 2).unwrap();
        let midpoint = fvar::Clock::new(&curve.points, 0.04, 1.5).midpoint();
        assert!((midpoint - midpoints(&job, 1, 3)[2].point).norm() < 1e-9);

        let capacity = curve.capacity.unwrap();
        let end = curve.points[curve.points.len() - 1];
        assert_eq!((capacity.len(), capacity[0]), (curve.points.len(), 0.0));
        assert!(capacity.is_sorted());
        assert_eq!(curve.points[0], Point::ORIGIN);
        if domain == "strip" {
            assert_eq!(end, Point::new(0.0, 1.0));
        } else {
            // A hull of height y inside the unit disc has a Loewner time from y²/4 to 1/2.
            assert!((end.norm() - 1.0).abs() < 1e-12);
            assert!((end.y * end.y / 4.0..0.5).contains(&capacity[capacity.len() - 1]));
        }
    }
}

#[test]
fn bad_parameters_are_refused_by_key() {
    for (keys, key) in [
        ("dx=0.01", "kappa"),
        ("kappa=8 dx=0.01", "kappa"),
        ("kappa=0 dx=0.01", "kappa"),
        ("kappa=2 dx=0", "dx"),
        ("kappa=6 dx=0.00001", "dx"),
        ("kappa=2 dx=0.01 dt=0.1,0.2", "dt"),
        ("kappa=2 dx=0.01 domain=torus", "domain"),
        ("kappa=2 dx=0.01 radius=5", "radius"),
        ("kappa=2 dx=0.01 dt=0.1 chord_in_dx=4", "chord_in_dx"),
        ("kappa=2 dx=0.1 chord_in_dx=11", "chord_in_dx"),
    ] {
        let job = format!("model=sle measure=midpoint {keys}");
        assert_eq!(try_study(&job).unwrap_err().key, key, "{keys}");
    }
}

#[test]
fn misleading_parameters_are_warned_of() {
    let warnings = |keys| study(&format!("model=sle measure=midpoint {keys}")).description.warnings;
    assert!(warnings("kappa=6 dx=0.01").is_empty());
    assert!(warnings("kappa=2 dx=0.01 dt=0.001")[0].contains("below `dx`"));
    assert!(warnings("kappa=7 dx=0.01")[0].contains("`kappa`"));
}

#[test]
fn the_recorded_parameters_read_back_unchanged() {
    let recorded = study("model=sle measure=midpoint kappa=8/3 dx=0.002").parameters;
    assert_eq!(Study::new(&recorded).unwrap().parameters, recorded);
}

#[test]
fn a_chord_in_units_of_dx_is_recorded_as_its_dt() {
    let recorded =
        |key| study(&format!("model=sle measure=midpoint kappa=4 dx=0.0625 {key}")).parameters;
    assert_eq!(recorded("chord_in_dx=4"), recorded("dt=0.125"));
}

#[test]
fn the_ends_of_each_range_give_finite_samples() {
    for kappa in [0.01, 7.99] {
        let rational = ["scheme=rational domain=strip", "scheme=rational refine=pockets"];
        let others = ["domain=strip", "domain=strip scheme=tilted", "dt=1", "scheme=tilted"];
        for rest in rational.into_iter().chain(others) {
            let job = format!("model=sle measure=midpoint kappa={kappa} dx=0.25 {rest}");
            let found = midpoints(&job, 1, 100);
            let text = format!("{found:?}");
            assert!(found.len() == 100 && !text.contains("NaN") && !text.contains("inf"), "{job}");
        }
    }
}
