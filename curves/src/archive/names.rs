//! Finding arrays by their names.

use std::collections::HashSet;

use crate::Result;
use crate::file::unfit;
use crate::read::listed;

/// The places of the names that `--array` asks for, in its order.
pub fn chosen(names: &[&str], asked: &[String]) -> Result<Vec<usize>> {
    let mut all = Vec::new();
    for pattern in asked.iter().map(|pattern| pattern.trim_start_matches('/')) {
        let find = |test: &dyn Fn(&str) -> bool| -> Option<Vec<_>> {
            let found: Vec<_> = (0..names.len()).filter(|&index| test(names[index])).collect();
            Some(found).filter(|found| !found.is_empty())
        };
        let is_last = |name: &str| {
            name.match_indices(['/', '.']).any(|(at, _)| matches(pattern, &name[at + 1..]))
        };
        let found = find(&|name| matches(pattern, name)).or_else(|| find(&is_last));
        let Some(found) = found else {
            return Err(unfit(match names {
                [""] => "it has one array, with no name: leave out --array".to_owned(),
                _ => format!(
                    "it has no array {pattern:?}, only {}",
                    listed(names.iter().map(|name| format!("{name:?}")))
                ),
            }));
        };
        let found_names: Vec<_> = found.iter().map(|&index| names[index]).collect();
        if !pattern.contains('*') && !differ_in_digits(&found_names) {
            let rivals = listed(found_names.iter().map(|name| format!("{name:?}")));
            return Err(unfit(format!(
                "each of {rivals} is called {pattern:?}: give the whole name"
            )));
        }
        all.extend(in_order(found, |index| names[index]));
    }
    let mut seen = HashSet::new();
    all.retain(|&index| seen.insert(index));
    Ok(all)
}

/// `*` stands for anything.
fn matches(pattern: &str, name: &str) -> bool {
    let Some((first, rest)) = pattern.split_once('*') else { return pattern == name };
    let (middle, last) = rest.rsplit_once('*').unwrap_or(("", rest));
    let inside = name.strip_prefix(first).and_then(|name| name.strip_suffix(last));
    inside.is_some_and(|inside| {
        middle.split('*').try_fold(inside, |left, piece| Some(left.split_once(piece)?.1)).is_some()
    })
}

/// The group or the structure that an array is in. It is empty at the top of a file.
pub fn group_of(name: &str) -> &str {
    name.rsplit_once(['/', '.']).map_or("", |(group, _)| group)
}

/// Whether they are one name but for their numbers, as the frames of a film are.
pub fn differ_in_digits(names: &[&str]) -> bool {
    let letters = |name: &str| name.replace(|c: char| c.is_ascii_digit() || c == '.', "");
    names.iter().all(|name| letters(name) == letters(names[0]))
}

/// Sorted by name, with step 9 before step 10 and time 0.25 before time 0.5.
pub fn in_order<'a>(mut places: Vec<usize>, name: impl Fn(usize) -> &'a str) -> Vec<usize> {
    places.sort_by_cached_key(|&place| {
        let is_numeric = |byte: &u8| byte.is_ascii_digit() || *byte == b'.';
        let pieces = name(place).as_bytes().chunk_by(|a, b| is_numeric(a) == is_numeric(b));
        // The bits of numbers that are not negative rise with them.
        let number = |piece| fast_float2::parse(piece).map_or(u64::MAX, |x: f64| x.to_bits());
        pieces.map(|piece| (number(piece), piece)).collect::<Vec<_>>()
    });
    places
}
