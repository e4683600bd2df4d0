//! Images as fields. Row 0 is the first that is stored, which is the top, and values are those that are
//! stored. A colour map need not rise with its values, so no colour is ever turned into grey.

pub mod jpeg;
pub mod png;
pub mod tiff;

use super::Sink;
use crate::Result;
use crate::archive::Conventions;
use crate::file::{Scalar, unfit};

/// A palette is unordered if its neighbours are this share as far apart as any two of its colours.
const UNORDERED: f64 = 0.5;

/// The bands of one image.
pub struct Raster<'a> {
    pub width: usize,
    pub scalar: Scalar,
    /// How many it has, with that of transparency.
    pub count: usize,
    pub alpha: Option<usize>,
    /// Whether they are red, green and blue.
    pub is_colour: bool,
    /// The bytes of a band.
    pub band: &'a dyn Fn(usize) -> Result<Vec<u8>>,
    /// How the stored numbers of a band become values.
    pub conventions: &'a dyn Fn(usize) -> Conventions,
    /// The pixels that the file marks as gaps in some other way.
    pub gaps: Option<Vec<bool>>,
}

/// One band of pixels whose bands are stored together.
pub fn deinterleave(pixels: &[u8], band: usize, count: usize, bytes: usize) -> Vec<u8> {
    pixels
        .chunks_exact(count * bytes)
        .flat_map(|pixel| &pixel[band * bytes..][..bytes])
        .copied()
        .collect()
}

impl Raster<'_> {
    /// Takes the band that is `asked` for, or each with --stack-axis, or else the only one that there can be.
    pub fn read(mut self, asked: Option<usize>, sink: &mut Sink<'_>) -> Result<()> {
        let bands: Vec<_> = (0..self.count).filter(|&band| Some(band) != self.alpha).collect();
        if asked.is_some_and(|band| !(1..=self.count).contains(&band)) {
            return Err(unfit(format!(
                "it has no band {}, only {}",
                asked.unwrap_or(0),
                self.count
            )));
        }
        if let Some(alpha) = self.alpha.filter(|&alpha| asked != Some(alpha + 1)) {
            let alphas = (self.band)(alpha)?;
            let is_clear = |alpha: &[u8]| alpha.iter().all(|&byte| byte == 0);
            let clear: Vec<_> = self.samples(&alphas).map(is_clear).collect();
            let varies = self.samples(&alphas).any(|alpha| alpha != &alphas[..alpha.len()]);
            drop(alphas);
            if varies && asked.is_none() && self.all(&bands, |band| self.is_plain(band, &clear))? {
                // With gaps there would be no lines. Where the hidden pixels differ, they show the same shape.
                if self.all(&bands, |band| self.is_plain(band, &[]))? {
                    sink.say("all that varies is its transparency, which is taken for the field");
                    return self.give(alpha, (self.band)(alpha)?, sink);
                }
            } else if varies && clear.contains(&true) {
                sink.say("transparent pixels are gaps");
                let gaps = self.gaps.get_or_insert_with(|| vec![false; clear.len()]);
                gaps.iter_mut().zip(clear).for_each(|(gap, is_clear)| *gap |= is_clear);
            }
        }
        if let Some(band) = asked {
            if self.count > 1 {
                sink.say(format!("band {band} of {}", self.count));
            }
            return self.give(band - 1, (self.band)(band - 1)?, sink);
        }
        if sink.choice.stack_axis.is_some() && bands.len() > 1 {
            sink.say("each band is a field");
            return bands.iter().try_for_each(|&band| self.give(band, (self.band)(band)?, sink));
        }
        let first = (self.band)(bands[0])?;
        if self
            .all(&bands[1..], |band| self.shown(band, |_| true).eq(self.shown(&first, |_| true)))?
        {
            return self.give(bands[0], first, sink);
        }
        drop(first);
        match self.is_colour.then(|| self.two_colours(&bands[..3])).transpose()?.flatten() {
            Some(values) => {
                sink.say("of its two colours, the first is 0 and the other is 1");
                self.finish(values, sink)
            }
            None if self.is_colour => Err(unfit(
                "it is in colour, and a colour map does not show which values are higher: save it in grey \
                 levels, or choose red, green or blue with --band 1, 2 or 3",
            )),
            None => Err(unfit(format!(
                "it has {} bands: choose one with --band, from 1, or take each for a field with --stack-axis 0",
                bands.len()
            ))),
        }
    }

    fn samples<'b>(&self, band: &'b [u8]) -> std::slice::ChunksExact<'b, u8> {
        band.chunks_exact(self.scalar.bytes)
    }

    /// The samples that are no gaps, and whose places pass the test.
    fn shown<'b>(
        &'b self,
        band: &'b [u8],
        test: impl Fn(usize) -> bool + 'b,
    ) -> impl Iterator<Item = &'b [u8]> {
        let is_shown = move |at: usize| test(at) && self.gaps.as_ref().is_none_or(|gaps| !gaps[at]);
        self.samples(band)
            .enumerate()
            .filter(move |(at, _)| is_shown(*at))
            .map(|(_, sample)| sample)
    }

    /// Whether a band has one value, but where it is `hidden`.
    fn is_plain(&self, band: &[u8], hidden: &[bool]) -> bool {
        let mut shown = self.shown(band, |at| hidden.get(at) != Some(&true));
        shown.next().is_none_or(|first| shown.all(|sample| sample == first))
    }

    fn all(&self, bands: &[usize], test: impl Fn(&[u8]) -> bool) -> Result<bool> {
        for &band in bands {
            if !test(&(self.band)(band)?) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// 0 and 1, if it has only two colours. Then each band has one value, or parts the pixels as the others do.
    fn two_colours(&self, bands: &[usize]) -> Result<Option<Vec<f64>>> {
        let mut parts: Option<Vec<bool>> = None;
        for &band in bands {
            let band = (self.band)(band)?;
            let first = self.shown(&band, |_| true).next().unwrap_or_default();
            let mut others = self.shown(&band, |_| true).filter(|&sample| sample != first);
            let Some(second) = others.next() else { continue };
            let is_gap = |at: usize| self.gaps.as_ref().is_some_and(|gaps| gaps[at]);
            let own: Vec<_> = self
                .samples(&band)
                .zip(0..)
                .map(|(sample, at)| sample != first && !is_gap(at))
                .collect();
            if others.any(|sample| sample != second)
                || parts.as_ref().is_some_and(|parts| *parts != own)
            {
                return Ok(None);
            }
            parts = Some(own);
        }
        Ok(parts.map(|parts| parts.into_iter().map(f64::from).collect()))
    }

    fn give(&self, band: usize, bytes: Vec<u8>, sink: &mut Sink<'_>) -> Result<()> {
        let mut values = self.scalar.all(&bytes);
        drop(bytes);
        sink.convert(&(self.conventions)(band), &mut values);
        self.finish(values, sink)
    }

    fn finish(&self, mut values: Vec<f64>, sink: &mut Sink<'_>) -> Result<()> {
        let gaps = values.iter_mut().zip(self.gaps.iter().flatten()).filter(|(_, is_gap)| **is_gap);
        gaps.for_each(|(value, _)| *value = f64::NAN);
        sink.field(self.width, values)
    }
}

/// Says that indices are the values. `colours` are those that are in use, in their order.
pub fn tell_of_palette(colours: &[[f64; 3]], sink: &mut Sink<'_>) {
    sink.say("the indices of its palette are the values");
    let distance =
        |a: &[f64; 3], b: &[f64; 3]| (0..3).map(|part| (a[part] - b[part]).abs()).sum::<f64>();
    let count = colours.len() as f64;
    let neighbours =
        colours.windows(2).map(|two| distance(&two[0], &two[1])).sum::<f64>() / (count - 1.0);
    let any = colours.iter().flat_map(|a| colours.iter().map(|b| distance(a, b))).sum::<f64>()
        / (count * count);
    if colours.len() > 16 && neighbours > UNORDERED * any {
        sink.warn("the colours of its palette are in no order, so its indices may be no heights: save the numbers themselves");
    }
}
