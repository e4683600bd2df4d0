//! Loop erasure one step at a time: the twin that the fast kernel is tested against.

use std::collections::HashMap;

use super::outside::Outside;
use super::square::{DOWN, STEPS, Site, UP, WORD_STEPS};
use super::stretch_words;
use crate::{Point, Stream};

/// The erased walk at the moment when it first has `steps` steps.
pub fn finite(mut stream: Stream, steps: u64) -> Vec<Point> {
    let mut walk = Walk::new();
    let mut word = 0;
    for time in 0.. {
        if walk.path.len() as u64 > steps {
            break;
        }
        word = if time % WORD_STEPS == 0 { stream.next_u64() } else { word >> 2 };
        walk.step(word & 3, f64::MAX);
    }
    walk.path.into_iter().map(Site::point).collect()
}

/// The infinite erased walk, up to its first site at `radius` or beyond.
pub fn infinite(mut stream: Stream, radius: f64) -> Vec<Point> {
    let outside = Outside::new(radius);
    let mut walk = Walk::new();
    loop {
        for _ in 0..stretch_words(radius) {
            let word = stream.next_u64();
            (0..WORD_STEPS).for_each(|k| walk.step(word >> (2 * k) & 3, radius));
        }
        if outside.is_far(walk.site) {
            let Some(site) = outside.come_back(walk.site, &mut stream) else {
                return walk.path.into_iter().map(Site::point).collect();
            };
            (walk.site, walk.floor) = (site, 1 + stream.below(site.y as u32) as i32);
        }
    }
}

struct Walk {
    site: Site,
    /// The least height that the excursion will have from now on.
    floor: i32,
    path: Vec<Site>,
    places: HashMap<Site, usize>,
}

impl Walk {
    fn new() -> Self {
        let (path, places) = (vec![Site::ORIGIN, Site::FIRST], [(Site::FIRST, 1)].into());
        Self { site: Site::FIRST, floor: 1, path, places }
    }

    /// Moves the excursion on. The path is kept only as far as its first site at `radius`.
    fn step(&mut self, mut bits: u64, radius: f64) {
        if bits == DOWN && self.site.y == self.floor {
            (bits, self.floor) = (UP, self.floor + 1);
        }
        self.site = self.site + STEPS[bits as usize];
        if let Some(&place) = self.places.get(&self.site) {
            for erased in self.path.drain(place + 1..) {
                self.places.remove(&erased);
            }
        } else if self.path[self.path.len() - 1].point().norm_squared() < radius * radius {
            self.places.insert(self.site, self.path.len());
            self.path.push(self.site);
        }
    }
}
