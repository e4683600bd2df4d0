//! How far a store's campaigns are, and who is working on them.

use anyhow::Result;
use serde_json::{Value, json};
use slelab_coordinator::Local;
use slelab_proto::{CampaignDetails, CampaignStatus, StatusReply};

use crate::Place;
use crate::client::with_client;
use crate::show;

pub struct Overview {
    pub status: StatusReply,
    details: Vec<CampaignDetails>,
    damage: Option<String>,
    /// Whether it is of one campaign that was named.
    is_of_one: bool,
    pub has_coordinator: bool,
    /// A coordinator that holds the store, but is out of reach.
    pub holder: Option<String>,
}

impl Overview {
    pub async fn fetch(store: &Place, campaign: Option<&str>) -> Result<Self> {
        with_client(store, async |client| {
            Ok(Self {
                status: client.status(campaign).await?,
                details: client.details(campaign).await?,
                damage: client.damage(false).await?,
                is_of_one: campaign.is_some(),
                has_coordinator: !client.is_local,
                holder: client.is_local.then(|| Local::coordinator_of(&store.directory)).flatten(),
            })
        })
        .await
    }

    pub fn json(&self) -> Value {
        let mut value = json!(self.status);
        value["coordinator"] = json!(self.has_coordinator);
        value["damage"] = json!(self.damage);
        for (index, campaign) in self.status.campaigns.iter().enumerate() {
            let own = &mut value["campaigns"][index];
            own["core_hours"] = json!(show::status::core_hours(campaign));
            let Some(details) = self.details_of(campaign) else { continue };
            fill(own, json!(details));
            for (index, job) in campaign.jobs.iter().enumerate() {
                fill(
                    &mut own["jobs"][index],
                    json!(details.jobs.iter().find(|own| own.name == job.name)),
                );
            }
        }
        value
    }

    pub fn text(&self) -> String {
        let campaigns = match &self.status.campaigns[..] {
            [campaign] if self.is_of_one => {
                show::status::campaign(campaign, self.details_of(campaign))
            }
            all => show::status::campaigns(&Vec::from_iter(
                all.iter().map(|each| (each, self.details_of(each))),
            )),
        };
        format!("{campaigns}\n{}", self.workforce())
    }

    fn details_of(&self, campaign: &CampaignStatus) -> Option<&CampaignDetails> {
        self.details.iter().find(|details| details.name == campaign.name)
    }

    pub fn workforce(&self) -> String {
        match &self.holder {
            _ if self.has_coordinator => show::status::workforce(&self.status),
            Some(holder) => format!(
                "These figures are from the disk. The store is held by {holder}, which is out of reach."
            ),
            None => "No coordinator is running.".to_owned(),
        }
    }
}

/// Gives an object those keys of another that it lacks.
fn fill(object: &mut Value, other: Value) {
    if let (Some(object), Value::Object(other)) = (object.as_object_mut(), other) {
        other.into_iter().for_each(|(key, value)| _ = object.entry(key).or_insert(value));
    }
}
