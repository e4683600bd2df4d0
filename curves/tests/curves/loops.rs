//! The loops of fields, against exact laws.

use std::f64::consts::PI;

use slelab_curves::field::{Field, Treatment};
use slelab_models::{Point, loops};
use slelab_stats::loops::{LoopsSummary, analyse};
use slelab_stats::specimens::Specimens;

use crate::gaussian::{changed, rough, white};

fn summary(fields: impl Iterator<Item = Field>) -> LoopsSummary {
    let mut specimens = Specimens::default();
    fields.for_each(|field| specimens.push(&loops::of_field(&field, 0.0, false).blocks));
    analyse(&specimens, 1.0).0
}

#[track_caller]
fn assert_finds(summary: &LoopsSummary, method: usize, truth: f64, wrong: f64) {
    let found = summary.methods[method].estimate.as_ref().unwrap();
    let distance = |other: f64| (found.value - other).abs() / found.error;
    assert!(
        distance(truth) < 3.0 && distance(wrong) > 3.0,
        "{}: {found:?}",
        summary.methods[method].name
    );
}

#[test]
fn noise_has_the_loops_of_percolation_whatever_cuts_them() {
    let mut periodic = Treatment::default();
    periodic.is_periodic = true;
    let with_hole = |field: Field| {
        changed(
            &field,
            |value, x, y| if x < 200 && y.abs_diff(256) < 60 { f64::NAN } else { value },
        )
    };
    let plain = summary(white(1, 512).take(40));
    let round = summary(white(2, 512).take(40).map(|field| field.treated(&periodic).unwrap()));
    let coefficient = 1.0 / (4.0 * 3f64.sqrt() * PI);
    for found in [plain, round, summary(white(3, 512).take(40).map(with_hole))] {
        assert_finds(&found, 0, 1.75, 1.5);
        assert_finds(&found, 1, 4.0 / 3.0, 1.5);
        assert_finds(&found, 2, coefficient, 0.75 * coefficient);
        assert_finds(&found, 3, 6.0, 4.0);
        let &(_, largest, error) = found.methods[2].by_scale.last().unwrap();
        assert!((largest - coefficient).abs() < 3.0 * error, "{largest} ± {error}");
    }
}

#[test]
fn the_free_field_has_other_loops_and_a_rough_surface_no_area_law() {
    let found = summary(rough(4, 1024, 0.0).take(60));
    assert_finds(&found, 0, 1.5, 1.75);
    assert_finds(&found, 3, 4.0, 6.0);
    let found = summary(rough(5, 512, 0.7).take(100));
    assert!(found.methods[2].estimate.as_ref().unwrap_err().contains("not as −1"));
}

#[test]
fn loops_with_long_steps_spoil_no_others_and_give_no_accessible_dimension() {
    let lines = |field| loops::of_field(&field, 0.0, true).lines;
    let all: Vec<_> = white(7, 512).take(16).flat_map(|field| lines((*field).clone())).collect();
    let of = |curves: &[Vec<Point>], unit: f64| {
        let mut specimens = Specimens::default();
        curves.iter().for_each(|curve| specimens.push(&loops::of_curve(curve, unit, false).blocks));
        analyse(&specimens, unit).0
    };
    let value = |summary: &LoopsSummary| summary.methods[0].estimate.as_ref().unwrap().value;
    let plain = of(&all, 1.0);
    assert!(plain.coarse == 0 && plain.methods[1].estimate.is_ok());

    let frame = [(0.0, 0.0), (3e3, 0.0), (3e3, 3e3), (0.0, 3e3), (0.0, 0.0)];
    let framed = of(&[&all[..], &[frame.map(|(x, y)| Point::new(x, y)).into()]].concat(), 1.0);
    assert!(framed.coarse == 1 && (value(&framed) - value(&plain)).abs() < 0.02);

    assert!(of(&all, 1.0 / 60.0).methods[1].estimate.as_ref().unwrap_err().contains("`step`"));
    assert_eq!(of(&all, 1e-6).coarse, plain.loops);
}
