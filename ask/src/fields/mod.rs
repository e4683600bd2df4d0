//! Measuring fields as they are read, a few at a time, at each of some levels.

mod saved;

use anyhow::Result;
use slelab_curves::Pool;
use slelab_curves::field::{Chord, Field, Sample, Treatment};
use slelab_models::bulk::{self, Measured};
use slelab_models::field::{Remark, Sides};
use slelab_models::loops;
use slelab_report::draw::FieldPicture;
use slelab_stats::specimens::{Gathered, Remarks};

pub use self::saved::SavedLines;
use crate::failure::wrong;

/// Fields wait for the threads until each thread has so many pixels, or all have the second number.
const PIXELS_A_THREAD: usize = 1 << 21;
const MOST_PIXELS: usize = 1 << 27;
const MOST_LEVELS: usize = 64;

/// What the user says of the fields.
#[derive(Clone)]
pub struct FieldOptions {
    /// If there are none, each field's median.
    levels: Vec<f64>,
    pub treatment: Treatment,
}

impl FieldOptions {
    pub fn new(levels: Vec<f64>, treatment: Treatment) -> Result<Self> {
        if levels.len() > MOST_LEVELS {
            return Err(wrong(format!("a scan takes at most {MOST_LEVELS} levels")));
        }
        Ok(Self { levels, treatment })
    }

    /// Each level, or None for the median.
    pub fn each_level(&self) -> Vec<Option<f64>> {
        if self.levels.is_empty() {
            vec![None]
        } else {
            self.levels.iter().copied().map(Some).collect()
        }
    }
}

/// What is measured.
#[derive(Clone, Copy, PartialEq)]
pub enum Task {
    Bulk,
    /// Lines from the sides, and the bulk to check them by.
    Forced,
    Loops,
}

/// How fields are to be measured.
#[derive(Clone)]
pub struct Plan {
    pub options: FieldOptions,
    pub task: Task,
    /// Of the forced lines, or else of the largest disc. By default, what suits the fields.
    pub radius: Option<f64>,
    /// The pieces along each side that a field is cut into.
    pub tiles: Option<usize>,
    /// Whether a picture of the first field is wanted.
    pub is_drawn: bool,
    pub threads: usize,
}

/// All that is kept of the fields at one level.
pub struct AtLevel {
    pub gathered: Gathered,
    pub forced: Option<Sample>,
}

pub struct Fields {
    plan: Plan,
    waiting: Vec<Field>,
    levels: Vec<AtLevel>,
    picture: Option<Vec<u8>>,
    saved: Option<SavedLines>,
}

impl Fields {
    pub fn new(plan: Plan, saved: Option<SavedLines>) -> Self {
        let begun = |asked| AtLevel {
            gathered: Gathered::new(Remarks::new(asked, plan.options.treatment.label)),
            forced: None,
        };
        let levels = plan.options.each_level().into_iter().map(begun).collect();
        Self { plan, waiting: Vec::new(), levels, picture: None, saved }
    }

    pub fn add(&mut self, field: Field) -> Result<()> {
        let field = field.treated(&self.plan.options.treatment)?;
        let most = field.width().min(field.height()) / 2;
        match self.plan.tiles {
            Some(count) if count > most => {
                return Err(wrong(format!("--tiles may be at most {most} for so small a field")));
            }
            Some(count) => self.waiting.extend(field.tiles(count).collect::<Result<Vec<_>, _>>()?),
            None => self.waiting.push(field),
        }
        let pixels: usize =
            self.waiting.iter().map(|field| field.values().len().max(1 << 12)).sum();
        let tasks = self.waiting.len() * self.levels.len();
        let is_full = pixels * self.levels.len() >= self.plan.threads * PIXELS_A_THREAD
            && tasks >= self.plan.threads;
        if is_full || pixels >= MOST_PIXELS { self.measure() } else { Ok(()) }
    }

    fn measure(&mut self) -> Result<()> {
        let fields = std::mem::take(&mut self.waiting);
        let plan = self.plan.clone();
        let levels = plan.options.each_level();
        let first = self.levels[0].gathered.remarks.count();
        let are_saved = self.saved.is_some();
        let work = |(number, place): (usize, usize)| {
            let field = &fields[number];
            let mut remark = Remark::of(field, levels[place]);
            remark.look_for_repeats(field);
            let keeps_lines = are_saved || (plan.is_drawn && first + number + place == 0);
            let measured = match plan.task {
                Task::Bulk => bulk::of_field(field, remark.level, plan.radius, keeps_lines),
                Task::Forced => bulk::of_field(field, remark.level, None, false),
                Task::Loops => loops::of_field(field, remark.level, keeps_lines),
            };
            (field, place, remark, measured)
        };
        let mut keep = |(field, place, remark, measured)| self.keep(field, place, remark, measured);
        let mut pool = Pool::new(plan.threads, &work, &mut keep);
        for number in 0..fields.len() {
            (0..levels.len()).try_for_each(|place| pool.push((number, place), 0))?;
        }
        pool.finish()
    }

    fn keep(
        &mut self,
        field: &Field,
        place: usize,
        remark: Remark,
        mut measured: Measured,
    ) -> Result<()> {
        if let Some(labels) = remark.labels {
            return Err(wrong(labels));
        }
        let (AtLevel { gathered, forced }, level) = (&mut self.levels[place], remark.level);
        let number = gathered.remarks.count();
        let tile = number % self.plan.tiles.map_or(1, |count| count * count);
        if !gathered.admit(remark, tile, Sides::of(field, level)) {
            return Ok(());
        }
        gathered.specimens.push(&measured.blocks);
        gathered.aspect = field.aspect();
        if self.plan.task == Task::Forced {
            let sample = forced.get_or_insert_with(|| {
                Sample::new(self.plan.radius.unwrap_or(field.chord_radius()))
            });
            let chords = field.chords(level, sample.radius)?;
            sample.add(&chords, self.plan.threads)?;
            measured.lines = chords.into_iter().map(|Chord { points, .. }| points).collect();
        }
        if self.plan.is_drawn && number + place == 0 {
            let mut picture =
                FieldPicture::of(field.values(), field.width(), level, field.is_periodic())?;
            measured.lines.iter().for_each(|line| picture.add(line));
            self.picture = Some(picture.png()?);
        }
        let Some(saved) = &mut self.saved else { return Ok(()) };
        measured.lines.iter().try_for_each(|line| saved.add(line, number, level))
    }

    /// What there is for each level, and the PNG of the first field if it was wanted.
    pub fn finish(mut self) -> Result<(Vec<AtLevel>, Option<Vec<u8>>)> {
        self.measure()?;
        if self.levels[0].gathered.remarks.count() == 0 {
            return Err(wrong("there is no field"));
        }
        SavedLines::finish(self.saved)?;
        Ok((self.levels, self.picture))
    }
}
