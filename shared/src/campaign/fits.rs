//! Reading the `[[fit]]` tables.

use slelab_models::{Role, Value};

use super::job::Group;
use super::table::Table;
use super::{JobSpec, Mistake, Sweep};
use crate::suggest::hint;

/// The most fits in a campaign, with sweeps expanded.
const MOST_FITS: usize = 1000;
const MOST_CORRECTIONS: usize = 4;

/// A power law that is to be fitted to the means of a sweep.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct FitSpec {
    /// The family.
    pub sweep: String,
    /// The name of what is averaged.
    pub observable: String,
    /// The powers p of the terms b/size^p.
    pub corrections: Vec<f64>,
    /// Whether the law holds as the key tends to zero, or to infinity. None leaves it to the key.
    pub towards_zero: Option<bool>,
}

impl FitSpec {
    /// An error is the rest of a sentence about the corrections.
    pub fn new(sweep: String, observable: String, corrections: Vec<f64>) -> Result<Self, String> {
        let fits =
            |(place, power)| (0.05..=10.0).contains(power) && !corrections[..place].contains(power);
        if corrections.len() > MOST_CORRECTIONS || !corrections.iter().enumerate().all(fits) {
            return Err(format!(
                "must be up to {MOST_CORRECTIONS} different powers from 0.05 to 10, such as 1 for a term b/size"
            ));
        }
        Ok(Self { sweep, observable, corrections, towards_zero: None })
    }

    /// Whether the word for a limit is "zero". An error is the rest of a sentence about it.
    #[doc(hidden)]
    pub fn parse_towards_zero(limit: &str) -> Result<bool, String> {
        match &*limit.to_lowercase() {
            "zero" => Ok(true),
            "infinity" => Ok(false),
            _ => Err(format!("must be \"zero\" or \"infinity\", not {limit:?}")),
        }
    }

    /// The fewest jobs that it takes: one more than it has parameters.
    #[doc(hidden)]
    pub fn fewest_jobs(&self) -> usize {
        self.corrections.len() + 3
    }
}

/// A table of jobs with several lists gives a fit for each of its families.
pub fn read(tables: &[Table<'_>], groups: &[Group]) -> Result<Vec<FitSpec>, Mistake> {
    let mut fits = Vec::new();
    for table in tables {
        table.allow(&["sweep", "observable", "corrections", "towards"], "of [[fit]]")?;
        let corrections = match table.value("corrections")? {
            None => Vec::new(),
            Some(Value::List(list)) => list,
            Some(single) => vec![single.number().unwrap_or(f64::NAN)],
        };
        let limit = table.value("towards")?.map(|_| table.text("towards")).transpose()?;
        let towards_zero = limit.map(FitSpec::parse_towards_zero).transpose();
        let towards_zero = towards_zero
            .map_err(|problem| table.mistake("towards", format!("`towards` {problem}")))?;
        for (family, jobs) in families(table, groups)? {
            let fit =
                FitSpec::new(family, table.text("observable")?.to_owned(), corrections.clone());
            let fit = fit.map_err(|problem| {
                table.mistake("corrections", format!("`corrections` {problem}"))
            })?;
            check(table, &fit, &jobs)?;
            fits.push(FitSpec { towards_zero, ..fit });
        }
        if fits.len() > MOST_FITS {
            return Err(table.mistake("sweep", format!("there are more than {MOST_FITS} fits")));
        }
    }
    Ok(fits)
}

fn families<'a>(
    table: &Table<'_>,
    groups: &'a [Group],
) -> Result<Vec<(String, Vec<&'a JobSpec>)>, Mistake> {
    let name = table.text("sweep")?;
    let mut families: Vec<(String, Vec<_>)> = Vec::new();
    for job in groups.iter().flat_map(|group| &group.jobs) {
        let Some(own) = &job.sweep else { continue };
        let is_named = Sweep::all_of(&job.name, &job.study.parameters)
            .iter()
            .any(|sweep| sweep.family == name);
        let family = if is_named { name } else { &own.family };
        match families.iter_mut().find(|(known, _)| known == family) {
            _ if !is_named && job.group != name => {}
            Some((_, jobs)) => jobs.push(job),
            None => families.push((family.to_owned(), vec![job])),
        }
    }
    if families.is_empty() {
        let swept = groups.iter().filter(|group| group.jobs.iter().any(|job| job.sweep.is_some()));
        let hint = hint(name, swept.map(|group| group.name.as_str()));
        return Err(table.mistake(
            "sweep",
            format!("`sweep` = {name:?} is no job with a list of values: {hint}"),
        ));
    }
    Ok(families)
}

fn check(table: &Table<'_>, fit: &FitSpec, jobs: &[&JobSpec]) -> Result<(), Mistake> {
    let known =
        [Role::Main, Role::Extra].map(|role| jobs[0].study.description.of_role(role)).concat();
    let FitSpec { sweep, observable, .. } = fit;
    if known.iter().all(|each| each.name != *observable) {
        let hint = hint(observable, known.iter().map(|each| each.name.as_str()));
        return Err(table.mistake(
            "observable",
            format!("{sweep:?} has no `observable` {observable:?}: {hint}"),
        ));
    }
    let given = jobs.len();
    let fewest = fit.fewest_jobs();
    if given < fewest {
        let message = format!(
            "`sweep` {sweep:?} has {given} values, and this fit takes {fewest} to be checked"
        );
        return Err(table.mistake("sweep", message));
    }
    Ok(())
}
