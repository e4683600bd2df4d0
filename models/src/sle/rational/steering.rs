//! From the steps of the Brownian path to those of the chordal equation, for each variant of SLE.

use super::aim::{Centre, Ends, LARGEST, Turn};
use super::brownian::Brownian;
use super::forces::Forces;
use super::future::{Pending, size};
use super::vector::LANES;
use crate::geometry::Variant;
use crate::sle::Step;
use crate::sle::tracer::FLOOR;

/// What is known before each step of a window, and after its last.
type States<T> = [T; LANES + 1];

/// The variant's own state.
#[allow(clippy::large_enum_variant, reason = "a tracer has only one")]
pub enum Steering {
    Chordal,
    Radial(States<Centre>),
    Dipolar(States<Ends>),
    Forced(States<Forces>),
}

/// The steps of a window.
#[derive(Default)]
pub struct Steps {
    /// Those of the slit maps.
    pub chordal: [Step; LANES],
    /// Those of the driving function in the curve's own equation.
    pub own: [Step; LANES],
    /// The least excess of each, whatever its tip.
    pub excess: [f64; LANES],
    /// How many of them count. The half plane must be turned before any more.
    pub count: usize,
}

impl Steering {
    pub fn new(kappa: f64, variant: Variant) -> Self {
        match variant {
            Variant::Chordal => Self::Chordal,
            Variant::Radial => Self::Radial([Centre::START; _]),
            Variant::Dipolar => Self::Dipolar([Ends::START; _]),
            Variant::Forced(weights) => Self::Forced([Forces::new(kappa, weights); _]),
        }
    }

    /// The time below which a step is not bisected, after so much chordal time.
    #[inline(always)]
    pub fn floor(&self, time: f64) -> f64 {
        match self {
            Self::Dipolar(ends) => ends[0].own_time(FLOOR * time).min(LARGEST / 8.0),
            _ => FLOOR * time,
        }
    }

    #[inline(always)]
    pub fn steer(&mut self, path: &Brownian, window: &[Pending; LANES], steps: &mut Steps) {
        steps.own = window.map(|next| next.step());
        steps.count = LANES;
        match self {
            Self::Chordal => steps.chordal = steps.own,
            _ => self.steer_with_drift(path, window, steps),
        }
    }

    #[inline(never)]
    fn steer_with_drift(&mut self, path: &Brownian, window: &[Pending; LANES], steps: &mut Steps) {
        match self {
            Self::Chordal => {}
            Self::Radial(centres) => {
                for lane in 0..LANES {
                    if centres[lane].is_askew() {
                        steps.count = lane;
                        break;
                    }
                    centres[lane + 1] = centres[lane];
                    steps.chordal[lane] = centres[lane + 1].follow(steps.own[lane]);
                }
                steps.excess = steps.own.map(|step| size(step) / LARGEST);
            }
            Self::Dipolar(ends) => {
                for lane in 0..LANES {
                    ends[lane + 1] = ends[lane];
                    steps.chordal[lane] = ends[lane + 1].follow(steps.own[lane]);
                }
                steps.excess = steps.own.map(|step| size(step) / LARGEST);
            }
            Self::Forced(forces) => {
                for lane in 0..LANES {
                    forces[lane + 1] = forces[lane];
                    steps.chordal[lane] = forces[lane + 1].follow(path, window[lane].stretch);
                }
                steps.own = steps.chordal;
            }
        }
    }

    /// Goes on after so many steps of the window. Gives the turn of the half plane, if one is due.
    #[inline(always)]
    pub fn accept(&mut self, count: usize) -> Option<Turn> {
        match self {
            Self::Chordal => {}
            Self::Radial(centres) if centres[count].is_askew() => {
                let turn = centres[count].turn();
                centres[0] = Centre::START;
                return Some(turn);
            }
            Self::Radial(centres) => centres[0] = centres[count],
            Self::Dipolar(ends) => ends[0] = ends[count],
            Self::Forced(forces) => forces[0] = forces[count],
        }
        None
    }
}
