//! The page's sections of results. Each is absent if the campaign has nothing for it.

use maud::{Markup, html};
use slelab_stats::loops::LoopsSummary;

use super::parts::{downloads, gallery, sentence, table};
use crate::figures::{Figure, Section};
use crate::tables::display;
use crate::text::printable;
use crate::{CampaignResults, PairResults};

pub fn comparisons(campaign: &CampaignResults) -> Option<Markup> {
    (!campaign.pairs.is_empty()).then(|| {
        html! {
            @for each in display::comparisons(&campaign.pairs) { (table(&each)) }
            @for (pair, note) in PairResults::notes(&campaign.pairs) {
                p.warning { b { (printable(&pair.a)) " and " (printable(&pair.b_label())) } ": " (sentence(note)) }
            }
            p.note {
                "The largest gap between the two cumulative distributions of each observable "
                "and, in brackets, the gap that sampling alone gives on average. Equal laws "
                "are called “borderline” at most once in 20 times, and said to “differ” once in 1,000. "
                "With enough samples, a gap that is real but tiny will also “differ”. "
                (downloads("comparisons"))
            }
        }
    })
}

pub fn midpoints(campaign: &CampaignResults, figures: &[Figure]) -> Option<Markup> {
    let means = display::midpoints(&campaign.analyses());
    (!means.rows.is_empty()).then(|| {
        html! {
            (table(&means))
            p.note {
                "The semicircle's radius, or the strip's height, is 1. θ is in radians. "
                (downloads("summaries"))
            }
            (gallery(figures, Section::Midpoints))
        }
    })
}

pub fn fvar(campaign: &CampaignResults, figures: &[Figure]) -> Option<Markup> {
    let summaries = campaign.analyses();
    let slopes = display::slopes(&summaries);
    (!slopes.rows.is_empty()).then(|| {
        html! {
            (table(&slopes))
            p.note {
                "The slope of the variance against dt on logarithmic axes. A law of large numbers "
                "gives 1. " (downloads("summaries"))
            }
            details { summary { "Mean and variance at each dt" } (table(&display::fvar(&summaries))) }
            (gallery(figures, Section::Fvar))
        }
    })
}

pub fn kappa(campaign: &CampaignResults, figures: &[Figure]) -> Option<Markup> {
    let analyses = campaign.analyses();
    let estimates = display::kappas(&analyses);
    let tests = display::kappa_tests(&analyses);
    (!estimates.rows.is_empty()).then(|| {
        html! {
            @for job in &campaign.jobs { @if let Some(summary) = job.kappa() {
                p { (printable(&job.name)) ": " strong { (summary.verdict) } ": " (summary.reason) "." }
            } }
            (table(&estimates))
            p.note {
                "Each error includes the biases of the lattice and of the curves' finite size. "
                @for job in &campaign.jobs { @for method in job.kappa().iter().flat_map(|of| &of.methods) {
                    @if let Err(reason) = &method.estimate {
                        (printable(&job.name)) " has no κ by " (method.name) ": " (reason) ". "
                    }
                } }
                (downloads("summaries"))
            }
            @for job in &campaign.jobs { @if let Some(summary) = job.kappa().filter(|of| !of.untested.is_empty()) {
                p.note {
                    "Not tested for " (printable(&job.name)) ": "
                    @for (names, reason) in summary.untested_by_reason() { b { (names) } ": " (reason) ". " }
                }
            } }
            @if !tests.rows.is_empty() { details { summary { "The tests" } (table(&tests)) } }
            (gallery(figures, Section::Kappa))
        }
    })
}

pub fn loops(parts: &[(&str, &LoopsSummary)], figures: &[Figure]) -> Option<Markup> {
    (!parts.is_empty()).then(|| {
        html! {
            (table(&display::loops(parts)))
            p.note {
                "Each error includes the bias of the lattice. For each unit of area, C/A loops enclose more "
                "than A, where C is the area coefficient. "
                @for (name, summary) in parts { @for method in &summary.methods {
                    @if let Err(reason) = &method.estimate {
                        (printable(name)) " has no " (method.name.replace('_', " ")) ": " (reason) ". "
                    }
                } }
                (downloads("summaries"))
            }
            (gallery(figures, Section::Loops))
        }
    })
}

pub fn others(campaign: &CampaignResults, figures: &[Figure]) -> Option<Markup> {
    let moments = display::others(&campaign.analyses());
    (!moments.rows.is_empty()).then(|| {
        html! {
            (table(&moments))
            p.note { (downloads("summaries")) }
            (gallery(figures, Section::Others))
        }
    })
}

pub fn fits(campaign: &CampaignResults, figures: &[Figure]) -> Option<Markup> {
    (!campaign.fits.is_empty()).then(|| {
        html! {
            (table(&display::exponents(&campaign.fits)))
            p.note {
                "Each error includes the choice of the least size, and what one more correction may do. "
                (downloads("fits"))
            }
            details { summary { "The fit from each least size on" } (table(&display::fits(&campaign.fits))) }
            (gallery(figures, Section::Fits))
        }
    })
}

pub fn sweeps(campaign: &CampaignResults, figures: &[Figure]) -> Option<Markup> {
    figures.iter().any(|figure| figure.section == Section::Sweeps).then(|| {
        html! {
            @if !campaign.limits.is_empty() {
                (table(&display::limits(&campaign.limits)))
                p.note { "The midpoint as dx → 0. The errors include that of the exponent, where it is fitted." }
            }
            (gallery(figures, Section::Sweeps))
        }
    })
}
