//! The figures of a report.

mod fits;
mod fvar;
pub(crate) mod kappa;
mod laws;
pub(crate) mod loops;
pub(crate) mod scan;
mod trend;

use plotters::style::RGBColor;
use slelab_models::Abilities;
use slelab_stats::Cdf;

use crate::plot::{self, Panel, Scale};
use crate::svg::PALETTE;
use crate::text::FileNames;
use crate::{CampaignResults, Error};

/// The part of the page that a figure belongs to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Section {
    Fits,
    Midpoints,
    Fvar,
    Kappa,
    Loops,
    Others,
    Sweeps,
}

/// A figure of a report.
#[non_exhaustive]
pub struct Figure {
    pub(crate) section: Section,
    /// The name of its file.
    pub file: String,
    /// What it shows, in plain text.
    pub caption: String,
    /// The file.
    pub svg: String,
    /// Every number that it plots, as CSV.
    pub csv: String,
    panels: Vec<Panel>,
}

impl Figure {
    /// The same numbers, and how they are drawn.
    #[doc(hidden)]
    pub fn drawing(&self) -> serde_json::Value {
        plot::as_drawing(&self.panels)
    }

    pub(crate) fn csv_file(&self) -> String {
        format!("{}.csv", self.file.strip_suffix(".svg").unwrap_or(&self.file))
    }
}

impl Section {
    /// The part for the jobs that have this `measure`.
    fn of(measure: &str) -> Self {
        match Abilities::of(measure) {
            Abilities { is_place: true, .. } => Self::Midpoints,
            Abilities { counts_chords: true, .. } => Self::Fvar,
            Abilities { tells_kappa: true, .. } => Self::Kappa,
            _ => Self::Others,
        }
    }
}

/// A figure that is yet to be drawn.
pub(crate) struct Sketch {
    section: Section,
    /// The first word of its file name, and the rest.
    pub kind: String,
    name: String,
    caption: String,
    pub panels: Vec<Panel>,
}

impl Sketch {
    /// Of those panels that have something to show, if any has.
    fn of(
        section: Section,
        kind: &str,
        name: &str,
        caption: String,
        panels: Vec<Option<Panel>>,
    ) -> Option<Self> {
        let panels: Vec<_> = panels.into_iter().flatten().collect();
        let kind = kind.to_owned();
        let name = name.to_owned();
        (!panels.is_empty()).then_some(Self { section, kind, name, caption, panels })
    }
}

/// Every figure for which there are samples.
pub fn all(campaign: &CampaignResults) -> Result<Vec<Figure>, Error> {
    let kinds = [
        laws::sketches,
        fvar::sketches,
        kappa::sketches,
        loops::of_jobs,
        trend::sketches,
        fits::sketches,
    ];
    let mut sketches: Vec<_> = kinds.iter().flat_map(|sketches| sketches(campaign)).collect();
    sketches.sort_by_key(|sketch| sketch.section as u8);
    draw(sketches)
}

pub(crate) fn draw(sketches: Vec<Sketch>) -> Result<Vec<Figure>, Error> {
    let mut names = FileNames::default();
    let draw = |Sketch { section, kind, name, caption, panels }| {
        let is_one_pair = matches!(&panels[..], [_, difference] if difference.low);
        let svg = plot::grid(if is_one_pair { 1 } else { 2 }, &panels)?;
        Ok(Figure {
            section,
            file: names.svg(&kind, &name),
            caption,
            svg,
            csv: plot::as_csv(&panels),
            panels,
        })
    };
    sketches.into_iter().map(draw).collect()
}

/// The colour of one of `count` curves in order: from the palette, or else from dark to light.
fn colour(index: usize, count: usize) -> RGBColor {
    if count <= PALETTE.len() {
        return PALETTE[index];
    }
    const STOPS: [[f64; 3]; 4] =
        [[68., 1., 84.], [49., 104., 142.], [53., 183., 121.], [230., 190., 20.]];
    let along = 2.999 * index as f64 / (count - 1) as f64;
    let (from, to) = (STOPS[along as usize], STOPS[along as usize + 1]);
    let mix = |i: usize| (from[i] + along.fract() * (to[i] - from[i])) as u8;
    RGBColor(mix(0), mix(1), mix(2))
}

/// The vertical axis of a CDF.
fn probability() -> Scale {
    Scale::linear("cumulative probability").between(-0.03, 1.03)
}

/// The range that holds all but the outermost thousandths of these CDFs, with a little room.
fn bulk<'a>(cdfs: impl IntoIterator<Item = (&'a [f64], &'a [f64])>) -> (f64, f64) {
    let cdfs = Vec::from_iter(cdfs);
    let within = |least: f64, most: f64| {
        cdfs.iter().fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), &(at, share)| {
            let first =
                |level| at.iter().zip(share).find(|(_, share)| **share >= level).map(|(at, _)| *at);
            (low.min(first(least).unwrap_or(low)), high.max(first(most).unwrap_or(high)))
        })
    };
    // A rare event is all that there is to see of some laws.
    let (low, high) = Some(within(0.001, 0.999))
        .filter(|(low, high)| low < high)
        .unwrap_or_else(|| within(0.0, 1.0));
    let room = 0.04 * (high - low);
    if room >= 0.0 { (low - room, high + room) } else { (0.0, 1.0) }
}

/// A CDF from end to end of a range. Large rises are drawn as steps, and small ones smoothly.
fn cdf_line(cdf: &Cdf, (low, high): (f64, f64), smooth_below: f64) -> Vec<(f64, f64)> {
    let mut line = vec![(low, 0.0)];
    let mut reached = 0.0;
    for (&at, &share) in cdf.at.iter().zip(&cdf.share).take_while(|(at, _)| **at <= high) {
        if at < low {
            line[0].1 = share;
        } else if share - reached < smooth_below {
            line.push((at, share));
        } else {
            line.extend([(at, reached), (at, share)]);
        }
        reached = share;
    }
    line.push((high, reached));
    line
}
