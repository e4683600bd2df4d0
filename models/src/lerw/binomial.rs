//! The end of a long ±1 walk, without its steps.

use crate::Stream;

/// Up to this many steps, counting random bits is the quicker way.
const COUNTED: u64 = 1024;

/// The sum of `steps` independent signs. Above 1024, `steps` must be even.
pub fn sum_of_signs(stream: &mut Stream, steps: u64) -> i64 {
    if steps > COUNTED {
        debug_assert!(steps.is_multiple_of(2));
        return 2 * deviation(stream, (steps / 2) as f64);
    }
    let word = |done: u64| (stream.next_u64() >> (done + 64).saturating_sub(steps)).count_ones();
    2 * i64::from((0..steps).step_by(64).map(word).sum::<u32>()) - steps as i64
}

/// Heads less m, in 2m tosses, by rejection from a staircase.
///
/// On stair j, which holds j·w ≤ |k| < (j + 1)·w for w ≥ √m, the probability of k relative to that
/// of 0 is at most exp(−k²/(m + |k|)) ≤ 2^−j.
fn deviation(stream: &mut Stream, m: f64) -> i64 {
    let width = m.sqrt().ceil() as u32;
    loop {
        let bits = stream.next_u64();
        let (negative, stair) = (bits >> 63 == 1, bits.trailing_zeros().min(63));
        let k = i64::from(stair) * i64::from(width) + i64::from(stream.below(width));
        // Zero would otherwise be proposed under both signs. Beyond m/2 lies less than e^−128.
        if (negative && k == 0) || k as f64 > m / 2.0 {
            continue;
        }
        if libm::log(stream.uniform() / (1u64 << stair) as f64) < log_ratio(m, k as f64) {
            return if negative { -k } else { k };
        }
    }
}

/// ln of C(2m, m + k) / C(2m, m) by Stirling's series, whose next term is below 1e-15 here.
fn log_ratio(m: f64, k: f64) -> f64 {
    let correction = |n: f64| (1.0 / 12.0 - 1.0 / (360.0 * n * n)) / n;
    let t = k / m;
    2.0 * correction(m)
        - correction(m + k)
        - correction(m - k)
        - 2.0 * k * libm::atanh(t)
        - (m + 0.5) * libm::log1p(-t * t)
}
