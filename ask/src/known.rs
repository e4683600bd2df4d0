//! Comparing a job with a law that is known.

use std::path::Path;

use anyhow::Result;
use slelab_proto::{CampaignStatus, KnownRequest};
use slelab_report::PairResults;
use slelab_shared::{files, text};
use slelab_stats::KnownLaw;

use crate::analysis::{name_of, note_if_unfinished};
use crate::client::{Client, document, job_of};
use crate::failure::wrong;
use crate::note::note;
use crate::recompute;

const LONGEST_FILE: usize = 16 << 20;

/// The points of a CDF, in order.
pub struct Cdf {
    /// What it is called in tables.
    name: String,
    at: Vec<f64>,
    share: Vec<f64>,
}

impl Cdf {
    /// From its points, which may be in descending order.
    pub fn new(name: String, mut points: Vec<[f64; 2]>) -> Result<Self> {
        if points.first().zip(points.last()).is_some_and(|(first, last)| first[0] > last[0]) {
            points.reverse();
        }
        let (at, share): (Vec<_>, Vec<_>) =
            points.into_iter().map(|[at, share]| (at, share)).unzip();
        KnownLaw::new(at.clone(), share.clone())
            .map_err(|cause| wrong(format!("{name}: {cause}")))?;
        Ok(Self { name, at, share })
    }

    pub fn read(path: &Path) -> Result<Self> {
        let name = path.display().to_string();
        let unfit = |cause: &dyn std::fmt::Display| wrong(format!("{name}: {cause}"));
        let bytes = files::read_at_most(path, LONGEST_FILE).map_err(|cause| unfit(&cause))?;
        let text = text::decode(&bytes).map_err(|cause| unfit(&cause))?;
        let (points, is_reversed) = points(&text).map_err(|cause| unfit(&cause))?;
        if is_reversed {
            note(format!("{name}: by its header, the chance stands first and the value second"));
        }
        Self::new(name, points)
    }

    /// With one of these observables, which may be left out if the job has only one.
    pub async fn compare(
        self,
        client: &Client,
        campaign: &CampaignStatus,
        job: &str,
        columns: &[String],
    ) -> Result<PairResults> {
        let job = job_of(campaign, job)?;
        let all = recompute::study(job)?.description.observables;
        let observable = match (columns, &all[..]) {
            ([name], _) => name.clone(),
            ([], [only]) => only.name.clone(),
            _ => {
                let names: Vec<_> = all.iter().map(|each| each.name.as_str()).collect();
                return Err(wrong(format!(
                    "a CDF is that of one column: name one of {}",
                    names.join(", ")
                )));
            }
        };
        note_if_unfinished(job);
        let request = KnownRequest {
            job: Some(name_of(campaign, job)),
            observable,
            at: self.at,
            share: self.share,
        };
        Ok(PairResults::new(
            job.name.clone(),
            self.name,
            document(client.laws().known(request).await)?,
        ))
    }
}

/// Two numbers on each line. Lines of words may come first, and # starts a comment. Also whether the
/// last of those has turned the two round.
fn points(text: &str) -> Result<(Vec<[f64; 2]>, bool), String> {
    let mut points = Vec::new();
    let mut is_reversed = false;
    for (line, number) in text.lines().zip(1..) {
        let own = uncommented(line).replace(['"', '\''], " ").replace('−', "-");
        let numbers = |separators: &[char]| -> Option<[f64; 2]> {
            let cells = own.split(|c: char| c.is_whitespace() || separators.contains(&c));
            let cells = cells
                .filter(|cell| !cell.is_empty())
                .map(|cell| cell.replace(',', ".").parse().ok());
            cells.collect::<Option<Vec<f64>>>()?.try_into().ok()
        };
        let is_blank = own.chars().all(|c| c.is_whitespace() || ",;|".contains(c));
        let is_title = points.is_empty()
            && own.split([',', ';', '|', ' ', '\t']).all(|cell| cell.parse::<f64>().is_err());
        if is_title && line.contains(char::is_alphabetic) {
            is_reversed = names_the_chance_first(line).unwrap_or(is_reversed);
        }
        // Where something else sets the two apart, a comma is a decimal point.
        match numbers(&[',', ';', '|']).or_else(|| numbers(&[';', '|'])) {
            Some([first, second]) if is_reversed => points.push([second, first]),
            Some(point) => points.push(point),
            None if is_blank || is_title => {}
            None => {
                return Err(format!(
                    "line {number} should have two numbers: a value, and the chance of that or less"
                ));
            }
        }
    }
    Ok((points, is_reversed))
}

/// A spreadsheet's error, such as #N/A, is no comment.
fn uncommented(line: &str) -> &str {
    let first = line.split([',', ';', '\t', ' ']).next().unwrap_or_default();
    let is_error = first.contains(['!', '?', '/']) && !first.contains(char::is_lowercase);
    if is_error { line } else { line.split('#').next().unwrap_or_default() }
}

/// None if the line does not name two columns.
fn names_the_chance_first(header: &str) -> Option<bool> {
    const PROSE: [&str; 7] =
        ["distribution", "function", "table", "values", "law", "data", "density"];
    let header = header.to_lowercase().replace(['#', '"', '\''], "");
    let mut names: Vec<_> = header.split([',', ';', '|', '\t']).map(str::trim).collect();
    if names.len() == 1 {
        names = header.split_whitespace().collect();
    }
    let is_chance = |name: &str| {
        name == "f" || ["f(", "p(", "cdf", "prob", "cumul"].iter().any(|own| name.starts_with(own))
    };
    let [first, second] = names[..] else { return None };
    (!PROSE.contains(&second)).then(|| is_chance(first) && !is_chance(second))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    #[test]
    fn a_line_that_is_not_a_point_is_named() {
        for bad in [
            "0 0\n#DIV/0!,1\n",
            "0 0\n1\n",
            "0 0\n1 2 3\n",
            "0 0\nx y\n",
            "x y\n0,1,0.5\n",
            "x y\n0 oops\n",
        ] {
            assert!(points(bad).unwrap_err().starts_with("line 2 "), "{bad}");
        }
    }

    #[test]
    fn a_header_may_put_the_chance_first() {
        for text in [
            "cdf,x\n0.5,2",
            "# F(x) x\n0.5 2",
            "f,cdf\n2,0.5",
            "# my law\n2 0.5",
            "# Cumulative distribution\n2 0.5",
            "# Probability estimates\nx,F\n2,0.5",
            "cdf,x\n# made by hand\n0.5,2",
        ] {
            assert_eq!(points(text).unwrap().0, [[2.0, 0.5]], "{text}");
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

        #[test]
        fn points_come_back_in_each_spelling(
            given in prop::collection::vec([-1e3..1e3f64, 0.0..1.0], 0..6),
            form in prop::sample::select(&[(" ", "."), (",", "."), (", ", "."), ("\t", ","), (";", ","), ("\",\"", ".")]),
        ) {
            let (separator, point) = form;
            let line = |pair: &[f64; 2]| pair.map(|x| format!("{x:?}").replace('.', point)).join(separator) + "\r\n";
            let text = format!("# a law\nx{separator}F(x)\n{}\n", given.iter().map(line).collect::<String>());
            prop_assert_eq!(points(&text), Ok((given, false)));
        }
    }
}
