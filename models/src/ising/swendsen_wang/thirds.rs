//! Random bits that are set with probability exactly ⅔.

use crate::Stream;

/// The numbers of eight digits in base 3.
const EIGHT_DIGITS: usize = 3usize.pow(8);

/// 2⁶⁴ mod 3³²: the draws that would make some 32 digits likelier than others.
const SURPLUS: u64 = ((1u128 << 64) % 3u128.pow(32)) as u64;

/// Which of a number's eight digits are not zero.
static NONZERO: [u8; EIGHT_DIGITS] = {
    let mut table = [0; EIGHT_DIGITS];
    let mut number = 1;
    while number < EIGHT_DIGITS {
        table[number] = table[number / 3] << 1 | (number % 3 != 0) as u8;
        number += 1;
    }
    table
};

/// 64 independent bits, each set with probability ⅔.
#[inline(always)]
pub fn two_thirds(stream: &mut Stream) -> u64 {
    half_word(stream) << 32 | half_word(stream)
}

/// Lemire's uniform number below 3³², multiplied out eight digits at a time.
#[inline(always)]
fn half_word(stream: &mut Stream) -> u64 {
    loop {
        let (mut fraction, mut bits) = (stream.next_u64(), 0);
        for _ in 0..4 {
            let product = u128::from(fraction) * EIGHT_DIGITS as u128;
            bits = bits << 8 | u64::from(NONZERO[(product >> 64) as usize]);
            fraction = product as u64;
        }
        if fraction >= SURPLUS {
            return bits;
        }
    }
}

#[test]
fn the_bits_are_the_nonzero_digits_of_a_uniform_number() {
    let mut stream = crate::Key::from_seed(1).stream(0);
    let mut plain = stream.clone();
    let draws = 100_000;
    for _ in 0..draws {
        let mut products = std::iter::repeat_with(|| u128::from(plain.next_u64()) * 3u128.pow(32));
        let number = products.find(|&product| product as u64 >= SURPLUS).unwrap() >> 64;
        let digit = |place| u64::from(!(number / 3u128.pow(place)).is_multiple_of(3)) << place;
        assert_eq!(half_word(&mut stream), (0..32).map(digit).sum());
    }
    assert!(stream.position() > 2 * draws, "no draw was rejected");
}
