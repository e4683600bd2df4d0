//! Whether curves are SLE: those that are given, those of fields, or those of a stored job.

mod fields;
mod stored;

use anyhow::Result;
use slelab_curves::loewner::{self, Domain};
use slelab_curves::{Curves, Table, bulk};
use slelab_models::bulk::{Measured, Ruling};
use slelab_stats::bulk::Circumstances;
use slelab_stats::specimens::{Basis, Specimens};
use slelab_stats::{Analysis, KappaSummary, analyse};

pub use self::fields::of_fields;
pub use self::stored::StoredJob;
use crate::answer::Found;
use crate::fields::SavedLines;

/// They are taken in the bulk if that is asked for, or if they are closed and have no domain.
pub fn of_curves(
    curves: &Curves,
    domain: &Domain,
    is_bulk: bool,
    mut saved: Option<SavedLines>,
    threads: usize,
) -> Result<Found> {
    let has_domain = domain.turn != 0.0
        || domain.is_strip
        || domain.is_disc
        || domain.height.is_some()
        || domain.is_end_free.is_some();
    let are_closed = !is_bulk && !has_domain && bulk::are_closed(curves)?;
    let is_bulk = is_bulk || are_closed;
    let mut in_bulk = InBulk::new(bulk::ruling(curves, domain.radius.filter(|_| is_bulk))?);
    let ruling = in_bulk.ruling;
    let are_saved = saved.is_some();
    let measure = |points: &[_]| match ruling.measure(points, are_saved) {
        measured if are_saved && !is_bulk => Measured { lines: vec![points.to_vec()], ..measured },
        measured => measured,
    };
    bulk::each_curve(curves, threads, measure, |measured| {
        in_bulk.add(&measured);
        saved.as_mut().map_or(Ok(()), |saved| {
            saved.add_curve(measured.lines.first().map_or(&[], |line| line))
        })
    })?;
    SavedLines::finish(saved)?;
    let ((bulk, basis), points) = (in_bulk.analyse(), curves.shape().points);
    if is_bulk {
        let why = if are_closed { ", as the curves are closed" } else { "" };
        return Ok(Found::of_kappa(format!("{points} points, in the bulk{why}"), "bulk", bulk));
    }

    let mut measured = loewner::kappa(curves, domain, threads)?;
    group_as(&mut measured.table, basis);
    let mut analysis = analyse(&measured.table)?;
    // These name the curves, where the analysis only counts them.
    analysis.warnings = measured.warnings;
    let subject = format!("{points} points, in {}", measured.domain);
    let found = Found::of_kappa(subject, "boundary", with_bulk(analysis, &bulk, basis));
    Ok(Found { bulk: Some(bulk), ..found })
}

/// The bulk's sums of the curves so far.
struct InBulk {
    ruling: Ruling,
    specimens: Specimens,
    /// Those that are too small for any disc.
    short: u64,
    /// If the curves are so many samples of so many Markov chains, which take turns.
    turns: Option<[u64; 2]>,
}

impl InBulk {
    fn new(ruling: Ruling) -> Self {
        Self { ruling, specimens: Specimens::default(), short: 0, turns: None }
    }

    fn add(&mut self, measured: &Measured) {
        match self.turns {
            _ if measured.blocks.is_empty() => self.short += 1,
            None => self.specimens.push(&measured.blocks),
            // Correlation is looked for between neighbours, so chain must follow chain.
            Some([samples, chains]) => {
                let sample = self.short + self.specimens.count();
                let chain = sample % chains;
                let start = chain * (samples / chains) + chain.min(samples % chains);
                self.specimens.put(&measured.blocks, start + sample / chains, samples);
            }
        }
    }

    fn analyse(mut self) -> (Analysis, Basis) {
        self.specimens.close_up();
        let circumstances =
            Circumstances { unit: self.ruling.unit, aspect: None, is_labelled: false };
        let (mut analysis, basis) = slelab_stats::bulk::analyse(&self.specimens, circumstances);
        analysis.samples += self.short;
        analysis.short_curves = self.short;
        (analysis, basis)
    }
}

fn summary_of(analysis: &mut Analysis) -> &mut KappaSummary {
    analysis.findings.kappa_mut().expect("the analysis is of κ")
}

/// Makes the errors of rows from a boundary go by what those of the bulk go by.
fn group_as(table: &mut Table, basis: Basis) {
    if let Basis::Runs(count) = basis {
        table.join_into(count);
    }
}

/// Findings from a boundary, once they have been held against those of the bulk.
fn with_bulk(mut analysis: Analysis, bulk: &Analysis, basis: Basis) -> Analysis {
    bulk.findings
        .kappa()
        .into_iter()
        .for_each(|bulk| summary_of(&mut analysis).check_against(bulk));
    analysis.warnings.extend_from_slice(&bulk.warnings);
    if basis == Basis::One {
        summary_of(&mut analysis)
            .withhold("the curves are too correlated for these errors to hold".to_owned());
    }
    analysis
}
