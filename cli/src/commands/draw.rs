//! `slelab draw`.

use std::path::PathBuf;

use anyhow::Result;
use clap::ValueEnum;
use slelab_ask::Place;
use slelab_ask::failure::wrong;
use slelab_ask::output::{self, has_extension};
use slelab_models::specimen::Output;
use slelab_report::draw;
use slelab_shared::campaign::MOST_SAMPLES;

use crate::subject::SubjectArgs;

/// Draw a curve or a field of a model, or of a stored sample, as SVG or PNG
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  slelab draw lerw --out lerw.png
  slelab draw sle --kappa 8/3 --dx 0.002 --colour both --out figure1.svg
  slelab draw potts --q 3 --domain torus --out potts.png
  slelab draw quick perc --sample 17 --out perc.svg")]
pub struct Args {
    /// The sample's number. One of a chain is reached by running the chain from its start
    #[arg(long, value_name = "N", default_value_t = 0, value_parser = clap::value_parser!(u64).range(..MOST_SAMPLES))]
    sample: u64,

    /// Colour pieces of equal capacity (SLE only), of equal fractal variation, or both side by side
    #[arg(long, visible_alias = "color", value_enum, ignore_case = true, default_value = "plain")]
    colour: Colour,

    /// The number of coloured pieces
    #[arg(long, value_name = "N", default_value_t = 20, value_parser = clap::value_parser!(u32).range(1..=draw::MOST_PIECES.into()))]
    pieces: u32,

    /// The file to write, ending in .svg or .png [default: SVG on standard output]
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,

    #[command(flatten)]
    subject: SubjectArgs,
}

#[derive(Clone, Copy, ValueEnum)]
enum Colour {
    Plain,
    Capacity,
    Fvar,
    Both,
}

pub async fn run(args: Args, store: &Place) -> Result<()> {
    let out = args.out.as_deref();
    let format = match out.and_then(|out| out.extension()) {
        _ if has_extension(out, "png") => draw::Format::Png,
        Some(_) if !has_extension(out, "svg") => {
            return Err(wrong("--out must end in .svg or .png"));
        }
        _ => draw::Format::Svg,
    };
    let subject = args.subject.find(store).await?;
    let sample = args.sample;
    let title = match &subject.job {
        Some(job) if sample >= job.wanted => {
            return Err(wrong(format!(
                "--sample must be below {}, the job's number of samples",
                job.wanted
            )));
        }
        None if sample == 0 => subject.title.clone(),
        _ => format!("{}, sample {sample}", subject.title),
    };
    let colour = match args.colour {
        Colour::Plain => draw::Colour::Plain,
        Colour::Capacity => draw::Colour::Capacity,
        Colour::Fvar => draw::Colour::Fvar,
        Colour::Both => draw::Colour::Both,
    };
    let geometry = &subject.recipe.study.description.geometry;
    subject.announce(&(sample..sample + 1));
    if geometry.output() == Output::Fields {
        if colour != draw::Colour::Plain {
            return Err(wrong("--colour is for curves, and this is a field"));
        }
        return subject.fields(sample..sample + 1, |field| {
            output::save(out, &draw::of_field(&field, &title, format)?)
        });
    }
    subject.curves(sample..sample + 1, |curve| {
        let picture = draw::picture(&curve, geometry, &title, colour, args.pieces, format);
        output::save(out, &picture.map_err(wrong)?)
    })
}
