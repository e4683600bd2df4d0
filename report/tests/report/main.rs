//! Reports and pictures of small real jobs. They are left in `target/tmp/report` to be looked at.

mod fixture;
mod names;
mod page;
mod pictures;
mod released;
