//! PNG, with every frame of an animation. Grey levels of fewer than 8 bits are stretched to 0–255.

use png::{
    BitDepth, BlendOp, ColorType, Decoder, DisposeOp, FrameControl, Info, Reader, Transformations,
};

use super::{Raster, deinterleave, tell_of_palette};
use crate::Result;
use crate::field::check_size;
use crate::field::files::Sink;
use crate::file::{Bytes, Kind, Scalar, Stream, bytes_of, guarded, unfit, unreadable};

const SIGNATURE: &[u8] = b"\x89PNG\r\n\x1a\n";

/// Images may follow each other, as when they are piped.
pub fn read(file: &Bytes, sink: &mut Sink<'_>) -> Result<()> {
    let mut start = 0;
    while file.read_up_to(start, 8)? == SIGNATURE {
        Image::open(file, start)?.read(sink)?;
        start = end_of(file, start)?;
    }
    if start < file.len() {
        sink.warn(format!("{} bytes follow the image, and are left out", file.len() - start));
    }
    Ok(())
}

fn end_of(file: &Bytes, start: u64) -> Result<u64> {
    let mut at = start + SIGNATURE.len() as u64;
    loop {
        // A chunk is its length, its name, its data and a checksum.
        let head = file.read(at, 8)?;
        at += 12 + u64::from(u32::from_be_bytes([head[0], head[1], head[2], head[3]]));
        if &head[4..] == b"IEND" {
            return Ok(at);
        }
    }
}

struct Image {
    reader: Reader<Stream>,
    width: usize,
    is_indexed: bool,
    /// The samples of a pixel, and the bytes of each.
    count: usize,
    bytes: usize,
    /// What the frames so far have drawn.
    canvas: Vec<u8>,
}

impl Image {
    fn open(file: &Bytes, start: u64) -> Result<Self> {
        guarded(|| {
            let mut decoder = Decoder::new(file.from(start));
            let info = decoder.read_header_info().map_err(unreadable)?;
            check_size(info.width.into(), info.height.into())?;
            let width = info.width as usize;
            let is_indexed = info.color_type == ColorType::Indexed;
            decoder.set_transformations(if is_indexed {
                Transformations::IDENTITY
            } else {
                Transformations::EXPAND
            });
            let reader = decoder.read_info().map_err(unreadable)?;
            let (colour, depth) = reader.output_color_type();
            let bytes = if depth == BitDepth::Sixteen { 2 } else { 1 };
            Ok(Self {
                reader,
                width,
                is_indexed,
                count: colour.samples(),
                bytes,
                canvas: Vec::new(),
            })
        })
    }

    fn read(mut self, sink: &mut Sink<'_>) -> Result<()> {
        let info = self.reader.info();
        let frames = info.animation_control.map(|animation| animation.num_frames);
        bytes_of(
            &[frames.unwrap_or(1), info.width, info.height].map(u64::from),
            (self.count * self.bytes) as u64,
        )?;
        sink.set_aspect(
            info.pixel_dims.map_or(1.0, |pixels| f64::from(pixels.xppu) / f64::from(pixels.yppu)),
        );
        if frames.is_some() && info.frame_control.is_none() {
            sink.say("the still image before its animation is left out");
            self.next_frame()?;
        }
        let height = self.reader.info().height as usize;
        for _ in 0..frames.unwrap_or(1) {
            let pixels = self.next_frame()?;
            match self.reader.info().frame_control.filter(|_| frames.is_some()) {
                None => self.give(&pixels, sink)?,
                Some(control) => {
                    self.canvas.resize(self.width * height * self.count * self.bytes, 0);
                    self.animate(&control, &pixels, sink)?;
                }
            }
        }
        guarded(|| self.reader.finish().map_err(unreadable))
    }

    /// An index has a byte, whatever its bits.
    fn next_frame(&mut self) -> Result<Vec<u8>> {
        let mut pixels = vec![0; self.reader.output_buffer_size().unwrap_or(0)];
        let frame = guarded(|| self.reader.next_frame(&mut pixels).map_err(unreadable))?;
        pixels.truncate(frame.buffer_size());
        let bits = frame.bit_depth as usize;
        if bits >= 8 {
            return Ok(pixels);
        }
        let index = |row: &[u8], x: usize| {
            (row[x * bits / 8] >> (8 - bits - x * bits % 8)) & ((1 << bits) - 1)
        };
        let rows = pixels.chunks_exact(frame.line_size);
        Ok(rows.flat_map(|row| (0..frame.width as usize).map(move |x| index(row, x))).collect())
    }

    /// A frame may cover only a part of the image, and be taken away again.
    fn animate(
        &mut self,
        control: &FrameControl,
        pixels: &[u8],
        sink: &mut Sink<'_>,
    ) -> Result<()> {
        let size = self.count * self.bytes;
        let width = self.width;
        let places = || {
            let rows = control.y_offset..control.y_offset + control.height;
            let columns = move || control.x_offset..control.x_offset + control.width;
            rows.flat_map(move |y| columns().map(move |x| (y as usize * width + x as usize) * size))
        };
        let before = (control.dispose_op == DisposeOp::Previous).then(|| self.canvas.clone());
        for (at, pixel) in places().zip(pixels.chunks_exact(size)) {
            let alpha = match self.is_indexed {
                _ if control.blend_op == BlendOp::Source => u8::MAX,
                true => opacity(self.reader.info(), pixel[0]),
                false if self.count.is_multiple_of(2) => pixel[size - self.bytes],
                false => u8::MAX,
            };
            match alpha {
                0 => {}
                u8::MAX => self.canvas[at..at + size].copy_from_slice(pixel),
                _ if self.canvas[at..at + size].iter().all(|&byte| byte == 0) => {
                    self.canvas[at..at + size].copy_from_slice(pixel);
                }
                _ => {
                    return Err(unfit(
                        "its frames are blended into each other: save them as a TIFF's pages",
                    ));
                }
            }
        }
        self.give(&self.canvas, sink)?;
        if control.dispose_op == DisposeOp::Background {
            places().for_each(|at| self.canvas[at..at + size].fill(0));
        }
        self.canvas = before.unwrap_or_else(|| std::mem::take(&mut self.canvas));
        Ok(())
    }

    fn give(&self, pixels: &[u8], sink: &mut Sink<'_>) -> Result<()> {
        let raster = Raster {
            width: self.width,
            scalar: Scalar { kind: Kind::Unsigned, bytes: self.bytes, is_big_endian: true },
            count: self.count,
            alpha: self.count.is_multiple_of(2).then(|| self.count - 1),
            is_colour: self.count > 2,
            band: &|band| Ok(deinterleave(pixels, band, self.count, self.bytes)),
            conventions: &|_| Default::default(),
            gaps: None,
        };
        if !self.is_indexed {
            return raster.read(sink.choice.band, sink);
        }
        let info = self.reader.info();
        let palette = info.palette.as_deref().unwrap_or_default().as_chunks::<3>().0;
        let colour = |index: u8| palette.get(usize::from(index)).copied().unwrap_or_default();
        let mut is_used = [false; 256];
        pixels.iter().for_each(|&index| is_used[usize::from(index)] = opacity(info, index) > 0);
        let mut colours: Vec<_> =
            (0..=u8::MAX).filter(|&index| is_used[usize::from(index)]).map(colour).collect();
        colours.dedup();
        // A palette of greys, or of two colours, is only a way to pack an image.
        let is_packing = colours.len() <= 2
            || colours.iter().all(|[red, green, blue]| red == green && red == blue);
        let are_colours = is_packing || sink.choice.band.is_some();
        if !are_colours {
            tell_of_palette(
                &colours.iter().map(|colour| colour.map(f64::from)).collect::<Vec<_>>(),
                sink,
            );
        }
        let alpha = if are_colours { 3 } else { 1 };
        let sample = |band: usize, index: u8| match band {
            _ if band == alpha => opacity(info, index),
            _ if are_colours => colour(index)[band],
            _ => index,
        };
        let band = |band| Ok(pixels.iter().map(|&index| sample(band, index)).collect());
        Raster {
            count: alpha + 1,
            alpha: Some(alpha),
            is_colour: are_colours,
            band: &band,
            ..raster
        }
        .read(sink.choice.band, sink)
    }
}

fn opacity(info: &Info<'_>, index: u8) -> u8 {
    info.trns
        .as_deref()
        .and_then(|alphas| alphas.get(usize::from(index)).copied())
        .unwrap_or(u8::MAX)
}
