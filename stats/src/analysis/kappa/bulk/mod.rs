//! Whether lines are SLE in the bulk, and with which κ. It needs no boundary.

mod brownian;
mod estimates;
mod field;
mod isotropy;
mod plots;
mod scales;
mod uniform;

use serde::{Deserialize, Serialize};
use slelab_models::bulk::Record;

use self::scales::Scales;
use super::{KappaSummary, Plotted, SleVerdict, is_finite, verdict};
use crate::specimens::{Basis, Specimens};
use crate::{Analysis, Findings};

/// A stretch within so many degrees of an axis may be that of the pixels.
const ALONG_AXIS: f64 = 10.0;
/// A level with more or less than half of the pixels above it, by this much, is not the median.
const OFF_MEDIAN: f64 = 0.003;
/// Curves that cross themselves more often than once in so many steps are given no verdict, and their κ
/// is in doubt by this share.
const CROSSINGS: f64 = 2500.0;
const TANGLED: f64 = 0.12;
/// A random walk crosses itself more often than once in so many steps, and the straight steps of an SLE far less.
const LIKE_A_WALK: f64 = 10.0;
/// A doubt of κ by this share is worth a warning.
const NOTABLE: f64 = 0.02;

/// What only the bulk finds. Lengths are in pixels' widths, or in the curves' own units.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct BulkFindings {
    /// The radius of the largest disc that is used, or 0.
    pub radius: f64,
    /// That of the disc whose laws are plotted. Their lengths are in units of it.
    pub plotted_radius: f64,
    /// The length below which the lines are not rough.
    pub step: f64,
    /// The alignment of chords against the disc's radius: along the axes, and along the diagonals.
    pub alignment: [Vec<Plotted>; 2],
    /// The correlation of neighbouring increments against the disc's radius.
    pub correlation: Vec<Plotted>,
}

/// What is known of the specimens beside their sums.
#[derive(Clone, Copy, Debug)]
pub struct Circumstances {
    /// The length that is 1 in the sums.
    pub unit: f64,
    /// If they are fields: the height of a pixel over its width.
    pub aspect: Option<f64>,
    /// Whether one label is taken against all others, so that it need not have half of the pixels.
    pub is_labelled: bool,
}

/// The findings, and what their errors go by.
pub fn analyse(specimens: &Specimens, circumstances: Circumstances) -> (Analysis, Basis) {
    let scales = Scales::choose(specimens);
    let unit = circumstances.unit;
    let all = &scales.groups.all;
    let between_crossings = all.length * all.length / all.squares / all.crossings;
    let unsettled = if between_crossings < CROSSINGS { TANGLED } else { field::unsettled(&scales) };
    let mut summary = KappaSummary::new(estimates::methods(&scales, unsettled));
    let kappa = summary.estimate("driving").map_or(2.0, |kappa| kappa.value);
    let isotropy = isotropy::isotropy(&scales, kappa);
    summary.note(brownian::tests(&scales));
    summary.note([isotropy.outcome, brownian::fourfold(&scales)]);
    summary.note([verdict::agreement(&summary.methods), uniform::test(&scales, specimens.count())]);
    summary.largest_stretch = isotropy.largest;
    let (critical, last_disc) = field::critical(&scales);
    if circumstances.aspect.is_some() {
        summary.note([critical, field::flat(&scales)]);
    }

    let correlation = |disc| {
        scales.groups.plotted(Record::radius(disc), &scales.of(disc, estimates::correlation))
    };
    let mut bulk = BulkFindings {
        radius: unit * scales.discs.checked_sub(1).map_or(0.0, Record::radius),
        plotted_radius: unit * plots::fill(&mut summary, &scales),
        step: if scales.step.is_finite() { unit * scales.step } else { 0.0 },
        alignment: isotropy.plots,
        correlation: (0..scales.discs).map(correlation).collect(),
    };
    let by_scale = summary.methods.iter_mut().map(|method| &mut method.by_scale);
    for plot in by_scale.chain(&mut bulk.alignment).chain([&mut bulk.correlation]) {
        plot.retain(is_finite);
        plot.iter_mut().for_each(|point| point.0 *= unit);
    }
    summary.bulk = Some(bulk);
    summary.conclude();
    if summary.verdict != SleVerdict::Consistent {
        let is_stretched = isotropy.is_lasting || summary.is_in_doubt("isotropic");
        let stretch = is_stretched.then_some(isotropy.stretch);
        summary.causes = causes(&summary, all, circumstances, stretch, last_disc);
        summary.conclude();
    }
    if between_crossings < LIKE_A_WALK {
        summary.withhold(
            "the curves cross themselves every few steps, as a random walk does, and so have no κ. \
             Erase their loops, or take their outer boundary"
                .to_owned(),
        );
    } else if between_crossings < CROSSINGS {
        summary.withhold(format!(
            "the curves cross themselves once in {between_crossings:.0} steps, which an SLE never does. \
             If only their straight steps do, κ tends to come out low, which its errors allow for"
        ));
    }

    let count = specimens.count();
    let basis = scales.groups.basis;
    let name = if circumstances.aspect.is_some() { "fields" } else { "curves" };
    let noisy = (circumstances.aspect.is_some() && unsettled > NOTABLE).then(|| {
        format!(
            "the field's correlations are still growing longer with the scale, as when noise lies on top of \
             it. That raises κ, so each error includes a systematic part of {:.0}%",
            100.0 * unsettled
        )
    });
    let analysis = Analysis {
        measure: "kappa".to_owned(),
        samples: count,
        effective_samples: basis.worth(count),
        short_curves: 0,
        floored_steps: 0,
        observables: Vec::new(),
        findings: Findings::Kappa(summary),
        warnings: basis.warning(count, name).into_iter().chain(noisy).collect(),
    };
    (analysis, basis)
}

fn causes(
    summary: &KappaSummary,
    all: &Record,
    circumstances: Circumstances,
    stretch: Option<(f64, f64)>,
    last_disc: usize,
) -> Vec<String> {
    let mut causes = Vec::new();
    let is_tilted = circumstances.aspect.is_some() && field::is_tilted(all);
    if is_tilted {
        causes.push("a tilt of the field, which --detrend plane takes out".to_owned());
    } else if let Some((stretch, angle)) = stretch {
        let along_axis = |axis: &str, factor: f64| match circumstances.aspect {
            Some(aspect) => format!(
                "a stretch by about {stretch:.2} along {axis}. If the pixels are not square, --pixel-aspect {:.2} mends that",
                aspect * factor
            ),
            None => format!(
                "a stretch by about {stretch:.2} along {axis}, as when x and y have different units"
            ),
        };
        causes.push(match angle.abs() {
            ..ALONG_AXIS => along_axis("x", stretch),
            steep if steep > 90.0 - ALONG_AXIS => along_axis("y", 1.0 / stretch),
            _ => format!(
                "a stretch by about {stretch:.2}, at {angle:.0}° from the x axis towards the y axis"
            ),
        });
    }
    let above = all.above / all.fields;
    let is_lopsided = !circumstances.is_labelled && (above - 0.5).abs() > 0.1;
    let are_short =
        summary.is_in_doubt("critical") || summary.estimate("driving").is_none() && is_lopsided;
    if !is_tilted && circumstances.aspect.is_some() && are_short && above > 0.0 && above < 1.0 {
        let reach = Record::radius(last_disc);
        causes.push(if !circumstances.is_labelled && (above - 0.5).abs() > OFF_MEDIAN {
            format!(
                "a level that is off critical: {:.1}% of the pixels are above it, and lines die out by {reach} \
                 pixels. Try the median, or several values of --level",
                100.0 * above
            )
        } else {
            format!(
                "a level or a field that is off critical, or an uneven background: lines die out by {reach} \
                 pixels. Try several values of --level"
            )
        });
    }
    causes
}
