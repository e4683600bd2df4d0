//! The κ of fields' level lines.

use anyhow::Result;
use slelab_curves::field::Sample;
use slelab_curves::rough;
use slelab_stats::analyse_with_warnings;
use slelab_stats::specimens::Gathered;

use super::{group_as, summary_of, with_bulk};
use crate::answer::{Answer, Found};
use crate::fields::{AtLevel, Fields};

/// A forced line keeps to the added row if the field's contrast falls with a larger exponent than
/// this. It is −2 for noise, and −1/4 for Ising spins.
const CRAWLING: f64 = -0.8;

pub fn of_fields(name: String, fields: Fields) -> Result<Answer> {
    let (gathered, picture) = fields.finish()?;
    Ok(Answer { name, founds: gathered.into_iter().map(at_level).collect::<Result<_>>()?, picture })
}

fn at_level(AtLevel { gathered, forced }: AtLevel) -> Result<Found> {
    let (mut bulk, basis) = gathered.in_bulk();
    let Gathered { remarks, specimens, .. } = gathered;
    let mut found = match forced {
        None => Found::of_kappa(format!("the level lines of {}", remarks.subject()), "bulk", bulk),
        Some(Sample { mut table, radius, .. }) => {
            group_as(&mut table, basis);
            let mut analysis = with_bulk(analyse_with_warnings(&table)?, &bulk, basis);
            if let Some(flat) =
                summary_of(&mut bulk).test("flat").filter(|flat| flat.value > CRAWLING)
            {
                summary_of(&mut analysis).withhold(format!(
                    "the forced lines crawl along the edge, as the field has long correlations: its contrast \
                     goes as size to the power {}, where noise has −2. Leave out --lines forced",
                    rough(flat.value)
                ));
            }
            if specimens.are_alike {
                summary_of(&mut analysis).withhold(
                    "the fields are alike, so their forced lines may be worth less than these errors take \
                     them for. Leave out --lines forced".to_owned(),
                );
            }
            if let Some(obstacle) = remarks.obstacle() {
                summary_of(&mut analysis).withhold(obstacle);
            }
            let mut found = Found::of_kappa(
                format!("lines of radius {radius} in {}", remarks.subject()),
                "forced",
                analysis,
            );
            found.details.insert("radius".to_owned(), radius.into());
            Found { bulk: Some(bulk), ..found }
        }
    };
    found.details.extend(remarks.details());
    found.warn(remarks.warnings());
    Ok(found)
}
