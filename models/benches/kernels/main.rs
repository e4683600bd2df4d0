//! Time per curve, or per update, of each kernel on one thread: `cargo bench -p slelab-models`.

mod boxes;
mod ising;
#[path = "../../tests/models/jobs.rs"]
#[allow(dead_code, reason = "the tests use more of it")]
mod jobs;
mod lerw;
mod loewner;
mod percolation;
mod saw;
mod sle;

fn main() {
    divan::main();
}
