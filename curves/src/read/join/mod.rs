//! Joining a spool's rows into curves, and saying how that was done.

mod account;
mod arrangement;
mod choice;
mod sort;

use self::account::Account;
use self::arrangement::{Arrangement, Key, Outcome};
pub use self::sort::Sorter;
use super::Reading;
use super::columns::Claim;
use super::spool::Spool;
use crate::{Curves, Error, Result};

pub fn join(mut spool: Spool) -> Result<Reading> {
    let are_given = spool.columns.are_given;
    let is_allowed = |claim| !are_given || claim == Claim::Given;
    let mut arrangement = choice::choose(&spool, spool.times.is_some(), is_allowed)?;
    let (mut curves, mut outcome) = build(&spool, &arrangement)?;
    let is_time_misleading = choice::is_time_misleading(&spool, &arrangement, &outcome)?;
    if is_time_misleading {
        arrangement = choice::choose(&spool, false, is_allowed)?;
        (curves, outcome) = build(&spool, &arrangement)?;
    }
    let has_id = matches!(arrangement.keys[0], Key::Id(_));
    if spool.texts.count() > 1
        && !arrangement.keys.contains(&Key::Texts)
        && let Some(fault) = spool.lone_text.take()
    {
        // A lone line of text must be where curves end anyway.
        let cut = Arrangement {
            keys: [&arrangement.keys[..], &[Key::Texts]].concat(),
            ..arrangement.clone()
        };
        if cut.outcome(&spool)?.curves > outcome.curves {
            return Err(fault);
        }
    }
    check(&spool, &arrangement, &curves)?;
    let overlooked = if are_given && !has_id {
        choice::choose(&spool, arrangement.is_by_time, |_| true)?.keys.first().copied()
    } else {
        None
    };
    let account = Account { spool: &spool, arrangement, outcome, is_time_misleading, overlooked };
    Ok(Reading {
        columns: account.description(),
        warnings: account.warnings(curves.shape())?,
        curves,
    })
}

fn build(spool: &Spool, arrangement: &Arrangement) -> Result<(Curves, Outcome)> {
    let mut curves = Curves::default();
    let outcome = arrangement.follow(spool, |point, begins| {
        if begins {
            curves.end_curve()?;
        }
        curves.push(point).map(drop)
    })?;
    curves.end_curve()?;
    Ok((curves, outcome))
}

fn check(spool: &Spool, arrangement: &Arrangement, curves: &Curves) -> Result<()> {
    let id = if let Key::Id(id) = arrangement.keys[0] { Some(&spool.ids[id]) } else { None };
    if let Some(id) = id.filter(|id| 2 * id.missing.0 >= spool.rows) {
        let problem =
            "the curve's id is missing, as in most rows: give every row of a curve its id";
        return Err(spool.fault(id.missing.1, problem.to_owned()));
    }
    let shape = curves.shape();
    let problem = match id {
        _ if shape.points < 2 || shape.most_points > 1 => return shape.check(),
        Some(id) => format!(
            "each curve has one point, as {} differs in every row: leave it out of --columns",
            spool.columns.labels[id.column]
        ),
        None => "each curve has one point, as a blank line follows every row".to_owned(),
    };
    Err(Error::Unfit(problem))
}
