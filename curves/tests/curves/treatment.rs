//! Gaps, plateaus, labels, periodic sides and copies.

use proptest::prelude::*;
use slelab_curves::field::{Field, Treatment};
use slelab_models::Point;

use crate::fields::lines;
use crate::gaussian::{changed, rough, white};
use crate::seeded;

fn periodic(field: Field) -> Result<Field, String> {
    let mut treatment = Treatment::default();
    treatment.is_periodic = true;
    field.treated(&treatment).map_err(|error| error.to_string())
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn each_whole_cell_is_crossed_as_its_corners_say(
        (width, values) in (2..9usize, 2..9usize, 0..2u32).prop_flat_map(|(width, height, gaps)| {
            let value = prop_oneof![6 => (-2..2).prop_map(|k| f64::from(k) + 0.5), gaps => Just(f64::NAN)];
            (Just(width), prop::collection::vec(value, width * height))
        }),
        is_periodic: bool,
    ) {
        let height = values.len() / width;
        let field = Field::new(width, values.clone()).unwrap();
        let all = lines(&if is_periodic { periodic(field).unwrap() } else { field }, 0.0);
        let mut steps = vec![0; values.len()];
        for middle in all.iter().flat_map(|line| line.windows(2)).map(|step| step[0].towards(step[1], 0.5)) {
            steps[middle.y.rem_euclid(height as f64) as usize * width + middle.x.rem_euclid(width as f64) as usize] += 1;
        }
        for (cell, steps) in steps.into_iter().enumerate() {
            let (x, y) = (cell % width, cell / width);
            let corners = [(0, 0), (1, 0), (1, 1), (0, 1)].map(|(dx, dy)| values[(y + dy) % height * width + (x + dx) % width]);
            let is_whole = (is_periodic || (x + 1 < width && y + 1 < height)) && !corners.iter().any(|value| value.is_nan());
            let changes = (0..4).filter(|&k| corners[k] * corners[(k + 1) % 4] < 0.0).count();
            prop_assert_eq!(2 * steps, if is_whole { changes } else { 0 });
        }
        // No line is given in two pieces.
        let place = |point: Point| [point.x.rem_euclid(width as f64), point.y.rem_euclid(height as f64)].map(|part| (part * 1e6).round() as i64);
        for (a, b) in all.iter().flat_map(|a| all.iter().map(move |b| (a, b))).filter(|(a, b)| a != b) {
            prop_assert_ne!(place(a[a.len() - 1]), place(b[0]));
        }
    }
}

#[test]
fn gaps_have_no_say_in_the_median() {
    let field = Field::new(3, vec![f64::NAN, 1.0, 2.0, f64::NAN, 4.0, 8.0]).unwrap();
    assert_eq!((field.median(), field.gaps()), (3.0, 2));
    let mut treatment = Treatment::default();
    treatment.nodata = Some(-3.402_823_5e38);
    let field = Field::new(2, vec![f32::MIN.into(), 1.0, 2.0, 3.0]).unwrap();
    assert_eq!(field.treated(&treatment).unwrap().gaps(), 1);
}

#[test]
fn a_plateau_at_the_level_is_outlined_and_a_constant_has_no_lines() {
    let base = white(1, 32).next().unwrap();
    let mask = changed(&base, |_, x, y| f64::from(x.abs_diff(16) + y.abs_diff(16) < 9));
    let outline = lines(&mask, 0.5);
    assert!(outline.len() == 1 && lines(&mask, 0.0) == outline && lines(&mask, 1.0) == outline);
    assert!(lines(&changed(&base, |_, _, _| 7.0), 7.0).is_empty());
    let filled = changed(&base, |value, x, _| if x < 16 { 0.0 } else { value });
    assert!(lines(&filled, 0.0).concat().iter().all(|point| point.x >= 15.0));
    assert_eq!(filled.plateau(0.0).unwrap().pixels, 512);
    assert_eq!(base.plateau(base.values()[5]), None);
}

#[test]
fn labels_are_told_from_heights() {
    let smooth = rough(2, 128, 0.7).next().unwrap();
    let spread = smooth.values().iter().fold(0.0, |most: f64, value| most.max(value.abs()));
    for steps in [2.0, 5.0, 50.0] {
        let heights = changed(&smooth, |value, _, _| (value / spread * steps).round());
        assert_eq!(heights.labels(), None, "{steps}");
    }
    let noise = white(3, 128).next().unwrap();
    assert_eq!(changed(&noise, |value, _, _| (20.0 * value).round()).labels(), None);
    let colour = |count: f64| {
        changed(&noise, |_, x, y| {
            (noise.values()[y / 8 * 128 + x / 8] * 1e6).rem_euclid(count).floor()
        })
    };
    assert_eq!(colour(3.0).labels(), Some(vec![0.0, 1.0, 2.0]));
    assert!(colour(200.0).labels().is_some() && colour(2.0).labels().is_none());
}

#[test]
fn a_value_that_fills_gaps_is_told_from_saturation_and_from_a_sea() {
    let field = rough(4, 256, 0.3).next().unwrap();
    let filled = changed(&field, |value, x, y| if x + y < 200 { -9999.0 } else { value });
    let level =
        changed(&filled, |value, _, _| if value == -9999.0 { f64::NAN } else { value }).median();
    assert!(filled.filler(level).is_some_and(|filler| filler.value == -9999.0 && !filler.is_floor));
    let high = changed(&field, |value, _, _| value.abs()).median();
    assert_eq!(changed(&field, |value, _, _| value.min(high)).filler(-high), None);
    assert!(changed(&field, |value, _, _| value.max(0.0)).filler(1e-9).unwrap().is_floor);
}

#[test]
fn a_field_that_is_not_periodic_is_not_taken_for_it() {
    let whole = rough(5, 256, 0.7).next().unwrap();
    assert!(
        periodic(whole.tiles(2).next().unwrap().unwrap()).unwrap_err().contains("not periodic")
    );
    assert!(periodic(whole).is_ok());
}

#[test]
fn detrending_leaves_nothing_of_a_plane() {
    let mut treatment = Treatment::default();
    treatment.is_detrended = true;
    let base = white(6, 64).next().unwrap();
    let plane = |x: usize, y: usize| {
        if x * y == 100 { f64::NAN } else { 1e3 + 0.1 * x as f64 - 0.7 * y as f64 }
    };
    let flat = changed(&base, |_, x, y| plane(x, y)).treated(&treatment).unwrap();
    assert!(lines(&flat, flat.median()).is_empty());
    let noise = changed(&base, |value, x, y| plane(x, y) + value).treated(&treatment).unwrap();
    assert!(
        noise.values().iter().zip(base.values()).all(|(a, b)| a.is_nan() || (a - b).abs() < 0.2)
    );
}

#[test]
fn copies_and_tilings_are_known() {
    let spins: Vec<_> =
        white(7, 64).take(200).map(|field| changed(&field, |value, _, _| value.signum())).collect();
    let prints: std::collections::HashSet<_> =
        spins.iter().map(|field| field.fingerprint()).collect();
    assert!(prints.len() == 200 && !spins.iter().any(|field| field.repeats_itself()));
    let field = white(8, 128).next().unwrap();
    let moved = |place: fn(usize, usize) -> (usize, usize)| {
        changed(&field, |_, x, y| field.values()[place(x, y).1 % 128 * 128 + place(x, y).0 % 128])
    };
    for copy in [moved(|x, y| (x + 5, y + 17)), moved(|x, y| (y, x)), moved(|x, y| (127 - x, y))] {
        assert_eq!(copy.fingerprint(), field.fingerprint());
    }
    assert!(
        moved(|x, y| (x % 64, y)).repeats_itself()
            && moved(|x, y| (x, y.min(127 - y))).repeats_itself()
    );
    assert!(!moved(|x, y| (x / 2, y / 2)).repeats_itself());
}

#[test]
fn a_large_label_is_not_its_neighbour() {
    let mut treatment = Treatment::default();
    treatment.label = Some(16_777_217.0);
    let field = Field::new(2, vec![0.0, 16_777_216.0, 16_777_217.0, 0.0]).unwrap();
    assert_eq!(field.treated(&treatment).unwrap().values(), [0.0, 0.0, 1.0, 0.0]);
}
