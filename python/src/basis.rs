//! What a result was worked out from, so that its figures can be made later from the same.

use std::collections::BTreeMap;

use anyhow::{Result, ensure};
use serde_json::{Value, json};
use slelab_ask::analysis;
use slelab_ask::client::Client;
use slelab_proto::{CampaignStatus, State};
use slelab_report::{CampaignResults, FitResults, PairResults};

pub struct Basis {
    seed: u64,
    /// By name: each job's number of samples, and its parameters.
    jobs: BTreeMap<String, (u64, Value)>,
    pairs: Vec<PairResults>,
    fits: Vec<FitResults>,
}

impl Basis {
    /// As text, which can be pickled with the result.
    pub fn text(campaign: &CampaignStatus, pairs: &[PairResults], fits: &[FitResults]) -> String {
        let jobs: BTreeMap<_, _> =
            campaign.jobs.iter().map(|job| (&job.name, (job.samples, &job.parameters))).collect();
        let pairs: Vec<_> = pairs.iter().map(|pair| (&pair.a, &pair.b, &pair.gaps)).collect();
        let fits: Vec<_> =
            fits.iter().map(|fit| (&fit.sweep, &fit.key, &fit.observable, &fit.law)).collect();
        json!([campaign.seed, jobs, pairs, fits]).to_string()
    }

    pub fn parse(text: &str) -> Result<Self> {
        let (seed, jobs, pairs, fits): (_, _, Vec<_>, Vec<_>) = serde_json::from_str(text)?;
        let pairs = pairs.into_iter().map(|(a, b, gaps)| PairResults::new(a, b, gaps)).collect();
        let fits = fits
            .into_iter()
            .map(|(sweep, key, name, law)| FitResults::new(sweep, key, name, law))
            .collect();
        Ok(Self { seed, jobs, pairs, fits })
    }

    pub async fn gather(self, client: &Client, campaign: &str) -> Result<CampaignResults> {
        let mut campaign = client.campaign(campaign).await?;
        campaign.jobs.retain(|job| {
            let then = self.jobs.get(&job.name);
            then.is_some_and(|(samples, parameters)| {
                *samples <= job.samples && *parameters == json!(job.parameters)
            })
        });
        ensure!(
            campaign.seed == self.seed && campaign.jobs.len() == self.jobs.len(),
            "the store no longer has the samples of this result"
        );
        let mut has_grown = false;
        for job in campaign.jobs.iter_mut().filter(|job| job.samples > self.jobs[&job.name].0) {
            job.samples = self.jobs[&job.name].0;
            job.state = State::Running.name().to_owned();
            has_grown = true;
        }
        let analyses = analysis::analyses(client, &campaign).await?;
        let own = analysis::Results { analyses, pairs: self.pairs, fits: self.fits };
        let mut results = slelab_ask::report::gather(client, &campaign, &own).await?;
        // The limit of a sweep is always of all the samples that there are.
        results.limits.retain(|_| !has_grown);
        Ok(results)
    }
}
