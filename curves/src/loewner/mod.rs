//! The driving functions of many curves, and what they say of κ.

mod culprits;
mod domain;

use slelab_models::kappa::Record;
use slelab_models::loewner::{self, Setting, Strip, Unzipped};
use slelab_models::{Meter, Point, Simd};

use self::culprits::{Culprits, crossing_warning, outside_warning};
pub use self::domain::Domain;
use self::domain::{Survey, median};
use crate::{Curves, Error, Pool, Result, Table, rough};

/// The rows of `measure = "kappa"` for some curves.
#[derive(Debug)]
#[non_exhaustive]
pub struct Measured {
    /// One for each curve.
    pub table: Table,
    /// The domain that was taken, in words.
    pub domain: String,
    /// Signs that the curves are not what they were taken for, a sentence for each.
    pub warnings: Vec<String>,
}

/// Hands `take` each curve's driving function, in order, and gives what is to be said of them.
///
/// A long curve that crosses itself as a random walk does is an error.
pub fn unzip<E: From<Error>>(
    curves: &Curves,
    setting: Setting,
    threads: usize,
    mut take: impl FnMut(Unzipped) -> std::result::Result<(), E>,
) -> std::result::Result<Vec<String>, E> {
    let [mut crossing, mut outside, mut touching, mut hidden]: [Culprits; 4] = Default::default();
    let mut number = 0u64;
    let mut note = |found: std::result::Result<Unzipped, u64>| {
        let found = found.map_err(|point| {
            Error::Unfit(format!(
                "curve {number} crosses itself by its point {point}, and goes on doing so. Such a curve has no \
                 driving function: erase its loops, or take its outer boundary"
            ))
        })?;
        let point = found.crossing.unwrap_or_default();
        crossing
            .note(found.crossing.is_some().into(), || format!("{number} (by its point {point})"));
        outside.note(found.outside, || number.to_string());
        touching.note(found.touching, || number.to_string());
        hidden.note(found.hidden, || number.to_string());
        number += 1;
        take(found)
    };
    let work = |curve: Vec<Point>| loewner::unzip_unless_tangled(&curve, setting, Simd::best());
    let mut pool = Pool::new(threads, &work, &mut note);
    curves.try_each(|curve| pool.push(curve.to_vec()?, curve.points() as usize))?;
    pool.finish()?;
    let touching = touching.warning(|points, curves| {
        format!("{curves}: repeats a point or touches itself, with {points} left out")
    });
    let hidden = hidden.warning(|points, curves| {
        format!("{curves}: no time passes at {points}, on the boundary or too deep in a fjord for 64-bit numbers")
    });
    let all = [crossing_warning(&crossing), outside_warning(&outside, setting), touching, hidden];
    Ok(all.into_iter().flatten().collect())
}

/// Measures curves for κ. Without a radius, curves that all end at one point cross a strip.
pub fn kappa(curves: &Curves, domain: &Domain, threads: usize) -> Result<Measured> {
    let Plan { setting, meter, domain, mut warnings } = if domain.is_disc {
        Plan::in_disc(curves, domain)?
    } else {
        Plan::from_line(curves, domain)?
    };
    let mut table = Table::new(meter.description());

    let (mut crossing, mut outside, mut number) = (Culprits::default(), Culprits::default(), 0u64);
    let mut keep = |row: std::result::Result<Vec<f64>, slelab_models::Failure>| {
        let row = row.map_err(|failure| Error::Unfit(failure.message))?;
        let record = Record::of_row(&row);
        crossing.note(record.crosses as u64, || number.to_string());
        outside.note(record.outside as u64, || number.to_string());
        number += 1;
        table.push(&row)
    };
    let work = |curve: Vec<Point>| meter.row(&mut &setting.upright(&curve)[..]);
    let mut pool = Pool::new(threads, &work, &mut keep);
    curves.each(|curve| pool.push(curve.to_vec()?, curve.points() as usize))?;
    pool.finish()?;

    warnings.extend(meter.description().warnings);
    warnings
        .extend(crossing_warning(&crossing).into_iter().chain(outside_warning(&outside, setting)));
    Ok(Measured { table, domain, warnings })
}

/// How curves are to be measured for κ.
struct Plan {
    setting: Setting,
    meter: Meter,
    /// In words.
    domain: String,
    warnings: Vec<String>,
}

impl Plan {
    fn in_disc(curves: &Curves, domain: &Domain) -> Result<Self> {
        let setting = domain.disc();
        let survey = Survey::of(curves, setting)?;
        let radius = survey.disc()?;
        if !survey.common(|end| end.y).1 {
            let problem = "the curves' ends are not all equally far from their starts, so they are not the centre of one disc";
            return Err(Error::Unfit(problem.to_owned()));
        }
        let meter = Meter::kappa_in_disc(radius, curves.shape().step());
        let domain = format!("a disc of radius {}", rough(radius));
        Ok(Self { setting, meter, domain, warnings: Vec::new() })
    }

    fn from_line(curves: &Curves, domain: &Domain) -> Result<Self> {
        let mut setting = domain.half_plane();
        let (survey, mut warnings) = (Survey::of(curves, setting)?, Vec::new());
        setting.strip = domain.has_strip().then(|| domain.strip(&survey)).transpose()?;
        if let (None, None, (height, true)) =
            (setting.strip, domain.radius, survey.common(|end| end.y))
            && height > 4.0 * survey.near
            && survey.ends.len() > 1
        {
            if survey.common(|end| end.x).1 {
                setting.strip = Some(Strip::FixedEnd(height));
            } else {
                warnings.push("the curves all end at one height: if that is a boundary, say that they cross a strip".to_owned());
            }
        }
        if let (None, (height, true), (along, true)) =
            (setting.strip, survey.common(|end| end.y), survey.common(|end| end.x))
            && height <= 4.0 * survey.near
            && along.abs() > 4.0 * survey.near
            && survey.ends.len() > 1
        {
            warnings.push("the curves all end at one point: if that is the centre of a disc, say that they are in one".to_owned());
        }
        let radius = domain.radius.unwrap_or(median(survey.reaches)).max(1e-30);
        let meter = Meter::kappa(radius, curves.shape().step(), setting.strip);
        let domain = match setting.strip {
            Some(Strip::FreeEnd(height)) => {
                format!("a strip of height {}, with a free end", rough(height))
            }
            Some(strip) => format!("a strip of height {}, with a fixed end", rough(strip.height())),
            None => format!("the half plane, up to a radius of {}", rough(radius)),
        };
        Ok(Self { setting, meter, domain, warnings })
    }
}
