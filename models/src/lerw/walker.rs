//! The fast kernel.

use std::ops::Range;

use fearless_simd::dispatch;

use super::excursion::{Excursion, LONGEST};
use super::outside::Outside;
use super::path::Path;
use super::square::{STEPS, WORD_STEPS};
use super::stretch_words;
use crate::lattice::Task;
use crate::{Curve, Key, Point, Sampler, Simd, Sink, Stream};

pub struct Walker {
    task: Task,
    simd: Simd,
    path: Path,
}

impl Walker {
    pub fn new(task: &Task, simd: Simd) -> Self {
        let radius = if task.steps().is_some() { f64::INFINITY } else { task.size() };
        Self { task: task.clone(), simd, path: Path::new(radius) }
    }

    fn sites(&mut self, mut stream: Stream) -> Vec<Point> {
        let (path, radius) = (&mut self.path, self.task.size());
        path.restart();
        dispatch!(self.simd.level(), _ => match self.task.steps() {
            Some(steps) => finite(path, steps as usize, &mut stream),
            None => infinite(path, radius, &mut stream),
        });
        path.sites().iter().map(|site| site.point()).collect()
    }
}

impl Sampler for Walker {
    fn run(&mut self, key: &Key, indices: Range<u64>, sink: &mut Sink<'_>) {
        for index in indices {
            let sites = self.sites(key.stream(index));
            if sink(self.task.measure(&sites).into()).is_break() {
                return;
            }
        }
    }

    fn curve(&mut self, key: &Key, index: u64) -> Curve {
        let sites = self.sites(key.stream(index));
        self.task.curve(sites)
    }
}

/// Walks until the path first has `steps` steps. It gains at most one for each of the excursion's,
/// so that many can be taken in at once.
#[inline(always)]
fn finite(path: &mut Path, steps: usize, stream: &mut Stream) {
    let mut excursion = Excursion::new();
    while path.steps() < steps {
        let mut rest = excursion.advance(steps.div_ceil(WORD_STEPS).min(LONGEST), stream);
        while !rest.words.is_empty() {
            let safe = ((steps - path.steps()) / WORD_STEPS).min(rest.words.len());
            let (part, after) = rest.split_at(safe.max(1));
            rest = after;
            if safe > 0 {
                path.extend(part);
                continue;
            }
            for shift in (0..64).step_by(2) {
                if path.steps() == steps {
                    return;
                }
                path.step(STEPS[(u64::from_le_bytes(part.words[0]) >> shift & 3) as usize]);
            }
        }
    }
}

/// Walks until the excursion has left the semicircle for good.
#[inline(always)]
fn infinite(path: &mut Path, radius: f64, stream: &mut Stream) {
    let (mut excursion, outside) = (Excursion::new(), Outside::new(radius));
    loop {
        path.extend(excursion.advance(stretch_words(radius), stream));
        if outside.is_far(excursion.site()) {
            let Some(site) = outside.come_back(excursion.site(), stream) else { return };
            excursion.resume(site, stream);
        }
    }
}
