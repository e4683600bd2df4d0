//! κ in the bulk, of fields that are SLE and of fields that break each assumption.

use slelab_curves::bulk;
use slelab_curves::field::{Field, Treatment};
use slelab_models::Point;
use slelab_models::bulk::{Measured, of_field};
use slelab_models::field::{Likeness, Sides};
use slelab_stats::bulk::{Circumstances, analyse};
use slelab_stats::specimens::{Basis, Specimens};
use slelab_stats::{Analysis, KappaSummary, SleVerdict};

use crate::curves_of;
use crate::gaussian::{self, changed, rough, stretched, white};

fn summary(specimens: &Specimens, circumstances: Circumstances) -> (KappaSummary, Basis) {
    let (analysis, basis): (Analysis, _) = analyse(specimens, circumstances);
    (analysis.findings.kappa().unwrap().clone(), basis)
}

fn at(level: Option<f64>, fields: impl Iterator<Item = Field>) -> (KappaSummary, Basis) {
    let mut specimens = Specimens::default();
    let mut likeness = Likeness::default();
    for field in fields {
        let level = level.unwrap_or_else(|| field.median());
        specimens.push(&of_field(&field, level, None, false).blocks);
        likeness.add(Sides::of(&field, level));
    }
    specimens.are_alike = likeness.are_alike();
    summary(&specimens, Circumstances { unit: 1.0, aspect: Some(1.0), is_labelled: false })
}

fn kappa(fields: impl Iterator<Item = Field>) -> KappaSummary {
    at(None, fields).0
}

fn treated(fields: impl Iterator<Item = Field>, set: impl Fn(&mut Treatment)) -> KappaSummary {
    let mut treatment = Treatment::default();
    set(&mut treatment);
    kappa(fields.map(|field| field.treated(&treatment).unwrap()))
}

#[track_caller]
fn assert_finds(summary: &KappaSummary, kappa: f64, wrong: f64) {
    assert_eq!(summary.verdict, SleVerdict::Consistent, "{}", summary.reason);
    for method in &summary.methods {
        let found = method.estimate.as_ref().unwrap();
        assert!((found.value - kappa).abs() < 3.0 * found.error, "{}: {found:?}", method.name);
    }
    let found = summary.estimate("driving").unwrap();
    assert!((found.value - wrong).abs() > 3.0 * found.error, "{found:?}");
}

#[track_caller]
fn assert_says(summary: &KappaSummary, words: &str) {
    assert!(
        summary.verdict != SleVerdict::Consistent && summary.reason.contains(words),
        "{}",
        summary.reason
    );
}

#[test]
fn the_free_field_has_kappa_four_and_noise_six() {
    let (found, basis) = at(None, rough(1, 256, 0.0).take(100));
    assert_finds(&found, 4.0, 10.0 / 3.0);
    assert!(basis == Basis::Specimens && found.untested.is_empty(), "{:?}", found.untested);
    assert_finds(&kappa(white(2, 256).take(60)), 6.0, 4.0);
    assert_finds(
        &treated(rough(3, 256, 0.0).take(60), |it| it.is_periodic = true),
        4.0,
        10.0 / 3.0,
    );
}

#[test]
fn one_large_field_is_enough() {
    let (found, basis) = at(None, rough(4, 2048, 0.0).take(1));
    assert_finds(&found, 4.0, 3.0);
    assert_eq!(basis, Basis::Blocks);
}

#[test]
fn closed_loops_give_the_kappa_of_their_field_in_any_unit() {
    let mut loops = Vec::new();
    for field in rough(5, 1024, 0.0).take(40) {
        let Ok(()) = field.lines(0.0).each::<std::convert::Infallible>(|line| {
            let is_wanted = line.len() > 30 && line.first() == line.last();
            loops.extend(
                is_wanted.then(|| Vec::from_iter(line[1..].iter().map(|&point| point * 1e-3))),
            );
            Ok(())
        });
    }
    let curves = curves_of(loops);
    assert!(bulk::are_closed(&curves).unwrap());
    let ruling = bulk::ruling(&curves, None).unwrap();
    let mut specimens = Specimens::default();
    let keep = |measured: Measured| {
        measured.blocks.first().into_iter().for_each(|_| specimens.push(&measured.blocks));
        Ok::<_, slelab_curves::Error>(())
    };
    bulk::each_curve(&curves, 1, |points: &[Point]| ruling.measure(points, false), keep).unwrap();
    assert_finds(
        &summary(&specimens, Circumstances { unit: ruling.unit, aspect: None, is_labelled: false })
            .0,
        4.0,
        3.0,
    );
}

#[test]
fn a_stretch_is_never_consistent_and_is_named_once_it_is_clear() {
    for (degrees, words) in
        [(0.0, "along x. If"), (90.0, "--pixel-aspect 0."), (-45.0, "° from the x axis")]
    {
        for count in [1, 3, 9] {
            assert_ne!(
                kappa(stretched(6, 256, 1.3, degrees).take(count)).verdict,
                SleVerdict::Consistent
            );
        }
        let found = kappa(stretched(7, 256, 1.3, degrees).take(40));
        assert_ne!(found.verdict, SleVerdict::Consistent);
        assert_says(&found, words);
    }
    // It takes more to rule out a grain that fades slowly.
    assert_eq!(kappa(stretched(7, 256, 1.3, 0.0).take(400)).verdict, SleVerdict::NotSle);
    let mended = treated(stretched(8, 256, 1.5, 0.0).take(80), |it| it.aspect = Some(1.5));
    assert_finds(&mended, 4.0, 3.0);
}

#[test]
fn a_grain_at_the_scale_of_the_pixels_is_no_stretch() {
    for every in [2, 4] {
        let thinned = |field: Field| {
            let rows = field.values().chunks(field.width()).step_by(every);
            Field::new(field.width(), rows.flatten().copied().collect()).unwrap()
        };
        let fields = rough(19, 512, 0.0).take(30).map(thinned);
        let found = treated(fields, |it| it.aspect = Some(every as f64));
        assert!(found.test("isotropic").unwrap().value > 0.15);
        assert!(found.verdict != SleVerdict::NotSle && found.causes.is_empty(), "{}", found.reason);
    }
}

#[test]
fn a_rough_surface_is_never_consistent() {
    assert_says(&kappa(rough(9, 256, 0.3).take(40)), "rough surface");
    assert_eq!(kappa(rough(10, 512, 0.7).take(200)).verdict, SleVerdict::NotSle);
}

#[test]
fn a_wrong_level_and_a_tilt_are_named() {
    assert_says(&at(Some(0.5), white(11, 256).take(20)).0, "level that is off critical");
    assert_says(&at(Some(0.1), white(11, 256).take(20)).0, "level that is off critical");
    let tilted = || {
        white(12, 256).take(50).map(|field| changed(&field, |value, _, y| value + y as f64 / 100.0))
    };
    assert_says(&kappa(tilted()), "--detrend plane");
    assert_finds(&treated(tilted(), |it| it.is_detrended = true), 6.0, 4.0);
}

#[test]
fn gaps_are_left_out() {
    let masked = |gap: f64| {
        let mask = move |field: Field| {
            changed(&field, |value, x, y| if x + y < 300 { gap } else { value })
        };
        rough(13, 512, 0.0).take(25).map(mask)
    };
    let found = kappa(masked(f64::NAN));
    assert_finds(&found, 4.0, 3.0);
    assert_eq!(treated(masked(-9999.0), |it| it.nodata = Some(-9999.0)), found);
}

#[test]
fn the_frames_of_a_slow_film_are_worth_no_more_than_they_are() {
    let film = |correlation: f64| {
        let frames = rough(14, 256, 0.0).scan(None, move |last: &mut Option<Field>, fresh| {
            let mixed = |value: f64, x, y| {
                let before = last.as_ref().map(|last| last.values()[y * 256 + x]);
                before.map_or(value, |before| {
                    correlation * before + (1.0 - correlation * correlation).sqrt() * value
                })
            };
            *last = Some(changed(&fresh, mixed));
            last.clone()
        });
        let (found, basis) = at(None, frames.take(40));
        (found.methods[3].by_scale[1].2, basis)
    };
    let independent = film(0.0);
    let quick = film(0.7);
    let slow = film(0.9999);
    assert!(independent.1 == Basis::Specimens && matches!(quick.1, Basis::Runs(_)), "{quick:?}");
    assert!(slow.1 == Basis::One && slow.0 > 3.0 * independent.0, "{slow:?} {independent:?}");
}

#[test]
fn a_mixture_is_not_taken_for_a_kappa_in_between() {
    let mixed = rough(15, 512, 0.0).zip(white(16, 512)).flat_map(<[Field; 2]>::from);
    assert_says(&kappa(mixed.take(30)), "not all of one kind");
    let turned = (0..40).flat_map(|k| stretched(k, 256, 1.6, 67.0 * k as f64).take(1));
    assert_says(&kappa(turned), "not all of one kind");
}

#[test]
fn a_fourfold_grain_is_not_consistent() {
    let amplitude = |p: f64, q: f64| {
        libm::pow(16.0 * p * p * q * q + 0.3 * (p * p + q * q) * (p * p + q * q), -0.25)
    };
    assert_says(&kappa(gaussian::fields(17, 256, amplitude).take(200)), "two directions");
}

#[test]
fn degenerate_fields_give_no_estimate_and_list_every_test() {
    let base = white(18, 128).next().unwrap();
    let changes: [fn(f64, usize, usize) -> f64; 5] = [
        |_, _, _| 1.0,
        |_, _, _| f64::NAN,
        |_, x, _| x as f64,
        |_, x, y| ((x + y) % 2) as f64,
        |value, x, _| if x % 9 == 0 { f64::NAN } else { value },
    ];
    for (change, count) in changes.into_iter().flat_map(|change| [(change, 1), (change, 12)]) {
        let found = kappa(std::iter::repeat_n(changed(&base, change), count));
        assert_eq!(found.verdict, SleVerdict::CannotTell);
        assert_eq!(found.tests.len() + found.untested.len(), 11);
    }
}
