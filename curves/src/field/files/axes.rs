//! Which axis of an array counts its fields, and which its bands.

use super::Sink;
use super::frames::Cut;
use super::ruler::PAIRS;
use crate::Result;
use crate::archive::{Entry, Format};
use crate::file::unfit;
use crate::read::names::{ORDER, coordinate};

/// An axis that is no longer than this, and comes last, is taken for one of colours or components.
pub const MOST_CHANNELS: u64 = 4;

pub fn cut(entry: &Entry, format: Format, sink: &mut Sink<'_>) -> Result<Cut> {
    let array = Axes { entry, format };
    let mut axes = entry.long_axes();
    let mut corner = vec![0; entry.shape.len()];
    let asked = sink.choice.stack_axis.map(|axis| array.numbered(axis)).transpose()?;
    let mut stack = None;
    match (axes.len(), sink.choice.band) {
        (2, None | Some(1)) if asked.is_none_or(|axis| !axes.contains(&axis)) => {}
        (2, _) => return Err(array.refusal("it is one field: leave out --band and --stack-axis")),
        (3, None) => stack = Some(asked.map_or_else(|| array.stack(&axes, sink), Ok)?),
        (3, Some(band)) => {
            let axis = asked.or(array.channels(&axes)).unwrap_or_else(|| array.likeliest(&axes));
            corner[axis] = array.band(axis, band, sink)?;
            axes.retain(|&other| other != axis);
        }
        (4, band) => {
            let frames = asked.unwrap_or_else(|| array.likeliest(&axes));
            let others: Vec<_> = axes.iter().copied().filter(|&axis| axis != frames).collect();
            let axis = array.channels(&others).unwrap_or_else(|| array.likeliest(&others));
            let Some(band) = band else {
                return Err(array.refusal(&format!(
                    "it has one axis more than a stack of fields. With fields along {}, choose one of \
                     the {} bands along {} with --band, from 1",
                    array.name(frames),
                    entry.shape[axis],
                    array.name(axis)
                )));
            };
            corner[axis] = array.band(axis, band, sink)?;
            axes.retain(|&other| other != axis);
            stack = Some(frames);
        }
        _ => {
            return Err(array.refusal(
                "that is no field. Give real numbers in the shape (rows, columns) or (fields, rows, columns)",
            ));
        }
    }
    axes.retain(|&axis| Some(axis) != stack);
    let [rows, columns] = axes[..] else {
        return Err(array.refusal("the axis that --stack-axis names has the length 1"));
    };
    if let Some(stack) = stack {
        sink.say(format!("its fields lie along {}", array.name(stack)));
    }
    Ok(Cut { shape: entry.shape.clone(), rows, columns, stack, corner })
}

struct Axes<'a> {
    entry: &'a Entry,
    format: Format,
}

impl Axes<'_> {
    fn refusal(&self, problem: &str) -> crate::Error {
        unfit(format!("its shape is {}: {problem}", self.entry.shape_in_words()))
    }

    /// The stored axis that the user calls so.
    fn numbered(&self, number: i64) -> Result<usize> {
        let axes = self.entry.axes();
        let place = if number < 0 { number + axes.len() as i64 } else { number };
        let axis = usize::try_from(place).ok().and_then(|place| axes.get(place).copied());
        axis.ok_or_else(|| self.refusal(&format!("it has no axis {number}, as they count from 0")))
    }

    fn number(&self, axis: usize) -> usize {
        if self.entry.is_reversed { self.entry.shape.len() - 1 - axis } else { axis }
    }

    fn dimension(&self, axis: usize) -> &str {
        self.entry.dimensions.get(axis).and_then(|name| name.rsplit('/').next()).unwrap_or_default()
    }

    fn name(&self, axis: usize) -> String {
        match self.dimension(axis) {
            "" => format!("axis {}", self.number(axis)),
            name => format!("axis {} ({name:?})", self.number(axis)),
        }
    }

    fn is_called(&self, axis: usize, names: &[&str]) -> bool {
        !coordinate(&[self.dimension(axis)], names).is_empty()
    }

    /// The one that is a time by its name, or else the first that is not beside x or y.
    fn by_name(&self, axes: &[usize]) -> Option<usize> {
        let is_in_plane =
            |axis: &usize| PAIRS.as_flattened().iter().any(|names| self.is_called(*axis, names));
        let time = axes.iter().find(|&&axis| self.is_called(axis, &ORDER));
        let has_plane = axes.iter().copied().filter(is_in_plane).count() == 2;
        time.or_else(|| axes.iter().find(|axis| has_plane && !is_in_plane(axis))).copied()
    }

    fn likeliest(&self, axes: &[usize]) -> usize {
        let usual = if self.format == Format::Matlab { axes.len() - 1 } else { 0 };
        self.by_name(axes).unwrap_or(axes[usual])
    }

    fn channels(&self, axes: &[usize]) -> Option<usize> {
        let last = axes[axes.len() - 1];
        let is_short = |axis: usize| self.entry.shape[axis] <= MOST_CHANNELS;
        let is_time = self.is_called(last, &ORDER);
        Some(last).filter(|&last| is_short(last) && !is_short(axes[0]) && !is_time)
    }

    /// Of three axes.
    fn stack(&self, axes: &[usize], sink: &mut Sink<'_>) -> Result<usize> {
        if let Some(axis) = self.channels(axes) {
            return Err(self.refusal(&format!(
                "that is no field, or has {} bands. Choose one with --band, from 1, or take each for a \
                 field with --stack-axis {}",
                self.entry.shape[axis],
                self.number(axis)
            )));
        }
        let stack = self.likeliest(axes);
        let other = if stack == axes[0] { axes[2] } else { axes[0] };
        let [own, middle, rival] = [stack, axes[1], other].map(|axis| self.entry.shape[axis]);
        if self.by_name(axes).is_none() && rival != middle && (rival < own || own == middle) {
            sink.warn(format!(
                "the shape {} is taken for {own} fields along {}: if it is {rival} fields, give --stack-axis {}",
                self.entry.shape_in_words(),
                self.name(stack),
                self.number(other)
            ));
        }
        Ok(stack)
    }

    fn band(&self, axis: usize, band: usize, sink: &mut Sink<'_>) -> Result<u64> {
        let count = self.entry.shape[axis];
        let name = self.name(axis);
        if !(1..=count).contains(&(band as u64)) {
            return Err(self.refusal(&format!("it has no band {band}, only {count} along {name}")));
        }
        sink.say(format!("band {band} of the {count} along {name}"));
        Ok(band as u64 - 1)
    }
}
