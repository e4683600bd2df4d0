//! Points that are written as one thing: `(1.5, 2)`, `[1.5, 2],` or `1.5 + 2im`.

use super::number;

const BRACKETS: [char; 6] = ['(', ')', '[', ']', '{', '}'];

/// Writes a line's fields into `plain`, with a blank after each and with a point as two. Gives the
/// place of that point's x, if it has one.
pub fn unwrap(line: &str, plain: &mut String) -> Option<usize> {
    plain.clear();
    let line = line.split_once(" #").map_or(line, |(before, _)| before);
    let is_gap = |c: char| c.is_whitespace() || BRACKETS.contains(&c) || ",;\"".contains(c);
    let words = |text| str::split(text, is_gap).filter(|word| !word.is_empty());
    let mut fields: Vec<String> = Vec::new();
    // Blanks may stand on either side of the sign, and before the unit.
    for word in words(line) {
        let goes_on = matches!(word, "+" | "-")
            || imaginary(word).is_some_and(|size| {
                size.is_empty() || size.starts_with(['+', '-']) && split_sum(size).is_none()
            });
        match fields.last_mut() {
            Some(last) if (last.ends_with(['+', '-']) || goes_on) && is_spaced(line, word) => {
                *last += word
            }
            _ => fields.push(word.to_owned()),
        }
    }
    let mut place = None;
    for (index, field) in fields.iter().enumerate() {
        match complex(field) {
            Some((x, y)) => {
                place = place.or(Some(index));
                plain.extend([x, " ", y, " "]);
            }
            None => plain.extend([field, " "]),
        }
    }
    let bracketed = || {
        let (before, rest) = line.split_at(line.rfind(['(', '[', '{'])?);
        let inside =
            words(rest.split([')', ']', '}']).next()?).filter(|word| number::parse(word).is_some());
        (inside.count() >= 2).then(|| words(before).count())
    };
    place.or_else(bracketed)
}

/// Whether only blanks stand between this word of the line and the one before.
fn is_spaced(line: &str, word: &str) -> bool {
    let before = line[..word.as_ptr() as usize - line.as_ptr() as usize].trim_end_matches(' ');
    !before.ends_with(|c: char| c == '\t' || ",;\"".contains(c) || BRACKETS.contains(&c))
}

/// What stands before the imaginary unit.
fn imaginary(field: &str) -> Option<&str> {
    let size = field.strip_suffix("im").or_else(|| field.strip_suffix(['i', 'j', 'I', 'J']))?;
    Some(size.trim_end_matches('*'))
}

/// Splits at the last sign that is no exponent's, and not the first character.
fn split_sum(sum: &str) -> Option<(&str, &str)> {
    let is_sign =
        |&(at, _): &(usize, &str)| at > 0 && !sum[..at].ends_with(['e', 'E', 'd', 'D', '+']);
    sum.rmatch_indices(['+', '-']).find(is_sign).map(|(at, _)| sum.split_at(at))
}

fn complex(field: &str) -> Option<(&str, &str)> {
    let sum = imaginary(field)?;
    let (x, y) = split_sum(sum).unwrap_or(("0", sum));
    // NumPy has written 1+-2j.
    let y = y.strip_prefix('+').unwrap_or(y);
    number::parse(x).and(number::parse(y)).map(|_| (x, y))
}
