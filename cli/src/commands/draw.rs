//! `slelab draw`.

use std::path::PathBuf;

use anyhow::{Result, bail};
use bytesize::ByteSize;
use clap::ValueEnum;
use slelab_models::{Curve, Kernel, Key, MODELS, Parameters, Simd, Value};
use slelab_report::draw;
use slelab_shared::suggest::hint;

use crate::args::Place;
use crate::client::{job_of, with_client};
use crate::failure::wrong;
use crate::output::{self, has_extension, note};
use crate::recompute::Recipe;

/// Parameters that make a good picture in a second or so. Each is used unless one of its rivals is given.
const DEFAULTS: [(&str, &str, f64, &[&str]); 8] = [
    ("percolation", "radius", 300.0, &["steps"]),
    ("lerw", "radius", 2000.0, &["steps"]),
    ("saw", "steps", 30_000.0, &[]),
    ("saw", "rho", 0.3, &["steps"]),
    ("ising", "rows", 200.0, &[]),
    ("ising", "columns", 400.0, &[]),
    ("sle", "kappa", 6.0, &[]),
    ("sle", "dx", 0.004, &[]),
];

/// Draw a curve of a model, or the curve of a stored sample, as SVG or PNG
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  slelab draw lerw --out lerw.png
  slelab draw sle --kappa 8/3 --dx 0.002 --colour both --out figure1.svg
  slelab draw quick perc --sample 17 --out perc.svg")]
pub struct Args {
    /// A model (percolation, lerw, saw, ising, sle) or, with a job, a campaign
    #[arg(value_name = "MODEL|CAMPAIGN")]
    subject: String,

    /// A job of that campaign
    job: Option<String>,

    /// The sample's number. One of a chain is reached by running the chain from its start
    #[arg(long, value_name = "N", default_value_t = 0)]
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
    model: ModelArgs,
}

#[derive(clap::Args)]
#[group(conflicts_with = "job")]
#[command(next_help_heading = "A model's parameters, as in a campaign file")]
struct ModelArgs {
    /// The seed [default: 1]
    #[arg(long)]
    seed: Option<u64>,
    /// Of sle
    #[arg(long)]
    kappa: Option<String>,
    /// Of sle
    #[arg(long)]
    dx: Option<String>,
    /// Of sle: half-plane or strip
    #[arg(long)]
    domain: Option<String>,
    /// Of percolation and lerw
    #[arg(long)]
    radius: Option<String>,
    /// Of percolation, lerw and saw. Without --rho, all of them are drawn
    #[arg(long)]
    steps: Option<String>,
    /// With --steps
    #[arg(long)]
    rho: Option<String>,
    /// Of ising
    #[arg(long)]
    rows: Option<String>,
    /// Of ising
    #[arg(long)]
    columns: Option<String>,
    /// Any other key
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Colour {
    Plain,
    Capacity,
    Fvar,
    Both,
}

pub async fn run(args: Args, place: &Place) -> Result<()> {
    let out = args.out.as_deref();
    let format = match out.and_then(|out| out.extension()) {
        _ if has_extension(out, "png") => draw::Format::Png,
        Some(_) if !has_extension(out, "svg") => {
            return Err(wrong("--out must end in .svg or .png"));
        }
        _ => draw::Format::Svg,
    };
    let (recipe, title) = match &args.job {
        None => args.model.recipe(&args.subject)?,
        Some(job) => {
            let campaign =
                with_client(place, async |client| client.campaign(&args.subject).await).await?;
            let job = job_of(&campaign, job)?;
            if args.sample >= job.wanted {
                return Err(wrong(format!(
                    "--sample must be below {}, the job's number of samples",
                    job.wanted
                )));
            }
            (
                Recipe::of(&campaign, job)?,
                format!("{}, {}, sample {}", campaign.name, job.name, args.sample),
            )
        }
    };
    let colour = match args.colour {
        Colour::Plain => draw::Colour::Plain,
        Colour::Capacity => draw::Colour::Capacity,
        Colour::Fvar => draw::Colour::Fvar,
        Colour::Both => draw::Colour::Both,
    };
    let curve = curve(&recipe, args.sample)?;
    output::save(
        out,
        &draw::curve(&curve, &recipe.prepared.facts, &title, colour, args.pieces, format)
            .map_err(wrong)?,
    )
}

fn curve(recipe: &Recipe, sample: u64) -> Result<Curve> {
    let (need, have) = (recipe.prepared.facts.memory, slelab_worker::resources::memory());
    if need > have {
        bail!("the curve needs {} of memory, and there is only {}", ByteSize(need), ByteSize(have));
    }
    Ok(match recipe.prepared.experiment.kernel(Simd::best()) {
        Kernel::Independent(mut sampler) => sampler.curve(&recipe.key, sample),
        Kernel::Chain(mut chain) => {
            let (lane, number) = recipe.layout().place(sample);
            let updates = recipe.layout().tick_of(number);
            note(format!("running chain {lane} for {updates} updates"));
            chain.reset();
            chain.advance(updates, &mut recipe.key.stream(lane.into()));
            chain.curve()
        }
    })
}

impl ModelArgs {
    /// The recipe, and a title that tells it.
    fn recipe(&self, name: &str) -> Result<(Recipe, String)> {
        let Some(model) = MODELS.iter().find(|model| model.name.eq_ignore_ascii_case(name)) else {
            let hint = hint(name, MODELS.iter().map(|model| model.name));
            return Err(wrong(format!(
                "{name:?} is no model: {hint}. For a stored sample, give a campaign and a job"
            )));
        };
        let mut parameters = self.given()?;
        let absent = |rivals: &[&str], key| {
            !rivals.iter().chain([&key]).any(|&key| parameters.contains_key(key))
        };
        let defaults = DEFAULTS
            .iter()
            .filter(|&&(of, key, _, rivals)| of == model.name && absent(rivals, key));
        let defaults: Vec<_> =
            defaults.map(|&(_, key, value, _)| (key.to_owned(), value.into())).collect();
        parameters.extend(defaults);

        let seed = self.seed.unwrap_or(1);
        let spell = |(key, value): (&String, &Value)| {
            format!(", {key} = {}", value.to_string().trim_matches('"'))
        };
        let title = format!(
            "{}{}, seed {seed}",
            model.name,
            parameters.iter().map(spell).collect::<String>()
        );
        // An fvar job's curve is the whole walk, and a midpoint job's ends on the semicircle.
        let whole = parameters.contains_key("steps") && !parameters.contains_key("rho");
        parameters.insert("model".to_owned(), model.name.into());
        parameters
            .entry("measure".to_owned())
            .or_insert(if whole { "fvar" } else { "midpoint" }.into());
        if whole {
            parameters.entry("dt".to_owned()).or_insert(1.0.into());
        }
        let prepared = slelab_models::prepare(&parameters).map_err(wrong)?;
        Ok((Recipe { prepared, key: Key::from_seed(seed) }, title))
    }

    fn given(&self) -> Result<Parameters> {
        let Self { kappa, dx, domain, radius, steps, rho, rows, columns, .. } = self;
        let keys = ["kappa", "dx", "domain", "radius", "steps", "rho", "rows", "columns"];
        let flags = keys.into_iter().zip([kappa, dx, domain, radius, steps, rho, rows, columns]);
        let mut given: Parameters = flags
            .filter_map(|(key, text)| Some((key.to_owned(), text.as_deref()?.into())))
            .collect();
        for setting in &self.set {
            let (key, text) = setting
                .split_once('=')
                .ok_or_else(|| wrong(format!("--set takes KEY=VALUE, not {setting:?}")))?;
            given.insert(key.trim().to_lowercase(), text.into());
        }
        Ok(given)
    }
}
