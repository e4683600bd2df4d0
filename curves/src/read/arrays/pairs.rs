//! Files in which each curve has an x and a y of its own, as `walk3/x` or `x_3` is.

use std::collections::HashMap;

use crate::archive::{differ_in_digits, group_of};
use crate::read::names::{X, Y, coordinate};

/// The arrays of one curve, or of one table.
pub struct Set {
    /// The whole name of its x.
    pub title: String,
    /// Their places among the names, and what they are called within the set.
    pub members: Vec<(usize, String)>,
}

/// The sets that have an x and a y, in the order of the names. There are none unless there are two.
pub fn sets(names: &[&str]) -> Vec<Set> {
    let mut numbers = HashMap::new();
    let mut all: Vec<Vec<(usize, String)>> = Vec::new();
    for (place, name) in names.iter().enumerate() {
        let group = group_of(name);
        let (digits, own): (String, String) =
            name[group.len()..].chars().partition(char::is_ascii_digit);
        let number = *numbers.entry((group, digits)).or_insert(all.len());
        all.resize(all.len().max(number + 1), Vec::new());
        all[number].push((place, own.trim_matches(['/', '.', '_']).to_owned()));
    }
    let with_pair = |members: Vec<(usize, String)>| {
        let own: Vec<_> = members.iter().map(|(_, name)| name.as_str()).collect();
        let x = *coordinate(&own, &X).first().filter(|_| !coordinate(&own, &Y).is_empty())?;
        Some(Set { title: names[members[x].0].to_owned(), members })
    };
    let found: Vec<_> = all.into_iter().filter_map(with_pair).collect();
    if found.len() > 1 { found } else { Vec::new() }
}

/// Whether they are one quantity, for which no choice is needed.
pub fn are_alike(sets: &[Set]) -> bool {
    differ_in_digits(&sets.iter().map(|set| set.title.as_str()).collect::<Vec<_>>())
}
