//! What `kappa` and `loops` find, as JSON, as text and as a page.

use serde_json::{Map, Value, json};
use slelab_report::own::{Finding, Page, Part};
use slelab_stats::Analysis;

use crate::show;

/// What is found of some curves, or of fields at one level.
pub struct Found {
    /// Which lines they are, and how they were taken.
    pub subject: String,
    pub finding: Finding,
    /// For lines from a boundary: what they say without it.
    pub bulk: Option<Analysis>,
    /// What the JSON has beside the finding.
    pub details: Map<String, Value>,
}

/// One finding, or one for each level of a scan.
pub struct Answer {
    pub name: String,
    pub founds: Vec<Found>,
    /// The PNG of a field.
    pub picture: Option<Vec<u8>>,
}

fn kappa(analysis: &Analysis) -> Finding {
    Finding::Kappa(Box::new(analysis.clone()))
}

fn document(finding: &Finding) -> Value {
    let mut document = match finding {
        Finding::Kappa(analysis) => analysis.document(),
        Finding::Loops(summary, warnings) => summary.document(warnings),
    };
    document["plots"] = finding.plots();
    document
}

impl Found {
    pub fn new(subject: String, finding: Finding) -> Self {
        Self { subject, finding, bulk: None, details: Map::new() }
    }

    /// `lines` says how they were taken: "bulk", "boundary" or "forced".
    pub fn of_kappa(subject: String, lines: &str, analysis: Analysis) -> Self {
        let mut found = Self::new(subject, Finding::Kappa(Box::new(analysis)));
        found.details.insert("lines".to_owned(), lines.into());
        found
    }

    /// Puts these before its own warnings.
    pub fn warn(&mut self, warnings: Vec<String>) {
        let own = match &mut self.finding {
            Finding::Kappa(analysis) => &mut analysis.warnings,
            Finding::Loops(_, own) => own,
        };
        own.splice(..0, warnings);
    }

    fn level(&self) -> Option<f64> {
        self.details.get("level")?.as_f64()
    }

    fn json(&self) -> Value {
        let mut all = document(&self.finding);
        all["curves"] = self.subject.clone().into();
        if let Some(bulk) = &self.bulk {
            all["bulk"] = document(&kappa(bulk));
            all["bulk"]["lines"] = "bulk".into();
        }
        self.details.iter().for_each(|(key, value)| all[key] = value.clone());
        all
    }

    fn text(&self, name: &str) -> String {
        let body = match &self.finding {
            Finding::Kappa(analysis) => show::kappa::with_bulk(analysis, self.bulk.as_ref()),
            Finding::Loops(summary, _) => show::loops::summary(summary),
        };
        let warnings =
            self.finding.warnings().iter().map(|warning| format!("warning: {warning}\n"));
        format!("{name}: {}\n{body}{}", self.subject, warnings.collect::<String>())
    }
}

impl Answer {
    pub fn of(name: String, found: Found) -> Self {
        Self { name, founds: vec![found], picture: None }
    }

    /// Adds what was read of the files.
    pub fn read_as(mut self, columns: String, warnings: Vec<String>) -> Self {
        for found in &mut self.founds {
            found.warn(warnings.clone());
            found.subject += &format!("; {columns}");
            found.details.insert("read".to_owned(), json!(columns));
        }
        self
    }

    /// A scan gives a list.
    pub fn json(&self) -> Value {
        match &self.founds[..] {
            [only] => only.json(),
            all => all.iter().map(Found::json).collect(),
        }
    }

    pub fn text(&self) -> String {
        let mut sections: Vec<_> = self.founds.iter().map(|found| found.text(&self.name)).collect();
        if self.founds.len() > 1 {
            let levels =
                self.founds.iter().map(|found| (found.level().unwrap_or_default(), &found.finding));
            sections.push(show::scan(&levels.collect::<Vec<_>>()));
        }
        sections.join("\n")
    }

    pub fn page(self) -> Page {
        let is_scan = self.founds.len() > 1;
        let subject = match &self.founds[..] {
            [only] => only.subject.clone(),
            all => format!("a scan of {} levels", all.len()),
        };
        let mut parts = Vec::new();
        for found in self.founds {
            let level = found.level().filter(|_| is_scan);
            let name = level.map_or(self.name.clone(), |level| {
                format!("level {}", slelab_models::Value::Number(level))
            });
            let bulk = found.bulk.map(|bulk| Part {
                name: format!("{name} in the bulk"),
                level: None,
                finding: kappa(&bulk),
            });
            parts.extend([Part { name, level, finding: found.finding }].into_iter().chain(bulk));
        }
        Page { name: self.name, subject, parts, picture: self.picture }
    }
}
