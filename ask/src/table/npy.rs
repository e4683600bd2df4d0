//! NumPy's format: one array of doubles, with NaN for what is absent.

use anyhow::Result;

use super::{Batch, Writer};
use crate::failure::wrong;
use crate::output::Sink;

/// The header has room for any number of rows, and is written again once that is known.
const HEADER_BYTES: usize = 128;

pub struct Npy {
    sink: Sink,
    shape: (u64, usize),
}

impl Npy {
    pub fn start(mut sink: Sink, width: usize) -> Result<Self> {
        if !matches!(sink, Sink::File(..)) {
            return Err(wrong(
                "an .npy file starts with its length, so it cannot go into a pipe: give --out FILE",
            ));
        }
        sink.put(&header((0, width)))?;
        Ok(Self { sink, shape: (0, width) })
    }
}

impl Writer for Npy {
    fn row(&mut self, cells: &[Option<f64>]) -> Result<()> {
        self.shape.0 += 1;
        cells.iter().try_for_each(|cell| self.sink.put(&cell.unwrap_or(f64::NAN).to_le_bytes()))
    }

    fn batch(&mut self, batch: &Batch) -> Result<()> {
        self.shape.0 += batch.rows;
        self.sink.put(&batch.bytes)
    }

    fn finish(mut self: Box<Self>) -> Result<()> {
        self.sink.put_at_start(&header(self.shape))?;
        self.sink.finish()
    }
}

fn header((rows, width): (u64, usize)) -> Vec<u8> {
    let magic = b"\x93NUMPY\x01\x00";
    let length = HEADER_BYTES - magic.len() - size_of::<u16>();
    let text = format!("{{'descr': '<f8', 'fortran_order': False, 'shape': ({rows}, {width}), }}");
    let padded = format!("{text:<0$}\n", length - 1);
    [&magic[..], &(length as u16).to_le_bytes(), padded.as_bytes()].concat()
}
