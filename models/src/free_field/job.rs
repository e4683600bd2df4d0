//! The free field as a source: its parameters, and its lines or fields.

use std::ops::{ControlFlow, Range};
use std::sync::Arc;

use super::strip::Strip;
use super::torus::Torus;
use crate::field::Field;
use crate::frame::{self, Frame, Grid};
use crate::normal::ZIGGURAT;
use crate::source::{CurveSource, Extent, Generator};
use crate::specimen::{Specimen, SpecimenSink, Specimens};
use crate::{
    Failure, Geometry, Host, Invalid, Key, KeyKind, KeySpec, Point, Settings, Simd, SourceKind,
    keys, parting,
};

const KEYS: [KeySpec; 6] = [
    frame::DOMAIN_KEY,
    KeySpec::number("hurst", KeyKind::Physics),
    frame::COLUMNS_KEY,
    frame::ROWS_KEY,
    frame::ASPECT_KEY,
    KeySpec::RHO,
];

pub const KIND: SourceKind = SourceKind {
    name: "free-field",
    kernel_version: 1,
    keys: &keys::names(&KEYS),
    declared: &KEYS,
    title: |_| "Level line of the free field".to_owned(),
    picture: &[("rows", 320.0, &[])],
    read,
};

const GRID: Grid = Grid::square(4.0, 0.3);

#[derive(Debug)]
struct FreeField {
    frame: Frame,
    /// On the torus.
    hurst: Option<f64>,
}

fn read(settings: &mut Settings<'_>, extent: Extent) -> Result<Arc<dyn CurveSource>, Invalid> {
    Ok(Arc::new(if Grid::is_torus(settings)? {
        let hurst = Some(settings.number("hurst", -1.0..=1.0, Some(0.0))?);
        FreeField { frame: GRID.torus(settings)?, hurst }
    } else if settings.has("hurst") {
        return Err(Invalid::new("hurst", "applies only with domain = \"torus\""));
    } else {
        FreeField { frame: GRID.strip(settings, extent)?, hurst: None }
    }))
}

impl CurveSource for FreeField {
    fn geometry(&self) -> Geometry {
        self.frame.geometry
    }

    fn memory(&self) -> u64 {
        let memory = if self.hurst.is_some() { Torus::memory } else { Strip::memory };
        memory(self.frame.rows, self.frame.columns) as u64 + self.frame.specimen_memory()
    }

    fn warnings(&self) -> Vec<String> {
        self.frame.warnings()
    }

    fn generator(&self, host: &dyn Host) -> Result<Generator, Failure> {
        let Frame { rows, columns, .. } = self.frame;
        let kernel = match self.hurst {
            Some(hurst) => Kernel::Torus(Torus::new(rows, columns, hurst)),
            None => Kernel::Strip(Strip::new(rows, columns), Vec::new()),
        };
        Ok(Generator::Specimens(Box::new(Fields { rows, columns, kernel, simd: host.simd() })))
    }
}

struct Fields {
    rows: usize,
    columns: usize,
    kernel: Kernel,
    simd: Simd,
}

enum Kernel {
    /// With room for its line.
    Strip(Strip, Vec<Point>),
    Torus(Torus),
}

impl Fields {
    fn draw_one(&mut self, key: &Key, index: u64, sink: &mut SpecimenSink<'_>) -> ControlFlow<()> {
        let (mut stream, ziggurat) = (key.stream(index), &*ZIGGURAT);
        let mut noise = |line: &mut [f64]| line.fill_with(|| ziggurat.normal(stream.next_u64()));
        match &mut self.kernel {
            Kernel::Torus(torus) => {
                let values = torus.draw(&mut noise, self.simd).to_vec();
                sink(Some(Specimen::Field(&Field::on_torus(self.columns, values))))
            }
            Kernel::Strip(strip, points) => {
                strip.draw(&mut noise, self.simd);
                let middle = self.columns as i32 / 2;
                let is_left = |x, y| strip.value((x + middle) as usize, y as usize) < 0.0;
                parting::trace(self.rows as i32, is_left, points);
                sink(Some(Specimen::Curve(points[..].into())))
            }
        }
    }
}

impl Specimens for Fields {
    fn draw(
        &mut self,
        key: &Key,
        mut indices: Range<u64>,
        sink: &mut SpecimenSink<'_>,
    ) -> Result<(), Failure> {
        let _ = indices.try_for_each(|index| self.draw_one(key, index, sink));
        Ok(())
    }

    fn startup_seconds(&self) -> f64 {
        0.0
    }
}
