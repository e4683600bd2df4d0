//! The models against exact laws, plain twins and golden values.

mod boxes;
mod content;
mod fvar;
mod ising;
mod jobs;
mod keys;
mod laws;
mod lerw;
mod loewner;
mod loops;
mod maps;
mod percolation;
mod released;
mod saw;
mod shortcuts;
mod sle;
mod walks;
mod whole_plane;
