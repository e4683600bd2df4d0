//! The HTML page. It holds its figures, runs no script and loads nothing.

mod conclusions;
mod jobs;
mod parts;
mod sections;

use base64::prelude::*;
use maud::{DOCTYPE, Markup, PreEscaped, html};

use self::conclusions::conclusions;
use self::jobs::jobs;
use self::parts::sentence;
use self::sections::{comparisons, fits, fvar, kappa, loops, midpoints, others, sweeps};
use crate::CampaignResults;
use crate::figures::Figure;
use crate::own::Page;
use crate::text::{duration, printable};

pub(crate) fn page(campaign: &CampaignResults, figures: &[Figure]) -> String {
    let parts = [
        ("comparisons", "Comparisons", comparisons(campaign)),
        ("fits", "Exponents", fits(campaign, figures)),
        ("midpoints", "Midpoints", midpoints(campaign, figures)),
        ("fvar", "Fractal variation", fvar(campaign, figures)),
        ("kappa", "Is it SLE?", kappa(campaign, figures)),
        ("loops", "Loops", loops(&campaign.loops(), figures)),
        ("others", "Other measurements", others(campaign, figures)),
        ("sweeps", "Sweeps", sweeps(campaign, figures)),
        ("jobs", "Jobs", Some(jobs(campaign))),
    ];
    let parts = || parts.iter().filter_map(|(id, title, body)| Some((id, title, body.as_ref()?)));
    let cpu_seconds = campaign.jobs.iter().map(|job| job.cpu_seconds).sum();
    let body = html! {
        p.note {
            "Seed " (campaign.seed) " · slelab " (campaign.version) " · "
            (duration(cpu_seconds)) " of CPU time · ± is one standard error"
        }
        div.portraits { @for portrait in &campaign.portraits {
            figure { (PreEscaped(&portrait.svg)) figcaption { (printable(&portrait.caption)) } }
        } }
        div.conclusions { @for each in conclusions(campaign) { p { (each) } } }
        (warnings(campaign))
        nav { @for (id, title, _) in parts() { a href={ "#" (id) } { (title) } " " } }
        @for (id, title, body) in parts() { section id=(id) { h2 { (title) } (body) } }
    };
    document(&campaign.name, &body)
}

/// The page about a user's own curves or fields.
pub(crate) fn own_page(page: &Page, figures: &[Figure]) -> String {
    let warnings = page
        .parts
        .iter()
        .flat_map(|part| part.finding.warnings().iter().map(|warning| (&part.name, warning)));
    let body = html! {
        p.note { (printable(&page.subject)) " · slelab " (env!("CARGO_PKG_VERSION")) " · ± is one standard error" }
        (listed(&warnings.collect::<Vec<_>>()))
        @if let Some(part) = kappa(&page.campaign(), figures) { (part) }
        @if let Some(part) = loops(&page.loops().collect::<Vec<_>>(), figures) { (part) }
        @if let Some(png) = &page.picture {
            figure {
                img alt="The first field" style="max-width: 100%" src={ "data:image/png;base64," (BASE64_STANDARD.encode(png)) };
                figcaption { "The first field, light above the level, with the lines that were used. " a href="field.png" { "PNG" } }
            }
        }
    };
    document(&page.name, &body)
}

fn document(name: &str, body: &Markup) -> String {
    let name = printable(name);
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:";
                title { (name) " – slelab" }
                style { (PreEscaped(include_str!("style.css"))) }
            }
            body { h1 { (name) } (body) }
        }
    };
    page.into_string()
}

fn warnings(campaign: &CampaignResults) -> Markup {
    let mut all = Vec::new();
    for job in &campaign.jobs {
        all.extend(job.analysis.warnings.iter().map(|warning| (&job.name, warning)));
    }
    for (family, limit) in &campaign.limits {
        all.extend(limit.warnings.iter().map(|warning| (family, warning)));
    }
    for fit in &campaign.fits {
        all.extend(fit.law.warnings.iter().map(|warning| (&fit.sweep, warning)));
    }
    let unfinished = campaign.jobs.iter().filter(|job| !job.finished).count();
    html! {
        @if let Some(damage) = &campaign.damage {
            p.warning { strong { "Samples may be missing: " } (damage) "." }
        }
        @if unfinished > 0 {
            p.warning {
                strong { "Unfinished jobs: " (unfinished) " of " (campaign.jobs.len()) ". " }
                "The numbers below are those of the samples so far."
            }
        }
        (listed(&all))
    }
}

/// Warnings, each with the name of what it is about.
fn listed(all: &[(&String, &String)]) -> Markup {
    html! {
        @if !all.is_empty() {
            div.warning {
                strong { "Warnings" }
                ul { @for (name, warning) in all { li { b { (printable(name)) } ": " (sentence(warning)) } } }
            }
        }
    }
}
