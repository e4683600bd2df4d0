//! The watershed of a random landscape: d = 1.2168(5) (Schrenk and others, 2012).
//!
//! The box has the rows 0 to `rows`, of `columns` sites each. The two halves of its rim are sinks.
//! Its edges join their sites in a random order, but none may join the two sinks. The watershed parts
//! their basins, from the middle of the bottom to that of the top. Its steps are the dual edges.
//!
//! The edges that are not used form a spanning tree of the faces: the least one, if the latest edge
//! is the lightest. The watershed is a path in that tree, so Prim's invasion from both of its ends
//! finds it, and leaves most of the box unseen.

mod invasion;
#[cfg(test)]
mod plain;
mod queue;

use std::ops::Range;
use std::sync::Arc;

use self::invasion::Landscape;
use crate::frame::{self, Frame, Grid};
use crate::source::{CurveSource, Generator};
use crate::{
    CurveSink, Failure, Geometry, Host, Independent, Key, KeySpec, Point, Simd, SourceKind, keys,
};

const KEYS: [KeySpec; 4] = [frame::COLUMNS_KEY, frame::ROWS_KEY, frame::ASPECT_KEY, KeySpec::RHO];

pub(crate) const KIND: SourceKind = SourceKind {
    name: "watershed",
    kernel_version: 1,
    keys: &keys::names(&KEYS),
    declared: &KEYS,
    title: |_| "Watershed".to_owned(),
    picture: &[("rows", 1000.0, &[])],
    read: |settings, extent| Ok(Arc::new(Watershed(GRID.strip(settings, extent)?))),
};

/// Its κ is that of an SLE of its dimension.
const GRID: Grid = Grid { has_half_steps: true, ..Grid::square(8.0 * 0.2168, 0.6) };

#[derive(Debug)]
struct Watershed(Frame);

impl CurveSource for Watershed {
    fn geometry(&self) -> Geometry {
        self.0.geometry
    }

    fn memory(&self) -> u64 {
        Landscape::memory(self.0.rows, self.0.columns) as u64 + self.0.specimen_memory()
    }

    fn warnings(&self) -> Vec<String> {
        self.0.warnings()
    }

    fn generator(&self, host: &dyn Host) -> Result<Generator, Failure> {
        let landscape = Landscape::new(self.0.rows, self.0.columns);
        Ok(Generator::Independent(Box::new(Lines {
            landscape,
            simd: host.simd(),
            points: Vec::new(),
        })))
    }
}

struct Lines {
    landscape: Landscape,
    simd: Simd,
    points: Vec<Point>,
}

impl Independent for Lines {
    fn draw(
        &mut self,
        key: &Key,
        mut indices: Range<u64>,
        sink: &mut CurveSink<'_>,
    ) -> Result<(), Failure> {
        let _ = indices.try_for_each(|index| {
            self.landscape.trace(key.stream(index).next_u64(), self.simd, &mut self.points);
            sink(Some(self.points[..].into()))
        });
        Ok(())
    }
}
