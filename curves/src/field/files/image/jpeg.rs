//! JPEG, which is decoded in the same way on every processor.

use jpeg_decoder::{Decoder, PixelFormat};

use super::{Raster, deinterleave};
use crate::Result;
use crate::field::files::Sink;
use crate::field::{MOST_PIXELS, check_size};
use crate::file::{Bytes, Kind, Scalar, guarded, unreadable};

pub const LOSSY: &str = "JPEG changes values, in blocks of 8 by 8 pixels, and so roughens lines at that scale: \
                         use the original if you have it";

pub fn read(file: &Bytes, sink: &mut Sink<'_>) -> Result<()> {
    let (info, pixels) = guarded(|| {
        let mut decoder = Decoder::new(file.from(0));
        decoder.set_max_decoding_buffer_size(4 * MOST_PIXELS as usize);
        decoder.read_info().map_err(unreadable)?;
        let info = decoder.info().ok_or_else(|| unreadable("it has no image"))?;
        check_size(info.width.into(), info.height.into())?;
        Ok((info, decoder.decode().map_err(unreadable)?))
    })?;
    let bytes = if info.pixel_format == PixelFormat::L16 { 2 } else { 1 };
    let count = info.pixel_format.pixel_bytes() / bytes;
    if pixels.len() != usize::from(info.width) * usize::from(info.height) * count * bytes {
        return Err(unreadable("it is damaged"));
    }
    if info.coding_process != jpeg_decoder::CodingProcess::Lossless {
        sink.warn(LOSSY);
    }
    // JFIF gives the pixels to a unit of length along x and along y.
    if let [b'J', b'F', b'I', b'F', 0, _, _, _, a, b, c, d] = file.read_up_to(6, 12)?[..] {
        sink.set_aspect(
            f64::from(u16::from_be_bytes([a, b])) / f64::from(u16::from_be_bytes([c, d])),
        );
    }
    let raster = Raster {
        width: info.width.into(),
        scalar: Scalar { kind: Kind::Unsigned, bytes, is_big_endian: cfg!(target_endian = "big") },
        count,
        alpha: None,
        is_colour: count == 3,
        band: &|band| Ok(deinterleave(&pixels, band, count, bytes)),
        conventions: &|_| Default::default(),
        gaps: None,
    };
    raster.read(sink.choice.band, sink)
}
