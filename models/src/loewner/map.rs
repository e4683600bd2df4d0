//! The conformal map of a driving function, and its derivative, at any points.
//!
//! The slit maps are composed one at a time, as [`unzip`](super::unzip) means them: a jump, and then
//! a straight slit. In the disc a point is e^(ih), and is held as s = sin(h/2) and c = cos(h/2). In a
//! strip of height π it is h, and the functions are hyperbolic. A jump then turns the pair, and a slit
//! multiplies c by e^(∓t/2). The half plane is the limit s = z, c = 1.

use std::f64::consts::PI;

use super::Driving;
use super::trace::check;
use crate::sle::lanes::{LANES, Points, radicand_modulus, root, vectorised};
use crate::{Failure, Point, Simd};

/// A point may be so far beyond the boundary, as a share of the domain's size.
const ROUNDING: f64 = 1e-9;
/// The disc's centre has no h, and this stands for it.
const CENTRE: Point = Point::new(1e-60, 0.0);
/// In a strip, h and the time must stay below this for the fourth power of s to be a number.
const FURTHEST: f64 = 160.0;

/// A form of Loewner's equation.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Equation {
    /// ∂g/∂t = 2/(g − W), in the half plane.
    Chordal,
    /// ∂g/∂t = g·(e^(iW) + g)/(e^(iW) − g), in the unit disc.
    Radial,
    /// ∂g/∂t = (π/H)·coth(π(g − W)/2H), in a strip of the height H.
    Dipolar(f64),
}

/// g at the last time, or its inverse.
pub struct Map {
    equation: Equation,
    moves: Vec<Move>,
}

/// A slit, and then a jump. Going back, the time and the jump are negative.
struct Move {
    /// e^(∓t/2).
    shrink: f64,
    /// What the slit adds to the square of s·`shrink`.
    gain: f64,
    /// The new s and c, from s and c.
    jump: [[f64; 2]; 2],
}

impl Map {
    /// The curve starts where the driving function does.
    pub fn new(driving: &Driving, equation: Equation, is_inverse: bool) -> Result<Self, Failure> {
        let Driving { t, w } = driving;
        check(t, w).map_err(Failure::new)?;
        let Some(&first) = w.first() else {
            return Err(Failure::new("the driving function has no values"));
        };
        let unit = equation.unit();
        let time = (t[t.len() - 1] - t[0]) / (unit * unit);
        let furthest = w.iter().fold(0.0, |most: f64, w| most.max((w - first).abs())) / unit;
        let is_too_long = match equation {
            Equation::Chordal => false,
            Equation::Radial => time > FURTHEST,
            Equation::Dipolar(_) => time + furthest + first.abs() / unit > FURTHEST,
        };
        if is_too_long {
            return Err(Failure::new("the driving function goes on too long for 64-bit numbers"));
        }
        // Each slit is followed by the jump to where the next one stands, and the last by that to 0.
        let mut slits: Vec<_> = (1..t.len()).map(|k| (t[k] - t[k - 1], w[k])).collect();
        if is_inverse {
            slits = slits.into_iter().rev().map(|(dt, w)| (-dt, w)).collect();
        }
        slits.insert(0, (0.0, 0.0));
        let places = slits[1..].iter().map(|slit| slit.1).chain([0.0]);
        let moves = slits.iter().zip(places).map(|(&(dt, w), next)| equation.step(dt, next - w));
        Ok(Self { equation, moves: moves.collect() })
    }

    /// The number of its slits.
    pub fn slits(&self) -> usize {
        self.moves.len() - 1
    }

    /// Whether a point lies in the closed domain, and near enough for 64-bit numbers.
    pub fn takes(&self, z: Point) -> bool {
        match self.equation {
            Equation::Chordal => z.norm() <= 1e60 && z.y >= -ROUNDING * z.x.abs(),
            Equation::Radial => z.norm() <= 1.0 + ROUNDING,
            Equation::Dipolar(height) => {
                (-ROUNDING..=1.0 + ROUNDING).contains(&(z.y / height))
                    && z.x.abs() <= FURTHEST * self.equation.unit()
            }
        }
    }

    /// The image of each such point, and the derivative there.
    pub fn apply(&self, points: &[Point], simd: Simd) -> Vec<[Point; 2]> {
        let mut images = Vec::with_capacity(points.len());
        for some in points.chunks(LANES) {
            let [mut s, mut c, mut slope] = [Points::default(); 3];
            for lane in 0..LANES {
                let [sine, cosine, first] = self.equation.enter(some[lane.min(some.len() - 1)]);
                s.set(lane, sine);
                c.set(lane, cosine);
                slope.set(lane, first);
            }
            vectorised!(simd, {
                for one in &self.moves {
                    one.apply(&mut s, &mut c, &mut slope);
                }
            });
            let image = |lane| self.equation.leave(s.get(lane), c.get(lane), slope.get(lane));
            images.extend((0..some.len()).map(image));
        }
        images
    }
}

impl Move {
    #[inline(always)]
    fn apply(&self, s: &mut Points, c: &mut Points, slope: &mut Points) {
        if self.gain != 0.0 {
            for lane in 0..LANES {
                // Both signs stand for one point of the disc. This one has s in the upper half plane.
                let shrink = if c.x[lane] + s.y[lane] < 0.0 { -self.shrink } else { self.shrink };
                let before = s.get(lane) * shrink;
                let after = root(before, -self.gain, radicand_modulus(before, -self.gain));
                slope.set(lane, slope.get(lane).times(before.over(after)));
                s.set(lane, after);
                c.set(lane, c.get(lane) * shrink);
            }
        }
        for lane in 0..LANES {
            let [sine, cosine] = self.jump.map(|row| s.get(lane) * row[0] + c.get(lane) * row[1]);
            s.set(lane, sine);
            c.set(lane, cosine);
        }
    }
}

impl Equation {
    /// The length that h takes for 1.
    fn unit(self) -> f64 {
        if let Self::Dipolar(height) = self { height / PI } else { 1.0 }
    }

    fn step(self, dt: f64, dw: f64) -> Move {
        let (dt, half) = (dt / self.unit() / self.unit(), 0.5 * dw / self.unit());
        match self {
            Self::Chordal => Move { shrink: 1.0, gain: 4.0 * dt, jump: [[1.0, -dw], [0.0, 1.0]] },
            Self::Radial => {
                let (sine, cosine) = libm::sincos(half);
                let jump = [[cosine, -sine], [sine, cosine]];
                Move { shrink: libm::exp(-0.5 * dt), gain: -libm::expm1(-dt), jump }
            }
            Self::Dipolar(_) => {
                let (sine, cosine) = (libm::sinh(half), libm::cosh(half));
                let jump = [[cosine, -sine], [-sine, cosine]];
                Move { shrink: libm::exp(0.5 * dt), gain: libm::expm1(dt), jump }
            }
        }
    }

    /// s, c, and the derivative of h.
    fn enter(self, z: Point) -> [Point; 3] {
        let one = Point::new(1.0, 0.0);
        match self {
            Self::Chordal => [Point::new(z.x, z.y.max(0.0)), one, one],
            Self::Radial => {
                let z = if z.norm() < CENTRE.x { CENTRE } else { z };
                let (sine, cosine) = libm::sincos(0.5 * z.theta());
                let depth = -0.5 * libm::log(z.norm().min(1.0));
                let (sinh, cosh) = (libm::sinh(depth), libm::cosh(depth));
                let slope = Point::new(0.0, -1.0).over(z);
                [
                    Point::new(sine * cosh, cosine * sinh),
                    Point::new(cosine * cosh, -sine * sinh),
                    slope,
                ]
            }
            Self::Dipolar(height) => {
                let (sine, cosine) = libm::sincos(0.5 * PI * (z.y / height).clamp(0.0, 1.0));
                let along = 0.5 * z.x / self.unit();
                let (sinh, cosh) = (libm::sinh(along), libm::cosh(along));
                [
                    Point::new(sinh * cosine, cosh * sine),
                    Point::new(cosh * cosine, sinh * sine),
                    one,
                ]
            }
        }
    }

    /// The point, and its derivative, given that of h. Each form is the one that does not cancel.
    fn leave(self, s: Point, c: Point, slope: Point) -> [Point; 2] {
        let i = Point::new(0.0, 1.0);
        match self {
            Self::Chordal => [s, slope],
            Self::Radial => {
                let inverse_root = c - i.times(s);
                let z = Point::new(1.0, 0.0).over(inverse_root.times(inverse_root));
                [z, i.times(z).times(slope)]
            }
            Self::Dipolar(_) => {
                let side = if s.dot(c) < 0.0 { -1.0 } else { 1.0 };
                let root = c + s * side;
                let half = Point::new(side * libm::log(root.norm()), root.theta().abs());
                [half * (2.0 * self.unit()), slope]
            }
        }
    }
}
