//! The pages about a user's own curves and fields.

use serde_json::Value;
use slelab_stats::LoopsSummary;
use slelab_stats::{Analysis, Method};

use crate::figures::{self, Figure, Sketch};
use crate::{CampaignResults, Error, JobResults, page, plot};

/// What is found of some lines.
#[derive(Clone, Debug)]
pub enum Finding {
    /// Whether they are SLE.
    Kappa(Box<Analysis>),
    /// The geometry of their loops, and warnings.
    Loops(Box<LoopsSummary>, Vec<String>),
}

/// One finding of a page.
#[derive(Clone, Debug)]
pub struct Part {
    /// What it is called there.
    pub name: String,
    /// Its level, if the page is a scan of levels.
    pub level: Option<f64>,
    /// The finding.
    pub finding: Finding,
}

/// All that a page shows.
#[derive(Clone, Debug)]
pub struct Page {
    /// Its heading.
    pub name: String,
    /// Which lines it is about, and how they were taken.
    pub subject: String,
    /// They are all of one kind.
    pub parts: Vec<Part>,
    /// The PNG of a field.
    pub picture: Option<Vec<u8>>,
}

impl Finding {
    /// Its estimates.
    pub fn methods(&self) -> &[Method] {
        match self {
            Self::Kappa(analysis) => analysis.findings.methods(),
            Self::Loops(summary, _) => &summary.methods,
        }
    }

    /// Reasons to doubt it.
    pub fn warnings(&self) -> &[String] {
        match self {
            Self::Kappa(analysis) => &analysis.warnings,
            Self::Loops(_, warnings) => warnings,
        }
    }

    /// Every number that its figures plot, by the first word of their files' names.
    pub fn plots(&self) -> Value {
        let named = |sketch: Sketch| (sketch.kind, plot::as_json(&sketch.panels));
        Value::Object(self.sketches("").into_iter().map(named).collect())
    }

    fn sketches(&self, name: &str) -> Vec<Sketch> {
        match self {
            Self::Kappa(analysis) => analysis
                .findings
                .kappa()
                .map_or(Vec::new(), |summary| figures::kappa::sketches_of(name, summary)),
            Self::Loops(summary, _) => figures::loops::sketches(name, summary),
        }
    }
}

impl Page {
    /// A scan's figure comes first.
    pub fn figures(&self) -> Result<Vec<Figure>, Error> {
        let own = self.parts.iter().flat_map(|part| part.finding.sketches(&part.name));
        figures::draw(
            figures::scan::sketch(&self.name, &self.parts).into_iter().chain(own).collect(),
        )
    }

    /// Its files, as [`files`](crate::files) gives a campaign's.
    pub fn files(&self) -> Result<Vec<(String, Vec<u8>)>, Error> {
        let figures = self.figures()?;
        let mut files = crate::with_figures(page::own_pages(self, &figures), figures);
        files.extend(match self.loops().next() {
            None => crate::summaries(&self.campaign()),
            Some(_) => crate::table_files("summaries", |format| {
                crate::tables::loops(&self.loops().collect::<Vec<_>>(), format)
            }),
        });
        files.extend(self.picture.clone().map(|png| ("field.png".to_owned(), png)));
        Ok(files)
    }

    pub(crate) fn loops(&self) -> impl Iterator<Item = (&str, &LoopsSummary)> {
        self.parts.iter().filter_map(|part| match &part.finding {
            Finding::Loops(summary, _) => Some((&*part.name, &**summary)),
            Finding::Kappa(_) => None,
        })
    }

    /// Its findings of κ, as if they were jobs.
    pub(crate) fn campaign(&self) -> CampaignResults {
        let job = |part: &Part| match &part.finding {
            Finding::Kappa(analysis) => {
                Some(JobResults::new(part.name.clone(), (**analysis).clone(), Vec::new()))
            }
            Finding::Loops(..) => None,
        };
        let jobs = self.parts.iter().filter_map(job).collect();
        CampaignResults { name: self.name.clone(), jobs, ..CampaignResults::default() }
    }
}
