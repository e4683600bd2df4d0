//! A campaign's report, its tables, and pictures of curves. Data goes in and bytes come out.
//!
//! ```
//! let campaign = slelab_report::Campaign { name: "empty".into(), ..Default::default() };
//! let files = slelab_report::render(&campaign)?;
//! assert_eq!(files[0].0, "index.html");
//! # Ok::<(), slelab_report::Error>(())
//! ```

mod campaign;
pub mod draw;
mod figures;
mod page;
mod plot;
mod svg;
pub mod tables;
mod text;

pub use campaign::{Campaign, Job, Row, Sweep};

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

/// The files of a report, by name: `index.html` first, then each figure and table.
///
/// The page needs none of the others. Names are distinct, and safe on any file system.
pub fn render(campaign: &Campaign) -> Result<Vec<(String, Vec<u8>)>, Error> {
    let figures = figures::all(campaign)?;
    let mut files = vec![("index.html".to_owned(), page::page(campaign, &figures))];
    files.extend(figures.into_iter().map(|figure| (figure.file, figure.svg)));
    for (format, extension) in [(tables::Format::Csv, "csv"), (tables::Format::Latex, "tex")] {
        let comparisons = tables::comparisons(&campaign.rows, format);
        files.push((format!("comparisons.{extension}"), comparisons));
        let summaries = tables::summaries(&campaign.summaries(), format);
        files.push((format!("summaries.{extension}"), summaries));
    }
    Ok(files.into_iter().map(|(name, text)| (name, text.into_bytes())).collect())
}
