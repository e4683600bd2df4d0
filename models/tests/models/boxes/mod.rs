//! The models of the square lattice: Potts, the free field and the watershed.

mod job;
mod limit;
mod tiny;

use std::ops::ControlFlow;

use slelab_models::specimen::Specimen;
use slelab_models::{Key, Runner, Simd};

use crate::jobs;

/// What `look` makes of a job's first specimens, or of those of its first chain.
fn seen<T>(job: &str, seed: u64, count: u64, mut look: impl FnMut(Specimen<'_>) -> T) -> Vec<T> {
    let (study, key) = (jobs::study(job), Key::from_seed(seed));
    let mut all = Vec::new();
    match study.runner(&Simd::best()).unwrap() {
        Runner::Independent(mut sampler) => {
            let mut keep = |specimen: Option<Specimen<'_>>| {
                all.extend(specimen.map(&mut look));
                ControlFlow::Continue(())
            };
            sampler.specimens(&key, 0..count, &mut keep).unwrap();
        }
        Runner::Chain(mut chain) => {
            let (schedule, mut stream) = (study.description.schedule.unwrap(), key.stream(0));
            chain.advance(schedule.burn_in, &mut stream);
            for _ in 0..count {
                chain.advance(schedule.every, &mut stream);
                all.push(look(chain.specimen()));
            }
        }
    }
    all
}

fn points(specimen: Specimen<'_>) -> &[slelab_models::Point] {
    let Specimen::Curve(drawn) = specimen else { panic!("it is no curve") };
    drawn.points
}

fn values(specimen: Specimen<'_>) -> &[f64] {
    let Specimen::Field(field) = specimen else { panic!("it is no field") };
    field.values()
}
