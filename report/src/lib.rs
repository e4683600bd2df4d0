//! A campaign's report, its tables, and pictures of curves. Data goes in and bytes come out.
//!
//! ```
//! let files = slelab_report::files(&slelab_report::CampaignResults::default())?;
//! assert_eq!(files[0].0, "index.html");
//! # Ok::<(), slelab_report::Error>(())
//! ```

pub mod draw;
mod figures;
#[doc(hidden)]
pub mod own;
mod page;
mod plot;
mod released;
mod results;
mod svg;
pub mod tables;
mod text;

pub use figures::{Figure, all as figures};
#[allow(deprecated)]
pub use released::{Campaign, Job, Row, render};
pub use results::{CampaignResults, FitResults, JobResults, PairResults, Sweep};
pub use text::{label, two_figures};

/// Why nothing was drawn.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    /// What was asked for cannot be shown.
    #[error("{0}")]
    Unfit(String),
    /// A graphics library failed.
    #[error("could not draw: {0}")]
    Drawing(String),
}

/// The files of a report, by name: `index.html` first, then each figure with its numbers, and
/// each table.
///
/// The page needs none of the others, unless it would be over 4 MB: it then links to further ones. Names are distinct, and safe on any file system.
pub fn files(campaign: &CampaignResults) -> Result<Vec<(String, Vec<u8>)>, Error> {
    let figures = figures::all(campaign)?;
    let mut files = with_figures(page::pages(campaign, &figures), figures);
    let comparisons = table_files("comparisons", |format| tables::gaps(&campaign.pairs, format));
    files.extend(comparisons.into_iter().zip(summaries(campaign)).flat_map(<[_; 2]>::from));
    if !campaign.fits.is_empty() {
        files.extend(table_files("fits", |format| tables::fits(&campaign.fits, format)));
    }
    files.extend(
        campaign.file.clone().map(|text| (page::CAMPAIGN_FILE.to_owned(), text.into_bytes())),
    );
    Ok(files)
}

/// The same for the κ of some curves, which have this name and are described by `subject`. They
/// may come with a PNG of their field.
pub fn kappa_files(
    name: &str,
    subject: &str,
    analysis: slelab_stats::Analysis,
    field: Option<Vec<u8>>,
) -> Result<Vec<(String, Vec<u8>)>, Error> {
    let finding = own::Finding::Kappa(Box::new(analysis));
    let parts = vec![own::Part { name: name.to_owned(), level: None, finding }];
    own::Page { name: name.to_owned(), subject: subject.to_owned(), parts, picture: field }.files()
}

fn with_figures(mut files: Vec<(String, Vec<u8>)>, figures: Vec<Figure>) -> Vec<(String, Vec<u8>)> {
    for figure in figures {
        let numbers = (figure.csv_file(), figure.csv.into_bytes());
        files.extend([(figure.file, figure.svg.into_bytes()), numbers]);
    }
    files
}

fn summaries(campaign: &CampaignResults) -> [(String, Vec<u8>); 2] {
    table_files("summaries", |format| tables::analyses(&campaign.analyses(), format))
}

fn table_files(name: &str, table: impl Fn(tables::Format) -> String) -> [(String, Vec<u8>); 2] {
    [(tables::Format::Csv, "csv"), (tables::Format::Latex, "tex")]
        .map(|(format, extension)| (format!("{name}.{extension}"), table(format).into_bytes()))
}
