//! The Markov chain, and what it shows of its state.

use super::clusters::Clusters;
use super::state::{Rim, State};
use super::sweep::Rules;
use crate::field::Field;
use crate::source::MarkovChain;
use crate::specimen::Specimen;
use crate::{BadCheckpoint, Point, Simd, Stream, parting};

/// What a curve runs between, or a field's values are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum View {
    Colours,
    /// Two colours, as −1 and 1.
    Signs,
    /// On a lattice of half the spacing: 1 at sites and bonds, and 0 on faces and other edges.
    Bonds,
}

pub struct PottsChain {
    state: State,
    rules: Rules,
    view: View,
    simd: Simd,
    clusters: Clusters,
    points: Vec<Point>,
    field: Option<Field>,
}

impl PottsChain {
    pub fn new(state: State, rules: Rules, view: View, simd: Simd) -> Self {
        let clusters = Clusters::new(&state);
        Self { state, rules, view, simd, clusters, points: Vec::new(), field: None }
    }

    /// The rim is taken as it must be, so that no checkpoint can lead the line out of the box.
    fn trace(&mut self) {
        let state = &self.state;
        let (width, top) = (state.width as i32, state.height as i32 - 1);
        if self.view == View::Bonds {
            let is_left = |x: i32, y: i32| {
                let is_wired = x <= 1 - width || (x < 0 && (y == 0 || y >= 2 * top));
                let is_free = x >= width - 2 || (x >= 0 && (y <= 1 || y > 2 * top));
                is_wired || (!is_free && is_held(state, (x + width - 1) as usize, y as usize))
            };
            return parting::trace(2 * top + 1, is_left, &mut self.points);
        }
        let is_left = |x: i32, y: i32| match x + width / 2 {
            column if column == 0 || column == width - 1 || y == 0 || y == top => x < 0,
            column => state.colour(column as usize, y as usize) == 0,
        };
        parting::trace(top, is_left, &mut self.points);
    }

    fn field(&self) -> Field {
        let state = &self.state;
        let scale = if self.view == View::Bonds { 2 } else { 1 };
        let value = |x, y| match self.view {
            View::Colours => state.colour(x, y).into(),
            View::Signs => 2.0 * f64::from(state.colour(x, y)) - 1.0,
            View::Bonds => is_held(state, x, y).into(),
        };
        let (width, height) = (scale * state.width, scale * state.height);
        let mut values = Vec::with_capacity(width * height);
        (0..height).for_each(|y| values.extend((0..width).map(|x| value(x, y))));
        Field::on_torus(width, values)
    }
}

/// Whether a cell of the finer lattice is a site or a bond. Sites have even coordinates.
#[inline(always)]
fn is_held(state: &State, x: usize, y: usize) -> bool {
    let after = |place: usize, side: usize| if place + 1 == 2 * side { 0 } else { place / 2 + 1 };
    match (x % 2, y % 2) {
        (0, 0) => true,
        (1, 0) => state.left.get(after(x, state.width), y / 2),
        (0, 1) => state.down.get(x / 2, after(y, state.height)),
        _ => false,
    }
}

impl MarkovChain for PottsChain {
    fn reset(&mut self) {
        self.state = State::new(self.state.width, self.state.height, self.rules.rim);
    }

    fn advance(&mut self, updates: u64, stream: &mut Stream) {
        for _ in 0..updates {
            self.rules.sweep(&mut self.state, &mut self.clusters, stream, self.simd);
        }
    }

    fn specimen(&mut self) -> Specimen<'_> {
        if self.rules.rim == Rim::Torus {
            self.field = None;
            let field = self.field();
            return Specimen::Field(self.field.insert(field));
        }
        self.trace();
        Specimen::Curve(self.points[..].into())
    }

    fn save(&self) -> Vec<u8> {
        self.state.save()
    }

    fn restore(&mut self, saved: &[u8]) -> Result<(), BadCheckpoint> {
        self.state.restore(saved)
    }
}
