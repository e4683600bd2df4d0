//! From a field to a number.

/// The mark between a number's whole part and its fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Decimal {
    /// 1.5
    Point,
    /// 1,5
    Comma,
}

impl Decimal {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Point => "point",
            Self::Comma => "comma",
        }
    }

    fn symbol(self) -> char {
        if self == Self::Point { '.' } else { ',' }
    }

    pub(super) fn other(self) -> Self {
        if self == Self::Point { Self::Comma } else { Self::Point }
    }
}

/// The number that a field spells, with either decimal mark. NaN and infinity are numbers here.
pub fn parse(field: &str) -> Option<f64> {
    field.parse().ok().or_else(|| {
        if field.ends_with(',') || field.starts_with(',') {
            return None;
        }
        let respell = |c| match c {
            ',' => '.',
            '−' => '-',
            'd' | 'D' | 'q' | 'Q' => 'e',
            c => c,
        };
        let mut text: String = field.chars().map(respell).collect();
        // Fortran drops the letter to make room for a third digit: 1.0-100.
        if let [.., b'0'..=b'9', b'+' | b'-', b'0'..=b'9', b'0'..=b'9', b'0'..=b'9'] =
            text.as_bytes()
            && text.contains('.')
        {
            text.insert(text.len() - 4, 'e');
        }
        text.parse().ok()
    })
}

/// Whether a field is a number, with or without marks for thousands.
pub fn is_number(field: &str) -> bool {
    parse(field).is_some()
        || [Decimal::Point, Decimal::Comma].iter().any(|&mark| grouped(field, mark).is_some())
}

/// Whether a field stands for a missing value.
#[inline]
pub fn is_missing(field: &str) -> bool {
    let words = ["", "na", "nan", "-nan", "n/a", "#n/a", "null", "none", "missing", "nat"];
    !field.ends_with(|c: char| c.is_ascii_digit())
        && words.iter().any(|word| word.eq_ignore_ascii_case(field))
}

/// The number that a field spells with this decimal mark, and with marks for thousands.
pub(super) fn grouped(field: &str, mark: Decimal) -> Option<f64> {
    let (whole, fraction) = field.split_once(mark.symbol()).unwrap_or((field, "0"));
    let separator = whole.chars().find(|&c| ",.'’ \u{a0}\u{2009}\u{202f}".contains(c))?;
    let mut groups = whole.split(separator);
    let first = groups.next()?.trim_start_matches(['+', '-', '−']);
    let is_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    let is_regular = (1..=3).contains(&first.len())
        && !first.starts_with('0')
        && groups.all(|group| group.len() == 3 && is_digits(group))
        && is_digits(fraction);
    is_regular.then(|| parse(&format!("{}.{fraction}", whole.replace(separator, ""))))?
}

/// A number that rises with a time: a plain one, or a date such as 2024-05-01T12:30:00.5.
pub fn moment(field: &str) -> Option<f64> {
    parse(field).or_else(|| {
        let is_date = matches!(field.as_bytes(), [_, _, _, _, b'-' | b'/', _, _, b'-' | b'/', ..]);
        let parts = field.trim_end_matches('Z').split(['-', '/', 'T', ' ', ':']);
        let parts: Vec<f64> = parts.map(|part| part.parse().ok()).collect::<Option<_>>()?;
        // Every month is given 32 days.
        let seconds = [13.0 * 32.0 * 86400.0, 32.0 * 86400.0, 86400.0, 3600.0, 60.0, 1.0];
        let is_clock = parts.len() == 3 && field.matches(':').count() == 2;
        let seconds = if is_date && parts.len() <= 6 {
            &seconds[..]
        } else {
            is_clock.then(|| &seconds[3..])?
        };
        Some(parts.iter().zip(seconds).map(|(part, seconds)| part * seconds).sum())
    })
}
