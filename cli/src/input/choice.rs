//! The flags that settle what a file of curves or of fields leaves open.

use clap::ValueEnum;
use slelab_curves::{Choice, Column, Decimal};

#[derive(clap::Args)]
pub struct ChoiceArgs {
    /// The arrays to read, in a file of several. * stands for anything
    #[arg(long, value_name = "NAME[,NAME…]", value_delimiter = ',')]
    array: Vec<String>,

    /// The decimal mark, where numbers such as 1,234 leave it open
    #[arg(long, value_enum, ignore_case = true, value_name = "MARK")]
    decimal: Option<Mark>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Mark {
    Point,
    Comma,
}

impl ChoiceArgs {
    pub fn with(&self, columns: &[Column]) -> Choice {
        let decimal = self.decimal.map(|mark| match mark {
            Mark::Point => Decimal::Point,
            Mark::Comma => Decimal::Comma,
        });
        Choice {
            columns: columns.to_vec(),
            decimal,
            arrays: self.array.clone(),
            ..Choice::default()
        }
    }
}
