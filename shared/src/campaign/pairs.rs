//! Reading the `[[compare]]` tables.

use slelab_models::Measure;

use super::job::Group;
use super::table::Table;
use super::{FEWEST_TO_EXTRAPOLATE, Job, Mistake, Pair};
use crate::suggest::hint;

/// The most rows in the summary table, with sweeps expanded.
const MOST_PAIRS: usize = 1000;

/// A sweep gives a row for each of its jobs, and over dx one more for its limit.
pub fn read(tables: &[Table<'_>], groups: &[Group]) -> Result<Vec<Pair>, Mistake> {
    let mut pairs = Vec::new();
    for table in tables {
        table.allow(&["a", "b"], "of [[compare]]")?;
        let (left, right) = (side(table, "a", groups)?, side(table, "b", groups)?);
        if left[0].prepared.facts.domain != right[0].prepared.facts.domain {
            let message = "`a` and `b` must be in one domain, but one is in the strip and one in \
                           the half plane: an sle job takes domain = \"strip\"";
            return Err(table.mistake("b", message));
        }
        for pair in rows(&left, &right).chain(limits(&left, &right)).chain(limits(&right, &left)) {
            if pairs.len() == MOST_PAIRS {
                return Err(
                    table.mistake("b", format!("there are more than {MOST_PAIRS} comparisons"))
                );
            }
            pairs.push(pair);
        }
    }
    Ok(pairs)
}

/// The jobs that a side names: at least one, all of them midpoint jobs.
fn side<'a>(table: &Table<'_>, key: &str, groups: &'a [Group]) -> Result<Vec<&'a Job>, Mistake> {
    let name = table.text(key)?;
    let named = |group: &'a Group| {
        let family = |job: &Job| job.sweep.as_ref().is_some_and(|sweep| sweep.family == name);
        group.jobs.iter().filter(move |job| group.name == name || job.name == name || family(job))
    };
    let jobs: Vec<_> = groups.iter().flat_map(named).collect();
    let problem = match jobs.first() {
        Some(job) if job.prepared.facts.measure == Measure::Midpoint => return Ok(jobs),
        Some(_) => "is an fvar job: only midpoint jobs can be compared".to_owned(),
        None => {
            format!("is no job: {}", hint(name, groups.iter().map(|group| group.name.as_str())))
        }
    };
    Err(table.mistake(key, format!("`{key}` = {name:?} {problem}")))
}

/// Two sweeps over the same values are compared value by value, anything else each with each.
fn rows<'a>(left: &'a [&Job], right: &'a [&Job]) -> impl Iterator<Item = Pair> + 'a {
    let place = |job: &&Job| job.sweep.as_ref().map(|sweep| (sweep.key.clone(), sweep.value));
    let parallel = left.iter().map(place).eq(right.iter().map(place));
    left.iter().enumerate().flat_map(move |(i, a)| {
        let partners = if parallel { &right[i..=i] } else { right };
        partners.iter().map(|b| Pair { a: a.name.clone(), b: b.name.clone(), extrapolated: false })
    })
}

/// Each job of `fixed` against the limit of each family of `swept` over dx.
fn limits<'a>(fixed: &'a [&Job], swept: &'a [&Job]) -> impl Iterator<Item = Pair> + 'a {
    let families = swept.chunk_by(|a, b| family_over_dx(a) == family_over_dx(b));
    let families = families.filter(|jobs| jobs.len() >= FEWEST_TO_EXTRAPOLATE);
    families.filter_map(|jobs| family_over_dx(jobs[0])).flat_map(move |family| {
        let others = fixed.iter().filter(|job| family_over_dx(job).is_none());
        others.map(move |a| Pair { a: a.name.clone(), b: family.to_owned(), extrapolated: true })
    })
}

fn family_over_dx(job: &Job) -> Option<&str> {
    job.sweep.as_ref().filter(|sweep| sweep.key == "dx").map(|sweep| sweep.family.as_str())
}
