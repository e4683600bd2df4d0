//! Measuring a user's curves: their dimension, their lengths and their midpoints.

mod findings;
mod lengths;

use anyhow::Result;
use slelab_curves::{Reading, Table, dimension, midpoint, rough, variation};
use slelab_models::{Geometry, Settings};
use slelab_stats::{RowSource, analyse, analyse_with_warnings};

pub use self::findings::Findings;
use self::lengths::Lengths;
use crate::failure::wrong;
use crate::input::{self, size};

/// What is to be measured.
#[derive(clap::Args)]
pub struct Options {
    /// The curves' fractal dimension, such as 1.25 or 4/3 [default: estimated from them]
    #[arg(long, value_name = "D", value_parser = input::dimension)]
    dimension: Option<f64>,

    /// In the file's units: a chord of length dt^(1/D) counts for dt [default: to suit the curves]
    #[arg(long, value_name = "DT[,DT…]", value_delimiter = ',', value_parser = size)]
    dt: Vec<f64>,

    /// Also find midpoints, of each curve up to this distance from its first point, scaled to 1
    #[arg(long, value_name = "R", value_parser = size, group = "bound")]
    radius: Option<f64>,

    /// Or find the midpoints of whole curves that cross a strip of this height, scaled to 1
    #[arg(long, value_name = "H", value_parser = size, group = "bound")]
    pub height: Option<f64>,

    #[command(flatten)]
    lengths: Lengths,

    /// Halve by fvar at this dt [default with --clock fvar: that of a chord of four steps]
    #[arg(long, value_name = "DT", value_parser = size, requires = "bound")]
    clock_dt: Option<f64>,
}

impl Options {
    /// From the flags of a command line.
    pub fn of_flags(flags: Vec<String>) -> Result<Self> {
        let command =
            <Self as clap::Args>::augment_args(clap::Command::new("measure").no_binary_name(true));
        let options = command
            .try_get_matches_from(flags)
            .and_then(|matches| clap::FromArgMatches::from_arg_matches(&matches));
        options.map_err(|error| {
            let message = error.to_string();
            let cause =
                message.split("\n\n").next().unwrap_or_default().trim_start_matches("error: ");
            wrong(cause.split_whitespace().collect::<Vec<_>>().join(" "))
        })
    }

    pub fn check(&self) -> Result<()> {
        if self.dt.len() > Settings::LONGEST_LIST {
            return Err(wrong(format!("--dt takes at most {} values", Settings::LONGEST_LIST)));
        }
        Ok(())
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
