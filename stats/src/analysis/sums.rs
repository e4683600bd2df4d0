//! What the stored sums of a `bulk` or `loops` job say, which is what the commands say of the same specimens.

use slelab_models::field::in_keys;
use slelab_models::specimen::Output;
use slelab_models::sums::{Seen, Summed};

use super::bulk::{self, Circumstances};
use super::{Findings, Found, loops};
use crate::Error;
use crate::specimens::{Gathered, Remarks};
use crate::tally::Tally;

struct Read {
    gathered: Gathered,
    are_fields: bool,
    /// The length that is 1 in the sums.
    unit: f64,
    /// The curves that are too small for any disc.
    small: u64,
}

impl Read {
    fn of(tally: &Tally<'_>, curves_have_blocks: bool) -> Result<Self, Error> {
        let geometry = &tally.source.description().geometry;
        let output = geometry.output();
        let mut read = Self {
            gathered: Gathered::new(Remarks::new(None, geometry.label())),
            are_fields: output == Output::Fields,
            unit: 1.0,
            small: 0,
        };
        tally.scan_rows(|_, row| read.add(Summed::read(output, row), curves_have_blocks))?;
        Ok(read)
    }

    fn add(&mut self, Summed { seen, blocks }: Summed, curves_have_blocks: bool) {
        let is_new = match seen {
            Seen::Field { remark, sides, aspect } => {
                self.gathered.aspect = aspect;
                self.gathered.admit(remark, 0, sides)
            }
            Seen::Curve { unit, .. } => {
                self.unit = unit;
                true
            }
        };
        match &blocks[..] {
            _ if !is_new => {}
            [] => self.small += 1,
            // Only a job's first samples keep their blocks.
            [row] if self.are_fields || curves_have_blocks => {
                self.gathered.specimens.push_whole(row)
            }
            blocks => self.gathered.specimens.push(blocks),
        }
    }

    fn noun(&self) -> &'static str {
        if self.are_fields { "fields" } else { "curves" }
    }

    fn found(&self, findings: Findings, warnings: Vec<String>, worth: f64) -> Found {
        let remarks = self.gathered.remarks.warnings();
        let small = (self.small > 0).then(|| {
            format!(
                "{} curves are less than 12 steps across, and are left out. If a program's step is not about 1, give `step`",
                self.small
            )
        });
        let warnings =
            remarks.iter().chain(&small).chain(&warnings).map(|warning| in_keys(warning)).collect();
        Found { findings, warnings, worth: Some(worth) }
    }
}

pub(super) fn in_bulk(tally: &Tally<'_>) -> Result<Found, Error> {
    let read = Read::of(tally, true)?;
    let (mut analysis, _) = if read.are_fields {
        read.gathered.in_bulk()
    } else {
        bulk::analyse(
            &read.gathered.specimens,
            Circumstances { unit: read.unit, aspect: None, is_labelled: false },
        )
    };
    if let Some(summary) = analysis.findings.kappa_mut() {
        for advice in summary.causes.iter_mut().chain([&mut summary.reason]) {
            *advice = in_keys(advice);
        }
    }
    Ok(read.found(analysis.findings, analysis.warnings, analysis.effective_samples))
}

pub(super) fn of_loops(tally: &Tally<'_>) -> Result<Found, Error> {
    let read = Read::of(tally, false)?;
    let specimens = &read.gathered.specimens;
    let (summary, basis) = loops::analyse(specimens, read.unit);
    let advise = |warning| warning + ". If a program's step is not about 1, give `step`";
    let coarse = summary.coarse_warning(read.unit).map(advise);
    let warnings =
        coarse.into_iter().chain(basis.warning(specimens.count(), read.noun())).collect();
    Ok(read.found(Findings::Loops(summary), warnings, basis.worth(specimens.count())))
}
