//! Loop erasure a stretch at a time.
//!
//! After a stretch, the erased path is the old one as far as its first site that the stretch
//! visits, and from there it follows the stretch's last exits.

use super::excursion::Stretch;
use super::exits::{Exits, SIDE};
use super::square::{Rectangle, Site};

pub struct Path {
    sites: Vec<Site>,
    /// The path is kept only as far as its first site with x² + y² at least this.
    limit: i64,
    exits: Exits,
}

impl Path {
    pub fn new(radius: f64) -> Self {
        Self { sites: Vec::new(), limit: (radius * radius).ceil() as i64, exits: Exits::new() }
    }

    /// Goes back to the first step.
    pub fn restart(&mut self) {
        self.sites.clear();
        self.sites.extend([Site::ORIGIN, Site::FIRST]);
    }

    pub fn sites(&self) -> &[Site] {
        &self.sites
    }

    pub fn steps(&self) -> usize {
        self.sites.len() - 1
    }

    /// Takes in one step of the excursion, from the path's tip.
    pub fn step(&mut self, step: Site) {
        let site = self.sites[self.steps()] + step;
        match first_inside(&self.sites, Rectangle::about(&[site], 0), 0) {
            Some(hit) => self.sites.truncate(hit + 1),
            None => self.sites.push(site),
        }
    }

    /// Takes in a stretch of the excursion.
    #[inline(always)]
    pub fn extend(&mut self, mut rest: Stretch<'_>) {
        while !rest.words.is_empty() {
            let (mut part, mut bounds) = (rest, rest.bounds());
            while bounds.side() > SIDE {
                part = part.split_at(part.words.len() / 2).0;
                bounds = part.bounds();
            }
            self.erase(part, bounds);
            rest = rest.split_at(part.words.len()).1;
        }
    }

    #[inline(always)]
    fn erase(&mut self, stretch: Stretch<'_>, bounds: Rectangle) {
        let Some(mut hit) = first_inside(&self.sites, bounds, 0) else { return };
        self.exits.record(stretch);
        while !self.exits.visits(self.sites[hit]) {
            let Some(next) = first_inside(&self.sites, bounds, hit + 1) else { return };
            hit = next;
        }
        self.sites.truncate(hit + 1);
        if self.sites[hit].norm_squared() >= self.limit {
            return;
        }
        for site in self.exits.follow(self.sites[hit], stretch.end()) {
            self.sites.push(site);
            if site.norm_squared() >= self.limit {
                break;
            }
        }
    }
}

/// The first of `sites[from..]` within `bounds`. From a distance D, the next D − 1 are not.
#[inline(always)]
fn first_inside(sites: &[Site], bounds: Rectangle, mut from: usize) -> Option<usize> {
    loop {
        match bounds.distance(*sites.get(from)?) {
            0 => return Some(from),
            distance => from += distance,
        }
    }
}
