//! Power laws of a campaign's sweeps.

use anyhow::Result;
use serde_json::{Value, json};
use slelab_models::{KeyKind, Parameters};
use slelab_proto::{CampaignName, CampaignStatus, JobStatus, State};
use slelab_report::FitResults;
use slelab_shared::campaign::{FitSpec, Sweep};
use slelab_shared::suggest::hint;
use slelab_shared::wire::values::receive_parameters;
use slelab_stats::{Analysis, Plotted, PowerLaw, Towards};
use tonic::Code;

use crate::analysis::{analyses, if_possible};
use crate::client::{Client, reply};
use crate::failure::wrong;
use crate::recompute;

/// The warnings of so many jobs are repeated with their fit.
const MOST_WARNINGS: usize = 4;

/// A job of a sweep.
struct Member<'a> {
    /// Among the campaign's jobs.
    place: usize,
    job: &'a JobStatus,
    sweep: Sweep,
    parameters: Parameters,
}

/// Each swept job, once for each sweep that it is in. That over its last key comes first.
fn all_members(campaign: &CampaignStatus) -> Vec<Member<'_>> {
    let mut all = Vec::new();
    for (place, job) in campaign.jobs.iter().enumerate().filter(|(_, job)| job.sweep.is_some()) {
        let parameters = receive_parameters(job.parameters.clone()).unwrap_or_default();
        let sweeps = Sweep::all_of(&job.name, &parameters).into_iter();
        all.extend(sweeps.map(|sweep| Member {
            place,
            job,
            sweep,
            parameters: parameters.clone(),
        }));
    }
    all
}

/// The sweeps that a name stands for: itself, or each family of a job with several lists.
fn families(campaign: &CampaignStatus, name: &str) -> Result<Vec<String>> {
    if all_members(campaign).iter().any(|member| member.sweep.family == name) {
        return Ok(vec![name.to_owned()]);
    }
    let mut all: Vec<_> =
        campaign.jobs.iter().filter_map(|job| Some(&*job.sweep.as_ref()?.family)).collect();
    all.dedup();
    let is_meant =
        |family: &&&str| family.strip_prefix(name).is_some_and(|rest| rest.starts_with('@'));
    let meant: Vec<_> = all.iter().filter(is_meant).map(|&family| family.to_owned()).collect();
    if meant.is_empty() {
        return Err(wrong(format!(
            "campaign {:?} has no sweep {name:?}: {}",
            campaign.name,
            hint(name, all)
        )));
    }
    Ok(meant)
}

/// `analyses` are those of the campaign's jobs.
fn fit(campaign: &CampaignStatus, analyses: &[Analysis], spec: &FitSpec) -> Result<FitResults> {
    let FitSpec { sweep, observable, corrections, .. } = spec;
    let mut members = all_members(campaign);
    members.retain(|member| member.sweep.family == *sweep);
    let first = members.first().ok_or_else(|| wrong("it has no jobs"))?;
    let key = &first.sweep.key;
    let mut points = Vec::new();
    let mut warnings = Vec::new();
    for Member { place, job, sweep, .. } in &members {
        let analysis = &analyses[*place];
        let moments = analysis.observable(observable).ok_or_else(|| {
            let hint = hint(observable, analysis.observables.iter().map(|each| each.name.as_str()));
            wrong(format!("job {:?} has no observable {observable:?}: {hint}", job.name))
        })?;
        match moments.mean.zip(moments.mean_error) {
            Some((mean, error)) => points.push((sweep.value, mean, error)),
            None => warnings
                .push(format!("job {:?} is left out, as it has fewer than 2 samples", job.name)),
        }
    }
    let unfinished =
        members.iter().filter(|member| member.job.state != State::Finished.name()).count();
    if unfinished > 0 {
        warnings.push(format!(
            "{unfinished} of its jobs are not finished: these are their samples so far"
        ));
    }
    if let Some(other) = Sweep::unlike(members.iter().map(|member| &member.parameters), key) {
        warnings.push(format!(
            "its jobs differ in `{other}` as well as in `{key}`, so they may follow no one law"
        ));
    }
    let is_step = spec.towards_zero.or(tends_to_zero(first)?).unwrap_or_else(|| {
        let is_small = points.iter().map(|point| point.0).product::<f64>() < 1.0;
        let [taken, other] = if is_small { ["zero", "infinity"] } else { ["infinity", "zero"] };
        warnings.push(format!(
            "the law is taken to hold as `{key}` tends to {taken}: set `towards` to \"{taken}\" or \"{other}\""
        ));
        is_small
    });
    let towards = if is_step { Towards::Zero } else { Towards::Infinity };
    let mut law = PowerLaw::fit(&points, corrections, towards).map_err(wrong)?;

    let is_fitted = |size: f64| {
        law.least.is_none_or(|least| if is_step { size <= least } else { size >= least })
    };
    let of_jobs =
        members.iter().filter(|member| is_fitted(member.sweep.value)).flat_map(|member| {
            let own = analyses[member.place].warnings_of(observable);
            own.map(|warning| format!("{}: {warning}", member.job.name))
        });
    let of_jobs: Vec<_> = of_jobs.collect();
    let more = of_jobs.len().saturating_sub(MOST_WARNINGS);
    warnings.extend(of_jobs.into_iter().take(MOST_WARNINGS));
    warnings.extend(
        (more > 0).then(|| format!("the results of its jobs have further warnings: {more}")),
    );
    law.warnings.extend(warnings);
    Ok(FitResults::new(sweep.clone(), key.clone(), observable.clone(), law))
}

/// A step does, and a size does not. Of any other key it is not known.
fn tends_to_zero(member: &Member<'_>) -> Result<Option<bool>> {
    let key = member.sweep.key.as_str();
    let declared = recompute::study(member.job)?.model.all_keys().find(|own| own.name == key);
    Ok(match declared.map(|declared| declared.kind) {
        Some(KeyKind::Resolution) => Some(true),
        Some(KeyKind::Size) => Some(false),
        _ => Sweep::SIZES.contains(&key).then_some(false),
    })
}

/// The campaign's own. One that cannot be made yet is mentioned, and left out.
pub async fn own(
    client: &Client,
    campaign: &CampaignStatus,
    analyses: &[Analysis],
) -> Result<Vec<FitResults>> {
    let listed = match client.laws().fits(CampaignName { campaign: campaign.name.clone() }).await {
        // The coordinator of an earlier release has none.
        Err(status) if status.code() == Code::Unimplemented => return Ok(Vec::new()),
        answer => reply(answer)?.fits,
    };
    let mut fits = Vec::new();
    for slelab_proto::Fit { sweep, observable, corrections, towards_zero } in listed {
        let what = format!("fit of {observable} in {sweep:?}");
        let mut spec = FitSpec::new(sweep, observable, corrections).map_err(wrong)?;
        spec.towards_zero = towards_zero;
        fits.extend(if_possible(fit(campaign, analyses, &spec), &what)?);
    }
    Ok(fits)
}

/// One for each sweep that `spec` names or, without one, the campaign's own. The campaign is left with
/// the jobs that were looked at.
pub async fn ask(
    client: &Client,
    campaign: &mut CampaignStatus,
    spec: Option<FitSpec>,
) -> Result<Vec<FitResults>> {
    let Some(mut spec) = spec else {
        let fits = own(client, campaign, &analyses(client, campaign).await?).await?;
        let none = || {
            wrong(format!(
                "campaign {:?} has no [[fit]] that can be made: name a sweep and an observable",
                campaign.name
            ))
        };
        return if fits.is_empty() { Err(none()) } else { Ok(fits) };
    };
    let families = families(campaign, &spec.sweep)?;
    let mut members = all_members(campaign);
    members.retain(|member| families.contains(&member.sweep.family));
    campaign.jobs = members.iter().map(|member| member.job.clone()).collect();
    let analyses = analyses(client, campaign).await?;
    let each = |family| {
        spec.sweep = family;
        fit(campaign, &analyses, &spec)
            .map_err(|cause| wrong(format!("cannot fit {:?}: {cause}", spec.sweep)))
    };
    families.into_iter().map(each).collect()
}

/// What `slelab fit --json` prints of one.
pub fn json(FitResults { sweep, key, observable, law, .. }: &FitResults) -> Value {
    let mut value = json!(law);
    value["sweep"] = json!(sweep);
    value["key"] = json!(key);
    value["observable"] = json!(observable);
    let point =
        |(size, mean, error): &Plotted| json!({ "size": size, "mean": mean, "error": error });
    value["points"] = law.points.iter().map(point).collect();
    value
}

/// One that was asked for by name stands alone, and any others in a list.
pub fn answer_json(fits: &[FitResults], is_named: bool) -> Value {
    match fits {
        [only] if is_named => json(only),
        all => all.iter().map(json).collect(),
    }
}
