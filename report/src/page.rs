//! The HTML page. It holds its figures, runs no script and loads nothing.

use base64::prelude::*;
use maud::{DOCTYPE, Markup, PreEscaped, html};
use slelab_models::{Study, Value};

use crate::figures::{Figure, Section};
use crate::tables::display::{self, Table};
use crate::text::{count, duration, printable};
use crate::{CampaignResults, JobResults, PairResults};

pub(crate) fn page(campaign: &CampaignResults, figures: &[Figure]) -> String {
    let parts = [
        ("comparisons", "Comparisons", comparisons(campaign)),
        ("midpoints", "Midpoints", midpoints(campaign, figures)),
        ("fvar", "Fractal variation", fvar(campaign, figures)),
        ("kappa", "Is it SLE?", kappa(campaign, figures)),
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
        nav { @for (id, title, _) in parts() { a href={ "#" (id) } { (title) } " " } }
        (warnings(campaign))
        @for (id, title, body) in parts() { section id=(id) { h2 { (title) } (body) } }
    };
    document(&campaign.name, &body)
}

/// The page of a single analysis of κ.
pub(crate) fn kappa_page(
    campaign: &CampaignResults,
    subject: &str,
    field: Option<&[u8]>,
    figures: &[Figure],
) -> String {
    let body = html! {
        p.note { (subject) " · slelab " (env!("CARGO_PKG_VERSION")) " · ± is one standard error" }
        (warnings(campaign))
        @if let Some(part) = kappa(campaign, figures) { (part) }
        @if let Some(png) = field {
            figure {
                img alt="The first field" style="max-width: 100%" src={ "data:image/png;base64," (BASE64_STANDARD.encode(png)) };
                figcaption { "The first field, light above the level, with the lines that were used. " a href="field.png" { "PNG" } }
            }
        }
    };
    document(&campaign.name, &body)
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
                style { (PreEscaped(include_str!("page.css"))) }
            }
            body { h1 { (name) } (body) }
        }
    };
    page.into_string()
}

fn warnings(campaign: &CampaignResults) -> Markup {
    let mut all = Vec::new();
    for job in &campaign.jobs {
        let settings = Study::new(&job.parameters).map(|study| study.description.warnings);
        let mut settings = settings.unwrap_or_default();
        settings.retain(|warning| !job.analysis.warnings.contains(warning));
        let warnings = settings.into_iter().chain(job.analysis.warnings.iter().cloned());
        all.extend(warnings.map(|warning| (&job.name, warning)));
    }
    for (family, limit) in &campaign.limits {
        all.extend(limit.warnings.iter().map(|warning| (family, warning.clone())));
    }
    let unfinished = campaign.jobs.iter().filter(|job| !job.finished).count();
    html! {
        @if unfinished > 0 {
            p.warning {
                strong { "Unfinished jobs: " (unfinished) " of " (campaign.jobs.len()) ". " }
                "The numbers below are those of the samples so far."
            }
        }
        @if !all.is_empty() {
            div.warning {
                strong { "Warnings" }
                ul { @for (name, warning) in &all { li { b { (printable(name)) } ": " (sentence(warning)) } } }
            }
        }
    }
}

/// A warning, whose keys stand between backticks.
fn sentence(text: &str) -> Markup {
    html! {
        @for (index, part) in text.split('`').enumerate() {
            @if index % 2 == 1 { code { (part) } } @else { (part) }
        }
    }
}

fn comparisons(campaign: &CampaignResults) -> Option<Markup> {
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

fn midpoints(campaign: &CampaignResults, figures: &[Figure]) -> Option<Markup> {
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

fn fvar(campaign: &CampaignResults, figures: &[Figure]) -> Option<Markup> {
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

fn kappa(campaign: &CampaignResults, figures: &[Figure]) -> Option<Markup> {
    let analyses = campaign.analyses();
    let (estimates, tests) = (display::kappas(&analyses), display::kappa_tests(&analyses));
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
            @if !tests.rows.is_empty() { details { summary { "The tests" } (table(&tests)) } }
            (gallery(figures, Section::Kappa))
        }
    })
}

fn others(campaign: &CampaignResults, figures: &[Figure]) -> Option<Markup> {
    let moments = display::others(&campaign.analyses());
    (!moments.rows.is_empty()).then(|| {
        html! {
            (table(&moments))
            p.note { (downloads("summaries")) }
            (gallery(figures, Section::Others))
        }
    })
}

fn sweeps(campaign: &CampaignResults, figures: &[Figure]) -> Option<Markup> {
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

fn jobs(campaign: &CampaignResults) -> Markup {
    html! {
        @if campaign.jobs.is_empty() {
            p { "This campaign has no jobs." }
        } @else {
            div.table { table {
                thead { tr {
                    th { "job" } th { "parameters" }
                    @for title in ["kernel", "samples", "effective", "CPU time"] { th.number { (title) } }
                } }
                tbody { @for each in &campaign.jobs { (job(each)) } }
            } }
        }
    }
}

fn job(job: &JobResults) -> Markup {
    let mut parameters: Vec<(&String, &Value)> = job.parameters.iter().collect();
    parameters.sort_by_key(|(key, _)| (*key != "model", *key != "measure"));
    let summary = &job.analysis;
    html! {
        tr {
            td { (printable(&job.name)) }
            td { @for (key, value) in parameters { span.key { (key) " = " (value) } " " } }
            td.number { (job.kernel_version) }
            td.number {
                (count(summary.samples))
                @if summary.samples != job.wanted { " of " (count(job.wanted)) }
                @if !job.finished { br; "unfinished" }
                @if summary.short_curves > 0 { br; (count(summary.short_curves)) " too short" }
            }
            td.number { (count(summary.effective_samples.round() as u64)) }
            td.number { (duration(job.cpu_seconds)) }
        }
    }
}

fn table(table: &Table) -> Markup {
    html! {
        div.table { table {
            thead { tr {
                @for (column, title) in table.header.iter().enumerate() {
                    th.number[column >= table.names] { (title) }
                }
            } }
            tbody { @for row in &table.rows { tr {
                @for (column, cell) in row.iter().enumerate() {
                    td.number[column >= table.names] { (cell) }
                }
            } } }
        } }
    }
}

fn downloads(stem: &str) -> Markup {
    html! { a href={ (stem) ".csv" } { "CSV" } " · " a href={ (stem) ".tex" } { "LaTeX" } }
}

fn gallery(figures: &[Figure], section: Section) -> Markup {
    html! {
        div {
            @for (index, figure) in figures.iter().enumerate().filter(|(_, figure)| figure.section == section) {
                figure {
                    (PreEscaped(&figure.svg))
                    figcaption {
                        b { "Figure " (index + 1) ". " } (printable(&figure.caption)) " "
                        a href=(figure.file) { "SVG" }
                    }
                }
            }
        }
    }
}
