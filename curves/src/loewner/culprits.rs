//! Warnings that name the curves which have some fault.

use slelab_models::loewner::Setting;

/// A warning names at most this many curves.
const MOST_NAMED: usize = 10;

/// The numbers of the curves that have some fault.
#[derive(Default)]
pub(super) struct Culprits {
    first: Vec<String>,
    curves: u64,
    points: u64,
}

impl Culprits {
    pub(super) fn note(&mut self, points: u64, name: impl FnOnce() -> String) {
        self.first.extend((points > 0 && self.first.len() < MOST_NAMED).then(name));
        self.curves += u64::from(points > 0);
        self.points += points;
    }

    /// `sentence` gets the number of points in words, and the curves.
    pub(super) fn warning(
        &self,
        sentence: impl FnOnce(String, String) -> String,
    ) -> Option<String> {
        let plural = |count: u64| if count == 1 { "" } else { "s" };
        let more = self.curves - self.first.len() as u64;
        let rest = if more > 0 { format!(" and {more} more") } else { String::new() };
        let curves = format!("curve{} {}{rest}", plural(self.curves), self.first.join(", "));
        (self.curves > 0)
            .then(|| sentence(format!("{} point{}", self.points, plural(self.points)), curves))
    }
}

pub(super) fn crossing_warning(crossing: &Culprits) -> Option<String> {
    crossing.warning(|_, curves| {
        format!(
            "{curves}: crosses itself. That does no harm where straight steps cut across a near \
             touch, but a true crossing has no driving function"
        )
    })
}

pub(super) fn outside_warning(outside: &Culprits, setting: Setting) -> Option<String> {
    let side = match setting.strip {
        _ if setting.is_disc => "outside the disc about its last point",
        Some(_) => "outside the strip",
        None => "below its start",
    };
    outside.warning(|points, curves| {
        format!(
            "{curves}: goes {side}, with {points} left out. If the boundary is elsewhere, say where"
        )
    })
}
