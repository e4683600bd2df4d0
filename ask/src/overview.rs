//! How far a store's campaigns are, and who is working on them.

use anyhow::Result;
use serde_json::{Value, json};
use slelab_coordinator::Local;
use slelab_proto::StatusReply;

use crate::Place;
use crate::client::with_client;
use crate::show;

pub struct Overview {
    pub status: StatusReply,
    damage: Option<String>,
    /// Whether it is of one campaign that was named.
    is_of_one: bool,
    pub has_coordinator: bool,
    /// A coordinator that holds the store, but is out of reach.
    pub holder: Option<String>,
}

impl Overview {
    pub async fn fetch(store: &Place, campaign: Option<&str>) -> Result<Self> {
        let (status, damage, is_local) = with_client(store, async |client| {
            Ok((client.status(campaign).await?, client.damage(false).await?, client.is_local))
        })
        .await?;
        let holder = is_local.then(|| Local::coordinator_of(&store.directory)).flatten();
        Ok(Self {
            status,
            damage,
            is_of_one: campaign.is_some(),
            has_coordinator: !is_local,
            holder,
        })
    }

    pub fn json(&self) -> Value {
        let mut value = json!(self.status);
        value["coordinator"] = json!(self.has_coordinator);
        value["damage"] = json!(self.damage);
        for (index, campaign) in self.status.campaigns.iter().enumerate() {
            value["campaigns"][index]["core_hours"] = json!(show::status::core_hours(campaign));
        }
        value
    }

    pub fn text(&self) -> String {
        let campaigns = match &self.status.campaigns[..] {
            [campaign] if self.is_of_one => show::status::campaign(campaign),
            _ => show::status::campaigns(&self.status),
        };
        format!("{campaigns}\n{}", self.workforce())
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
