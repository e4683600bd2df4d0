//! The zipper against its plain twin, exact driving functions, and awkward curves.

use std::f64::consts::PI;

use slelab_models::loewner::{self, Driving, Setting, Strip, Unzipped, plain};
use slelab_models::sle::Sle;
use slelab_models::{Key, Point, Simd, percolation};

use crate::jobs::sampler;

fn unzip(curve: &[Point]) -> Unzipped {
    loewner::unzip(curve, Setting::default(), Simd::best())
}

fn in_strip(curve: &[Point], strip: Strip) -> Unzipped {
    let mut setting = Setting::default();
    setting.strip = Some(strip);
    loewner::unzip(curve, setting, Simd::best())
}

fn curve(points: &[(f64, f64)]) -> Vec<Point> {
    points.iter().map(|&(x, y)| Point::new(x, y)).collect()
}

fn walk(job: &str, index: u64) -> Vec<Point> {
    sampler(&format!("measure=midpoint {job}"), Simd::best())
        .curve(&Key::from_seed(1), index)
        .unwrap()
        .points
}

fn largest_gap(a: &[f64], b: &[f64]) -> f64 {
    assert_eq!(a.len(), b.len());
    a.iter().zip(b).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max)
}

#[test]
fn the_tree_agrees_with_the_plain_zipper_at_every_vector_width() {
    for job in ["model=lerw radius=400", "model=percolation radius=80", "model=sle kappa=4 dx=0.01"]
    {
        let curve = walk(job, 0);
        let fast = unzip(&curve);
        let plain = plain::unzip(&curve);
        let gaps = [largest_gap(&fast.driving.t, &plain.t), largest_gap(&fast.driving.w, &plain.w)];
        assert!(gaps[0] < 1e-7 && gaps[1] < 1e-7, "{job}: {gaps:?}");
        for simd in Simd::available() {
            assert_eq!(loewner::unzip(&curve, Setting::default(), simd), fast, "{}", simd.name());
        }
    }
}

#[test]
fn a_ray_is_driven_by_a_square_root() {
    for alpha in [0.2, 0.5, 0.7] {
        let end = Point::new(libm::cos(alpha * PI), libm::sin(alpha * PI));
        let ray: Vec<_> = (0..=20_000).map(|k| end * (f64::from(k) / 20_000.0)).collect();
        let Driving { t, w } = unzip(&ray).driving;
        let time = 0.25 * libm::pow(alpha / (1.0 - alpha), 1.0 - 2.0 * alpha);
        let c = 2.0 * (1.0 - 2.0 * alpha) / f64::sqrt(alpha * (1.0 - alpha));
        assert!((t[20_000] / time - 1.0).abs() < 1e-4, "{alpha}: {}", t[20_000] / time);
        assert!([5000, 20_000].iter().all(|&k| (w[k] / t[k].sqrt() - c).abs() < 1e-3), "{alpha}");
    }
}

#[test]
fn trace_and_unzip_undo_each_other_at_any_size() {
    for size in [1e-20, 1.0, 1e20] {
        let curve: Vec<_> = walk("model=lerw radius=400", 1).iter().map(|&z| z * size).collect();
        let again = loewner::trace(&unzip(&curve).driving, Simd::best()).unwrap();
        let worst = again.iter().zip(&curve).map(|(&a, &b)| (a - b).norm()).fold(0.0, f64::max);
        assert!(again.len() == curve.len() && worst < 1e-5 * size, "{size}: {worst}");
    }
}

#[test]
fn unzipping_an_sle_gives_its_driving_function_to_within_a_step() {
    // The sampler jumps in the middle of a step, and the zipper at its start.
    for dx in [0.02, 0.002] {
        let trace = Sle::new(3.0, dx).trace_rational(Key::from_seed(2).stream(0), Simd::best());
        let Driving { t, w } = unzip(&trace.tips).driving;
        let mut time = 0.0;
        let mut value = 0.0;
        let mut worst = 0.0f64;
        for (k, step) in trace.steps.iter().enumerate() {
            (time, value) = (time + step.dt, value + step.dw);
            worst = worst.max((t[k + 1] - time).abs()).max((w[k + 1] - value).abs());
        }
        let largest_jump = trace.steps.iter().map(|step| step.dw.abs()).fold(0.0, f64::max);
        assert!(worst < largest_jump.min(0.1), "{worst} {largest_jump}");
    }
}

#[test]
fn a_driving_function_may_jump_or_stand_still_but_not_go_back() {
    let trace =
        |t: &[f64], w: &[f64]| loewner::trace(&Driving { t: t.into(), w: w.into() }, Simd::best());
    let times: Vec<_> = (0..40).map(|k| if k < 39 { 5.0 } else { 6.0 }).collect();
    let tips = trace(&times, &(0..40).map(f64::from).collect::<Vec<_>>()).unwrap();
    assert!(
        (tips[20] - Point::new(20.0, 0.0)).norm() < 1e-6
            && (tips[39] - Point::new(39.0, 2.0)).norm() < 1e-6
    );
    assert!(trace(&[], &[]).unwrap().is_empty());
    for (t, w, words) in [
        (&[0.0, 2.0, 1.0][..], &[0.0; 3][..], "t[2]"),
        (&[0.0], &[f64::NAN], "finite"),
        (&[0.0], &[], "values"),
    ] {
        assert!(trace(t, w).unwrap_err().message.contains(words));
    }
}

#[test]
fn awkward_points_are_counted_and_leave_finite_numbers() {
    let counts = |points: &[(f64, f64)]| {
        let found = unzip(&curve(points));
        assert!(found.driving.t.is_sorted() && found.driving.w.iter().all(|w| w.is_finite()));
        assert_eq!(found.driving.t.len(), points.len());
        (found.outside, found.touching, found.hidden, found.crossing)
    };
    assert_eq!(counts(&[(5.0, 5.0)]), (0, 0, 0, None));
    assert_eq!(
        counts(&[(0.0, 0.0), (1.0, 0.0), (2.0, 0.0), (2.0, 1.0), (2.0, 1.0)]),
        (0, 1, 2, None)
    );
    assert_eq!(counts(&[(0.0, 0.0), (0.0, 1.0), (1.0, -1.0), (2.0, 3.0)]), (1, 0, 0, None));
    assert_eq!(counts(&[(0.0, 0.0), (0.0, 3.0), (2.0, 2.0), (-2.0, 2.0)]), (0, 0, 0, Some(3)));
    // Back to the corner (0, 1), and then out on the same side or on the other.
    let round = [(0.0, 0.0), (0.0, 1.0), (1.0, 1.0), (1.0, 2.0), (0.0, 2.0), (0.0, 1.0)];
    assert_eq!(counts(&[&round[..], &[(-1.0, 1.0)]].concat()), (0, 1, 0, None));
    assert_eq!(counts(&[&round[..], &[(0.5, 0.5)]].concat()), (0, 1, 0, Some(6)));
    let to_and_fro: Vec<_> = (0..50_000).map(|k| (0.0, f64::from(k % 2))).collect();
    assert!(counts(&to_and_fro).3.is_some());
}

#[test]
fn a_fjord_too_deep_for_doubles_hides_only_its_own_points() {
    // Along a channel of height 2 and length 200, out of sight, and back out beside the way in.
    let leg = |from: i32, to: i32, y: f64| {
        (0..=(to - from).abs()).map(move |k| (f64::from(from + k * (to - from).signum()), y))
    };
    let roof = || (0..3).map(|y| (0.0, f64::from(y))).chain(leg(0, 200, 3.0));
    let onward = || (1..50).map(|k| (201.0 + f64::from(k), 2.0 + f64::from(k)));
    let fjord = roof().chain(leg(200, 5, 2.0)).chain(leg(5, 201, 1.0)).chain(onward());
    let shallow = roof().chain(leg(200, 190, 2.0)).chain(leg(190, 201, 1.0)).chain(onward());
    let [deep, shallow] =
        [fjord.collect::<Vec<_>>(), shallow.collect()].map(|points| unzip(&curve(&points)));
    assert!(deep.hidden > 300 && deep.crossing.is_none());
    let last = |of: &Unzipped| {
        [of.driving.t[of.driving.t.len() - 1], of.driving.w[of.driving.w.len() - 1]]
    };
    assert!(
        largest_gap(&last(&deep), &last(&shallow)) < 1e-3,
        "{:?} {:?}",
        last(&deep),
        last(&shallow)
    );
}

#[test]
fn a_crossing_is_found_wherever_a_search_of_all_pairs_finds_one() {
    let area = |a: Point, b: Point, c: Point| (b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x);
    let is_across =
        |a: &[Point], b: &[Point]| area(a[0], a[1], b[0]) * area(a[0], a[1], b[1]) < 0.0;
    let mut stream = Key::from_seed(3).stream(0);
    let mut crossed = 0;
    for _ in 0..300 {
        let mut curve = vec![Point::ORIGIN];
        for _ in 0..stream.below(60) {
            curve.push(
                curve[curve.len() - 1] + Point::new(stream.uniform() - 0.5, stream.uniform() - 0.2),
            );
        }
        let steps: Vec<_> = curve.windows(2).collect();
        let crosses = |&new: &usize| {
            steps[..new].iter().any(|old| is_across(old, steps[new]) && is_across(steps[new], old))
        };
        let expected = (0..steps.len()).find(crosses).map(|step| step as u64 + 1);
        assert_eq!(unzip(&curve).crossing, expected);
        crossed += u32::from(expected.is_some());
    }
    assert!((50..250).contains(&crossed), "{crossed}");
    assert_eq!(
        unzip(&percolation::plain::explore(Key::from_seed(1).stream(0), 100.0, u64::MAX)).crossing,
        None
    );
}

#[test]
fn slits_in_a_strip_have_their_exact_times() {
    let slit = |x: f64| -> Vec<_> {
        [Point::ORIGIN]
            .into_iter()
            .chain((0..=2000).map(|k| Point::new(x, f64::from(k) / 1000.0)))
            .collect()
    };
    let last = |found: Unzipped| [found.driving.t[2001], found.driving.w[2001]];
    // The strip is π high, and the slit 2.
    let dipolar = -2.0 * libm::log(libm::cos(1.0));
    let chordal = libm::tan(1.0) * libm::tan(1.0);
    assert!(largest_gap(&last(in_strip(&slit(0.0), Strip::FixedEnd(PI))), &[chordal, 0.0]) < 1e-6);
    // With a free end, the place of the slit makes no difference.
    for x in [0.0, 1.5, -0.7] {
        let found = last(in_strip(&slit(x), Strip::FreeEnd(PI)));
        assert!(largest_gap(&found, &[dipolar, x]) < 2e-3, "{x}: {found:?}");
    }
}

#[test]
fn the_boundary_may_be_on_any_side() {
    let upright = walk("model=lerw radius=50", 2);
    let mut setting = Setting::default();
    let turned: Vec<_> = upright.iter().map(|z| Point::new(z.y, -z.x)).collect();
    setting.inward = Point::new(1.0, 0.0);
    assert_eq!(loewner::unzip(&turned, setting, Simd::best()), unzip(&upright));
}

#[test]
fn a_costly_spiral_is_not_given_up_for_one_crossing() {
    let point = |k: u32| {
        let share = f64::from(k) / 40_000.0;
        let (sine, cosine) = libm::sincos(10.0 * PI * share);
        Point::new(0.0, 2.0) + Point::new(sine, -cosine) * (1.0 - 0.8 * share)
    };
    let mut spiral = Vec::from_iter([Point::ORIGIN].into_iter().chain((0..40_000).map(point)));
    spiral.extend(curve(&[(-0.001, 1.801), (-0.002, 1.799)]));
    let found = loewner::unzip_unless_tangled(&spiral, Setting::default(), Simd::best());
    assert_eq!(found.unwrap().crossing, Some(40_002));
}
