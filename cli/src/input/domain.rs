//! The flags that say where a user's curves live.

use clap::ValueEnum;
use slelab_ask::numbers::{LENGTH, turn};
use slelab_curves::loewner::Domain;
use slelab_worker::resources;

/// Where curves live, for Loewner's equation.
#[derive(clap::Args)]
pub struct DomainArgs {
    /// The side of each curve's first point on which the boundary is: bottom, top, left, right, or
    /// the boundary's angle in degrees [default: bottom, which is 0]
    #[arg(long, value_name = "SIDE", value_parser = turn, allow_negative_numbers = true)]
    boundary: Option<f64>,

    /// The curves cross a strip, from one side to the other
    #[arg(long)]
    strip: bool,

    /// The strip's height [default: that of the curves' ends]
    #[arg(long, value_name = "H", value_parser = LENGTH.parser())]
    height: Option<f64>,

    /// Whether they were made to end at one point of the strip [default: as their ends show]
    #[arg(long, value_enum, ignore_case = true)]
    end: Option<End>,

    /// Each curve runs from the edge of a disc to the centre, which is its last point
    #[arg(long, visible_alias = "disk", conflicts_with_all = ["boundary", "strip", "height", "end"])]
    disc: bool,

    #[command(flatten)]
    threads: ThreadsArgs,
}

#[derive(clap::Args)]
pub struct ThreadsArgs {
    /// How many threads to work on [default: the CPUs that this process may use]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=4096))]
    threads: Option<u32>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum End {
    Fixed,
    Free,
}

impl DomainArgs {
    pub fn domain(&self) -> Domain {
        let mut domain = Domain::default();
        (domain.turn, domain.is_strip) = (self.boundary.unwrap_or_default(), self.strip);
        (domain.height, domain.is_end_free) = (self.height, self.end.map(|end| end == End::Free));
        domain.is_disc = self.disc;
        domain
    }

    /// Whether anything is said of where the boundary is.
    pub fn is_placed(&self) -> bool {
        self.boundary.is_some() || self.strip || self.disc || self.height.is_some()
    }

    pub fn threads(&self) -> usize {
        self.threads.count()
    }
}

impl ThreadsArgs {
    pub fn count(&self) -> usize {
        self.threads.unwrap_or_else(resources::threads) as usize
    }
}
