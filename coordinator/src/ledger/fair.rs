//! Start-time fair queueing: sharing the workers' time among campaigns, and among a campaign's jobs.

/// The virtual time of a group that shares something.
#[derive(Clone, Copy, Debug, Default)]
pub struct Clock(f64);

/// The virtual time up to which one of the group has been served. The least goes next.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub struct Served(f64);

impl Served {
    /// Charges for a unit. One that is new, or had no use for its turns, gets no credit for them.
    pub fn charge(&mut self, clock: &mut Clock, seconds: f64) {
        clock.0 = clock.0.max(self.0);
        self.0 = clock.0 + seconds;
    }

    /// Puts right a charge that was an estimate.
    pub fn correct(&mut self, seconds: f64) {
        self.0 += seconds;
    }
}
