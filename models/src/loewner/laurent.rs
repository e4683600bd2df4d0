//! One series for the composition of many consecutive maps of the zipper.
//!
//! The composition g is analytic outside a disc that holds its hull and the hull's mirror image.
//! With v = radius/(z − centre), g(z) = z + Σ cₖ vᵏ with real cₖ.

use std::f64::consts::PI;
use std::sync::LazyLock;

use crate::Point;
use crate::sle::Step;
use crate::sle::lanes::{LANES, Points};
use crate::sle::series::{self, ELLIPSE};

/// A series is used where the first term left out, at its bound radius·|v|¹⁶, is below this share
/// of the point's height. The later maps preserve that share, so fjords are as accurate as the open.
const TOLERANCE: f64 = 1e-6;
/// A height below this share of the distance counts as that, as rounding then outweighs the error.
const LEAST_HEIGHT: f64 = 1e-10;
/// Where the whole curve's size is 1.
const LEAST_RADIUS: f64 = 1e-30;

/// The upper half of the circle on which a series is fitted, about the unit disc.
static CIRCLE: LazyLock<Points> = LazyLock::new(|| {
    let angle = |node: usize| PI * (node as f64 + 0.5) / LANES as f64;
    Points {
        x: std::array::from_fn(|node| ELLIPSE * libm::cos(angle(node))),
        y: std::array::from_fn(|node| ELLIPSE * libm::sin(angle(node))),
    }
});

/// Where the driving function goes during some steps, seen from where it starts.
#[derive(Clone, Copy, Default)]
pub struct Stretch {
    whole: Step,
    left: f64,
    right: f64,
}

impl Stretch {
    #[inline(always)]
    pub fn of(whole: Step) -> Self {
        Self { whole, left: whole.dw.min(0.0), right: whole.dw.max(0.0) }
    }

    /// These steps, and then some others.
    #[inline(always)]
    pub fn then(self, later: Self) -> Self {
        let Step { dt, dw } = self.whole;
        Self {
            whole: Step { dt: dt + later.whole.dt, dw: dw + later.whole.dw },
            left: self.left.min(dw + later.left),
            right: self.right.max(dw + later.right),
        }
    }

    /// The centre and the radius of the disc. By Loewner's equation the hull is no wider than the
    /// driving function's range, and no higher than 2√t.
    #[inline(always)]
    fn disc(self) -> (f64, f64) {
        let half = 0.5 * (self.right - self.left);
        (self.left + half, (half * half + 4.0 * self.whole.dt).sqrt().max(LEAST_RADIUS))
    }

    /// The points whose images [`Laurent::fit`] needs.
    #[inline(always)]
    pub fn nodes(self) -> Points {
        let ((centre, radius), mut nodes) = (self.disc(), *CIRCLE);
        for lane in 0..LANES {
            nodes.set(lane, nodes.get(lane) * radius + Point::new(centre, 0.0));
        }
        nodes
    }
}

/// z + Σ cₖ vᵏ.
#[derive(Clone, Copy)]
pub struct Laurent {
    pub stretch: Stretch,
    centre: f64,
    inverse_radius: f64,
    /// The even cₖ and the odd ones, whose sums do not wait for each other.
    terms: [[f64; LANES]; 2],
}

impl Laurent {
    /// The series of the map that sends the stretch's [`nodes`](Stretch::nodes) to `images`.
    #[inline(always)]
    pub fn fit(stretch: Stretch, images: &Points) -> Self {
        let ((centre, radius), terms) = (stretch.disc(), series::terms(&stretch.nodes(), images));
        let terms = [0, 1].map(|first| std::array::from_fn(|k| terms[first + 2 * k]));
        Self { stretch, centre, inverse_radius: 1.0 / radius, terms }
    }

    /// Whether it serves all of the points.
    #[inline(always)]
    pub fn is_far(&self, z: &Points) -> bool {
        let mut is_far = true;
        for lane in 0..LANES {
            let u = self.scaled(z.get(lane));
            let power4 = u.norm_squared() * u.norm_squared();
            let power8 = power4 * power4;
            is_far &= power8 * (u.y + LEAST_HEIGHT * u.x.abs()) * power8 >= 1.0 / TOLERANCE;
        }
        is_far
    }

    #[inline(always)]
    pub fn apply(&self, z: &mut Points) {
        for lane in 0..LANES {
            let u = self.scaled(z.get(lane));
            let v = Point::new(u.x, -u.y) * (1.0 / u.norm_squared());
            let square = Point::new(v.x * v.x - v.y * v.y, 2.0 * v.x * v.y);
            let (even, odd) =
                (series::sum(&self.terms[0], square), series::sum(&self.terms[1], square));
            let odd = Point::new(odd.x * v.x - odd.y * v.y, odd.x * v.y + odd.y * v.x);
            z.set(lane, z.get(lane) + (even + odd));
        }
    }

    #[inline(always)]
    fn scaled(&self, z: Point) -> Point {
        Point::new(z.x - self.centre, z.y) * self.inverse_radius
    }
}
