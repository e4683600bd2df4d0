//! CDFs of midpoints, and the differences between them.

use slelab_stats::{Cdf, Gap};

use super::{Plan, bulk, cdf_line, colour, probability};
use crate::plot::{Mark, Panel, Scale, Shape};
use crate::svg::{GREY, PALETTE};
use crate::text::{COORDINATES, count, fixed};
use crate::{Campaign, Job, Row};

/// A midpoint CDF that rises by less than this between two points has no atom worth a step.
const SMOOTH: f64 = 0.012;

/// A figure for each comparison, and for each job that no other figure shows.
pub(super) fn plans(campaign: &Campaign) -> Vec<Plan> {
    let compared =
        |job: &Job| campaign.rows.iter().any(|row| row.a == job.name || row.b == job.name);
    let alone = campaign.jobs.iter().filter(|job| job.sweep.is_none() && !compared(job));
    campaign.rows.iter().map(comparison).chain(alone.filter_map(single)).collect()
}

fn comparison(row: &Row) -> Plan {
    let gaps = row.comparison.gaps.each();
    let [x, y, r, theta] = [0, 1, 2, 3].map(|i| pair(row, COORDINATES[i], gaps[i]));
    let limit = if row.extrapolated { "-limit" } else { "" };
    Plan {
        kind: "midpoint",
        name: format!("{}-{}{limit}", row.a, row.b),
        caption: format!(
            "Cumulative distributions of the midpoint's coordinates: {} (solid) and {} (dashed). \
             Below each is the first less the second, in a band of two standard errors at each \
             point. Verdict: {}.",
            row.a,
            row.b_label(),
            row.comparison.verdict
        ),
        panels: vec![x.0, y.0, x.1, y.1, r.0, theta.0, r.1, theta.1],
    }
}

/// The two CDFs of a coordinate, and their difference.
fn pair(row: &Row, coordinate: &str, gap: &Gap) -> (Panel, Panel) {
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

fn single(job: &Job) -> Option<Plan> {
    let (_, cdfs) = job.midpoint().filter(|_| job.measured() > 0)?;
    let panel = |(coordinate, cdf)| overlay(coordinate, &[(job.name.clone(), cdf)]);
    Some(Plan {
        kind: "midpoint",
        name: job.name.clone(),
        caption: format!(
            "Cumulative distributions of the midpoint's coordinates for {}, from {} curves.",
            job.name,
            count(job.measured())
        ),
        panels: COORDINATES.into_iter().zip(cdfs.each()).map(panel).collect(),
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
