//! ising.
