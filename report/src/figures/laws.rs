//! CDFs of observables, and the differences between them.

use slelab_models::Abilities;
use slelab_stats::{Cdf, Gap};

use super::{Section, Sketch, bulk, cdf_line, colour, probability};
use crate::plot::{Mark, Panel, Scale, Shape};
use crate::svg::{GREY, PALETTE};
use crate::text::{count, fixed, label, rounded};
use crate::{CampaignResults, JobResults, PairResults};

/// A CDF that rises by less than this between two points has no atom worth a step.
const SMOOTH: f64 = 0.012;

/// A figure for each comparison, for each series, and for each job that no other figure shows.
pub(super) fn sketches(campaign: &CampaignResults) -> Vec<Sketch> {
    let is_shown = |job: &JobResults| {
        job.sweep.is_some()
            || job.kappa().is_some()
            || campaign.pairs.iter().any(|pair| pair.a == job.name || pair.b == job.name)
    };
    let jobs = campaign
        .jobs
        .iter()
        .filter(|job| job.analysis.measured() > 0 && job.laws().next().is_some());
    let own = jobs.filter_map(|job| series(job).or_else(|| (!is_shown(job)).then(|| single(job))));
    campaign.pairs.iter().map(|pair| comparison(campaign, pair)).chain(own).collect()
}

fn comparison(campaign: &CampaignResults, row: &PairResults) -> Sketch {
    let measure = campaign.job(&row.a).map_or("midpoint", |job| &job.analysis.measure);
    let mut panels = Vec::new();
    // Two to a line, each above its difference.
    for line in row.gaps.observables.chunks(2) {
        let (above, below): (Vec<_>, Vec<_>) =
            line.iter().map(|(name, gap)| pair(row, &label(name), gap)).unzip();
        for mut half in [above, below] {
            half.resize_with(row.gaps.observables.len().min(2), Panel::default);
            panels.extend(half);
        }
    }
    let limit = if row.extrapolated { "-limit" } else { "" };
    Sketch {
        section: Section::of(measure),
        kind: measure.to_owned(),
        name: format!("{}-{}{limit}", row.a, row.b),
        caption: format!(
            "Cumulative distributions of {}: {} (solid) and {} (dashed). \
             Below each is the first less the second, in a band of two standard errors at each \
             point. Verdict: {}.",
            Abilities::of(measure).subject,
            row.a,
            row.b_label(),
            row.gaps.verdict
        ),
        panels,
    }
}

/// The two CDFs of an observable, and their difference.
fn pair(row: &PairResults, coordinate: &str, gap: &Gap) -> (Panel, Panel) {
    let cdfs = &gap.cdfs;
    let (low, high) = bulk([(&cdfs.at[..], &cdfs.a[..]), (&cdfs.at[..], &cdfs.b[..])]);
    let line = |share: &Vec<f64>| {
        cdf_line(&Cdf { at: cdfs.at.clone(), share: share.clone() }, (low, high), 2.0 * SMOOTH)
    };
    let above = Panel {
        title: format!(
            "{coordinate}: largest gap {}, noise {}",
            fixed(gap.distance, 4),
            fixed(gap.noise, 4)
        ),
        x: Scale::default().between(low, high),
        y: probability(),
        marks: vec![
            Shape::Line(line(&cdfs.a)).coloured(PALETTE[0]).labelled(&row.a),
            Shape::Dashed(line(&cdfs.b)).coloured(PALETTE[1]).labelled(row.b_label()),
        ],
        low: false,
    };

    let shown = || (0..cdfs.at.len()).filter(|&k| (low..=high).contains(&cdfs.at[k]));
    let band = shown().map(|k| (cdfs.at[k], 0.0, 2.0 * cdfs.noise[k]));
    let difference = shown().map(|k| (cdfs.at[k], cdfs.a[k] - cdfs.b[k]));
    let reach = 1.25 * band.clone().map(|point| point.2).fold(gap.distance, f64::max);
    let below = Panel {
        x: Scale::linear(coordinate).between(low, high),
        y: Scale::linear("difference").between(-reach, reach),
        marks: vec![
            Shape::Band(band.collect()).coloured(GREY),
            Shape::Line(difference.collect()).coloured(plotters::style::BLACK),
        ],
        low: true,
        ..Panel::default()
    };
    (above, below)
}

fn single(job: &JobResults) -> Sketch {
    let measure = &job.analysis.measure;
    let curves = count(job.analysis.measured());
    Sketch {
        section: Section::of(measure),
        kind: measure.clone(),
        name: job.name.clone(),
        caption: format!(
            "Cumulative distributions of {} for {}, from {curves} samples.",
            Abilities::of(measure).subject,
            job.name
        ),
        panels: job
            .laws()
            .map(|(of, cdf)| overlay(&label(&of.name), &[(job.name.clone(), cdf)]))
            .collect(),
    }
}

/// One quantity at several scales, if that is what the job measures.
fn series(job: &JobResults) -> Option<Sketch> {
    let mut laws: Vec<_> =
        job.laws().map(|(of, cdf)| Some((of.scale.as_ref()?, cdf))).collect::<Option<_>>()?;
    laws.sort_by(|a, b| b.0.1.total_cmp(&a.0.1));
    let measure = &job.analysis.measure;
    let key = &laws.first()?.0.0;
    let cdfs: Vec<_> = laws
        .iter()
        .map(|&((key, value), cdf)| (format!("{key} = {}", rounded(*value)), cdf))
        .collect();
    let quantity = Abilities::of(measure).subject;
    Some(Sketch {
        section: Section::of(measure),
        kind: measure.clone(),
        name: job.name.clone(),
        caption: format!(
            "Cumulative distribution of {quantity} of {} at each {key}, all from the same {} curves.",
            job.name,
            count(job.analysis.measured())
        ),
        panels: vec![Panel {
            title: job.name.clone(),
            ..overlay(quantity.trim_start_matches("the "), &cdfs)
        }],
    })
}

/// Labelled CDFs of one coordinate.
pub(super) fn overlay(coordinate: &str, cdfs: &[(String, &Cdf)]) -> Panel {
    let (low, high) = bulk(cdfs.iter().map(|(_, cdf)| (&cdf.at[..], &cdf.share[..])));
    let mark = |(index, (label, cdf)): (usize, &(String, &Cdf))| -> Mark {
        let line = Shape::Line(cdf_line(cdf, (low, high), SMOOTH));
        line.coloured(colour(index, cdfs.len())).labelled(label)
    };
    Panel {
        x: Scale::linear(coordinate).between(low, high),
        y: probability(),
        marks: cdfs.iter().enumerate().map(mark).collect(),
        ..Panel::default()
    }
}
