//! One job's budget, and what is stored of it.

use std::sync::Arc;
use std::time::Instant;

use slelab_models::features::{self, Features};
use slelab_models::{Description, Key, Program, Study};
use slelab_shared::job_key;
use slelab_shared::unit::{Layout, UnitRows};

use super::columns::{self, Places};
use super::fair::Served;
use super::lanes::Lanes;
use super::suspects::Suspects;
use crate::record::{
    Block, CampaignId, CampaignRecord, ChainState, Change, Effort, JobRecord, Precision, Record,
};

/// A job fails when it has this many samples, and all are short.
const FUTILE: u64 = 100;

pub struct Job {
    pub record: JobRecord,
    pub campaign: CampaignId,
    /// Among its campaign's jobs.
    pub place: u32,
    /// Its own, and its campaign's.
    pub priority: i32,
    pub description: Arc<Description>,
    /// Where the numbers of its description stand in its stored rows.
    pub places: Places,
    /// The user's programs that draw or measure its samples.
    pub programs: Vec<Program>,
    /// What a worker must have to run it.
    pub needs: Features,
    pub key: Key,
    /// Why its samples cannot be added to by this release.
    outdated: Option<String>,
    pub lanes: Lanes,
    pub effort: Effort,
    pub suspects: Suspects,
    /// None of its units is leased before this.
    pub resting_until: Option<Instant>,
    pub served: Served,
    pub leases: u32,
    pub leased_ticks: u64,
    /// Its samples, for as long as all that it has are of short curves.
    pub short_so_far: Option<u64>,
    /// Whether its error is being worked out.
    judging: bool,
    /// The samples that its precision seems to need.
    forecast: Option<u64>,
}

impl Precision {
    /// The looks depend on nothing but the number of chains, so neither does the job's result.
    /// The first is late enough for an error estimate to mean something.
    pub fn new(target: f64, layout: Layout) -> Self {
        let lanes = u64::from(layout.lanes());
        Self { target, look: 400.max(50 * lanes).next_multiple_of(lanes), reached: false }
    }

    fn next_look(&self, layout: Layout) -> u64 {
        (self.look + self.look / 5).next_multiple_of(layout.lanes().into())
    }
}

fn outdated(record: &JobRecord, study: &Study, has_other_columns: bool) -> Option<String> {
    let versions = [
        ("kernel", record.kernel_version, study.model.kernel_version),
        ("measurement", record.measure_version(), study.measure_version()),
    ];
    let cause = match versions.into_iter().find(|(_, stored, current)| stored != current) {
        Some((what, stored, current)) => {
            format!(
                "its samples are of {what} version {stored}, and this release has version {current}"
            )
        }
        None if has_other_columns => {
            "its rows have other columns than this release writes".to_owned()
        }
        None => return None,
    };
    Some(format!("{cause}: continue it with the release that began it, or give it a new name"))
}

impl Job {
    /// An error says why this release cannot read it.
    pub fn new(record: JobRecord, campaign: &CampaignRecord) -> Result<Self, String> {
        let study = Study::new(&record.parameters).map_err(|cause| cause.to_string())?;
        let places = columns::places(&record.columns, &study.description)?;
        let mut job = Self {
            campaign: campaign.id,
            place: 0,
            priority: 0,
            key: job_key(campaign.seed, &record.name),
            outdated: outdated(&record, &study, places.is_some()),
            places,
            lanes: Lanes::new(Layout::new(study.description.schedule)),
            programs: study.programs().cloned().collect(),
            needs: features::of_study(&study),
            description: Arc::new(study.description),
            record,
            effort: Effort::default(),
            suspects: Suspects::default(),
            resting_until: None,
            served: Served::default(),
            leases: 0,
            leased_ticks: 0,
            short_so_far: Some(0),
            judging: false,
            forecast: None,
        };
        job.aim();
        Ok(job)
    }

    pub fn layout(&self) -> Layout {
        Layout::new(self.description.schedule)
    }

    /// Work runs one look ahead, so that workers need not wait for each judgement.
    pub fn aim(&mut self) {
        let ahead =
            self.record.precision.map_or(u64::MAX, |precision| precision.next_look(self.layout()));
        self.lanes.set_goal(self.budget().min(ahead));
    }

    /// The samples that it has when it is finished, as far as is known.
    fn budget(&self) -> u64 {
        self.record
            .precision
            .filter(|precision| precision.reached)
            .map_or(self.record.samples, |precision| precision.look.min(self.record.samples))
    }

    /// The samples that it is expected to end with.
    pub fn expected_samples(&self) -> u64 {
        self.budget().min(self.forecast.unwrap_or(u64::MAX))
    }

    /// The samples that queries see. Those past a look may yet be left out.
    pub fn samples(&self) -> u64 {
        let look = self.record.precision.map_or(u64::MAX, |precision| precision.look);
        self.lanes.prefix().min(self.record.samples).min(look)
    }

    pub fn is_finished(&self) -> bool {
        self.samples() == self.budget()
    }

    /// Why its samples cannot be added to by this release.
    pub fn outdated(&self) -> Option<String> {
        self.outdated.clone()
    }

    pub fn failure(&self) -> Option<String> {
        self.record.failure.clone().or_else(|| self.outdated()).filter(|_| !self.is_finished())
    }

    pub fn is_running(&self) -> bool {
        !self.is_finished()
            && self.record.failure.is_none()
            && self.outdated.is_none()
            && !self.record.is_cancelled()
    }

    /// After its precision has changed. An error that is on its way still holds for its look.
    pub fn forget_looks(&mut self) {
        self.judging = false;
        self.forecast = None;
    }

    /// Takes what is new in a checked result, and says whether anything was.
    pub fn accept(&mut self, result: &UnitRows, changes: &mut Vec<Change>) -> bool {
        let job = self.record.id;
        let lane = result.span.lane;
        let layout = self.layout();
        let Some(marked) = self.lanes.mark(lane, &result.span.ticks) else { return false };
        let offset = layout.samples_by(result.span.ticks.start);
        let rows = &result.rows;
        for numbers in marked.fresh.iter().map(|fresh| layout.samples_in(fresh)) {
            let values =
                rows.values((numbers.start - offset) as usize..(numbers.end - offset) as usize);
            let blocks = Block::cut(job, lane, numbers.start, rows.width(), values);
            changes.extend(blocks.map(Record::Block).map(Change::Add));
        }
        if layout.is_chained() {
            let tick = result.span.ticks.end;
            let checkpoint = result.checkpoint.clone();
            changes.push(Change::Add(Record::Checkpoint(ChainState {
                job,
                lane,
                tick,
                checkpoint,
            })));
        }
        self.suspects.clear(lane, &marked.joined);
        self.effort.add(result, !self.programs.is_empty());
        let are_short = rows.iter().all(Description::is_short);
        self.short_so_far =
            self.short_so_far.filter(|_| are_short).map(|short| short + rows.len() as u64);
        changes.push(Change::Effort(job, self.effort));
        true
    }

    /// Why it should fail, if its first curves are all short. It says so only once.
    pub fn take_futility(&mut self) -> Option<String> {
        let short = self.short_so_far.take_if(|short| *short >= FUTILE)?;
        let failure = format!(
            "all of its first {short} curves end too soon to be measured: lower its `radius` or `steps`, or \
             make the curves longer. To go on all the same, submit it again"
        );
        self.is_running().then_some(failure)
    }

    /// Whether the error of its present samples should now be worked out. It says so only once.
    pub fn needs_judging(&mut self) -> bool {
        let due = |precision: Precision| !precision.reached && self.samples() == precision.look;
        let start = !self.judging
            && self.record.failure.is_none()
            && self.record.precision.is_some_and(due);
        self.judging |= start;
        start
    }

    /// Takes the largest standard error at a look, where the samples can give one.
    pub fn judged(&mut self, look: u64, error: Result<Option<f64>, String>) {
        let layout = self.layout();
        let Some(precision) =
            self.record.precision.as_mut().filter(|p| p.look == look && !p.reached)
        else {
            return;
        };
        (self.judging, self.forecast) = (false, None);
        match error {
            Err(cause) => self.record.failure = Some(cause),
            Ok(Some(error)) if error <= precision.target => precision.reached = true,
            Ok(error) => {
                precision.look = precision.next_look(layout);
                let needed = |error: f64| (look as f64 * (error / precision.target).powi(2)) as u64;
                self.forecast = error.map(|error| needed(error).max(precision.look));
            }
        }
    }
}
