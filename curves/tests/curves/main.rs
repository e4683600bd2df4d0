//! Files as people save them, and curves whose answers are known.

mod binary;
mod bulk;
mod dimension;
mod field_files;
mod fields;
mod gaussian;
mod joining;
mod loops;
mod measuring;
mod refusals;
mod shapes;
mod spellings;
mod stacks;
mod treatment;

use proptest::prelude::ProptestConfig;
use proptest::test_runner::RngSeed;
use slelab_curves::{Curves, Options, read};
use slelab_models::Point;

fn seeded(cases: u32) -> ProptestConfig {
    let rng_seed = RngSeed::Fixed(1);
    ProptestConfig { rng_seed, cases, failure_persistence: None, ..ProptestConfig::default() }
}

fn curves_of(polylines: impl IntoIterator<Item = Vec<Point>>) -> Curves {
    let mut curves = Curves::default();
    for polyline in polylines {
        for point in polyline {
            curves.push(point).unwrap();
        }
        curves.end_curve().unwrap();
    }
    curves
}

fn points_of(curves: &Curves) -> Vec<Vec<Point>> {
    let mut all = Vec::new();
    let keep = |curve: &mut slelab_curves::Curve<'_>| {
        all.push((0..curve.points()).map(|index| curve.point(index).unwrap()).collect());
        Ok(())
    };
    curves.each(keep).unwrap();
    all
}

/// The curves of a file, or the message that refuses it.
fn parse(file: impl AsRef<[u8]>, options: &Options) -> Result<Vec<Vec<Point>>, String> {
    let reading = read(&mut file.as_ref(), options).map_err(|error| error.to_string())?;
    Ok(points_of(&reading.curves))
}
