//! Tiny boxes against the enumeration of every configuration.
//!
//! The box is built here from the paper's description alone: sites by their coordinates, bonds by
//! their length, and the antiperiodic sides at x = ±W/2.

use std::collections::BTreeMap;
use std::f64::consts::{FRAC_PI_2, FRAC_PI_3};

use slelab_models::{Key, Point, Simd};

use crate::jobs;
use crate::laws::p_value;

const SPACING: f64 = 1.732_050_807_568_877_2;

/// A state has a bit for each free site, numbered by rows from the left.
struct Tiny {
    rows: i32,
    columns: i32,
}

impl Tiny {
    fn job(&self) -> String {
        format!("model=ising measure=midpoint rows={} columns={}", self.rows, self.columns)
    }

    fn states(&self) -> std::ops::Range<u32> {
        0..1 << ((self.rows - 1) * self.columns)
    }

    /// The spin at a point of the lattice, inside the box or beyond its sides.
    fn spin(&self, state: u32, site: Point) -> i32 {
        let row = (site.y / 1.5).round() as i32;
        let from_left = (2.0 * site.x / SPACING).round() as i32 + self.columns;
        let within = from_left.rem_euclid(2 * self.columns);
        let plus = if row == 0 || row == self.rows {
            within >= self.columns
        } else {
            state >> ((row - 1) * self.columns + within / 2) & 1 == 1
        };
        if plus ^ (from_left.div_euclid(2 * self.columns) % 2 != 0) { 1 } else { -1 }
    }

    /// A row's sites, in the order in which a checkpoint has them.
    fn row(&self, row: i32) -> impl Iterator<Item = Point> {
        let site = move |column| f64::from(2 * column + row + 1) * SPACING / 2.0;
        (0..self.columns).map(move |column| Point::new(site(column), 1.5 * f64::from(row)))
    }

    fn checkpoint(&self, state: u32) -> Vec<u8> {
        let plus = |(column, site)| u8::from(self.spin(state, site) == 1) << column;
        let spins = (1..self.rows).map(|row| self.row(row).enumerate().map(plus).sum::<u8>());
        [self.rows, self.columns].into_iter().flat_map(i32::to_le_bytes).chain(spins).collect()
    }

    /// The sum of s·s′ over the bonds.
    fn agreement(&self, state: u32) -> i32 {
        let bonds = [0.0, 1.0, 2.0].map(|turns| heading(turns * FRAC_PI_3) * SPACING);
        let around =
            |site| bonds.map(|bond| self.spin(state, site) * self.spin(state, site + bond));
        (0..self.rows).flat_map(|row| self.row(row)).flat_map(around).sum()
    }

    /// Walks the hexagons' edges, turning left before +1 and right before −1.
    fn interface(&self, state: u32) -> Vec<Point> {
        let height = 1.5 * f64::from(self.rows);
        let mut tip = Point::new(0.0, 0.5);
        let mut angle = FRAC_PI_2;
        let mut points = vec![Point::ORIGIN];
        while tip.y < height {
            points.push(tip);
            angle += FRAC_PI_3 * f64::from(self.spin(state, tip + heading(angle)));
            tip = tip + heading(angle);
        }
        points.push(Point::new(tip.x, height));
        points.into_iter().map(|point| point * (1.0 / height)).collect()
    }
}

fn heading(angle: f64) -> Point {
    Point::new(libm::cos(angle), libm::sin(angle))
}

/// A curve's steps and its midpoint, rounded to compare as equal.
fn summary(length: f64, middle: Point) -> [i64; 3] {
    [length, middle.x * 1e4, middle.y * 1e4].map(|value| value.round() as i64)
}

fn follows_the_enumeration(tiny: &Tiny, update: &str, every: u64) {
    let mut chain = jobs::chain(&format!("{} update={update}", tiny.job()), Simd::best());
    let mut stream = Key::from_seed(1).stream(0);
    let mut states = Vec::new();
    let mut interfaces = Vec::new();
    chain.advance(10 * every, &mut stream);
    for _ in 0..100_000 {
        chain.advance(every, &mut stream);
        let midpoint = jobs::Midpoint::of(&chain.row().unwrap()).unwrap();
        states.push(chain.save());
        interfaces.push(summary(midpoint.length, midpoint.point));
    }
    let exact = |state| {
        let points = tiny.interface(state);
        let middle = points[(points.len() - 1) / 2].towards(points[points.len() / 2], 0.5);
        let interface = summary((points.len() - 2) as f64, middle);
        (tiny.checkpoint(state), interface, f64::from(tiny.agreement(state)))
    };
    let exact: Vec<_> = tiny.states().map(exact).collect();
    let p_values = |coupling: f64| {
        let weights = || exact.iter().map(|state| (state, libm::exp(coupling * state.2)));
        [
            p_value(&states, weights().map(|(state, weight)| (state.0.clone(), weight))),
            p_value(&interfaces, weights().map(|(state, weight)| (state.1, weight))),
        ]
    };
    let critical = libm::log(3.0) / 4.0;
    let right = p_values(critical);
    let wrong = p_values(1.04 * critical);
    assert!(right.iter().all(|&p| p > 1e-3), "{right:?}");
    assert!(wrong.iter().all(|&p| p < 1e-6), "{wrong:?}");
}

#[test]
fn swendsen_wang_has_the_exact_law() {
    follows_the_enumeration(&Tiny { rows: 4, columns: 4 }, "swendsen-wang", 20);
    follows_the_enumeration(&Tiny { rows: 6, columns: 3 }, "swendsen-wang", 20);
}

#[test]
fn wolff_has_the_exact_law() {
    follows_the_enumeration(&Tiny { rows: 4, columns: 4 }, "wolff", 20);
    follows_the_enumeration(&Tiny { rows: 6, columns: 3 }, "wolff", 20);
}

#[test]
fn every_interface_is_traced_across_the_seam() {
    let tiny = Tiny { rows: 6, columns: 3 };
    let mut chain = jobs::chain(&tiny.job(), Simd::best());
    let mut wound = 0;
    for state in tiny.states() {
        chain.restore(&tiny.checkpoint(state)).unwrap();
        let traced = chain.curve().points;
        let exact = tiny.interface(state);
        assert_eq!(traced.len(), exact.len());
        assert!(traced.iter().zip(&exact).all(|(&a, &b)| (a - b).norm() < 1e-12), "{state}");
        wound += usize::from(exact[exact.len() - 1].x.abs() > 0.1);
    }
    assert!(wound > 0, "no interface goes right around the box");
}

#[test]
fn each_mirror_keeps_the_exact_law_of_whole_interfaces() {
    let tiny = Tiny { rows: 6, columns: 3 };
    let mut chain = jobs::chain(&format!("{} mirrors=random", tiny.job()), Simd::best());
    // For each of the four views, how many states of each energy show each interface.
    let mut laws = [(); 4].map(|()| BTreeMap::new());
    for state in tiny.states() {
        let agreement = tiny.agreement(state);
        let mut checkpoint = tiny.checkpoint(state);
        for (mirrors, law) in (0..).zip(&mut laws) {
            checkpoint.push(mirrors);
            chain.restore(&checkpoint).unwrap();
            checkpoint.pop();
            let points = chain.curve().points;
            let rounded: Vec<_> = points.iter().map(|&point| summary(0.0, point)).collect();
            *law.entry((agreement, rounded)).or_insert(0) += 1;
        }
    }
    assert!(laws[0].len() > 1000 && laws.iter().all(|law| *law == laws[0]));
}
