//! The Ising interface against exact laws.

mod chain;
mod tiny;
