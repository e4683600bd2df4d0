//! The flags of the commands that read a user's own curves.

mod choice;
mod domain;
mod fields;
mod measuring;
mod outputs;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use slelab_ask::Place;
use slelab_ask::files::{self, blame, name_of};
use slelab_ask::verdict::StoredJob;
use slelab_curves::field::{Field, Notes};
use slelab_curves::{Column, Reading};

pub use self::choice::ChoiceArgs;
pub use self::domain::{DomainArgs, ThreadsArgs};
pub use self::fields::FieldArgs;
pub use self::measuring::MeasuringArgs;
pub use self::outputs::OutputArgs;

#[derive(clap::Args)]
pub struct InputArgs {
    /// Files of points: text, NumPy, Parquet, HDF5, MATLAB, GeoJSON, ImageJ and more [default: standard
    /// input, as with -]
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,

    /// The columns to read, by name or by number from 1. CURVE and ORDER may be `none`. For fields they
    /// are X,Y,VALUE [default: as the file shows]
    #[arg(long, value_name = "X,Y[,CURVE[,ORDER]]", value_delimiter = ',')]
    columns: Vec<Column>,

    #[command(flatten)]
    choice: ChoiceArgs,
}

impl InputArgs {
    /// What the curves are called in messages.
    pub fn name(&self) -> String {
        match &self.files[..] {
            [] => name_of(Path::new("-")),
            [only] => name_of(only),
            [first, rest @ ..] => format!("{} and {} more", name_of(first), rest.len()),
        }
    }

    /// The job that two words name. If both are files, only with `fallback`, and if there is such a job.
    pub async fn stored_job(
        &self,
        store: &Place,
        count: Option<u64>,
        fallback: bool,
    ) -> Option<Result<StoredJob>> {
        let [campaign, job] = &self.files[..] else { return None };
        let is_file = |path: &PathBuf| path == Path::new("-") || (path.exists() && !path.is_dir());
        let missing = [campaign, job].into_iter().find(|path| !is_file(path));
        if missing.is_none() && !fallback {
            return None;
        }
        let job = StoredJob::fetch(store, [campaign.to_str()?, job.to_str()?], count).await;
        match missing {
            Some(missing) => Some(job.with_context(|| {
                format!("there is no file {missing:?}, so the two names were taken for a campaign and its job")
            })),
            None => job.ok().map(Ok),
        }
    }

    /// An error about these curves.
    pub fn blame(&self, error: slelab_curves::Error) -> anyhow::Error {
        blame(&self.name(), error)
    }

    /// The same for an error of any kind, which is left alone unless it is about them.
    pub fn blame_for(&self, error: anyhow::Error) -> anyhow::Error {
        error.downcast().map_or_else(|other| other, |error| self.blame(error))
    }

    /// The curves of all the files, one file after another.
    pub fn read(&self) -> Result<Reading> {
        files::curves(&self.files, &self.choice.with(&self.columns))
    }

    /// Visits the fields of all the files.
    pub fn fields(
        &self,
        args: &FieldArgs,
        visit: impl FnMut(Field) -> Result<()>,
    ) -> Result<Notes> {
        files::fields(&self.files, &args.added_to(self.choice.with(&self.columns)), visit)
    }
}
