//! The job script: the scheduler's options, the user's own lines, the settings as shell variables,
//! and a fixed body.

use std::path::{self, Path};

use anyhow::{Context, Result};
use slelab_ask::failure::wrong;

use super::scheduler::Array;
use super::{Launcher, Request};
use crate::process;

pub struct Script {
    /// What its lines of options say.
    pub options: Vec<String>,
    pub text: String,
}

impl Script {
    pub fn new(launcher: &Launcher, array: Array<'_>) -> Result<Self> {
        let Launcher { scheduler, request, .. } = launcher;
        if let Some(first) = request.extra.first().filter(|first| !first.starts_with('-')) {
            let program = scheduler.submission(&[]).program();
            return Err(wrong(format!(
                "{first:?} is not an option for {program}: those start with a dash"
            )));
        }
        let options = [scheduler.options(request, array), request.extra.clone()].concat();
        let mut text = "#!/bin/bash".to_owned();
        for word in &options {
            // A word without a dash is the value of the option before it.
            if word.starts_with('-') {
                text += &format!("\n{}", scheduler.prefix());
            }
            let is_plain = |c: char| c.is_ascii_alphanumeric() || "-_=:,./%@+$".contains(c);
            let is_plain = !word.is_empty() && word.chars().all(is_plain);
            text += &format!(
                " {}",
                if is_plain { word.clone() } else { scheduler.quote(one_line(word)?)? }
            );
        }
        let parts = [
            text + "\n",
            scheduler.opening(request),
            setup(request)?,
            settings(launcher, array)?,
            scheduler.allocation(request),
            include_str!("worker.bash").to_owned(),
            if array.runs_coordinator { include_str!("coordinator.bash") } else { "" }.to_owned(),
            "# With exec, the scheduler's signals reach the worker, which hands in what it has.\n\
             exec \"$slelab\" worker \"${worker[@]}\"\n"
                .to_owned(),
        ];
        Ok(Self {
            options,
            text: parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join("\n"),
        })
    }
}

/// The user's own lines. They come before all that they could upset.
fn setup(request: &Request) -> Result<String> {
    let uses_modules =
        |line: &String| matches!(line.split_whitespace().next(), Some("module" | "ml"));
    let mut text = String::new();
    if request.setup.iter().any(uses_modules) {
        text += "# A job's shell may not have read the profile that defines `module`.\n\
                 # shellcheck source=/dev/null\n\
                 type module &>/dev/null || source /etc/profile\n";
    }
    for line in &request.setup {
        let message = shlex::try_quote(&format!("error: --setup failed: {line}"))
            .map_err(wrong)?
            .into_owned();
        text += &format!("{{\n:\n{line}\n}} || {{ echo {message} >&2; exit 1; }}\n");
    }
    Ok(text)
}

/// The variables that the body reads.
fn settings(Launcher { request, store, .. }: &Launcher, array: Array<'_>) -> Result<String> {
    let mut worker = match &store.access {
        Some(file) => format!("--access {}", absolute(file)?),
        None => "--store \"$store\"".to_owned(),
    };
    worker += &format!(" --exit-when-idle {}s", request.exit_when_idle.as_secs());
    let campaign = request.campaign.as_deref().map(for_shell).transpose()?;
    worker.extend(campaign.as_ref().map(|campaign| format!(" --campaign={campaign}")));
    // One that is missing shows now, and not in every worker's log.
    request.programs.open()?;
    for (name, path) in &request.programs.programs {
        worker += &format!(" --program={name}={}", absolute(path)?);
    }
    if let Some(timeout) = request.programs.program_timeout {
        worker += &format!(" --program-timeout {}", timeout.as_secs_f64());
    }
    let variables = [
        ("slelab", Some(absolute(&process::own_path()?)?)),
        ("store", store.access.is_none().then(|| absolute(&store.directory)).transpose()?),
        (
            "listen",
            array.runs_coordinator.then(|| for_shell(&request.listen.to_string())).transpose()?,
        ),
        ("campaign", array.runs_coordinator.then(|| format!("({})", campaign.unwrap_or_default()))),
        ("cpus", Some(request.cpus.to_string())),
        ("mebibytes", Some(request.mebibytes().unwrap_or(0).to_string())),
        ("seconds", Some(request.time.map_or(0, |time| 60 * time.minutes).to_string())),
        ("worker", Some(format!("({worker})"))),
    ];
    Ok(variables
        .into_iter()
        .filter_map(|(name, value)| Some(format!("{name}={}\n", value?)))
        .collect())
}

fn absolute(path: &Path) -> Result<String> {
    let path = path::absolute(path).with_context(|| format!("cannot find {}", path.display()))?;
    let not_text = || wrong(format!("{path:?} is not UTF-8, so it cannot go in a job script"));
    for_shell(path.to_str().ok_or_else(not_text)?)
}

fn for_shell(word: &str) -> Result<String> {
    Ok(shlex::try_quote(one_line(word)?)?.into_owned())
}

fn one_line(word: &str) -> Result<&str> {
    if word.contains(char::is_control) {
        return Err(wrong(format!(
            "{word:?} has a control character, so it cannot go in a job script"
        )));
    }
    Ok(word)
}
