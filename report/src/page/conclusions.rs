//! What a campaign has found, in a few plain sentences.

use maud::{Markup, html};
use slelab_stats::{Gap, Verdict};

use crate::text::{count, estimate, label, printable, two_figures};
use crate::{CampaignResults, FitResults, JobResults, PairResults};

/// The tables have the rest.
const MOST_NAMED: usize = 8;
const MANY_PAIRS: usize = 20;

pub fn conclusions(campaign: &CampaignResults) -> Vec<Markup> {
    let of_pairs = [Verdict::Agree, Verdict::Borderline, Verdict::Differ]
        .into_iter()
        .filter_map(|verdict| pairs(&campaign.pairs, verdict));
    let of_kappa = campaign.jobs.iter().filter_map(kappa).take(MOST_NAMED);
    let of_fits = campaign.fits.iter().map(exponent).take(MOST_NAMED);
    let of_pairs = of_pairs.chain(by_chance(&campaign.pairs));
    let all: Vec<_> =
        of_pairs.chain(of_fits).chain(slopes(&campaign.jobs)).chain(of_kappa).collect();
    if all.is_empty() { campaign.jobs.iter().take(MOST_NAMED).map(mean).collect() } else { all }
}

fn pairs(all: &[PairResults], verdict: Verdict) -> Option<Markup> {
    let stands = |pair: &&PairResults| !all.iter().any(|limit| limit.overrules(pair));
    let pairs: Vec<_> =
        all.iter().filter(|pair| pair.gaps.verdict == verdict).filter(stands).collect();
    let gaps = pairs.iter().flat_map(|pair| &pair.gaps.observables).map(|(_, gap)| gap);
    let Gap { distance, noise, .. } = gaps.max_by(|a, b| a.distance.total_cmp(&b.distance))?;
    let (finding, advice) = match verdict {
        Verdict::Agree => ("The same law, within noise:", ""),
        Verdict::Borderline => ("Borderline:", " More samples would tell."),
        Verdict::Differ => ("Different laws:", ""),
    };
    let has_notes = PairResults::causes(all).any(|(pair, _)| pair.gaps.verdict == verdict);
    Some(html! {
        strong { (finding) } " "
        @for (place, pair) in pairs.iter().take(MOST_NAMED).enumerate() {
            @if place > 0 { "; " }
            em { (printable(&pair.a)) } " and " em { (printable(&pair.b_label())) }
        }
        @if pairs.len() > MOST_NAMED { "; and " (pairs.len() - MOST_NAMED) " more" }
        ". Their distributions are at most " (two_figures(*distance)) " apart, where sampling alone gives about "
        (two_figures(*noise)) "." (advice)
        @if has_notes { " A finite resolution may be the cause, as a note under the comparisons says." }
    })
}

/// Each verdict is that of its own comparison, whatever their number.
fn by_chance(pairs: &[PairResults]) -> Option<Markup> {
    let is_doubted = pairs.iter().any(|pair| pair.gaps.verdict != Verdict::Agree);
    (is_doubted && pairs.len() >= MANY_PAIRS).then(|| {
        html! {
            "There are " (pairs.len()) " comparisons. Even of equal laws, chance makes up to one in 20 "
            "borderline, and one in 1,000 different."
        }
    })
}

fn slopes(jobs: &[JobResults]) -> Option<Markup> {
    let mut slopes: Vec<_> =
        jobs.iter().filter_map(|job| Some((job.fvar()?.slope?, job))).collect();
    slopes.sort_by(|a, b| a.0.total_cmp(&b.0));
    let one = |&(slope, job): &(f64, &JobResults)| {
        let error = job.fvar().and_then(|summary| summary.slope_error);
        html! { (estimate(slope, error)) " for " em { (printable(&job.name)) } }
    };
    let (least, most) = (one(slopes.first()?), one(slopes.last()?));
    Some(html! {
        strong { "Fractal variation:" } " its variance goes as dt to a power "
        @if slopes.len() == 1 { "of " (least) } @else { "between " (least) " and " (most) }
        ". The power is 1 if the fractal variation of a fixed number of steps tends to a constant."
    })
}

fn exponent(FitResults { sweep, key, observable, law }: &FitResults) -> Markup {
    html! {
        "The mean " (label(observable)) " of " em { (printable(sweep)) }
        @match law.exponent {
            Some(found) => { " goes as " (key) " to the power " strong { (estimate(found.value, Some(found.error))) } "." }
            None => { " does not follow the power of " (key) " that was tried." }
        }
    }
}

fn kappa(job: &JobResults) -> Option<Markup> {
    let summary = job.kappa()?;
    let best = summary.methods.iter().find_map(|method| method.estimate.as_ref().ok());
    Some(html! {
        "The verdict on " em { (printable(&job.name)) } " is " strong { "“" (summary.verdict) "”" }
        @if let Some(best) = best { ", and its κ is " (estimate(best.value, Some(best.error))) }
        "."
    })
}

/// All that can be said of a job that is compared with none.
fn mean(job: &JobResults) -> Markup {
    let main = || job.analysis.main();
    let shown = main().find(|moments| moments.name == "y").or_else(|| main().next());
    html! {
        em { (printable(&job.name)) } " has " (count(job.analysis.samples)) " samples"
        @if let Some((moments, mean)) = shown.and_then(|moments| Some((moments, moments.mean?))) {
            ", whose mean " (label(&moments.name)) " is " (estimate(mean, moments.mean_error))
        }
        "."
    }
}
