//! Reading the `[[compare]]` tables.

use super::job::Group;
use super::table::Table;
use super::{EXTRAPOLATED_KEY, FEWEST_TO_EXTRAPOLATE, JobSpec, Mistake, Pair};
use crate::suggest::hint;

/// The most rows in the summary table, with sweeps expanded.
const MOST_PAIRS: usize = 1000;

/// A sweep gives a row for each of its jobs, and over dx one more for its limit.
pub fn read(tables: &[Table<'_>], groups: &[Group]) -> Result<Vec<Pair>, Mistake> {
    let mut pairs = Vec::new();
    for table in tables {
        table.allow(&["a", "b"], "of [[compare]]")?;
        let (left, right) = (side(table, "a", groups)?, side(table, "b", groups)?);
        if let Err(cause) = left[0].study.description.in_common(&right[0].study.description) {
            return Err(table.mistake("b", format!("`a` and `b` cannot be compared: {cause}")));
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

/// The jobs that a side names: at least one.
fn side<'a>(
    table: &Table<'_>,
    key: &str,
    groups: &'a [Group],
) -> Result<Vec<&'a JobSpec>, Mistake> {
    let name = table.text(key)?;
    let named = |group: &'a Group| {
        let family = |job: &JobSpec| job.sweep.as_ref().is_some_and(|sweep| sweep.family == name);
        group.jobs.iter().filter(move |job| group.name == name || job.name == name || family(job))
    };
    let jobs: Vec<_> = groups.iter().flat_map(named).collect();
    if jobs.is_empty() {
        let hint = hint(name, groups.iter().map(|group| group.name.as_str()));
        return Err(table.mistake(key, format!("`{key}` = {name:?} is no job: {hint}")));
    }
    Ok(jobs)
}

/// Two sweeps over the same values are compared value by value, anything else each with each.
fn rows<'a>(left: &'a [&JobSpec], right: &'a [&JobSpec]) -> impl Iterator<Item = Pair> + 'a {
    let place = |job: &&JobSpec| job.sweep.as_ref().map(|sweep| (sweep.key.clone(), sweep.value));
    let parallel = left.iter().map(place).eq(right.iter().map(place));
    left.iter().enumerate().flat_map(move |(i, a)| {
        let partners = if parallel { &right[i..=i] } else { right };
        partners.iter().map(|b| Pair { a: a.name.clone(), b: b.name.clone(), extrapolated: false })
    })
}

/// Each job of `fixed` against the limit of each family of `swept` over dx.
fn limits<'a>(fixed: &'a [&JobSpec], swept: &'a [&JobSpec]) -> impl Iterator<Item = Pair> + 'a {
    let families = swept.chunk_by(|a, b| family_over_dx(a) == family_over_dx(b));
    let families = families.filter(|jobs| jobs.len() >= FEWEST_TO_EXTRAPOLATE);
    families.filter_map(|jobs| family_over_dx(jobs[0])).flat_map(move |family| {
        let others = fixed.iter().filter(|job| family_over_dx(job).is_none());
        others.map(move |a| Pair { a: a.name.clone(), b: family.to_owned(), extrapolated: true })
    })
}

fn family_over_dx(job: &JobSpec) -> Option<&str> {
    let has_limit = job.study.description.abilities.is_place;
    job.sweep
        .as_ref()
        .filter(|sweep| sweep.key == EXTRAPOLATED_KEY && has_limit)
        .map(|sweep| sweep.family.as_str())
}
