//! Radial, dipolar and forced SLE: against plain maps, exact laws, and the loop-erased walk.

use std::collections::HashMap;
use std::f64::consts::PI;

use slelab_models::loewner::map::{Equation, Map};
use slelab_models::loewner::{self, Driving, Setting, Strip};
use slelab_models::{Key, Point, Simd, Stream};
use statrs::distribution::{ChiSquared, ContinuousCDF};
use statrs::function::beta::beta_reg;

use crate::jobs::{self, midpoints, try_study};
use crate::laws::{KS_LIMIT, SCORE_LIMIT, binomial_score, ks_against, ks_between, mean_score};

const JOBS: [&str; 6] = [
    "kappa=2 dx=0.02 domain=disc",
    "kappa=6 dx=0.1 domain=disc",
    "kappa=3 dx=0.02 domain=strip end=free",
    "kappa=6 dx=0.1 domain=strip end=free",
    "kappa=3 dx=0.02 rho_right=-1.5",
    "kappa=5 dx=0.08 rho_left=2 rho_right=-0.5 domain=strip",
];

fn job(keys: &str) -> String {
    format!("model=sle measure=midpoint {keys}")
}

fn driven(
    keys: &str,
    seed: u64,
    count: u64,
) -> impl Iterator<Item = (Vec<Point>, Driving)> + use<> {
    let mut sampler = jobs::sampler(&job(keys), Simd::best());
    (0..count)
        .map(move |index| sampler.driven_curve(&Key::from_seed(seed), index).unwrap().unwrap())
}

fn setting(keys: &str) -> Setting {
    let mut setting = Setting::default();
    setting.is_disc = keys.contains("disc");
    let strip = if keys.contains("free") { Strip::FreeEnd } else { Strip::FixedEnd };
    setting.strip = keys.contains("strip").then_some(strip(1.0));
    setting
}

/// The tip after so many steps, by the domain's own slit maps: half a slit, the jump, and the rest.
fn plain_tip(Driving { t, w }: &Driving, steps: usize, equation: Equation) -> Point {
    let halves = (1..=steps).flat_map(|k| [((t[k - 1] + t[k]) / 2.0, w[k - 1]), (t[k], w[k])]);
    let (t, w): (Vec<_>, Vec<_>) = [(0.0, 0.0)].into_iter().chain(halves).unzip();
    let image = match (equation, w[w.len() - 1]) {
        (Equation::Radial, angle) => Point::new(libm::cos(angle), libm::sin(angle)),
        (_, x) => Point::new(x, 0.0),
    };
    Map::new(&Driving { t, w }, equation, true).unwrap().apply(&[image], Simd::best())[0][0]
}

#[test]
fn tips_are_those_of_the_domains_own_equation() {
    for (keys, dx, equation) in [
        ("kappa=2 domain=disc", 0.01, Equation::Radial),
        ("kappa=6 domain=disc refine=ends", 0.04, Equation::Radial),
        ("kappa=2 domain=strip end=free", 0.01, Equation::Dipolar(1.0)),
        ("kappa=5 domain=strip end=free refine=ends", 0.04, Equation::Dipolar(1.0)),
        ("kappa=3 rho_left=-1.5 rho_right=3", 0.01, Equation::Chordal),
    ] {
        let mut errors = Vec::new();
        for (curve, driving) in driven(&format!("{keys} dx={dx}"), 1, 6) {
            let some = (1..curve.len() - 1).rev().step_by(curve.len() / 40);
            errors.extend(some.map(|k| (plain_tip(&driving, k, equation) - curve[k]).norm() / dx));
        }
        // The slits differ in shape, but that must matter less than the dx/3 by which an SLE strays
        // from its tips. A narrow neck magnifies any difference, and for κ > 4 necks close.
        errors.sort_by(f64::total_cmp);
        let [median, high] = [5, 9].map(|tenths| errors[errors.len() * tenths / 10]);
        let is_simple = !keys.contains("refine");
        assert!(median < 1.0 / 3.0 && (high < 0.5 || !is_simple), "{keys}: {median} {high}");
    }
}

#[test]
fn unzipping_finds_the_driving_function_ever_better() {
    for keys in [
        "kappa=2 domain=disc",
        "kappa=5 domain=disc refine=ends",
        "kappa=3 domain=strip end=free",
        "kappa=3 domain=strip",
        "kappa=3 rho_left=1 rho_right=-1",
    ] {
        let error = |dx: f64| {
            let mut errors = Vec::new();
            for (curve, own) in driven(&format!("{keys} dx={dx}"), 2, 10) {
                let found = loewner::unzip(&curve, setting(keys), Simd::best()).driving;
                let some = (1..20).map(|part| part * curve.len() / 20);
                errors.extend(some.map(|k| {
                    let time = (found.t[k] / own.t[k] - 1.0).abs();
                    time + (found.w[k] - own.w[k]).abs() / own.t[k].sqrt()
                }));
            }
            errors.sort_by(f64::total_cmp);
            errors[errors.len() / 2]
        };
        let (coarse, fine) = (error(0.02), error(0.004));
        assert!(fine < 0.03 && fine < 0.5 * coarse, "{keys}: {coarse} {fine}");
    }
}

#[test]
fn no_step_is_longer_than_dx_and_each_curve_gets_to_its_end() {
    for kappa in [0.01, 2.0, 4.0, 7.99] {
        for place in ["domain=disc", "domain=strip end=free", "rho_left=-1.999 rho_right=1000"] {
            for dx in [0.25, 0.05] {
                let job = job(&format!("kappa={kappa} dx={dx} refine=ends {place}"));
                let mut sampler = jobs::sampler(&job, Simd::best());
                let rows = jobs::samples(&job, 3, 40);
                for (index, row) in (0..).zip(rows.iter()) {
                    let curve = sampler.curve(&Key::from_seed(3), index).unwrap().points;
                    let is_long = |step: &&[Point]| (step[1] - step[0]).norm() > 1.000_001 * dx;
                    let long = curve.windows(2).filter(is_long).count();
                    assert!(long <= row[4] as usize, "{job}, {index}: {long}");
                    assert!(jobs::study(&job).description.admits(row), "{job}: {row:?}");
                }
            }
        }
    }
}

#[test]
fn radial_eight_thirds_avoids_a_slit_by_the_restriction_law() {
    // The chance is Φ′(0)^(5/48)·Φ′(1)^(5/8), for the map Φ that takes away the slit from −1 to −r.
    const COUNT: u64 = 4000;
    let worst = |kappa: &str| {
        let furthest = |(curve, _): (Vec<Point>, _)| {
            let crossing = curve.windows(2).filter(|step| step[0].y * step[1].y < 0.0);
            crossing.map(|s| -s[0].towards(s[1], s[0].y / (s[0].y - s[1].y)).x).fold(0.0, f64::max)
        };
        let all: Vec<_> =
            driven(&format!("kappa={kappa} dx=0.01 domain=disc"), 4, COUNT).map(furthest).collect();
        let score = |r: f64| {
            let law = libm::pow(4.0 * r / ((1.0 + r) * (1.0 + r)), 5.0 / 24.0);
            binomial_score(all.iter().filter(|&&far| far < r).count(), COUNT as usize, law)
        };
        [0.1, 0.2, 0.4].map(score).into_iter().fold(0.0, f64::max)
    };
    let (right, wrong) = (worst("8/3"), worst("2"));
    assert!(right < SCORE_LIMIT && wrong > SCORE_LIMIT, "{right} {wrong}");
}

/// The erasure of a walk from the centre to the edge, reversed, and turned and scaled to start at 1.
fn loop_erased_walk(radius: i32, stream: &mut Stream) -> Vec<Point> {
    let mut last_exits = HashMap::new();
    let is_inside = |(x, y): (i32, i32)| x * x + y * y < radius * radius;
    let mut site = (0, 0);
    while is_inside(site) {
        let (dx, dy) = [(1, 0), (0, 1), (-1, 0), (0, -1)][stream.below(4) as usize];
        last_exits.insert(site, (site.0 + dx, site.1 + dy));
        site = (site.0 + dx, site.1 + dy);
    }
    let start = Point::new(site.0.into(), site.1.into());
    let turned = |(x, y): (i32, i32)| {
        let z = Point::new(x.into(), y.into());
        Point::new(z.dot(start), start.x * z.y - start.y * z.x) * (1.0 / start.norm_squared())
    };
    let path = std::iter::successors(Some((0, 0)), |site| last_exits.get(site).copied());
    path.map(turned).collect::<Vec<_>>().into_iter().rev().collect()
}

#[test]
fn a_loop_erased_walk_in_a_disc_has_the_midpoint_of_radial_sle2() {
    const COUNT: u64 = 3000;
    let middle = |index| {
        let walk = loop_erased_walk(60, &mut Key::from_seed(5).stream(index));
        walk[(walk.len() - 1) / 2].towards(walk[walk.len() / 2], 0.5)
    };
    let walks: Vec<_> = (0..COUNT).map(middle).collect();
    let distances = |kappa: f64| {
        let curves = midpoints(&job(&format!("kappa={kappa} dx=0.015 domain=disc")), 6, COUNT);
        [|p: Point| p.x, |p: Point| p.y.abs(), Point::norm, |p: Point| p.theta().abs()]
            .map(|of| ks_between(walks.iter().map(|&p| of(p)), curves.iter().map(|m| of(m.point))))
    };
    let (right, wrong) = (distances(2.0), distances(3.0));
    assert!(right.iter().all(|&distance| distance < KS_LIMIT), "{right:?}");
    assert!(wrong.iter().any(|&distance| distance > KS_LIMIT), "{wrong:?}");
}

#[test]
fn a_dipolar_curve_ends_with_the_density_of_a_power_of_cosh() {
    for (kappa, wrong, dx) in [(2.0, 3.0, 0.03), (4.0, 3.0, 0.04), (6.0, 4.0, 0.1)] {
        let keys = format!("kappa={kappa} dx={dx} domain=strip end=free refine=ends");
        let ends: Vec<_> = driven(&keys, 7, 4000).map(|(z, _)| PI * z[z.len() - 1].x).collect();
        // With the density cosh(x/2)^(−4/κ), 1/(1 + e^(−x)) has a beta law.
        let distance = |kappa: f64| {
            let cdf = |x: f64| beta_reg(2.0 / kappa, 2.0 / kappa, 1.0 / (1.0 + libm::exp(-x)));
            ks_against(ends.iter().copied(), cdf)
        };
        let (right, wrong) = (distance(kappa), distance(wrong));
        assert!(right < KS_LIMIT && wrong > KS_LIMIT, "{kappa}: {right} {wrong}");
    }
}

#[test]
fn forced_eight_thirds_avoids_half_discs_by_the_restriction_law() {
    const COUNT: u64 = 2000;
    for (rho, wrong) in [(-1.5, -1.0), (2.0, 1.0)] {
        let keys = format!("kappa=8/3 dx=0.02 domain=strip rho_right={rho}");
        // The half disc of radius t about −1 is where |(1 + z)/(1 − z)| is small, up to its shape.
        let nearest = |(curve, _): (Vec<Point>, _)| {
            let distance = |z: &Point| {
                let (size, angle) = (libm::exp(-PI * z.x), PI * z.y);
                2.0 / Point::new(1.0 + size * libm::cos(angle), size * libm::sin(angle)).norm()
            };
            curve.iter().map(distance).fold(1.0, f64::min)
        };
        let all: Vec<_> = driven(&keys, 8, COUNT).map(nearest).collect();
        let worst = |rho: f64| {
            let score = |t: f64| {
                let law = libm::pow(1.0 - t * t, (rho + 2.0) * (3.0 * rho + 10.0) / 32.0);
                binomial_score(all.iter().filter(|&&near| near > t).count(), COUNT as usize, law)
            };
            [0.4, 0.6, 0.8].map(score).into_iter().fold(0.0, f64::max)
        };
        let (right, wrong) = (worst(rho), worst(wrong));
        assert!(right < SCORE_LIMIT && wrong > SCORE_LIMIT, "{rho}: {right} {wrong}");
    }
}

#[test]
fn the_gap_to_one_force_point_is_a_bessel_process() {
    // W = √κ·B + ρ·I and the gap is W + 2·I. One stream has one B, so ρ = 0 gives that.
    for (kappa, rho) in [(2.0, -1.8), (4.0, -1.0), (6.0, -0.5), (3.0, 5.0)] {
        // The CDF is off by up to 0.05·dx/√t, as measured for dx from 0.025 to 0.2. These times
        // are ends of coarse steps. A curve that runs along the boundary may be over by the later.
        let (dx, time) =
            if rho < -1.5 { (0.04, 1.0 / 64.0) } else { (0.07, libm::pow(9.0 / 8.0, 6.0) / 8.0) };
        let at_a_fixed_time = |rho: f64| {
            let keys = format!("kappa={kappa} dx={dx} refine=ends domain=strip rho_left={rho}");
            let value = |(_, Driving { t, w }): (_, Driving)| {
                w[t.iter().position(|t| (t * PI * PI / 4.0 - time).abs() < 1e-12).unwrap()]
            };
            driven(&keys, 9, 4000).map(move |each| value(each) * PI / 2.0 / time.sqrt())
        };
        let pairs = at_a_fixed_time(rho).zip(at_a_fixed_time(0.0));
        let gaps: Vec<_> = pairs.map(|(w, noise)| w + 2.0 * (w - noise) / rho).collect();
        let distance = |rho: f64| {
            let law = ChiSquared::new(1.0 + 2.0 * (rho + 2.0) / kappa).unwrap();
            ks_against(gaps.iter().map(|gap| gap * gap / kappa), |x| law.cdf(x))
        };
        let (right, wrong) = (distance(rho), distance(rho + 0.15 * kappa));
        assert!(right < KS_LIMIT && wrong > KS_LIMIT, "{kappa}, {rho}: {right} {wrong}");
    }
}

#[test]
fn two_force_points_keep_the_mean_of_the_free_field() {
    // At κ = 4, arg(g − W) + Σ ρ/2·arg(g − V) is a bounded martingale, at any point.
    let point = Point::new(0.3, 1.05);
    let score = |drawn: [f64; 2], [left, right]: [f64; 2]| {
        let keys = format!("kappa=4 dx=0.02 rho_left={} rho_right={}", drawn[0], drawn[1]);
        let height = |(curve, _): (Vec<Point>, _)| {
            let driving = loewner::unzip(&curve, Setting::default(), Simd::best()).driving;
            let Driving { t, w } = &driving;
            let (mut low, mut high) = (0f64, 0f64);
            for k in 1..t.len() {
                let slit = |gap: f64| (gap.max(0.0) * gap + 4.0 * (t[k] - t[k - 1])).sqrt();
                (low, high) = (w[k] - slit(w[k] - low), w[k] + slit(high - w[k]));
            }
            let map = Map::new(&driving, Equation::Chordal, false).unwrap();
            let image = map.apply(&[point], Simd::best())[0][0];
            let angle = |x: f64| (image - Point::new(x, 0.0)).theta();
            angle(w[w.len() - 1]) + left / 2.0 * angle(low) + right / 2.0 * angle(high)
        };
        mean_score(
            driven(&keys, 10, 1500).map(height),
            (1.0 + (left + right) / 2.0) * point.theta(),
        )
    };
    for weights in [[1.0, 3.0], [2.0, -1.0]] {
        let (right, wrong) =
            (score(weights, weights), score([weights[0] + 1.0, weights[1]], weights));
        assert!(right < SCORE_LIMIT && wrong > SCORE_LIMIT, "{weights:?}: {right} {wrong}");
    }
}

#[test]
fn force_points_of_no_weight_leave_the_chordal_curve() {
    let curves = |keys: &str| Vec::from_iter(driven(&format!("kappa=3 dx=0.02 {keys}"), 1, 5));
    assert_eq!(curves("rho_left=0"), curves("scheme=rational"));
    assert_ne!(curves("rho_left=0.01"), curves("scheme=rational"));
}

#[test]
fn keys_that_do_not_go_together_are_named() {
    for (keys, key) in [
        ("end=free", "end"),
        ("domain=disc end=fixed", "end"),
        ("domain=disc rho_left=1", "rho_left"),
        ("domain=strip end=free rho_right=1", "rho_right"),
        ("rho_right=-2", "rho_right"),
        ("domain=strip rho_left=1 rho_right=-1.9", "rho_right"),
        ("domain=disc scheme=tilted", "scheme"),
        ("rho_left=1 measure=kappa", "measure"),
    ] {
        assert_eq!(try_study(&job(&format!("kappa=3 dx=0.1 {keys}"))).unwrap_err().key, key);
    }
    let warnings =
        |keys: &str| jobs::study(&job(&format!("kappa=2 dx=0.1 {keys}"))).description.warnings;
    assert!(warnings("domain=strip rho_left=-1.8")[0].contains("one curve in 63"));
    assert!(
        warnings("domain=strip rho_left=-1.5").is_empty() && warnings("rho_left=-1.99").is_empty()
    );
    let record = |keys: &str| jobs::study(&job(&format!("kappa=3 dx=0.1 {keys}"))).parameters;
    assert_eq!(record("domain=strip end=fixed"), record("domain=strip"));
}

#[test]
fn golden_values() {
    assert_eq!(
        JOBS.map(|keys| jobs::golden(&job(keys), 8)),
        [
            574827745010235605,
            6735263094838044082,
            1856402043589409455,
            7058020606432654765,
            7099073686510624171,
            17508862506270721208
        ]
    );
}
