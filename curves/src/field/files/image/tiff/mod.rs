//! TIFF: which of its pages are fields, and what its tags say of them.

mod description;
mod geography;
mod pages;
mod pixels;

use tiff_reader::{ExtraSample, Ifd};

use self::description::Description;
use self::pages::Pages;
use super::{Raster, deinterleave, jpeg, tell_of_palette};
use crate::Result;
use crate::field::files::Sink;
use crate::file::{Bytes, MOST_BYTES, Scalar, bytes_of, too_large, unfit, unreadable};

/// Tags.
const NEW_SUBFILE_TYPE: u16 = 254;
const SUBFILE_TYPE: u16 = 255;
/// Values of PhotometricInterpretation.
const RGB: u16 = 2;
const PALETTE: u16 = 3;
const MASK: u16 = 4;
const YCBCR: u16 = 6;

fn numbers(page: &Ifd, code: u16) -> Vec<f64> {
    let Some(tag) = page.tag(code) else { return Vec::new() };
    let wholes = || {
        tag.value.as_u64_vec().map(|wholes| wholes.into_iter().map(|whole| whole as f64).collect())
    };
    let ratios =
        |ratios: &[[u32; 2]]| ratios.iter().map(|&[a, b]| f64::from(a) / f64::from(b)).collect();
    tag.value
        .as_rational_slice()
        .map(ratios)
        .or_else(|| tag.value.as_f64_vec())
        .or_else(wholes)
        .unwrap_or_default()
}

fn text(page: &Ifd, code: u16) -> Option<&str> {
    page.tag(code)?.value.as_str()
}

fn has_flag(page: &Ifd, flag: u64) -> bool {
    numbers(page, NEW_SUBFILE_TYPE).first().is_some_and(|&flags| flags as u64 & flag != 0)
}

pub fn read(file: &Bytes, sink: &mut Sink<'_>) -> Result<()> {
    let mut pages = Pages::open(file)?;
    let mut stack: Option<Stack> = None;
    // A page waits for its mask, which may come after its overviews.
    let mut waiting: Option<(Ifd, Option<Ifd>)> = None;
    while let Some(page) = pages.next()? {
        let is_mask = (has_flag(&page, 4) || page.photometric_interpretation() == Some(MASK))
            && waiting.is_some();
        if has_flag(&page, 1) || numbers(&page, SUBFILE_TYPE) == [2.0] {
            sink.say("its overviews or thumbnails are left out");
        } else if let Some((_, mask)) = waiting.as_mut().filter(|_| is_mask) {
            *mask = Some(page);
        } else {
            let stack = match &mut stack {
                Some(stack) => stack,
                none => none.insert(Stack::new(&page, sink)?),
            };
            if let Some((page, mask)) = waiting.replace((page, None)) {
                stack.take(&pages, &page, mask.as_ref(), sink)?;
            }
        }
    }
    let (Some(mut stack), Some((page, mask))) = (stack, waiting) else {
        return Err(unfit(
            "it has only thumbnails, as a camera's raw file does: save it as a plain TIFF",
        ));
    };
    match stack.description.images {
        Some(images) if images > 1 && stack.count == 0 => {
            stack.take_run(&pages, &page, images, sink)
        }
        Some(images) if images > stack.count + 1 => Err(unfit(format!(
            "it is cut short: it has {} of its {images} images",
            stack.count + 1
        ))),
        _ => stack.take(&pages, &page, mask.as_ref(), sink),
    }
}

/// The full pages of a file.
struct Stack {
    /// Its tags stand for all, where the others lack them.
    first: Ifd,
    description: Description,
    /// The pages so far, and what they have come to.
    count: u64,
    bytes: u64,
}

impl Stack {
    fn new(first: &Ifd, sink: &mut Sink<'_>) -> Result<Self> {
        let description = Description::of(first, sink);
        match (description.channels, sink.choice.band) {
            (1, _) => {}
            (count, Some(band)) if (1..=count).contains(&(band as u64)) => {
                sink.say(format!("channel {band} of {count}"))
            }
            (_, None) if sink.choice.stack_axis.is_some() => sink.say("each channel is a field"),
            (count, _) => {
                return Err(unfit(format!(
                    "it has {count} channels: choose one with --band, from 1, or take each for a field with --stack-axis 0"
                )));
            }
        }
        Ok(Self { first: first.clone(), description, count: 0, bytes: 0 })
    }

    /// Counts an image, and says whether it is of the channel that is wanted.
    fn is_wanted(&mut self, sink: &Sink<'_>) -> bool {
        let Description { channels, channel_run, .. } = self.description;
        let channel = self.count / channel_run % channels;
        self.count += 1;
        channels == 1 || sink.choice.band.is_none_or(|band| band as u64 == channel + 1)
    }

    fn take(
        &mut self,
        pages: &Pages,
        page: &Ifd,
        mask: Option<&Ifd>,
        sink: &mut Sink<'_>,
    ) -> Result<()> {
        if !self.is_wanted(sink) {
            return Ok(());
        }
        let scalar = pixels::scalar(page, cfg!(target_endian = "big"))?;
        self.bytes += bytes_of(&[page.width(), page.height()].map(u64::from), scalar.bytes as u64)?;
        if self.bytes > MOST_BYTES {
            return Err(unfit(too_large()));
        }
        // GDAL leaves out blocks that hold nothing but gaps.
        let has_mark = !self.description.conventions(page, &self.first, 0).marks.is_empty();
        let mut gaps = has_mark.then(|| pixels::unwritten(page)).transpose()?.flatten();
        if let Some(mask) = mask {
            if [mask.width(), mask.height()] != [page.width(), page.height()]
                || pixels::scalar(mask, false)?.bytes > 1
            {
                return Err(unfit("its mask does not fit its image"));
            }
            let marks = pixels::band(pages, mask, 0)?;
            let gaps = gaps.get_or_insert_with(|| vec![false; marks.len()]);
            gaps.iter_mut().zip(marks).for_each(|(gap, mark)| *gap |= mark == 0);
            sink.say("a page of mask marks gaps");
        }
        self.give(page, scalar, &|band| pixels::band(pages, page, band), gaps, sink)
    }

    /// Of one page that stands for many images, which follow each other unpacked.
    fn take_run(
        &mut self,
        pages: &Pages,
        page: &Ifd,
        images: u64,
        sink: &mut Sink<'_>,
    ) -> Result<()> {
        let scalar = pixels::scalar(page, pages.is_big_endian())?;
        let count = usize::from(page.samples_per_pixel());
        let is_plain = page.compression() == 1
            && page.raster_layout().is_ok_and(|layout| !layout.is_bit_packed())
            && (count == 1 || page.planar_configuration() == 1);
        let Some(start) =
            page.strip_offsets().and_then(|starts| starts.first().copied()).filter(|_| is_plain)
        else {
            return Err(unfit(format!("it is cut short: it has 1 of its {images} images")));
        };
        let size =
            bytes_of(&[page.width(), page.height()].map(u64::from), (count * scalar.bytes) as u64)?;
        pages.file.check(start, bytes_of(&[images], size)?)?;
        for image in 0..images {
            if self.is_wanted(sink) {
                let band = |band| {
                    Ok(deinterleave(
                        &pages.file.read(start + image * size, size)?,
                        band,
                        count,
                        scalar.bytes,
                    ))
                };
                self.give(page, scalar, &band, None, sink)?;
            }
        }
        Ok(())
    }

    fn give(
        &self,
        page: &Ifd,
        scalar: Scalar,
        band: &dyn Fn(usize) -> Result<Vec<u8>>,
        gaps: Option<Vec<bool>>,
        sink: &mut Sink<'_>,
    ) -> Result<()> {
        let aspect = self.description.aspect.or_else(|| geography::aspect(page, sink));
        let aspect = aspect.or_else(|| geography::aspect(&self.first, sink));
        sink.set_aspect(aspect.or_else(|| geography::resolution(page)).unwrap_or(1.0));
        if page.compression() == 7 {
            sink.warn(jpeg::LOSSY);
        }
        if page.photometric_interpretation() == Some(PALETTE) {
            tell_of_palette(&pixels::colours(page), sink);
        }
        let count = usize::from(page.samples_per_pixel());
        let extras = page.extra_samples().map_err(unreadable)?;
        let is_alpha = |extra: &ExtraSample| {
            matches!(extra, ExtraSample::AssociatedAlpha | ExtraSample::UnassociatedAlpha)
        };
        let alpha = extras
            .iter()
            .rev()
            .position(is_alpha)
            .filter(|&place| place + 1 < count)
            .map(|place| count - 1 - place);
        let is_colour = matches!(page.photometric_interpretation(), Some(RGB | YCBCR));
        let raster = Raster {
            width: page.width() as usize,
            scalar,
            count,
            alpha,
            is_colour: is_colour && count - usize::from(alpha.is_some()) == 3 && scalar.bytes <= 2,
            band,
            conventions: &|band| self.description.conventions(page, &self.first, band),
            gaps,
        };
        raster.read(sink.choice.band.filter(|_| self.description.channels == 1), sink)
    }
}
