//! The walk that stops when its erased path first has N steps.
//!
//! After a stretch, the erased path is the old one as far as its first site that the stretch
//! visits, and from there it follows the stretch's last exits. The path gains at most one step for
//! each of the excursion's, so a stretch no longer than what it lacks cannot pass the stop.

use super::excursion::{Excursion, LONGEST, Stretch};
use super::exits::{Exits, SIDE, TAGS};
use super::square::{Rectangle, STEPS, Site, WORD_STEPS};
use crate::Stream;

pub struct Finite {
    /// N.
    steps: usize,
    /// Only the path up to its first site this far away is measured.
    radius: f64,
    path: Vec<Site>,
    exits: Exits,
    /// That of the last stretch.
    tag: u8,
}

impl Finite {
    pub fn new(steps: u64, radius: f64) -> Self {
        Self { steps: steps as usize, radius, path: Vec::new(), exits: Exits::new(), tag: 0 }
    }

    /// Gives the erased path at the stop, or earlier if the part that is measured can no longer change.
    #[inline(always)]
    pub fn walk(&mut self, stream: &mut Stream) -> &[Site] {
        let mut excursion = Excursion::new();
        self.path.clear();
        self.path.extend([Site::ORIGIN, Site::FIRST]);
        while self.lacking() > 0 && f64::from(excursion.floor()) < self.radius {
            let mut rest = excursion.advance(self.steps.div_ceil(WORD_STEPS).min(LONGEST), stream);
            while self.lacking() > 0 && !rest.words.is_empty() {
                let words = self.take_some(rest);
                rest = rest.split_at(words).1;
            }
        }
        &self.path
    }

    #[inline(always)]
    fn lacking(&self) -> usize {
        self.steps + 1 - self.path.len()
    }

    /// Takes in the first words of a stretch, and says how many.
    #[inline(always)]
    fn take_some(&mut self, stretch: Stretch<'_>) -> usize {
        let mut words = (self.lacking() / WORD_STEPS).min(stretch.words.len());
        while words > 0 {
            let part = stretch.split_at(words).0;
            let bounds = part.bounds();
            if bounds.side() <= SIDE {
                self.erase(part, bounds);
                return words;
            }
            words /= 2;
        }
        let word = u64::from_le_bytes(stretch.words[0]);
        for shift in (0..64).step_by(2) {
            if self.lacking() > 0 {
                self.step(STEPS[(word >> shift & 3) as usize]);
            }
        }
        1
    }

    fn step(&mut self, step: Site) {
        let site = self.path[self.path.len() - 1] + step;
        match self.first_inside(Rectangle::about(&[site], 0), 0) {
            Some(hit) => self.path.truncate(hit + 1),
            None => self.path.push(site),
        }
    }

    #[inline(always)]
    fn erase(&mut self, stretch: Stretch<'_>, bounds: Rectangle) {
        if self.tag == TAGS {
            self.exits.forget();
        }
        self.tag = self.tag % TAGS + 1;
        self.exits.record(stretch.sites[0], stretch.words.as_flattened(), self.tag);
        let (end, mut from) = (stretch.end(), 0);
        let mut site = loop {
            let place = self.first_inside(bounds, from).expect("the stretch starts at the tip");
            let site = self.path[place];
            from = place + 1;
            if site == end || self.exits.last(site).0 == self.tag {
                break site;
            }
        };
        self.path.truncate(from);
        while site != end {
            site = site + self.exits.last(site).1;
            self.path.push(site);
        }
    }

    /// The first place in the path, `from` on, within `bounds`. At a distance D, the next D − 1 are not.
    #[inline(always)]
    fn first_inside(&self, bounds: Rectangle, mut from: usize) -> Option<usize> {
        loop {
            match bounds.distance(*self.path.get(from)?) {
                0 => return Some(from),
                distance => from += distance,
            }
        }
    }
}
