//! What a worker hands in, and how it is checked.

use slelab_models::{Domain, Facts, Key, Measure, Midpoint, Observation, Sample};

use super::{Checkpoint, LONGEST_CHECKPOINT, Layout, LeaseId, Span};

/// The result of a unit. It says all about itself, so it is still of use when its lease is gone.
#[derive(Clone, Debug, PartialEq)]
pub struct UnitResult {
    /// The lease that it answers.
    pub lease: LeaseId,
    /// What was run: the lease's ticks, or a first part of them.
    pub span: Span,
    /// The samples that fall in those ticks.
    pub samples: Vec<Sample>,
    /// The sealed [`Checkpoint`] at the end. Empty for independent samples.
    pub checkpoint: Vec<u8>,
    /// How long it took.
    pub wall_seconds: f64,
    /// The CPU time that it took.
    pub cpu_seconds: f64,
    /// The part of its time that a longer unit would not add to: making the kernel, and checkpoints.
    pub setup_seconds: f64,
}

impl UnitResult {
    /// Says why this cannot be a result of a job with these facts, key and number of samples.
    pub fn check(&self, facts: &Facts, key: &Key, samples: u64) -> Result<(), String> {
        let layout = Layout::of(facts);
        let Span { lane, ticks, .. } = &self.span;
        if *lane >= layout.lanes()
            || ticks.is_empty()
            || ticks.end > layout.lane_end(*lane, samples)
        {
            return Err(format!("the job has no ticks {ticks:?} in lane {lane}"));
        }
        let due = layout.samples_in(ticks);
        let (due, given) = (due.end - due.start, self.samples.len() as u64);
        if given != due {
            return Err(format!("it has {given} samples where its ticks give {due}"));
        }
        if ![self.wall_seconds, self.cpu_seconds, self.setup_seconds]
            .iter()
            .all(|time| (0.0..1e9).contains(time))
        {
            return Err("its times are not a number of seconds".to_owned());
        }
        if self.checkpoint.len() > LONGEST_CHECKPOINT {
            return Err(format!("its checkpoint has more than {LONGEST_CHECKPOINT} bytes"));
        }
        if layout.is_chained() {
            Checkpoint::unseal_at(&self.checkpoint, key, *lane, ticks.end)
                .map_err(|e| e.to_string())?;
        } else if !self.checkpoint.is_empty() {
            return Err("it has a checkpoint, but the job has no chains".to_owned());
        }
        match self.samples.iter().position(|sample| !fits(sample, facts)) {
            Some(at) => Err(format!("its sample {at} is not one that the job can give")),
            None => Ok(()),
        }
    }
}

fn fits(sample: &Sample, facts: &Facts) -> bool {
    match (&sample.observation, &facts.measure) {
        (Observation::Short, _) => true,
        (Observation::Chords(counts), Measure::Fvar(dt)) => counts.len() == dt.len(),
        (Observation::Midpoint(midpoint), Measure::Midpoint) => lies_within(midpoint, facts),
        _ => false,
    }
}

fn lies_within(Midpoint { point, exit_theta, length }: &Midpoint, facts: &Facts) -> bool {
    // A lattice curve may stand a step or two outside the domain that it approximates.
    let slack = 2.0 * facts.resolution;
    let placed = match facts.domain {
        Domain::HalfPlane => {
            point.norm() <= 1.0 + slack && exit_theta.is_some_and(|t| t.abs() < 7.0)
        }
        Domain::Strip => point.x.abs() < 1e9 && point.y <= 1.0 + slack && exit_theta.is_none(),
    };
    placed && point.y >= -slack && (0.0..1e18).contains(length)
}
