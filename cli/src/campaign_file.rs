//! Reading a campaign file from disk.

use std::path::Path;

use anyhow::Result;
use slelab_ask::failure::wrong;
use slelab_ask::note::warn;
use slelab_shared::campaign::{CampaignSpec, LONGEST_FILE};
use slelab_shared::{files, text};

/// A valid campaign, and the text that the coordinator is sent.
pub struct CampaignFile {
    pub campaign: CampaignSpec,
    pub text: String,
}

impl CampaignFile {
    /// Reads the file, and warns of settings in it that would mislead.
    pub fn read(path: &Path) -> Result<Self> {
        let name = path.display();
        let bytes = files::read_at_most(path, LONGEST_FILE).map_err(|cause| {
            // Other commands take a campaign by its name alone.
            let meant = path.with_extension("toml");
            let hint = if meant != path && meant.is_file() {
                format!(". Did you mean {}?", meant.display())
            } else {
                String::new()
            };
            wrong(format!("cannot read {name}: {cause}{hint}"))
        })?;
        let text = text::decode(&bytes).map_err(|cause| wrong(format!("{name}: {cause}")))?;
        let campaign =
            CampaignSpec::parse(&text).map_err(|mistake| wrong(format!("{name}, {mistake}")))?;
        for job in &campaign.jobs {
            for warning in &job.study.description.warnings {
                warn(format!("job {:?}: {warning}", job.name));
            }
        }
        Ok(Self { campaign, text })
    }
}
