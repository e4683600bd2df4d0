//! What was read, ignored and reordered, and the signs that a file was meant otherwise.

use super::arrangement::{Arrangement, Key, Outcome};
use crate::read::columns::Claim;
use crate::read::spool::Spool;
use crate::{Result, Shape, rough};

/// A step of this many mean steps looks like the gap between two curves.
const JUMP: f64 = 8.0;
/// Steps look unordered if their squares have this share of what shuffling would give. A random
/// walk of n points has 3/n.
const UNORDERED: f64 = 0.4;
const FEWEST_TO_JUDGE: u64 = 12;

pub struct Account<'a> {
    pub spool: &'a Spool,
    pub arrangement: Arrangement,
    pub outcome: Outcome,
    pub is_time_misleading: bool,
    /// What would have told the curves apart, had the user not named the columns.
    pub overlooked: Option<Key>,
}

impl Account<'_> {
    fn ids(&self) -> Vec<usize> {
        let place =
            |&key: &Key| if let Key::Id(id) = key { Some(self.spool.ids[id].column) } else { None };
        self.arrangement.keys.iter().filter_map(place).collect()
    }

    pub fn description(&self) -> String {
        let (spool, columns, ids) = (self.spool, &self.spool.columns, self.ids());
        let order = columns.order.filter(|_| self.arrangement.is_by_time);
        let mut text =
            format!("x is {}, y is {}", columns.labels[columns.x], columns.labels[columns.y]);
        // An id that was named may be the same throughout.
        let named = spool
            .ids
            .iter()
            .find(|id| id.claim != Claim::Look && id.runs.count() == 1 && self.outcome.curves == 1);
        let ids = if ids.is_empty() { Vec::from_iter(named.map(|id| id.column)) } else { ids };
        text.extend(
            (!ids.is_empty())
                .then(|| format!(", the curve is {}", columns.list(&ids).replace(", ", " with "))),
        );
        text.extend(order.map(|order| format!(", the order is {}", columns.labels[order])));

        let used = [&[columns.x, columns.y], &ids[..], order.as_slice()].concat();
        let unused: Vec<_> =
            (0..columns.labels.len()).filter(|place| !used.contains(place)).collect();
        let end = |key: &Key| match key {
            _ if key.runs(spool).count() < 2 => None,
            Key::Id(_) => None,
            Key::RunOf(_) => Some("each change of id".to_owned()),
            Key::Breaks => Some(spool.kinds_of_break.join(" and ")),
            Key::Texts => Some("lines of text".to_owned()),
            Key::Comments => Some("comments".to_owned()),
            Key::Restarts => Some("each fall in the order".to_owned()),
        };
        let ends: Vec<_> = self.arrangement.keys.iter().filter_map(end).collect();
        let is_by_breaks = self.arrangement.keys.contains(&Key::Breaks);
        let parts = [
            Some(text),
            (!unused.is_empty()).then(|| format!("not read: {}", columns.list(&unused))),
            (!ends.is_empty()).then(|| format!("curves end at {}", ends.join(" and "))),
            (spool.missing_points > 0 && !is_by_breaks)
                .then(|| format!("{} rows of NaN are left out", spool.missing_points)),
            self.outcome.is_interleaved.then(|| "the rows were sorted by curve".to_owned()),
            order
                .filter(|_| self.outcome.is_reordered)
                .map(|order| format!("the points were reordered by {}", columns.labels[order])),
        ];
        parts
            .into_iter()
            .flatten()
            .chain(spool.remarks.iter().cloned())
            .collect::<Vec<_>>()
            .join("; ")
    }

    pub fn warnings(&self, shape: &Shape) -> Result<Vec<String>> {
        let (spool, columns, outcome) = (self.spool, &self.spool.columns, &self.outcome);
        let label = |place: usize| &columns.labels[place];
        let mut warnings = Vec::from_iter(columns.guess.clone());
        if let Some(Key::Id(id)) = self.overlooked {
            let (id, x, y) = (spool.ids[id].column, columns.x + 1, columns.y + 1);
            warnings.push(format!(
                "{} looks like the curve's id: if it is, give --columns {x},{y},{}",
                label(id),
                id + 1
            ));
        }
        if let Some(order) = columns.order.filter(|_| self.is_time_misleading) {
            warnings.push(format!(
                "the points are left in the file's order, as that of {} would scatter them",
                label(order)
            ));
        }
        let longest = outcome.longest.0.sqrt() / shape.step();
        if outcome.points >= FEWEST_TO_JUDGE * outcome.curves
            && outcome.squares > UNORDERED * outcome.shuffled_squares
        {
            warnings.push(
                "the steps are about as long as the curves are wide, so the points are out of order, or \
                 several curves are merged: name the columns of the id and the order with --columns X,Y,CURVE,ORDER"
                    .to_owned(),
            );
        } else if longest > JUMP {
            warnings.push(format!(
                "the step to {} is {} times the mean: if two curves are merged there, put a blank line \
                 between them, or name a column of ids with --columns X,Y,CURVE",
                spool.place_of(outcome.longest.1)?,
                rough(longest)
            ));
        }
        let by_marks_alone = self.ids().is_empty();
        if by_marks_alone && let Some(row) = self.comment_in_a_curve()? {
            warnings.push(format!(
                "the curve goes on past the comment before {}, as it makes no jump there: put a blank line if it ends",
                spool.place_of(row)?
            ));
        }
        if by_marks_alone
            && outcome.curves > 1
            && outcome.widest.0.sqrt() < JUMP / 2.0 * shape.step()
        {
            warnings.push(format!(
                "each curve begins about where the last one ends, as in {}: if they are one curve, take \
                 out the lines between them",
                spool.place_of(outcome.widest.1)?
            ));
        }
        warnings.extend(
            [
                (outcome.points < spool.rows).then(|| {
                    format!("{} rows have no id, and are left out", spool.rows - outcome.points)
                }),
                columns.z.filter(|_| spool.has_depth).map(|z| {
                    format!(
                        "{} varies: the curves are projected onto the plane of x and y",
                        label(z)
                    )
                }),
                (shape.fewest_points == 1).then(|| "a curve has only one point".to_owned()),
            ]
            .into_iter()
            .flatten(),
        );
        Ok(warnings)
    }

    /// The first row after a comment at which no curve begins.
    fn comment_in_a_curve(&self) -> Result<Option<u64>> {
        let mut comments = self.spool.comments.reader();
        let mut others: Vec<_> =
            self.arrangement.keys.iter().map(|key| key.runs(self.spool).reader()).collect();
        let mut row = 0;
        loop {
            comments.key(row)?;
            row = comments.next_change();
            if row == u64::MAX {
                return Ok(None);
            }
            let mut begins = false;
            for reader in &mut others {
                begins |= reader.key(row - 1)? != reader.key(row)?;
            }
            if !begins {
                return Ok(Some(row));
            }
        }
    }
}
