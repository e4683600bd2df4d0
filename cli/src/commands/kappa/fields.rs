//! The κ of fields' level lines.

use std::path::PathBuf;

use anyhow::Result;
use serde_json::json;
use slelab_curves::field::{Field, Sample};
use slelab_report::draw::FieldPicture;
use slelab_stats::analyse;

use super::Found;
use crate::failure::wrong;
use crate::input::{self, keep_safe};
use crate::{output, show};

#[derive(clap::Args)]
#[group(id = "fields")]
pub struct Args {
    /// The files are fields, as for `contours`. Lines are forced in from their long sides
    #[arg(long, conflicts_with_all = ["boundary", "strip", "height", "end", "count"])]
    pub field: bool,

    /// The level [default: each field's median]
    #[arg(long, value_name = "L", value_parser = input::level, allow_hyphen_values = true, requires = "field")]
    level: Option<f64>,

    /// Cut each field into N by N pieces, and take those for independent fields
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1000), requires = "field")]
    tiles: Option<u16>,

    /// Draw the first field and the lines that were used, as PNG
    #[arg(long, value_name = "FILE", requires = "field")]
    picture: Option<PathBuf>,
}

pub fn find(all: &super::Args) -> Result<Found> {
    let (args, threads) = (&all.fields, all.domain.threads());
    keep_safe(&all.input.files, args.picture.as_deref())?;
    let (mut sample, mut picture, mut levels) = (None, None, Vec::new());
    let mut add = |field: &Field| -> Result<()> {
        let sample =
            sample.get_or_insert_with(|| Sample::new(all.radius.unwrap_or(field.chord_radius())));
        let level = args.level.unwrap_or_else(|| field.median());
        let chords = field.chords(level, sample.radius)?;
        if levels.is_empty() && (args.picture.is_some() || all.report.is_some()) {
            let mut drawn = FieldPicture::new(field.values(), field.width(), level)?;
            chords.iter().for_each(|chord| drawn.add(&chord.points));
            picture = Some(drawn.png()?);
        }
        levels.push(level);
        Ok(sample.add(&chords, threads)?)
    };
    all.input.fields(|field| match args.tiles {
        Some(count) => field.tiles(count.into()).try_for_each(|tile| add(&tile?)),
        None => add(&field),
    })?;
    let sample = sample.ok_or_else(|| wrong("there is no field"))?;
    if let Some((path, png)) = args.picture.as_deref().zip(picture.as_deref()) {
        output::save(Some(path), png)?;
    }
    let mut analysis = analyse(&sample.table)?;
    if levels.len() == 1 {
        analysis.warnings.push(
            "if the field's correlations are much shorter than it is, give --tiles 4".to_owned(),
        );
    }
    let subject = format!(
        "lines of radius {} in {}",
        sample.radius,
        show::levels(&levels, args.level.is_none())
    );
    let common = levels.first().filter(|first| levels.iter().all(|level| level == *first));
    let details = json!({ "fields": levels.len(), "level": common, "levels": levels, "radius": sample.radius });
    Ok(Found { details, picture, ..Found::new(all.input.name(), subject, analysis) })
}
