//! From a curve to its driving function, and back.
//!
//! **Definition.** The maps g of the half plane less the curve obey ∂g/∂t = 2/(g − W), and W is the
//! driving function. So SLE has Var W = κt, and a vertical slit of height h has t = h²/4.
//!
//! **Method.** The zipper: each point in turn is mapped by all earlier slit maps, and a vertical
//! slit up to its image is the next. Blocks of maps are replaced by a tree of series, so that N
//! points cost about N log N.
//!
//! **Source.** T. Kennedy, "Computing the Loewner driving process of random curves in the half
//! plane" (2008), which has one level of blocks.
//!
//! ```
//! use slelab_models::{Point, Simd, loewner};
//!
//! let curve = [Point::ORIGIN, Point::new(0.0, 2.0), Point::new(1.0, 3.0)];
//! let driving = loewner::unzip(&curve, loewner::Setting::default(), Simd::best()).driving;
//! assert_eq!((driving.t[1], driving.w[1]), (1.0, 0.0));
//! assert!((loewner::trace(&driving, Simd::best())?[2] - curve[2]).norm() < 1e-12);
//! # Ok::<(), slelab_models::Failure>(())
//! ```

mod contacts;
mod laurent;
#[doc(hidden)]
pub mod map;
pub mod plain;
mod radial;
mod setting;
mod trace;
#[doc(hidden)]
pub mod whole_plane;
mod zipper;

pub(crate) use self::contacts::Contacts;
pub(crate) use self::setting::Shape;
pub use self::setting::{Setting, Strip};
pub use self::trace::trace;
use self::zipper::Patience;
pub(crate) use self::zipper::{compose, steps};
use crate::sle::Step;
use crate::{Point, Simd};

/// A curve is tangled if it crosses itself more than once in so many points. A simple one may be
/// costly too, as a spiral is, and is never given up.
const TANGLED: usize = 1000;

/// A driving function at some times. It jumps just after each, and then stays until the next.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Driving {
    /// The times, which never fall.
    pub t: Vec<f64>,
    /// Its value at each.
    pub w: Vec<f64>,
}

/// A curve's driving function, with a time for each of its points.
///
/// A point that is left out has the time and the value of the one before it.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Unzipped {
    /// It starts with t = 0 and w = 0.
    pub driving: Driving,
    /// Points that lie beyond the boundary, and are left out.
    pub outside: u64,
    /// Points that repeat the one before or lie on the earlier curve, and are left out.
    pub touching: u64,
    /// Points that add no time, as they lie on the boundary or too deep in a fjord for 64 bits.
    pub hidden: u64,
    /// The number of a point at which the curve has crossed itself, if there is one.
    pub crossing: Option<u64>,
}

/// The points of a curve that the zipper is given.
pub(crate) struct Sifted {
    /// In the half plane, with the origin first.
    pub points: Vec<Point>,
    /// The number of each in the curve.
    pub numbers: Vec<usize>,
    pub outside: u64,
    pub touching: u64,
}

impl Sifted {
    /// Of a curve from the origin, whose boundary is at the bottom.
    pub fn new(curve: &[Point], shape: Shape, contacts: &Contacts) -> Self {
        let mut sifted =
            Self { points: vec![Point::ORIGIN], numbers: vec![0], outside: 0, touching: 0 };
        for (number, &point) in curve.iter().enumerate().skip(1) {
            if contacts.touches(number) || point == curve[number - 1] {
                sifted.touching += 1;
            } else if !shape.holds(point) {
                // A curve is meant to end on the top of a strip, or at the centre of a disc.
                sifted.outside += u64::from(point.y < 0.0 || number + 1 < curve.len());
            } else {
                sifted.points.push(shape.open(point));
                sifted.numbers.push(number);
            }
        }
        sifted
    }
}

/// The driving function of a curve, which is first moved so that it starts at the origin. Its
/// coordinates must be finite, and below 10³⁰.
pub fn unzip(curve: &[Point], setting: Setting, simd: Simd) -> Unzipped {
    unzip_within(curve, setting, simd, Patience::Endless).expect("nothing is given up")
}

/// The same, or else the number of the point by which a curve first crosses itself. That is for
/// one that does so to such an extent that its N points would cost N².
#[doc(hidden)]
pub fn unzip_unless_tangled(
    curve: &[Point],
    setting: Setting,
    simd: Simd,
) -> Result<Unzipped, u64> {
    unzip_within(curve, setting, simd, Patience::Limited)
}

/// `patience` is that with a [tangled](TANGLED) curve.
fn unzip_within(
    curve: &[Point],
    setting: Setting,
    simd: Simd,
    patience: Patience,
) -> Result<Unzipped, u64> {
    let curve = setting.upright(curve);
    let contacts = Contacts::of(&curve);
    let crossing = contacts.crossing.map(|at| at as u64);
    let is_tangled = contacts.crossings * TANGLED > curve.len();
    let patience = if is_tangled { patience } else { Patience::Endless };
    let shape = setting.shape(&curve);
    let Sifted { points, numbers, mut outside, touching } = Sifted::new(&curve, shape, &contacts);
    let steps = match shape {
        Shape::Disc(radius) => radial::steps(
            &Vec::from_iter(points.iter().map(|&z| z * (0.5 / radius))),
            simd,
            patience,
        ),
        _ => zipper::steps_within(&points, simd, patience).map(|steps| shape.own_steps(steps)),
    };
    let steps = steps.ok_or(crossing.unwrap_or_default())?;
    outside += (points.len() - 1 - steps.len()) as u64;
    let mut driving = Driving::default();
    let mut hidden = 0;
    let (mut t, mut w) = (0.0, 0.0);
    for (&number, Step { dt, dw }) in numbers[1..].iter().zip(steps) {
        driving.t.resize(number, t);
        driving.w.resize(number, w);
        hidden += u64::from(t + dt == t);
        (t, w) = (t + dt, w + dw);
    }
    driving.t.resize(curve.len(), t);
    driving.w.resize(curve.len(), w);
    Ok(Unzipped { driving, outside, touching, hidden, crossing })
}

/// The power of two nearest to a size. Scaling by it changes no digit.
fn round_size(size: f64) -> f64 {
    if size > 0.0 { libm::exp2(libm::log2(size).round().clamp(-500.0, 500.0)) } else { 1.0 }
}
