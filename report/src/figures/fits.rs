//! A power law: the means, how far each is from the fit, and the exponent from each least size on.

use slelab_stats::{PowerFit, Towards};

use super::{Section, Sketch};
use crate::plot::{Panel, Scale, Shape};
use crate::svg::{GREY, PALETTE};
use crate::text::{estimate, label, rounded};
use crate::{CampaignResults, FitResults};

pub(super) fn sketches(campaign: &CampaignResults) -> Vec<Sketch> {
    campaign.fits.iter().filter_map(sketch).collect()
}

fn sketch(fit: &FitResults) -> Option<Sketch> {
    let FitResults { sweep, key, observable, law } = fit;
    let shown = law.chosen().or(law.fits.first());
    let mut caption =
        format!("The mean {} of {sweep} against {key}, with standard errors.", label(observable));
    if let Some(PowerFit { least, .. }) = shown {
        caption += &format!(
            " The line is {}, fitted from {key} = {} on, which leaves out the open points. The band is the \
             exponent within its whole error.",
            fit.formula(),
            rounded(*least)
        );
    }
    let panels =
        vec![Some(means(fit, shown)), shown.map(|shown| residuals(fit, shown)), exponents(fit)];
    Sketch::of(Section::Fits, "fit", &format!("{sweep}-{observable}"), caption, panels)
}

/// The points that a fit is of are filled.
fn panel(
    fit: &FitResults,
    shown: Option<&PowerFit>,
    y: Scale,
    of: impl Fn(f64, f64, f64) -> (f64, f64),
) -> Panel {
    let is_fitted = |&(size, ..): &(f64, f64, f64)| {
        shown.is_none_or(|shown| {
            if fit.law.towards == Towards::Zero { size <= shown.least } else { size >= shown.least }
        })
    };
    let point = |&(size, mean, error)| {
        let (y, error) = of(size, mean, error);
        (size, y, error)
    };
    let (fitted, others): (Vec<_>, Vec<_>) = fit.law.points.iter().map(point).partition(is_fitted);
    let mut marks = vec![Shape::Points(fitted).coloured(PALETTE[0])];
    marks.extend((!others.is_empty()).then(|| Shape::Rings(others).coloured(PALETTE[0])));
    Panel { x: Scale::logarithmic(&fit.key), y, marks, ..Panel::default() }
}

fn means(fit: &FitResults, shown: Option<&PowerFit>) -> Panel {
    let sign = fit.law.points[0].1.signum();
    let y = format!("{}mean of {}", if sign < 0.0 { "−" } else { "" }, label(&fit.observable));
    let mut panel = panel(fit, shown, Scale::logarithmic(y), |_, mean, error| (sign * mean, error));
    if let Some(shown) = shown {
        let last = fit.law.points[fit.law.points.len() - 1].0;
        let sizes =
            (0..=40).map(|step| shown.least * (last / shown.least).powf(f64::from(step) / 40.0));
        let line =
            sizes.map(|size| (size, sign * fit.law.value(shown, size))).filter(|(_, y)| *y > 0.0);
        panel.marks.insert(0, Shape::Line(line.collect()).coloured(GREY));
    }
    panel
}

fn residuals(fit: &FitResults, shown: &PowerFit) -> Panel {
    let mut panel =
        panel(fit, Some(shown), Scale::linear("mean over fit, less 1"), |size, mean, error| {
            let value = fit.law.value(shown, size);
            (mean / value - 1.0, (error / value).abs())
        });
    let ends = [0, fit.law.points.len() - 1].map(|place| (fit.law.points[place].0, 0.0));
    panel.marks.insert(0, Shape::Line(ends.into()).coloured(GREY));
    panel
}

fn exponents(FitResults { key, law, .. }: &FitResults) -> Option<Panel> {
    let band = law.exponent.map(|found| {
        Shape::Level(found.value, found.error)
            .coloured(PALETTE[1])
            .labelled(estimate(found.value, Some(found.error)))
    });
    let points = law.fits.iter().map(|fit| (fit.least, fit.exponent, fit.error)).collect();
    let marks = band.into_iter().chain([Shape::Points(points).coloured(PALETTE[0])]).collect();
    let x = Scale::logarithmic(format!("fitted from this {key} on"));
    (!law.fits.is_empty()).then(|| Panel {
        x,
        y: Scale::linear("exponent"),
        marks,
        ..Panel::default()
    })
}
