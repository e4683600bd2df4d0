//! The HTML page. It holds its figures, runs no script and loads nothing.

mod conclusions;
mod jobs;
mod pager;
mod parts;
mod sections;

use base64::prelude::*;
use maud::{DOCTYPE, Markup, PreEscaped, html};

use self::conclusions::conclusions;
use self::jobs::jobs;
use self::pager::Pager;
use self::parts::{Sheet, sentence};
use self::sections::{comparisons, fits, fvar, kappa, loops, midpoints, others, sweeps};
use crate::CampaignResults;
use crate::figures::Figure;
use crate::own::Page;
use crate::text::{duration, printable};

pub(crate) const CAMPAIGN_FILE: &str = "campaign.toml";

pub(crate) fn pages(campaign: &CampaignResults, figures: &[Figure]) -> Vec<(String, Vec<u8>)> {
    Pager::pages(&campaign.name, |pager| body(&Sheet { pager, figures }, campaign))
}

fn body(sheet: &Sheet<'_>, campaign: &CampaignResults) -> Markup {
    let parts = [
        ("comparisons", "Comparisons", comparisons(sheet, campaign)),
        ("fits", "Exponents", fits(sheet, campaign)),
        ("midpoints", "Midpoints", midpoints(sheet, campaign)),
        ("fvar", "Fractal variation", fvar(sheet, campaign)),
        ("kappa", "Is it SLE?", kappa(sheet, campaign)),
        ("loops", "Loops", loops(sheet, &campaign.loops())),
        ("others", "Other measurements", others(sheet, campaign)),
        ("sweeps", "Sweeps", sweeps(sheet, campaign)),
        ("jobs", "Jobs", Some(jobs(sheet, campaign))),
    ];
    let parts = || parts.iter().filter_map(|(id, title, body)| Some((id, title, body.as_ref()?)));
    let cpu_seconds = campaign.jobs.iter().map(|job| job.cpu_seconds).sum();
    html! {
        p.note {
            "Seed " (campaign.seed) " · slelab " (campaign.version) " · "
            (duration(cpu_seconds)) " of CPU time · ± is one standard error"
        }
        @if let Some(description) = &campaign.description { p { (printable(description)) } }
        div.portraits { @for portrait in &campaign.portraits {
            figure { (PreEscaped(&portrait.svg)) figcaption { (printable(&portrait.caption)) } }
        } }
        div.conclusions { @for each in conclusions(campaign) { p { (each) } } }
        (warnings(sheet, campaign))
        nav { @for (id, title, _) in parts() { a href={ "#" (id) } { (title) } " " } }
        @for (id, title, body) in parts() { section id=(id) { h2 { (title) } (body) } }
    }
}

/// Those about a user's own curves or fields.
pub(crate) fn own_pages(page: &Page, figures: &[Figure]) -> Vec<(String, Vec<u8>)> {
    Pager::pages(&page.name, |pager| own_body(&Sheet { pager, figures }, page))
}

fn own_body(sheet: &Sheet<'_>, page: &Page) -> Markup {
    let warnings = page
        .parts
        .iter()
        .flat_map(|part| part.finding.warnings().iter().map(|warning| (&part.name, warning)));
    html! {
        p.note { (printable(&page.subject)) " · slelab " (env!("CARGO_PKG_VERSION")) " · ± is one standard error" }
        (listed(sheet, &warnings.collect::<Vec<_>>()))
        @if let Some(part) = kappa(sheet, &page.campaign()) { (part) }
        @if let Some(part) = loops(sheet, &page.loops().collect::<Vec<_>>()) { (part) }
        @if let Some(png) = &page.picture {
            figure {
                img alt="The first field" style="max-width: 100%" src={ "data:image/png;base64," (BASE64_STANDARD.encode(png)) };
                figcaption { "The first field, light above the level, with the lines that were used. " a href="field.png" { "PNG" } }
            }
        }
    }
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

fn warnings(sheet: &Sheet<'_>, campaign: &CampaignResults) -> Markup {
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
        (listed(sheet, &all))
    }
}

/// Warnings, each with the name of what it is about.
fn listed(sheet: &Sheet<'_>, all: &[(&String, &String)]) -> Markup {
    let piece = |some: &[(&String, &String)]| {
        html! {
            div.warning {
                strong { "Warnings" }
                ul { @for (name, warning) in some { li { b { (printable(name)) } ": " (sentence(warning)) } } }
            }
        }
    };
    sheet.pager.list("warnings", all.chunks(100).map(piece))
}
