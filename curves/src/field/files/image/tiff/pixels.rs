//! The pixels of a TIFF's page, as they are stored.

use tiff_reader::{Ifd, TiffError};

use super::{Pages, YCBCR, numbers};
use crate::Result;
use crate::field::files::image::deinterleave;
use crate::field::{MOST_PIXELS, check_size};
use crate::file::{Kind, Scalar, guarded, unfit, unreadable};

pub const MOST_BAND_BYTES: u64 = 8 * MOST_PIXELS;
const GROUP_4: u16 = 4;
const COLOR_MAP: u16 = 320;

/// The type of its samples. It refuses a page that is beyond the limits.
pub fn scalar(page: &Ifd, is_big_endian: bool) -> Result<Scalar> {
    check_size(page.width().into(), page.height().into())?;
    let layout = guarded(|| page.raster_layout().map_err(refusal))?;
    let kind = match layout.sample_format {
        3 => Kind::Float,
        2 => Kind::Signed,
        _ => Kind::Unsigned,
    };
    let [width, height] = block_size(page);
    let together = if layout.planar_configuration == 1 { layout.samples_per_pixel } else { 1 };
    if (width * height).saturating_mul((together * layout.bytes_per_sample) as u64)
        > MOST_BAND_BYTES
    {
        return Err(unfit(format!(
            "a strip or a tile of it is above the limit of {} MiB",
            MOST_BAND_BYTES >> 20
        )));
    }
    Scalar::new(kind, layout.bytes_per_sample, is_big_endian).ok_or_else(|| {
        unfit(format!(
            "its samples have {} bits: convert it with `gdal_translate -ot Float32`",
            layout.bits_per_sample
        ))
    })
}

fn refusal(cause: TiffError) -> crate::Error {
    match cause {
        TiffError::UnsupportedCompression(_) | TiffError::UnsupportedSampleFormat(_) => {
            unfit(format!(
                "it is a kind of TIFF that cannot be read ({cause}): convert it with `gdal_translate -co COMPRESS=DEFLATE`"
            ))
        }
        _ => unreadable(cause),
    }
}

pub fn band(pages: &Pages, page: &Ifd, band: usize) -> Result<Vec<u8>> {
    let size = scalar(page, false)?.bytes;
    let count = usize::from(page.samples_per_pixel());
    let bytes = guarded(|| match page.photometric_interpretation() {
        _ if page.compression() == GROUP_4 => fax(pages, page),
        Some(YCBCR) => {
            let colours = pages.tiff.read_decoded_image_bytes_from_ifd(page).map_err(refusal)?;
            Ok(deinterleave(&colours, band, count, size))
        }
        _ => pages.tiff.read_band_bytes_from_ifd(page, band).map_err(refusal),
    })?;
    if bytes.len() != page.width() as usize * page.height() as usize * size {
        return Err(unreadable("it is damaged"));
    }
    Ok(bytes)
}

/// The width and the height of a strip or a tile.
fn block_size(page: &Ifd) -> [u64; 2] {
    let strip = [page.width(), page.rows_per_strip().min(page.height())];
    [page.tile_width().unwrap_or(strip[0]), page.tile_height().unwrap_or(strip[1])]
        .map(|side| side.max(1).into())
}

/// A strip or a tile: where its bytes are, and the first of its pixels.
struct Block {
    start: u64,
    length: u64,
    left: usize,
    top: usize,
}

/// Those of the first band.
fn blocks(page: &Ifd) -> Result<Vec<Block>> {
    let starts = page.tile_offsets().or_else(|| page.strip_offsets()).unwrap_or_default();
    let lengths = page.tile_byte_counts().or_else(|| page.strip_byte_counts()).unwrap_or_default();
    let [width, height] = block_size(page);
    let across = u64::from(page.width()).div_ceil(width);
    let count = across * u64::from(page.height()).div_ceil(height);
    if (starts.len().min(lengths.len()) as u64) < count {
        return Err(unreadable("it lacks some of its strips or tiles"));
    }
    let block = |index: u64| Block {
        start: starts[index as usize],
        length: lengths[index as usize],
        left: (index % across * width) as usize,
        top: (index / across * height) as usize,
    };
    Ok((0..count).map(block).collect())
}

/// The pixels of the blocks that have no bytes, if there are such.
pub fn unwritten(page: &Ifd) -> Result<Option<Vec<bool>>> {
    let (width, [block_width, block_height]) = (page.width() as usize, block_size(page));
    let mut gaps = None;
    for block in blocks(page)?.iter().filter(|block| block.length == 0) {
        let gaps = gaps.get_or_insert_with(|| vec![false; width * page.height() as usize]);
        for row in gaps.chunks_mut(width).skip(block.top).take(block_height as usize) {
            row[block.left..].iter_mut().take(block_width as usize).for_each(|gap| *gap = true);
        }
    }
    Ok(gaps)
}

/// CCITT's group 4, whose "white" is the bit 0.
fn fax(pages: &Pages, page: &Ifd) -> Result<Vec<u8>> {
    let (width, [block_width, block_height]) = (page.width() as usize, block_size(page));
    let mut bits = vec![0; width * page.height() as usize];
    for block in blocks(page)? {
        let is_reversed = page.fill_order() == 2;
        let bytes = pages.file.read(block.start, block.length.min(MOST_BAND_BYTES))?.into_iter();
        let bytes = bytes.map(|byte| if is_reversed { byte.reverse_bits() } else { byte });
        let height = (block_height as u32).min(page.height() - block.top as u32);
        let mut rows = bits.chunks_mut(width).skip(block.top);
        let decoded = fax::decoder::decode_g4(bytes, block_width as u32, Some(height), |changes| {
            let row = rows.next().into_iter().flat_map(|row| &mut row[block.left..]);
            let colours = fax::decoder::pels(changes, block_width as u32);
            row.zip(colours).for_each(|(bit, colour)| *bit = u8::from(colour == fax::Color::Black));
        });
        decoded.ok_or_else(|| unreadable("it is damaged"))?;
    }
    Ok(bits)
}

/// Those of a palette of up to 256, without the repeats that pad it.
pub fn colours(page: &Ifd) -> Vec<[f64; 3]> {
    let parts = numbers(page, COLOR_MAP);
    let count = parts.len() / 3;
    let mut colours: Vec<_> = (0..count.min(256))
        .map(|index| [0, 1, 2].map(|part| parts[part * count + index]))
        .collect();
    colours.dedup();
    colours
}
