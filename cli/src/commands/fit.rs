//! `slelab fit`.

use anyhow::Result;
use slelab_ask::client::with_client;
use slelab_ask::failure::wrong;
use slelab_ask::numbers::SIZE;
use slelab_ask::output::{print, print_beside, print_json};
use slelab_ask::{Place, fits, show};
use slelab_report::tables;
use slelab_shared::campaign::FitSpec;

use crate::args::{Format, Tabular};

/// Fit a power law to the means of a sweep, and print its exponent
///
/// The law is a·size^exponent·(1 + b/size^P + …), for the swept key as the size. It is fitted from each
/// least size on. The exponent's error includes the choice of that size, and what one more correction
/// may do.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  slelab fit exponents                    the campaign's own [[fit]] tables
  slelab fit exponents lerw --observable length --corrections 1
  slelab fit fss mine@beta=0.44 --observable m2 --json")]
pub struct Args {
    /// The campaign's name
    campaign: String,

    /// A sweep: the name of its jobs, without the `@key=value` of the size
    #[arg(requires = "observable")]
    sweep: Option<String>,

    /// What is averaged: a column of `export --samples`
    #[arg(long, value_name = "NAME", requires = "sweep")]
    observable: Option<String>,

    /// The power of each correction to scaling [default: none]
    #[arg(long, value_name = "P[,P…]", value_delimiter = ',', value_parser = SIZE.parser(), requires = "sweep")]
    corrections: Vec<f64>,

    /// The limit of the swept key in which the law holds [default: infinity for a size, zero for a step]
    #[arg(long = "towards", value_name = "zero|infinity", value_parser = FitSpec::parse_towards_zero, requires = "sweep")]
    towards_zero: Option<bool>,

    #[command(flatten)]
    tabular: Tabular,
}

pub async fn run(
    Args { campaign, sweep, observable, corrections, towards_zero, tabular }: Args,
    store: &Place,
) -> Result<()> {
    let spec = sweep
        .zip(observable)
        .map(|(sweep, observable)| FitSpec::new(sweep, observable, corrections));
    let mut spec = spec.transpose().map_err(|problem| wrong(format!("--corrections {problem}")))?;
    spec.iter_mut().for_each(|spec| spec.towards_zero = towards_zero);
    let is_named = spec.is_some();
    let fits = with_client(store, async |client| {
        fits::ask(client, &mut client.campaign(&campaign).await?, spec).await
    })
    .await?;
    let caveats = || fits.iter().map(show::fits::warnings).collect();
    match tabular.format() {
        Format::Text => print(show::fits::fits(&fits)),
        Format::Json => print_json(&fits::answer_json(&fits, is_named)),
        Format::Csv => print_beside(tables::fits(&fits, tables::Format::Csv), caveats()),
        Format::Latex => print_beside(tables::fits(&fits, tables::Format::Latex), caveats()),
    }
}
