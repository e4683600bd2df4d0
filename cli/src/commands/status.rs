//! `slelab status`.

use std::time::{Duration, Instant};

use anyhow::Result;
use console::Term;
use slelab_ask::Place;
use slelab_ask::failure;
use slelab_ask::output::{print, print_json};
use slelab_ask::overview::Overview;
use slelab_proto::State;

use crate::watch::Rates;

/// The time between two looks: at a coordinator, and at the store itself, which is dearer.
const PAUSES: [Duration; 2] = [Duration::from_secs(2), Duration::from_secs(10)];

/// Show how far the campaigns are, or the jobs of one, and what holds them up
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  slelab status\n  slelab status paper --watch")]
pub struct Args {
    /// The campaign's name
    campaign: Option<String>,

    /// Show jobs, rates, time left and workers, again and again until no campaign is running
    #[arg(long)]
    watch: bool,

    /// Print JSON. With --watch, that is a line for each look
    #[arg(long)]
    json: bool,
}

pub async fn run(args: Args, store: &Place) -> Result<()> {
    if args.watch {
        return watch(&args, store).await;
    }
    let overview = Overview::fetch(store, args.campaign.as_deref()).await?;
    if args.json { print_json(&overview.json()) } else { print(overview.text()) }
}

async fn watch(args: &Args, store: &Place) -> Result<()> {
    let terminal = Term::stdout();
    let mut rates = Rates::default();
    let mut shown = None;
    loop {
        let (frame, pause) = match Overview::fetch(store, args.campaign.as_deref()).await {
            Ok(overview) => {
                let campaigns = &overview.status.campaigns;
                let is_running =
                    campaigns.iter().any(|campaign| campaign.state == State::Running.name());
                let frame = match (args.json, is_running) {
                    (true, _) => overview.json().to_string(),
                    (false, true) => rates.frame(&overview, Instant::now()),
                    (false, false) => overview.text(),
                };
                (frame, is_running.then(|| PAUSES[usize::from(!overview.has_coordinator)]))
            }
            // A coordinator that has answered may be restarting.
            Err(error) if shown.is_some() && !failure::is_lasting(&error) => {
                let trouble = failure::message(&error);
                let frame = if args.json {
                    serde_json::json!({ "error": trouble }).to_string()
                } else {
                    format!("waiting: {trouble}")
                };
                (frame, Some(PAUSES[0]))
            }
            Err(error) => return Err(error),
        };
        if terminal.is_term() && !args.json {
            terminal.clear_last_lines(shown.unwrap_or(0)).map_err(failure::of_stdout)?;
            let frame = if pause.is_some() { fitted(&frame, terminal.size()) } else { frame };
            shown = Some(frame.lines().count());
            print(frame)?;
        } else {
            let is_later = shown.replace(0).is_some();
            print(if is_later && !args.json { format!("\n{frame}") } else { frame })?;
        }
        let Some(pause) = pause else { return Ok(()) };
        tokio::time::sleep(pause).await;
    }
}

/// As much as fits a terminal, as only that can be wiped again.
fn fitted(frame: &str, (rows, columns): (u16, u16)) -> String {
    let cut = |line| console::truncate_str(line, usize::from(columns.max(2)) - 1, "…");
    let mut lines: Vec<_> = frame.trim_end().lines().map(cut).collect();
    let room = usize::from(rows.max(3)) - 1;
    if lines.len() > room {
        lines.truncate(room - 1);
        lines.push("…".into());
    }
    lines.join("\n")
}
