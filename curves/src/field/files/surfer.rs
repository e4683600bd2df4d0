//! Surfer's binary grids, of versions 6 and 7. Rows keep the file's order, which is from south to north.

use super::Sink;
use crate::Result;
use crate::field::check_size;
use crate::file::{Bytes, Kind, Scalar, unreadable};

/// Surfer takes this and all above it for a gap.
pub const BLANK: f64 = 1.701_4e38;

pub fn read(file: &Bytes, sink: &mut Sink<'_>) -> Result<()> {
    let numbers = |kind, bytes: u64, start, count: u64| -> Result<Vec<f64>> {
        let scalar = Scalar { kind, bytes: bytes as usize, is_big_endian: false };
        Ok(scalar.all(&file.read(start, bytes * count)?))
    };
    let (width, aspect, blank, mut values);
    if file.read(0, 4)? == b"DSBB" {
        let size = numbers(Kind::Unsigned, 2, 4, 2)?;
        let bounds = numbers(Kind::Float, 8, 8, 4)?;
        check_size(size[0] as u64, size[1] as u64)?;
        width = size[0];
        aspect = aspect_of(&size, &bounds);
        blank = BLANK;
        values = numbers(Kind::Float, 4, 56, (size[0] * size[1]) as u64)?;
    } else {
        // Each section has its name and its length before it.
        let section = |name: &[u8]| -> Result<u64> {
            let mut at = 0;
            for _ in 0..16 {
                if file.read(at, 4)? == name {
                    return Ok(at + 8);
                }
                at += 8 + numbers(Kind::Unsigned, 4, at + 4, 1)?[0] as u64;
            }
            Err(unreadable("it has no grid"))
        };
        let grid = section(b"GRID")?;
        let size = numbers(Kind::Unsigned, 4, grid, 2)?;
        let geometry = numbers(Kind::Float, 8, grid + 8, 8)?;
        check_size(size[1] as u64, size[0] as u64)?;
        width = size[1];
        aspect = geometry[3] / geometry[2];
        blank = geometry[7];
        values = numbers(Kind::Float, 8, section(b"DATA")?, (size[0] * size[1]) as u64)?;
    }
    leave_out_blanks(&mut values, blank, sink);
    sink.set_aspect(aspect);
    sink.field(width as usize, values)
}

/// From the numbers of columns and rows, and the least and greatest x and y.
pub fn aspect_of(size: &[f64], bounds: &[f64]) -> f64 {
    (bounds[3] - bounds[2]) / (size[1] - 1.0) / ((bounds[1] - bounds[0]) / (size[0] - 1.0))
}

pub fn leave_out_blanks(values: &mut [f64], blank: f64, sink: &mut Sink<'_>) {
    let blanks = values.iter_mut().filter(|value| **value >= BLANK || **value == blank);
    if blanks.map(|value| *value = f64::NAN).count() > 0 {
        sink.say("blanked nodes are gaps");
    }
}
