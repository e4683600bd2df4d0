//! One series for the composition of many consecutive maps.
//!
//! The composition f is analytic off a real interval, centre ± radius. With u = (z − centre)/radius
//! and the Joukowski variable v = u − √(u² − 1), which takes the outside of the interval to the
//! unit disc, f(z) = z + Σ cₖ vᵏ with real cₖ. Unlike a Laurent series, this converges right up to
//! the interval, so that far fewer and longer blocks serve a point.

use std::f64::consts::PI;
use std::sync::LazyLock;

use super::lanes::{LANES, Points, radicand_modulus, root, vectorised};
use crate::{Point, Simd};

/// The number of terms, the constant included.
const TERMS: usize = 2 * LANES;

/// The cₖ.
pub type Terms = [f64; TERMS];

/// A series is used where the first term left out, at its bound radius·|v|¹⁶, is below this share
/// of the point's height. That is an error in the hyperbolic metric, which the remaining maps
/// preserve: it stays as small inside the narrowest fjord as in the open.
const TOLERANCE: f64 = 5e-6;

/// The series is fitted on the ellipse |v| = 1/7. On a nearer one, aliasing (7⁻¹⁶ here) would
/// exceed rounding; on a farther one, rounding would swamp the last terms.
pub const ELLIPSE: f64 = 7.0;

/// The upper half of that ellipse, and the Fourier transform that takes values there to the cₖ.
struct Nodes {
    points: Points,
    from_x: [[f64; TERMS]; LANES],
    from_y: [[f64; TERMS]; LANES],
}

static NODES: LazyLock<Nodes> = LazyLock::new(|| {
    use std::array::from_fn;
    let angle = |node: usize| PI * (node as f64 + 0.5) / LANES as f64;
    let weight = |k: usize| libm::pow(ELLIPSE, k as f64) / LANES as f64;
    Nodes {
        points: Points {
            x: from_fn(|node| 0.5 * (ELLIPSE + 1.0 / ELLIPSE) * libm::cos(angle(node))),
            y: from_fn(|node| 0.5 * (ELLIPSE - 1.0 / ELLIPSE) * libm::sin(angle(node))),
        },
        from_x: from_fn(|node| from_fn(|k| weight(k) * libm::cos(k as f64 * angle(node)))),
        from_y: from_fn(|node| from_fn(|k| -weight(k) * libm::sin(k as f64 * angle(node)))),
    }
});

/// The real interval off which a composition is analytic.
#[derive(Clone, Copy)]
pub struct Interval {
    pub centre: f64,
    pub radius: f64,
}

/// z + Σ cₖ vᵏ.
#[derive(Clone, Copy)]
pub struct Series {
    centre: f64,
    inverse_radius: f64,
    terms: Terms,
}

impl Interval {
    /// The points whose images [`Series::fit`] needs.
    #[inline(always)]
    pub fn nodes(self) -> Points {
        let mut nodes = NODES.points;
        for lane in 0..LANES {
            nodes.set(lane, nodes.get(lane) * self.radius + Point::new(self.centre, 0.0));
        }
        nodes
    }
}

impl Series {
    /// The series of the map that sends the interval's [`nodes`](Interval::nodes) to `images`.
    pub fn fit(simd: Simd, interval: Interval, images: &Points) -> Self {
        let terms = vectorised!(simd, { terms(&interval.nodes(), images) });
        Self { centre: interval.centre, inverse_radius: 1.0 / interval.radius, terms }
    }

    /// Maps the points, unless one of them is too near the interval. Says whether it did.
    #[inline(always)]
    pub fn try_apply(&self, z: &mut Points) -> bool {
        self.apply_within(TOLERANCE, z)
    }

    /// Maps points that are known to be far enough.
    pub fn apply(&self, simd: Simd, z: &mut Points) {
        vectorised!(simd, { self.apply_within(f64::INFINITY, z) });
    }

    #[inline(always)]
    fn apply_within(&self, tolerance: f64, z: &mut Points) -> bool {
        let (mut u, mut moduli, mut far) = (Points::default(), [0.0; LANES], true);
        for (lane, modulus) in moduli.iter_mut().enumerate() {
            let point = (z.get(lane) - Point::new(self.centre, 0.0)) * self.inverse_radius;
            u.set(lane, point);
            *modulus = radicand_modulus(point, 1.0);
            // |v|⁻² + |v|² = 2(|u|² + |u² − 1|), and |v|² < 1/4 wherever the test can pass.
            let power2 = 2.0 * (point.norm_squared() + *modulus) - 0.25;
            let power8 = (power2 * power2) * (power2 * power2);
            far &= power8 * point.y * power8 >= 1.0 / tolerance;
        }
        if far {
            for (lane, &modulus) in moduli.iter().enumerate() {
                let u = u.get(lane);
                z.set(lane, z.get(lane) + sum(&self.terms, joukowski(u, modulus)));
            }
        }
        far
    }
}

/// Σ cₖ vᵏ. As the cₖ are real, it is reduced modulo v² − 2 Re v · v + |v|².
#[inline(always)]
pub fn sum<const N: usize>(c: &[f64; N], v: Point) -> Point {
    let (trace, norm) = (v.x + v.x, v.norm_squared());
    let (mut high, mut low) = (c[N - 1], trace * c[N - 1] + c[N - 2]);
    for k in (1..N - 2).rev() {
        (high, low) = (low, trace * low + (c[k] - norm * high));
    }
    Point::new(v.x * low + (c[0] - norm * high), v.y * low)
}

/// The cₖ of a map that sends these nodes to `images`. At node j, 1/v must have the modulus
/// [`ELLIPSE`] and the argument π(j + ½)/8.
#[inline(always)]
pub fn terms(nodes: &Points, images: &Points) -> Terms {
    transform(&NODES, nodes, images)
}

/// u − √(u² − 1), given |u² − 1|. Beyond |u| = 10⁸ that is all rounding error, and 0 is as good.
#[inline(always)]
fn joukowski(u: Point, modulus: f64) -> Point {
    (u - root(u, 1.0, modulus)) * if modulus < 1e16 { 1.0 } else { 0.0 }
}

#[inline(always)]
fn transform(table: &Nodes, nodes: &Points, images: &Points) -> Terms {
    let mut terms = [0.0; TERMS];
    for node in 0..LANES {
        let moved = images.get(node) - nodes.get(node);
        for (k, term) in terms.iter_mut().enumerate() {
            *term += table.from_x[node][k] * moved.x + table.from_y[node][k] * moved.y;
        }
    }
    terms
}
