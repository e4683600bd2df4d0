//! The infinite walk, as far as a semicircle.
//!
//! The excursion is first written to a journal. The erased path then follows its last exits, which
//! are worked out only in a small window about the path's tip, and only from later words.

use fearless_simd::Simd;

use super::excursion::{Excursion, LONGEST};
use super::exits::{Exits, TAGS};
use super::journal::Journal;
use super::outside::Outside;
use super::square::{Site, WORD_STEPS};
use super::stretch_words;
use crate::Stream;

/// How far a window reaches from its centre, along each axis.
const REACH: i32 = 24;
/// The journal is erased into the path, and emptied, when it has this many words.
const FULL: usize = 1 << 20;

pub struct Infinite {
    radius: f64,
    full: usize,
    journal: Journal,
    /// Up to its first site on or beyond the semicircle.
    path: Vec<Site>,
    window: Window,
}

impl Infinite {
    /// A bound on the bytes that the journal takes.
    pub fn bytes(radius: f64) -> u64 {
        ((Self::full(radius) + LONGEST) * Journal::WORD_BYTES) as u64
    }

    /// The excursion takes about R² steps in the semicircle, so this seldom fills before [`FULL`].
    fn full(radius: f64) -> usize {
        ((4.0 * radius * radius) as usize / WORD_STEPS).min(FULL)
    }

    pub fn new(radius: f64) -> Self {
        let full = Self::full(radius);
        let window = Window { centre: Site::ORIGIN, words: Vec::new(), exits: Exits::new() };
        let journal = Journal::with_capacity(full + LONGEST);
        Self { radius, full, journal, path: Vec::new(), window }
    }

    /// Walks until the excursion has left the semicircle for good, and gives the erased path.
    #[inline(always)]
    pub fn walk(&mut self, simd: impl Simd, stream: &mut Stream) -> &[Site] {
        let (mut excursion, outside) = (Excursion::new(), Outside::new(self.radius));
        self.path.clear();
        self.path.extend([Site::ORIGIN, Site::FIRST]);
        let mut escaped = false;
        while !escaped {
            self.journal.extend(simd, &mut excursion, stretch_words(self.radius), stream);
            let end = excursion.site();
            if outside.is_far(end) {
                match outside.come_back(end, stream) {
                    Some(site) => excursion.resume(site, stream),
                    None => escaped = true,
                }
            }
            if escaped || self.journal.len() >= self.full {
                self.erase(end);
            }
        }
        &self.path
    }

    /// Empties the journal, whose last site is `end`, into the path.
    #[inline(always)]
    fn erase(&mut self, end: Site) {
        let Self { journal, path, window, radius, .. } = self;
        journal.index();
        window.open(journal, Site::ORIGIN, 0);
        let mut hit = None;
        for (place, &site) in path.iter().enumerate() {
            if !window.holds(site) {
                window.open(journal, site, 0);
            }
            if site == end || window.exit(site).is_some() {
                hit = Some(place);
                break;
            }
        }
        if let Some(hit) = hit {
            path.truncate(hit + 1);
            let (mut site, limit) = (path[hit], (*radius * *radius).ceil() as i64);
            while site != end && site.norm_squared() < limit {
                let (tag, step) = window.exit(site).expect("the excursion leaves all but its end");
                site = site + step;
                path.push(site);
                if !window.holds(site) {
                    window.open(journal, site, window.first_word(tag));
                }
            }
        }
        journal.clear();
    }
}

/// The last exits from the sites about a centre.
struct Window {
    centre: Site,
    /// The numbers of the words that may come into it. They share the tags in order, so a tag tells
    /// roughly when an exit is.
    words: Vec<u32>,
    exits: Exits,
}

impl Window {
    /// Moves to `centre`, and leaves out the words before number `first`.
    #[inline(always)]
    fn open(&mut self, journal: &mut Journal, centre: Site, first: u32) {
        self.centre = centre;
        self.exits.forget_about_origin(REACH);
        journal.search(centre, REACH, first, &mut self.words);
        for (tag, words) in (1..=TAGS).zip(self.words.chunks(self.words_per_tag())) {
            for &number in words {
                let (start, word) = journal.word(number);
                self.exits.record(start - centre, &word, tag);
            }
        }
    }

    #[inline(always)]
    fn words_per_tag(&self) -> usize {
        self.words.len() / usize::from(TAGS) + 1
    }

    #[inline(always)]
    fn first_word(&self, tag: u8) -> u32 {
        self.words[usize::from(tag - 1) * self.words_per_tag()]
    }

    #[inline(always)]
    fn holds(&self, site: Site) -> bool {
        let offset = site - self.centre;
        offset.x.abs().max(offset.y.abs()) <= REACH
    }

    /// The tag and the step of the last exit from a site that it holds.
    #[inline(always)]
    fn exit(&self, site: Site) -> Option<(u8, Site)> {
        Some(self.exits.last(site - self.centre)).filter(|&(tag, _)| tag != 0)
    }
}
