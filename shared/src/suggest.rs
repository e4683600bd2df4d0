//! What to say about a word that is not known.

const SET_APART: &str = " is set apart, as this release cannot read it (";

/// "did you mean …?" if one of `known` is close to `word`, and then what is known.
pub fn hint<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let known: Vec<_> = known.into_iter().collect();
    let list = list(&known);
    match nearest(word, &known) {
        Some(near) => format!("did you mean `{near}`? The choices are {list}"),
        None if known.is_empty() => "there are none".to_owned(),
        None => format!("the choices are {list}"),
    }
}

/// The error for a job that a campaign lacks. Each of its `jobs` is a name and, if the job is part of a
/// sweep, the sweep's name.
pub fn no_such_job<'a>(
    campaign: &str,
    name: &str,
    jobs: impl Iterator<Item = (&'a str, Option<&'a str>)>,
) -> String {
    let (swept, others): (Vec<_>, Vec<_>) = jobs.partition(|&(_, sweep)| sweep == Some(name));
    let advice = if swept.is_empty() {
        hint(name, others.iter().map(|job| job.0))
    } else {
        let names: Vec<_> = swept.iter().map(|job| job.0).collect();
        format!("that is a sweep, so name one of {}", list(&names))
    };
    format!("campaign {campaign:?} has no job {name:?}: {advice}")
}

fn list(names: &[&str]) -> String {
    const LISTED: usize = 30;
    let more = if names.len() > LISTED { ", …" } else { "" };
    names[..names.len().min(LISTED)].join(", ") + more
}

fn nearest<'a>(word: &str, known: &[&'a str]) -> Option<&'a str> {
    let word: String = word.chars().take(100).collect::<String>().to_lowercase();
    let score = |candidate: &str| {
        let candidate = candidate.to_lowercase();
        let typos = strsim::normalized_damerau_levenshtein(&word, &candidate);
        // Jaro-Winkler also knows abbreviations, but is the more generous of the two.
        (typos + 0.25).max(strsim::jaro_winkler(&word, &candidate))
    };
    let scored = known.iter().map(|&candidate| (score(candidate), candidate));
    scored.filter(|(score, _)| *score >= 0.75).max_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1)
}

/// What is said of a stored job that this release cannot read.
#[doc(hidden)]
pub fn set_apart(job: &str, reason: &str) -> String {
    format!("job {job:?}{SET_APART}{reason}). Its samples are kept: use the release that stored it")
}

/// Whether a campaign's note says that of some job.
#[doc(hidden)]
pub fn is_about_a_job_set_apart(note: &str) -> bool {
    note.contains(SET_APART)
}
