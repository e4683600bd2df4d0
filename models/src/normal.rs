//! Normal numbers, and random bits that can be had in any order.

use std::sync::LazyLock;

/// Output number `index` of the generator SplitMix64 (Steele, Lea and Flood, 2014).
#[inline(always)]
pub fn split_mix(seed: u64, index: u64) -> u64 {
    let bits = seed.wrapping_add(index.wrapping_mul(0x9e37_79b9_7f4a_7c15));
    let bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ (bits >> 31)
}

const LAYERS: usize = 256;
/// Where the tail begins, and the area of each layer.
const TAIL: f64 = 3.654_152_885_361_009;
const AREA: f64 = 4.928_673_233_974_658e-3;

/// Layers of equal area that cover e^(−x²/2) (Marsaglia and Tsang, 2000).
pub struct Ziggurat {
    /// The half width of each, from the bottom up, and then 0.
    widths: [f64; LAYERS + 1],
}

pub static ZIGGURAT: LazyLock<Ziggurat> = LazyLock::new(|| {
    let mut widths = [0.0; LAYERS + 1];
    (widths[0], widths[1]) = (AREA / density(TAIL), TAIL);
    for layer in 2..LAYERS {
        let below = widths[layer - 1];
        widths[layer] = (-2.0 * libm::log(density(below) + AREA / below)).sqrt();
    }
    Ziggurat { widths }
});

fn density(x: f64) -> f64 {
    libm::exp(-0.5 * x * x)
}

impl Ziggurat {
    /// A standard normal number, from 64 random bits.
    #[inline(always)]
    pub fn normal(&self, bits: u64) -> f64 {
        let layer = bits as usize % LAYERS;
        let x = ((bits as i64 >> 11) as f64 + 0.5) / (1u64 << 52) as f64 * self.widths[layer];
        if x.abs() < self.widths[layer + 1] { x } else { self.at_the_edge(bits, layer, x) }
    }

    /// Further bits are outputs of the same generator, beyond the two that seed the halves.
    #[cold]
    fn at_the_edge(&self, bits: u64, layer: usize, x: f64) -> f64 {
        let uniform = |index| ((split_mix(bits, index) >> 12) as f64 + 0.5) / (1u64 << 52) as f64;
        if layer == 0 {
            let mut index = 3;
            loop {
                let beyond = -libm::log(uniform(index)) / TAIL;
                if -2.0 * libm::log(uniform(index + 1)) > beyond * beyond {
                    return (TAIL + beyond).copysign(x);
                }
                index += 2;
            }
        }
        let (low, high) = (density(self.widths[layer]), density(self.widths[layer + 1]));
        if low + uniform(3) * (high - low) < density(x) {
            x
        } else {
            self.normal(split_mix(bits, 4))
        }
    }
}

#[test]
fn the_top_layer_has_the_area_of_the_others() {
    let top = ZIGGURAT.widths[LAYERS - 1];
    assert!((top * (1.0 - density(top)) / AREA - 1.0).abs() < 1e-9);
}
