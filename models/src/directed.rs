//! The example of a model in `docs/architecture.md`. It is built only for the tests.

use std::ops::Range;
use std::sync::Arc;

use crate::lattice::{Limits, Reach};
use crate::source::{CurveSource, Generator};
use crate::{
    CurveSink, Failure, Geometry, Host, Independent, Key, KeySpec, Point, SourceKind, keys,
};

const KEYS: [KeySpec; 3] = [KeySpec::RADIUS, KeySpec::STEPS, KeySpec::RHO];

pub const KIND: SourceKind = SourceKind {
    name: "directed",
    kernel_version: 1,
    keys: &keys::names(&KEYS),
    declared: &KEYS,
    title: |_| "A directed walk".to_owned(),
    picture: &[("radius", 100.0, &["steps", "rho"])],
    read: |settings, extent| Ok(Arc::new(Directed(LIMITS.read(settings, extent)?))),
};

const LIMITS: Limits =
    Limits { kappa: 0.0, dimension: 1.0, radii: 2.0..=1e6, steps: 1..=1_000_000, safe_rho: 0.7 };

#[derive(Clone, Debug)]
struct Directed(Reach);

impl CurveSource for Directed {
    fn geometry(&self) -> Geometry {
        self.0.geometry
    }

    fn memory(&self) -> u64 {
        64 << 20
    }

    fn warnings(&self) -> Vec<String> {
        self.0.warnings()
    }

    fn generator(&self, _: &dyn Host) -> Result<Generator, Failure> {
        Ok(Generator::Independent(Box::new(self.clone())))
    }
}

impl Independent for Directed {
    fn draw(
        &mut self,
        key: &Key,
        mut indices: Range<u64>,
        sink: &mut CurveSink<'_>,
    ) -> Result<(), Failure> {
        let steps = self.0.steps().unwrap_or_else(|| 2 * self.0.radius() as u64);
        let _ = indices.try_for_each(|index| {
            let mut stream = key.stream(index);
            let mut points = vec![Point::ORIGIN];
            for step in 0..steps as usize {
                points.push(points[step] + Point::new([-0.6, 0.6][stream.below(2) as usize], 0.8));
            }
            sink(Some(points[..].into()))
        });
        Ok(())
    }
}
