//! Between samples and rows, and between facts and descriptions.

use super::experiment::{Facts, Measure};
use super::sample::{Midpoint, Observation, Sample};
use crate::{Description, Domain, Geometry, Maker, Meter, Point, Role, Rows};

/// The facts of a job, if it measures midpoints or fractal variation.
pub fn facts_of(description: &Description) -> Option<Facts> {
    let scales = description.of_role(Role::Main).into_iter().filter_map(|each| Some(each.scale?.1));
    let measure = match description.measure {
        "midpoint" => Measure::Midpoint,
        "fvar" => Measure::Fvar(scales.collect()),
        _ => return None,
    };
    let Description { geometry, schedule, memory, warnings, .. } = description.clone();
    let (kappa, domain, resolution) = (geometry.kappa, geometry.domain, geometry.resolution());
    Some(Facts { measure, kappa, domain, resolution, schedule, memory, warnings })
}

/// The description of the rows of a job with these facts.
pub fn description_of(facts: &Facts) -> Description {
    let geometry = Geometry::new(Maker::Lattice, facts.kappa, facts.dimension(), facts.resolution);
    let meter = match (&facts.measure, facts.domain) {
        (Measure::Midpoint, Domain::HalfPlane) => Meter::midpoint(&geometry.within(1.0), None),
        (Measure::Midpoint, Domain::Strip) => Meter::midpoint(&geometry.across(1.0), None),
        (Measure::Fvar(dts), domain) => Meter::fvar(&Geometry { domain, ..geometry }, dts),
    };
    let Facts { schedule, memory, warnings, .. } = facts.clone();
    Description { schedule, memory, warnings, ..meter.description() }
}

/// A sample as a row. None if it is not of the kind that is measured.
pub fn row_of(measure: &Measure, sample: &Sample) -> Option<Vec<f64>> {
    let mut row = match (&sample.observation, measure) {
        (Observation::Short, _) => vec![Rows::ABSENT; width(measure) - 1],
        (Observation::Midpoint(Midpoint { point, exit_theta, length }), Measure::Midpoint) => {
            // NaN would pass for a number that is absent.
            let keep = |number: f64| if number.is_nan() { f64::INFINITY } else { number };
            vec![keep(point.x), point.y, exit_theta.map_or(Rows::ABSENT, keep), *length]
        }
        (Observation::Chords(counts), Measure::Fvar(dts)) if counts.len() == dts.len() => {
            counts.iter().copied().map(f64::from).collect()
        }
        _ => return None,
    };
    row.push(sample.floored.into());
    Some(row)
}

/// Samples as rows, or the place of the first that is not of the kind that is measured.
pub fn rows_of(measure: &Measure, samples: &[Sample]) -> Result<Rows, usize> {
    let mut rows = Rows::new(width(measure));
    for (place, sample) in samples.iter().enumerate() {
        rows.push(&row_of(measure, sample).ok_or(place)?);
    }
    Ok(rows)
}

/// A row as a sample.
pub fn sample_of(measure: &Measure, row: &[f64]) -> Sample {
    let observation = match (measure, row) {
        _ if Description::is_short(row) => Observation::Short,
        (Measure::Midpoint, &[x, y, exit, length, _]) => Observation::Midpoint(Midpoint {
            point: Point::new(x, y),
            exit_theta: Some(exit).filter(|exit| !exit.is_nan()),
            length,
        }),
        _ => Observation::Chords(row[..row.len() - 1].iter().map(|&count| count as u32).collect()),
    };
    Sample { observation, floored: Description::floored(row) }
}

fn width(measure: &Measure) -> usize {
    match measure {
        Measure::Midpoint => 5,
        Measure::Fvar(dts) => dts.len() + 1,
    }
}
