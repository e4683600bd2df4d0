//! The flags that say where the findings about a user's lines go.

use std::path::PathBuf;

use anyhow::Result;
use slelab_ask::answer::Answer;
use slelab_ask::fields::SavedLines;
use slelab_ask::files::keep_safe;
use slelab_ask::folder;
use slelab_ask::note::note;
use slelab_ask::output::{self, print, print_json};

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub struct OutputArgs {
    /// Write a page with the plots, and their numbers as CSV, into this directory
    #[arg(long, value_name = "DIR", visible_alias = "out")]
    report: Option<PathBuf>,

    /// Draw the first field and the lines that were used, as PNG
    #[arg(long, value_name = "FILE", requires = "field")]
    picture: Option<PathBuf>,

    /// Write the lines that were used, as .csv, .npy or .parquet
    #[arg(long, value_name = "FILE")]
    pub save_lines: Option<PathBuf>,

    /// Print JSON
    #[arg(long)]
    json: bool,
}

impl OutputArgs {
    /// Whether the first field is to be drawn.
    pub fn is_drawn(&self) -> bool {
        self.picture.is_some() || self.report.is_some()
    }

    /// Where the lines go, once it is known that no output is one of these inputs.
    pub fn start(&self, inputs: &[PathBuf], are_fields: bool) -> Result<Option<SavedLines>> {
        [&self.picture, &self.save_lines]
            .into_iter()
            .try_for_each(|out| keep_safe(inputs, out.as_deref()))?;
        SavedLines::open(self.save_lines.as_deref(), are_fields)
    }

    pub fn give(&self, answer: Answer) -> Result<()> {
        if let Some((path, png)) = self.picture.as_deref().zip(answer.picture.as_deref()) {
            output::save(Some(path), png)?;
        }
        if self.json { print_json(&answer.json()) } else { print(answer.text()) }?;
        if let Some(directory) = &self.report {
            note(format!(
                "The report is {}",
                folder::save(&answer.page().files()?, directory)?.display()
            ));
        }
        Ok(())
    }
}
