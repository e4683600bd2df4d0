//! The Ising interface against exact laws.

mod chain;
mod strip;
mod tiny;
