//! An array that lies unpacked in a file, with a fixed distance along each axis.

use super::Volume;
use crate::Result;
use crate::file::{Bytes, Scalar, bytes_of, too_large, unfit};

/// The most bytes that are read at a time, and the most between numbers that are read together.
const BLOCK: u64 = 1 << 18;
const GAP: u64 = 1 << 12;
/// The numbers in a run that is worth a read.
const RUN: u64 = 1024;

pub struct Strided {
    bytes: Bytes,
    start: u64,
    scalar: Scalar,
    shape: Vec<u64>,
    /// In bytes.
    strides: Vec<u64>,
}

impl Strided {
    /// Its elements follow each other, `step` bytes apart.
    pub fn new(bytes: Bytes, start: u64, scalar: Scalar, step: u64, shape: &[u64]) -> Result<Self> {
        Self::in_records(bytes, start, scalar, step, shape, None)
    }

    /// The same, but the distance along the first axis may be that of a `record` which holds more.
    pub fn in_records(
        bytes: Bytes,
        start: u64,
        scalar: Scalar,
        step: u64,
        shape: &[u64],
        record: Option<u64>,
    ) -> Result<Self> {
        if bytes_of(shape, step)? == 0 {
            return Err(unfit("it has no numbers"));
        }
        let stride = |axis: usize| match record {
            Some(record) if axis == 0 => record.max(1),
            _ => step * shape[axis + 1..].iter().product::<u64>(),
        };
        let strides: Vec<_> = (0..shape.len()).map(stride).collect();
        let span =
            shape.iter().zip(&strides).try_fold(scalar.bytes as u64, |span, (side, stride)| {
                span.checked_add((side - 1).checked_mul(*stride)?)
            });
        bytes.check(start, span.ok_or_else(|| unfit(too_large()))?)?;
        Ok(Self { bytes, start, scalar, shape: shape.to_vec(), strides })
    }

    /// The bytes from the first number of a box to the end of its last.
    fn span(&self, axes: &[Axis]) -> u64 {
        self.scalar.bytes as u64
            + axes.iter().map(|axis| (axis.side - 1) * axis.stride).sum::<u64>()
    }

    fn gather(&self, at: u64, axes: &[Axis], values: &mut Vec<f64>) -> Result<()> {
        let Some((&Axis { side, stride }, inner)) = axes.split_first() else {
            return self.gather(at, &[Axis { side: 1, stride: 8 }], values);
        };
        let span = self.span(inner);
        if span > BLOCK {
            return (0..side).try_for_each(|index| self.gather(at + index * stride, inner, values));
        }
        let together = if stride > span + GAP { 1 } else { (BLOCK / stride).max(1) };
        for first in (0..side).step_by(together as usize) {
            let side = together.min(side - first);
            let block = self.bytes.read(at + first * stride, (side - 1) * stride + span)?;
            self.decode(&block, Axis { side, stride }, inner, values);
        }
        Ok(())
    }

    fn decode(&self, block: &[u8], axis: Axis, inner: &[Axis], values: &mut Vec<f64>) {
        match inner.split_first() {
            None => {
                let length = self.span(&[axis]) as usize;
                self.scalar.decode(&block[..length], axis.stride as usize, values);
            }
            Some((&next, rest)) => (0..axis.side).for_each(|index| {
                self.decode(&block[(index * axis.stride) as usize..], next, rest, values);
            }),
        }
    }
}

/// Of a box.
#[derive(Clone, Copy)]
struct Axis {
    side: u64,
    stride: u64,
}

impl Volume for Strided {
    fn scalar(&self) -> Scalar {
        self.scalar
    }

    fn grain(&self) -> Vec<u64> {
        grain(&self.shape)
    }

    fn read(&self, corner: &[u64], sides: &[u64]) -> Result<Vec<f64>> {
        let offset: u64 = corner.iter().zip(&self.strides).map(|(at, stride)| at * stride).sum();
        let axes = sides.iter().zip(&self.strides).map(|(&side, &stride)| Axis { side, stride });
        let axes: Vec<_> = axes.filter(|axis| axis.side > 1).collect();
        let mut values = Vec::with_capacity(sides.iter().product::<u64>() as usize);
        self.gather(self.start + offset, &axes, &mut values)?;
        Ok(values)
    }
}

/// The least box that is worth reading of an array that is not in chunks.
pub fn grain(shape: &[u64]) -> Vec<u64> {
    let mut grain = shape.to_vec();
    let mut left = RUN;
    for side in grain.iter_mut().rev() {
        *side = left.min(*side).max(1);
        left /= *side;
    }
    grain
}
