//! What a worker hands in, and how it is checked.

use slelab_models::{Description, Key, Rows};

use super::{Checkpoint, LONGEST_CHECKPOINT, Layout, LeaseId, Span};

/// The result of a unit. It says all about itself, so it is still of use when its lease is gone.
#[derive(Clone, Debug, PartialEq)]
pub struct UnitRows {
    /// The lease that it answers.
    pub lease: LeaseId,
    /// What was run: the lease's ticks, or a first part of them.
    pub span: Span,
    /// The samples that fall in those ticks.
    pub rows: Rows,
    /// The sealed [`Checkpoint`] at the end. Empty for independent samples.
    pub checkpoint: Vec<u8>,
    /// How long it took.
    pub wall_seconds: f64,
    /// The CPU time that it took.
    pub cpu_seconds: f64,
    /// The part of its time that a longer unit would not add to: making the kernel, and checkpoints.
    pub setup_seconds: f64,
}

impl UnitRows {
    /// Says why this cannot be a result of a job with this description, key and number of samples.
    pub fn check(&self, description: &Description, key: &Key, samples: u64) -> Result<(), String> {
        let layout = Layout::new(description.schedule);
        let Span { lane, ticks, .. } = &self.span;
        if *lane >= layout.lanes()
            || ticks.is_empty()
            || ticks.end > layout.lane_end(*lane, samples)
        {
            return Err(format!("the job has no ticks {ticks:?} in lane {lane}"));
        }
        let due = layout.samples_in(ticks);
        let (due, given) = (due.end - due.start, self.rows.len() as u64);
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
        match self.rows.iter().position(|row| !description.admits(row)) {
            Some(at) => Err(impossible(at)),
            None => Ok(()),
        }
    }
}

/// Why a result with this sample is refused.
pub(crate) fn impossible(sample: usize) -> String {
    format!("its sample {sample} is not one that the job can give")
}
