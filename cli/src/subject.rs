//! The arguments that say which curves are meant.

use std::collections::BTreeMap;

use anyhow::Result;
use clap::{Arg, ArgMatches, Command};
use slelab_ask::Place;
use slelab_ask::failure::wrong;
use slelab_ask::subject::Subject;
use slelab_models::{Form, KeySpec, Parameters, SOURCES, Value};

use crate::args::MachineArgs;

#[derive(clap::Args)]
pub struct SubjectArgs {
    #[arg(value_name = "MODEL|CAMPAIGN", help = about_subject())]
    subject: String,

    /// A job of that campaign
    job: Option<String>,

    #[command(flatten)]
    machine: MachineArgs,

    #[command(flatten)]
    model: ModelArgs,
}

#[derive(clap::Args)]
#[command(next_help_heading = "A model's parameters, as in a campaign file")]
struct ModelArgs {
    /// The seed [default: 1]
    #[arg(long, conflicts_with = "job")]
    seed: Option<u64>,
    #[command(flatten)]
    flags: KeyFlags,
    /// Any other key
    #[arg(long, value_name = "KEY=VALUE", conflicts_with = "job")]
    set: Vec<String>,
}

fn about_subject() -> String {
    let models: Vec<_> = SOURCES.iter().map(|model| model.name).collect();
    format!("A model ({}) or, with a job, a campaign", models.join(", "))
}

/// The values of the models' keys that have a flag of their own.
struct KeyFlags(Parameters);

/// Each such key, with the models that take it.
fn flagged() -> BTreeMap<&'static str, Vec<&'static str>> {
    let mut keys = BTreeMap::<_, Vec<_>>::new();
    for model in SOURCES {
        let is_plain = |key: &&KeySpec| matches!(key.form, Form::Number | Form::Word(_));
        for key in model.declared.iter().filter(is_plain) {
            keys.entry(key.name).or_default().push(model.name);
        }
    }
    keys
}

impl clap::Args for KeyFlags {
    fn augment_args(command: Command) -> Command {
        let flag = |(key, models): (&'static str, Vec<&str>)| {
            let flag = Arg::new(key).long(key.replace('_', "-")).value_name(key.to_uppercase());
            let flag = flag.allow_negative_numbers(true);
            flag.conflicts_with("job").help(format!("Of {}", models.join(", ")))
        };
        command.args(flagged().into_iter().map(flag))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl clap::FromArgMatches for KeyFlags {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let value =
            |text: &String| text.parse().map_or_else(|_| text.as_str().into(), Value::Number);
        let given = |key: &str| Some((key.to_owned(), value(matches.get_one(key)?)));
        Ok(Self(flagged().into_keys().filter_map(given).collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|flags| *self = flags)
    }
}

impl SubjectArgs {
    pub async fn find(&self, store: &Place) -> Result<Subject> {
        let machine = self.machine.machine()?;
        match &self.job {
            Some(job) => Subject::stored(store, [&self.subject, job], machine).await,
            None => Subject::fresh(
                &self.subject,
                self.model.given()?,
                self.model.seed.unwrap_or(1),
                machine,
            ),
        }
    }
}

impl ModelArgs {
    fn given(&self) -> Result<Parameters> {
        let mut given = self.flags.0.clone();
        for setting in &self.set {
            let (key, text) = setting
                .split_once('=')
                .ok_or_else(|| wrong(format!("--set takes KEY=VALUE, not {setting:?}")))?;
            given.insert(key.trim().to_lowercase(), text.into());
        }
        Ok(given)
    }
}
