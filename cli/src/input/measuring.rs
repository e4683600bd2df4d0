//! The flags that say what is to be measured of a user's curves.

use clap::builder::PossibleValuesParser;
use clap::{Arg, ArgAction, ArgMatches, Command};
use slelab_ask::measuring::{Lengths, Options};
use slelab_ask::numbers::{DIMENSION, SIZE};

#[derive(clap::Args)]
pub struct MeasuringArgs {
    /// The curves' fractal dimension, such as 1.25 or 4/3 [default: estimated from them]
    #[arg(long, value_name = "D", value_parser = DIMENSION.parser())]
    dimension: Option<f64>,

    /// In the file's units: a chord of length dt^(1/D) counts for dt [default: to suit the curves]
    #[arg(long, value_name = "DT[,DT…]", value_delimiter = ',', value_parser = SIZE.parser())]
    dt: Vec<f64>,

    /// Also find midpoints, of each curve up to this distance from its first point, scaled to 1
    #[arg(long, value_name = "R", value_parser = SIZE.parser(), group = "bound")]
    radius: Option<f64>,

    /// Or find the midpoints of whole curves that cross a strip of this height, scaled to 1
    #[arg(long, value_name = "H", value_parser = SIZE.parser(), group = "bound")]
    pub height: Option<f64>,

    #[command(flatten)]
    lengths: LengthArgs,

    /// Halve by fvar at this dt [default with --clock fvar: that of a chord of four steps]
    #[arg(long, value_name = "DT", value_parser = SIZE.parser(), requires = "bound")]
    clock_dt: Option<f64>,
}

impl MeasuringArgs {
    pub fn options(&self) -> Options {
        let &Self { dimension, radius, height, clock_dt, .. } = self;
        Options {
            dimension,
            dt: self.dt.clone(),
            radius,
            height,
            lengths: self.lengths.0.clone(),
            clock_dt,
        }
    }
}

/// `--KEY` and `--clock-KEY` for each length other than fractal variation, and `--clock`.
struct LengthArgs(Lengths);

impl clap::Args for LengthArgs {
    fn augment_args(command: Command) -> Command {
        let clock =
            Arg::new("clock").long("clock").value_name("CLOCK").help("What to halve a curve by");
        let clock =
            clock.value_parser(PossibleValuesParser::new(Lengths::clocks())).ignore_case(true);
        Lengths::kinds().fold(
            command.arg(clock.default_value("steps").requires("bound")),
            |command, (name, key, meaning)| {
                let value = key[..1].to_uppercase();
                let for_clock = format!("clock-{key}");
                let scales = Arg::new(key)
                    .long(key)
                    .value_name(format!("{value}[,{value}…]"))
                    .value_delimiter(',');
                let scales =
                    scales.help(format!("Also measure the {name}. In the file's units: {meaning}"));
                let clock =
                    Arg::new(&for_clock).long(&for_clock).value_name(value).requires("bound");
                let clock = clock.help(format!(
                    "Halve by {name} at this {key} [default with --clock {name}: --{key}]"
                ));
                command
                    .arg(scales.action(ArgAction::Append).value_parser(SIZE.parser()))
                    .arg(clock.value_parser(SIZE.parser()))
            },
        )
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl clap::FromArgMatches for LengthArgs {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let given = |key: &str| {
            let values = matches.get_many::<f64>(key).into_iter().flatten().copied().collect();
            (values, matches.get_one(&format!("clock-{key}")).copied())
        };
        let lengths =
            Lengths::new(matches.get_one::<String>("clock").map_or("steps", |name| name), given);
        lengths
            .map(Self)
            .map_err(|error| clap::Error::raw(clap::error::ErrorKind::InvalidValue, error))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|lengths| *self = lengths)
    }
}
