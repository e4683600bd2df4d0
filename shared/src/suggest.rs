//! What to say about a word that is not known.

/// "did you mean …?" if one of `known` is close to `word`, and then what is known. If `word` names a
/// sweep, only its jobs are listed.
pub fn hint<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    const LISTED: usize = 30;
    let known: Vec<_> = known.into_iter().collect();
    let is_of_sweep =
        |name: &&str| name.strip_prefix(word).is_some_and(|rest| rest.starts_with('@'));
    let sweep: Vec<_> = known.iter().copied().filter(is_of_sweep).collect();
    let known = if sweep.is_empty() { &known } else { &sweep };
    let mut list = known[..known.len().min(LISTED)].join(", ");
    if known.len() > LISTED {
        list += ", …";
    }
    match nearest(word, known) {
        _ if !sweep.is_empty() => format!("that is a sweep, so name one of {list}"),
        Some(near) => format!("did you mean `{near}`? The choices are {list}"),
        None if known.is_empty() => "there are none".to_owned(),
        None => format!("the choices are {list}"),
    }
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
