//! Reading a campaign file from disk.

use std::path::Path;

use anyhow::Result;
use slelab_ask::failure::wrong;
use slelab_ask::note::warn;
use slelab_proto::ReviseRequest;
use slelab_shared::campaign::{CampaignSpec, LONGEST_FILE};
use slelab_shared::{files, text};
use slelab_worker::Programs;

/// A valid campaign, and the text that the coordinator is sent.
pub struct CampaignFile {
    pub campaign: CampaignSpec,
    pub text: String,
}

/// What a submission may drop.
#[derive(clap::Args)]
pub struct Dropping {
    /// If this job or sweep has changed, drop its samples and start it anew. A sweep also loses the
    /// values that the file lacks. Give it again for more
    #[arg(long, value_name = "JOB")]
    replace: Vec<String>,

    /// Drop the jobs that the file lacks, with their samples
    #[arg(long)]
    prune: bool,
}

impl CampaignFile {
    /// A stored job of another version of one of these programs has changed.
    pub fn request(&self, dropping: &Dropping, programs: &Programs) -> ReviseRequest {
        ReviseRequest {
            toml: self.text.clone(),
            replace: dropping.replace.clone(),
            prune: dropping.prune,
            programs: programs.hashes(),
        }
    }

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
