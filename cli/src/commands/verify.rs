//! `slelab verify`.

use std::hash::{DefaultHasher, Hasher};
use std::ops::Range;
use std::path::PathBuf;

use anyhow::{Context, Result, bail};
use serde_json::json;
use slelab_ask::Place;
use slelab_ask::client::{Client, with_client};
use slelab_ask::failure::WrongInput;
use slelab_ask::note::note;
use slelab_ask::output::{print, print_json};
use slelab_ask::recompute;
use slelab_models::{Description, Key, Rows, Stream};
use slelab_proto::JobStatus;
use slelab_shared::files;
use slelab_shared::unit::Layout;
use slelab_worker::{Machine, Recipe};
use tokio::task::JoinSet;

use crate::args::Simulating;
use crate::process::on_a_thread;

/// A job of independent samples is cut into about this many stretches to choose from.
const STRETCHES: u64 = 1000;

/// Check that the store is whole, and draw a random share of its samples again
///
/// A chain keeps only its latest checkpoint, so chains are run again from their start, burn-in
/// included. Every job with samples is checked at least a little, unless the share is 0.
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  slelab verify\n  slelab verify paper --share 0.001\n  slelab verify --backup monday.backup"
)]
pub struct Args {
    /// Draw samples of this campaign only
    campaign: Option<String>,

    /// The share of each job's samples to draw again, from 0 to 1
    #[arg(long, default_value = "0.01", value_parser = share)]
    share: f64,

    /// Verify this backup instead of the store
    #[arg(long, value_name = "FILE")]
    backup: Option<PathBuf>,

    /// Print JSON
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    simulating: Simulating,
}

/// Some consecutive samples of one lane.
struct Stretch {
    campaign: String,
    job: JobStatus,
    recipe: Recipe,
    lane: u32,
    samples: Range<u64>,
}

/// The samples that were drawn again, and where the stored ones are not what their seed gives.
#[derive(Default)]
struct Checked {
    samples: u64,
    mismatches: Vec<String>,
}

impl Checked {
    fn add(&mut self, other: Self) {
        self.samples += other.samples;
        self.mismatches.extend(other.mismatches);
    }
}

pub async fn run(args: Args, store: &Place) -> Result<()> {
    let scratch;
    let store = match &args.backup {
        None => store.clone(),
        Some(backup) => {
            let in_temporary = || format!("cannot {}", files::temporary_use());
            scratch =
                tempfile::tempdir().map_err(files::without_path).with_context(in_temporary)?;
            match slelab_coordinator::restore(scratch.path(), backup, false) {
                Err(error) if error.is_out_of_room() => {
                    return Err(error).with_context(in_temporary);
                }
                outcome => outcome?,
            };
            Place { directory: scratch.path().to_owned(), access: None }
        }
    };
    let Checked { samples, mismatches } =
        with_client(&store, async |client| verify(client, &args).await).await?;
    let printed = if args.json {
        print_json(&json!({ "recomputed": samples, "mismatches": mismatches }))
    } else {
        let verdict = if mismatches.is_empty() { "all are the same" } else { "SOME DIFFER" };
        print(format!("Every checksum is right. {samples} samples were drawn again: {verdict}."))
    };
    if !mismatches.is_empty() {
        bail!("stored samples differ from what their seed gives:\n  {}", mismatches.join("\n  "));
    }
    printed
}

async fn verify(client: &Client, args: &Args) -> Result<Checked> {
    let machine = args.simulating.machine.machine()?;
    let campaigns = client.status(args.campaign.as_deref()).await?.campaigns;
    if let Some(damage) = client.damage(true).await? {
        bail!(damage);
    }

    let mut random =
        Key::from_seed(getrandom::u64().map_err(|cause| anyhow::anyhow!("{cause}"))?).stream(0);
    let mut running = JoinSet::new();
    let mut all = Checked::default();
    for (campaign, job) in
        campaigns.iter().flat_map(|campaign| campaign.jobs.iter().map(move |job| (campaign, job)))
    {
        let Ok(recipe) = recompute::recipe(campaign, job, &machine)
            .inspect_err(|why| note(format!("not drawn again: {why}")))
        else {
            continue;
        };
        for (lane, samples) in choose(recipe.layout(), job.samples, args.share, &mut random) {
            if running.len() >= args.simulating.threads() as usize {
                all.add(running.join_next().await.transpose()?.transpose()?.unwrap_or_default());
            }
            let stretch = Stretch {
                campaign: campaign.name.clone(),
                job: job.clone(),
                recipe: recipe.clone(),
                lane,
                samples,
            };
            running.spawn(stretch.check(client.clone(), machine.clone()));
        }
    }
    while let Some(checked) = running.join_next().await {
        all.add(checked??);
    }
    Ok(all)
}

/// Stretches that hold about `share` of a job's samples: one at random from each equal part.
fn choose(layout: Layout, samples: u64, share: f64, random: &mut Stream) -> Vec<(u32, Range<u64>)> {
    let size = samples.div_ceil(STRETCHES).max(1);
    let all = if layout.is_chained() {
        samples.min(layout.lanes().into())
    } else {
        samples.div_ceil(size)
    };
    let chosen = (share * all as f64).ceil() as u64;
    let stretch = |part: u64| {
        let first = part * all / chosen;
        let end = (part + 1) * all / chosen;
        let pick = first + u64::from(random.below((end - first) as u32));
        if !layout.is_chained() {
            return (0, pick * size..samples.min((pick + 1) * size));
        }
        let length = layout.lane_samples(pick as u32, samples);
        (
            pick as u32,
            0..length.min((length as f64 * share * all as f64 / chosen as f64).ceil() as u64),
        )
    };
    (0..chosen).map(stretch).collect()
}

impl Stretch {
    async fn check(self, client: Client, machine: Machine) -> Result<Checked> {
        let Self { campaign, job: status, recipe, lane, samples } = self;
        let job = &status.name;
        let layout = recipe.layout();
        let (first, last) =
            (layout.index(lane, samples.start), layout.index(lane, samples.end - 1));
        let chain = if layout.is_chained() { format!(" of chain {lane}") } else { String::new() };
        let place =
            format!("campaign {campaign:?}, job {job:?}, samples{chain} from {first} to {last}");

        let mut stored = DefaultHasher::new();
        let digest_lane = |first: u64, batch: Rows| {
            let in_lane =
                (first..).zip(batch.iter()).filter(|(index, _)| layout.place(*index).0 == lane);
            in_lane.for_each(|(_, row)| digest(&mut stored, row));
            Ok(())
        };
        match client.rows((&campaign, job), first..last + 1, digest_lane).await {
            // It has been deleted meanwhile.
            Err(error) if error.is::<WrongInput>() => return Ok(Checked::default()),
            outcome => outcome?,
        }

        let count = samples.end - samples.start;
        let start = if layout.is_chained() { 0 } else { samples.start };
        let drawn = on_a_thread(move || {
            let mut drawn = DefaultHasher::new();
            let ticks = start..layout.tick_of(samples.end - 1);
            recipe.rows(&machine, (lane, ticks), Vec::new(), |row| digest(&mut drawn, row))?;
            anyhow::Ok(drawn.finish())
        });
        let differs = drawn.await.with_context(|| place.clone())? != stored.finish()
            && is_as_before(&client, &campaign, &status).await?;
        Ok(Checked { samples: count, mismatches: Vec::from_iter(differs.then_some(place)) })
    }
}

/// Whether a job has been neither replaced nor lowered since it had this status.
async fn is_as_before(client: &Client, campaign: &str, before: &JobStatus) -> Result<bool> {
    let is_same = |job: &JobStatus| {
        job.name == before.name
            && job.parameters == before.parameters
            && job.samples >= before.samples
    };
    match client.campaign(campaign).await {
        Err(error) if error.is::<WrongInput>() => Ok(false),
        now => Ok(now?.jobs.iter().any(is_same)),
    }
}

/// A ragged row may have been filled up before its last number, and is the same for that.
fn digest(hasher: &mut DefaultHasher, row: &[f64]) {
    let Some((last, numbers)) = row.split_last() else { return };
    let filling = if Description::is_short(row) { Rows::ABSENT } else { 0.0 };
    let length = numbers
        .iter()
        .rposition(|number| number.to_bits() != filling.to_bits())
        .map_or(0, |last| last + 1);
    hasher.write_usize(length);
    numbers[..length]
        .iter()
        .chain([&filling, last])
        .for_each(|number| hasher.write_u64(number.to_bits()));
}

fn share(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|share| (0.0..=1.0).contains(share)).ok_or("give a number from 0 to 1")
}
