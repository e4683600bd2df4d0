//! Times that have more digits than a float: nanoseconds, and dates with fractions of a second.

use super::number::moment;

/// Whole numbers beyond this are counted from the first, and so are seconds beyond the second.
const LONG: u128 = 1 << 49;
const LATE: f64 = 1e9;

/// Reads the times of one column.
#[derive(Clone, Default)]
pub struct Timer {
    /// Settled by the first.
    origin: Option<Origin>,
}

#[derive(Clone, Copy)]
enum Origin {
    Whole(i128),
    Seconds(f64),
}

impl Timer {
    /// A time, or what has passed since the first if that has many digits.
    pub fn read(&mut self, text: &str) -> Option<f64> {
        // The fraction is added last, so that it is not rounded away.
        let split = || {
            let (whole, fraction) = text.trim_end_matches('Z').split_at(text.rfind('.')?);
            let is_plain =
                !whole.starts_with('-') && fraction[1..].bytes().all(|byte| byte.is_ascii_digit());
            moment(whole).zip(fraction.parse::<f64>().ok()).filter(|_| is_plain)
        };
        let origin = match self.origin {
            Some(origin) => origin,
            None => *self.origin.insert(Origin::Seconds(
                Some(moment(text)?.floor())
                    .filter(|time| (LATE..1e15).contains(time))
                    .unwrap_or(0.0),
            )),
        };
        match origin {
            Origin::Seconds(origin) if origin > 0.0 => {
                let (whole, fraction) = split().or_else(|| Some((moment(text)?, 0.0)))?;
                Some(whole - origin + fraction)
            }
            _ => moment(text),
        }
    }

    /// A number that is in the same order as the time, and ties only where that does.
    pub fn order(&mut self, text: &str) -> Option<f64> {
        if self.origin.is_none() {
            self.origin = text
                .parse()
                .ok()
                .filter(|whole: &i128| whole.unsigned_abs() > LONG)
                .map(Origin::Whole);
        }
        match self.origin {
            Some(Origin::Whole(origin)) => match text.parse::<i128>() {
                Ok(whole) => rank(whole.checked_sub(origin)?),
                Err(_) => self.order_of_number(moment(text)?),
            },
            _ => self.read(text),
        }
    }

    /// The same for a time that is a float already.
    pub fn order_of_number(&mut self, time: f64) -> Option<f64> {
        match *self.origin.get_or_insert(Origin::Seconds(0.0)) {
            _ if !time.is_finite() => None,
            Origin::Whole(origin) => rank((time as i128).checked_sub(origin)?),
            Origin::Seconds(origin) => Some(time - origin),
        }
    }
}

/// The float that is so many floats away from 0.
fn rank(whole: i128) -> Option<f64> {
    let size = f64::from_bits(i64::try_from(whole.unsigned_abs()).ok()? as u64);
    Some(if whole < 0 { -size } else { size })
}
