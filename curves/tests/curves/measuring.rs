//! The passes over a tape against the models' plain measurements in memory.

use proptest::prelude::*;
use slelab_curves::midpoint::{self, Clock};
use slelab_curves::{Curves, Table, variation};
use slelab_models::{Geometry, Meter, Point, fvar};
use slelab_stats::RowSource;

use crate::{curves_of, seeded};

fn counts(table: &Table) -> Vec<Vec<u32>> {
    let counts = |row: Vec<f64>| row[..row.len() - 1].iter().map(|&count| count as u32).collect();
    table.rows().map(|row| counts(row.unwrap())).collect()
}

fn midpoints(
    curves: &Curves,
    dimension: f64,
    radius: f64,
    clock: Clock,
) -> Result<Table, slelab_curves::Error> {
    let geometry = curves.shape().geometry(dimension).within(radius);
    midpoint::table(curves, &clock.meter(&geometry, curves.shape())?)
}

/// From the origin, some across several blocks of a tape.
fn walks() -> impl Strategy<Value = Vec<Vec<Point>>> {
    let walk = prop::collection::vec((-1.0..1.0, -1.0..1.0), 1..2500).prop_map(|steps| {
        let mut points = vec![Point::ORIGIN];
        for (x, y) in steps {
            points.push(points[points.len() - 1] + Point::new(x, y));
        }
        points
    });
    prop::collection::vec(walk, 1..5)
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn chords_are_counted_as_for_the_models(walks in walks(), dt in 0.001..30.0) {
        let dts = [dt, dt / 500.0];
        let chords = dts.map(|dt| fvar::chord_length(dt, 1.5));
        let plain: Vec<_> = walks.iter().map(|walk| fvar::count(walk, &chords)).collect();
        let samples = variation::table(&curves_of(walks), 1.5, &dts).unwrap();
        prop_assert_eq!(counts(&samples), plain);
    }

    #[test]
    fn midpoints_are_found_as_for_the_models(mut walks in walks(), dt in 0.1..300.0) {
        walks.push(vec![Point::ORIGIN, Point::new(0.0, 40.0)]);
        let curves = curves_of(walks.clone());
        let radius = 16.0;
        for (clock, chord) in [(Clock::Steps, None), (Clock::Fvar(Some(dt)), Some(fvar::chord_length(dt, 1.5)))] {
            let meter = Meter::midpoint(&Geometry::of_data(1.5, 1.0).within(radius), chord);
            let plain: Vec<_> = walks.iter().map(|walk| meter.row(&mut &walk[..]).unwrap()).collect();
            let found: Vec<_> = midpoints(&curves, 1.5, radius, clock).unwrap().rows().map(Result::unwrap).collect();
            prop_assert_eq!(format!("{found:?}"), format!("{plain:?}"));
        }
    }
}

#[test]
fn a_tiny_dt_on_a_long_step_is_counted_or_refused() {
    let segments = curves_of(vec![vec![Point::ORIGIN, Point::new(3.0, 4.0)]; 1000]);
    let measure = |dt| variation::table(&segments, 1.0, &[dt]).map_err(|error| error.to_string());
    assert_eq!(counts(&measure(3e-9).unwrap())[999], [1_666_666_666]);
    assert_eq!(counts(&measure(1e-3).unwrap())[0], [5000]);
    assert!(measure(1e-9).unwrap_err().contains("more than 4294967295 chords"));
    assert!(measure(1e-60).unwrap_err().contains("of the curves' size"));
    let halved = midpoints(&segments, 1.0, 4.0, Clock::Fvar(Some(1e-8)));
    assert!(halved.unwrap_err().to_string().contains("too small"));
}

#[test]
fn default_dts_draw_no_warning_and_misleading_ones_do() {
    let line = curves_of([(0..=1000).map(|y| Point::new(0.0, y.into())).collect()]);
    let dts = variation::default_dts(line.shape(), 1.0);
    assert_eq!(dts, [200.0, 100.0, 50.0, 20.0, 10.0]);
    let warnings =
        |dts: &[f64]| variation::table(&line, 1.0, dts).unwrap().description().warnings.clone();
    assert!(warnings(&dts).is_empty());
    assert!(warnings(&[2.0])[0].contains("2 of the curves' steps"));
    assert!(warnings(&[2000.0])[0].contains("their fvar is 0"));
}

#[test]
#[allow(deprecated)]
fn the_first_interface_gives_the_same_as_samples() {
    use slelab_models::Observation;

    let line = curves_of([(0..=10).map(|y| Point::new(0.0, y.into())).collect()]);
    let first =
        |samples: slelab_curves::Samples| samples.iter().next().unwrap().unwrap().observation;
    assert_eq!(
        first(variation::measure(&line, 1.0, &[3.0]).unwrap()),
        Observation::Chords(vec![3])
    );
    let found = first(midpoint::measure(&line, 1.0, 8.0, Clock::Steps).unwrap());
    assert!(
        matches!(found, Observation::Midpoint(midpoint) if midpoint.point == Point::new(0.0, 0.5))
    );
}
