//! Measuring a user's curves: their dimension, their lengths and their midpoints.

mod findings;
mod lengths;

use anyhow::Result;
use slelab_curves::{Reading, Table, dimension, midpoint, rough, variation};
use slelab_models::{Geometry, Settings};
use slelab_stats::{RowSource, analyse, analyse_with_warnings};

pub use self::findings::Findings;
pub use self::lengths::Lengths;
use crate::failure::wrong;

/// What is to be measured. What is not given is chosen to suit the curves.
#[derive(Default)]
pub struct Options {
    pub dimension: Option<f64>,
    pub dt: Vec<f64>,
    /// Midpoints are found up to this radius, or else across a strip of this height.
    pub radius: Option<f64>,
    pub height: Option<f64>,
    pub lengths: Lengths,
    /// The `dt` at which fvar halves a curve.
    pub clock_dt: Option<f64>,
}

impl Options {
    pub fn check(&self) -> Result<()> {
        if self.dt.len() > Settings::LONGEST_LIST {
            return Err(wrong(format!("--dt takes at most {} values", Settings::LONGEST_LIST)));
        }
        let halves = self.clock_dt.is_some() || self.lengths.names_a_clock();
        match (self.radius, self.height) {
            (Some(_), Some(_)) => Err(wrong("give a radius or a height, and not both")),
            (None, None) if halves => {
                Err(wrong("a clock is for midpoints: give a radius or a height"))
            }
            _ => Ok(()),
        }
    }

    /// The findings, and the rows of the midpoints if those are wanted.
    pub fn measure(&self, reading: Reading) -> Result<(Findings, Option<Table>)> {
        let curves = &reading.curves;
        let large = if self.dimension.is_none() { curves.large()? } else { None };
        let telling = large.as_ref().unwrap_or(curves);
        let (dimension, estimate) = match self.dimension {
            Some(given) => (given, None),
            None => dimension::estimate(telling).map(|found| (found.dimension, Some(found)))?,
        };
        let dts = match &self.dt[..] {
            [] => variation::default_dts(telling.shape(), dimension),
            given => given.to_vec(),
        };
        let mut fvar = analyse_with_warnings(&variation::table(curves, dimension, &dts)?)?;
        let of_large = large.map(|large| {
            format!(
                "most of the curves are small, so the dimension is that of the {} large ones, which reach {} \
                 on average. `slelab loops` is made for closed curves of all sizes",
                large.shape().curves,
                rough(large.shape().reach())
            )
        });
        fvar.warnings.splice(..0, reading.warnings.iter().cloned().chain(of_large));
        let whole = curves.shape().geometry(dimension);
        let mut others = Vec::new();
        for meter in self.lengths.meters(&whole)? {
            others.push(analyse_with_warnings(&Table::measure(curves, &meter, 1)?)?);
        }
        fvar.warnings.extend(others.iter().flat_map(|other| other.warnings.clone()));

        let mut midpoints = None;
        if let Some(geometry) = self.bounded(whole) {
            let meter = match self.lengths.halving(&geometry, self.clock_dt.is_some())? {
                Some(meter) => meter,
                None => self.clock().meter(&geometry, curves.shape())?,
            };
            let rows = midpoint::table(curves, &meter)?;
            let mut analysis = analyse(&rows)?;
            // Its own warning of short curves is about a job's keys.
            analysis.warnings.clone_from(&rows.description().warnings);
            fvar.warnings.extend_from_slice(&analysis.warnings);
            midpoints = Some(((geometry, analysis), rows));
        }
        let (midpoints, rows) = midpoints.unzip();
        Ok((
            Findings { reading, dimension, estimate, fvar, others, midpoints, comparison: None },
            rows,
        ))
    }

    /// The curves as far as their midpoints are wanted, if they are.
    fn bounded(&self, whole: Geometry) -> Option<Geometry> {
        self.radius
            .map(|radius| whole.within(radius))
            .or(self.height.map(|height| whole.across(height)))
    }

    fn clock(&self) -> midpoint::Clock {
        match (self.lengths.halves_by_fvar, self.clock_dt) {
            (false, None) => midpoint::Clock::Steps,
            (_, dt) => midpoint::Clock::Fvar(dt),
        }
    }
}
