//! The page's sections of results. Each is absent if the campaign has nothing for it.

use maud::{Markup, html};
use slelab_stats::LoopsSummary;

use super::parts::{Sheet, downloads, sentence};
use crate::figures::Section;
use crate::tables::display;
use crate::text::printable;
use crate::{CampaignResults, PairResults};

pub fn comparisons(sheet: &Sheet<'_>, campaign: &CampaignResults) -> Option<Markup> {
    (!campaign.pairs.is_empty()).then(|| {
        html! {
            (sheet.tables(&Vec::from_iter(display::comparisons(&campaign.pairs))))
            (sheet.pager.list("notes", PairResults::notes(&campaign.pairs).map(|(pair, note)| html! {
                p.warning { b { (printable(&pair.a)) " and " (printable(&pair.b_label())) } ": " (sentence(note)) }
            })))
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

pub fn midpoints(sheet: &Sheet<'_>, campaign: &CampaignResults) -> Option<Markup> {
    let means = display::midpoints(&campaign.analyses());
    (!means.rows.is_empty()).then(|| {
        html! {
            (sheet.table(&means))
            p.note {
                "The radius of the semicircle or the disc, or the strip's height, is 1. θ is in radians. "
                (downloads("summaries"))
            }
            (sheet.gallery(Section::Midpoints))
        }
    })
}

pub fn fvar(sheet: &Sheet<'_>, campaign: &CampaignResults) -> Option<Markup> {
    let summaries = campaign.analyses();
    let slopes = display::slopes(&summaries);
    (!slopes.rows.is_empty()).then(|| {
        html! {
            (sheet.table(&slopes))
            p.note {
                "The slope of the variance against dt on logarithmic axes. A law of large numbers "
                "gives 1. " (downloads("summaries"))
            }
            details { summary { "Mean and variance at each dt" } (sheet.table(&display::fvar(&summaries))) }
            (sheet.gallery(Section::Fvar))
        }
    })
}

pub fn kappa(sheet: &Sheet<'_>, campaign: &CampaignResults) -> Option<Markup> {
    let analyses = campaign.analyses();
    let estimates = display::kappas(&analyses);
    let tests = display::kappa_tests(&analyses);
    let judged =
        || campaign.jobs.iter().filter_map(|job| Some((printable(&job.name), job.kappa()?)));
    (!estimates.rows.is_empty()).then(|| {
        html! {
            (sheet.pager.list("verdicts", judged().map(|(name, summary)| html! {
                p { (name) ": " strong { (summary.verdict) } ": " (summary.reason) "." }
            })))
            (sheet.table(&estimates))
            p.note {
                "Each error includes the biases of the lattice and of the curves' finite size. "
                (downloads("summaries"))
            }
            (sheet.pager.list("notes", judged().map(|(name, summary)| html! {
                @for method in &summary.methods { @if let Err(reason) = &method.estimate {
                    p.note { (name) " has no κ by " (method.name) ": " (reason) "." }
                } }
                @if !summary.untested.is_empty() { p.note {
                    "Not tested for " (name) ": "
                    @for (names, reason) in summary.untested_by_reason() { b { (names) } ": " (reason) ". " }
                } }
            })))
            @if !tests.rows.is_empty() { details { summary { "The tests" } (sheet.table(&tests)) } }
            (sheet.gallery(Section::Kappa))
        }
    })
}

pub fn loops(sheet: &Sheet<'_>, parts: &[(&str, &LoopsSummary)]) -> Option<Markup> {
    (!parts.is_empty()).then(|| {
        html! {
            (sheet.table(&display::loops(parts)))
            p.note {
                "Each error includes the bias of the lattice. For each unit of area, C/A loops enclose more "
                "than A, where C is the area coefficient. "
                (downloads("summaries"))
            }
            (sheet.pager.list("notes", parts.iter().map(|(name, summary)| html! {
                @for method in &summary.methods { @if let Err(reason) = &method.estimate {
                    p.note { (printable(name)) " has no " (method.name.replace('_', " ")) ": " (reason) "." }
                } }
            })))
            (sheet.gallery(Section::Loops))
        }
    })
}

pub fn others(sheet: &Sheet<'_>, campaign: &CampaignResults) -> Option<Markup> {
    let moments = display::others(&campaign.analyses());
    (!moments.rows.is_empty()).then(|| {
        html! {
            (sheet.table(&moments))
            p.note { (downloads("summaries")) }
            (sheet.gallery(Section::Others))
        }
    })
}

pub fn fits(sheet: &Sheet<'_>, campaign: &CampaignResults) -> Option<Markup> {
    (!campaign.fits.is_empty()).then(|| {
        html! {
            (sheet.table(&display::exponents(&campaign.fits)))
            p.note {
                "Each error includes the choice of the least size, and what one more correction may do. "
                (downloads("fits"))
            }
            details { summary { "The fit from each least size on" } (sheet.table(&display::fits(&campaign.fits))) }
            (sheet.gallery(Section::Fits))
        }
    })
}

pub fn sweeps(sheet: &Sheet<'_>, campaign: &CampaignResults) -> Option<Markup> {
    sheet.figures.iter().any(|figure| figure.section == Section::Sweeps).then(|| {
        html! {
            @if !campaign.limits.is_empty() {
                (sheet.table(&display::limits(&campaign.limits)))
                p.note { "The midpoint as dx → 0. The errors include that of the exponent, where it is fitted." }
            }
            (sheet.gallery(Section::Sweeps))
        }
    })
}
