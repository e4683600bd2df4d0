//! Finding all of a field's lines, each once and in a fixed order.

use std::hint::select_unpredictable as select;

use super::lines::{Edge, GAP, HIGH, Lines, Pixel};
use crate::Point;

/// From a pixel to its neighbours, anticlockwise.
const WAYS: [Pixel; 4] = [(1, 0), (0, 1), (-1, 0), (0, -1)];
/// A high pixel's flag for a line that has been given out, and runs between it and its first
/// neighbour. Those for the others follow.
const CROSSED: u8 = 4;
/// A pixel's flag for a saddle that it is the first corner of, if that joins the rising diagonal.
const RISING: u8 = 64;

impl Edge {
    /// The place in [`WAYS`] of the low pixel, as the high one sees it.
    #[inline]
    fn way(self) -> usize {
        usize::from(self.low.0 == self.high.0) + 2 * usize::from(self.low < self.high)
    }

    #[inline]
    fn crossed(self) -> u8 {
        CROSSED << self.way()
    }
}

impl Lines<'_> {
    /// Visits each line. Those that end on the field's border or at a gap come first, and the
    /// others are closed: their last point is their first. In a periodic field it may be an image
    /// of their first.
    pub fn each<E>(self, mut visit: impl FnMut(&[Point]) -> Result<(), E>) -> Result<(), E> {
        self.trace(0.0, |points, _| visit(points))
    }

    /// The same, no nearer to a pixel than `margin`. `visit` is told whether a line is closed.
    pub(crate) fn trace<E>(
        self,
        margin: f64,
        mut visit: impl FnMut(&[Point], bool) -> Result<(), E>,
    ) -> Result<(), E> {
        let surface = self.surface;
        let mut points = Vec::new();
        self.each_as_edges(|edges, is_closed| {
            points.clear();
            points.extend(edges.iter().map(|&edge| surface.point(edge, margin)));
            visit(&points, is_closed)
        })
    }

    /// The same, with the edges that a line crosses in place of its points.
    pub fn each_as_edges<E>(
        mut self,
        mut visit: impl FnMut(&[Edge], bool) -> Result<(), E>,
    ) -> Result<(), E> {
        let field = self.surface.field;
        let (width, height) = (field.width as i32, field.height() as i32);
        self.split_saddles();
        let mut line = Vec::new();
        let mut give = |lines: &mut Self, first: Edge| {
            if !lines.is_new(first) {
                return Ok(());
            }
            let is_closed = lines.follow(first, &mut line);
            if line.len() > 1 { visit(&line, is_closed) } else { Ok(()) }
        };
        let right = width - 1;
        let top = height - 1;
        if !field.is_periodic {
            let along = (0..right).flat_map(|x| [((x, 0), (x + 1, 0)), ((x + 1, top), (x, top))]);
            let up = (0..top).flat_map(|y| [((0, y + 1), (0, y)), ((right, y), (right, y + 1))]);
            along.chain(up).try_for_each(|(high, low)| give(&mut self, Edge { high, low }))?;
        }
        let edges = || {
            let pixels = (0..height).flat_map(|y| (0..width).map(move |x| (x, y)));
            pixels.flat_map(|high| {
                WAYS.map(|way| Edge { high, low: (high.0 + way.0, high.1 + way.1) })
            })
        };
        if self.flags.iter().any(|flags| flags & GAP != 0) {
            for edge in edges() {
                if self.is_new(edge)
                    && self.ahead(Edge { high: edge.low, low: edge.high }).is_none()
                {
                    give(&mut self, edge)?;
                }
            }
        }
        // Every loop crosses some row this way, unless it goes round a periodic field.
        for y in 1..top {
            let mut x = 0;
            while let Some(next) = self.next_uncrossed(x, y as usize) {
                give(&mut self, Edge { high: (next as i32, y), low: (next as i32 + 1, y) })?;
                x = next + 1;
            }
        }
        if field.is_periodic {
            edges().try_for_each(|edge| give(&mut self, edge))?;
        }
        Ok(())
    }

    /// Whether a line runs here that has not been given out.
    #[inline]
    fn is_new(&self, edge: Edge) -> bool {
        let flags = self.surface.index(edge.high).map_or(0, |index| self.flags[index]);
        flags & (HIGH | edge.crossed()) == HIGH && self.is_high(edge.low) == Some(false)
    }

    /// Whether the far corners of the cell ahead are high, if it has both.
    #[inline]
    fn ahead(&self, edge: Edge) -> Option<(bool, bool)> {
        let (left, right) = edge.ahead();
        self.is_high(left).zip(self.is_high(right))
    }

    /// The first column from `x` on at which a row goes from high to not high, with no line given out.
    #[inline]
    fn next_uncrossed(&self, mut x: usize, y: usize) -> Option<usize> {
        const ONES: u64 = u64::from_le_bytes([1; 8]);
        let width = self.surface.field.width;
        let row = &self.flags[y * width..][..width];
        // Eight pixels at a time, as few are wanted.
        while let Some(nine) = row[x..].first_chunk::<9>() {
            let [own @ .., _] = *nine;
            let [_, next @ ..] = *nine;
            let (own, next) = (u64::from_le_bytes(own), u64::from_le_bytes(next));
            let wanted = own & !(own >> CROSSED.ilog2()) & !next & ONES;
            if wanted != 0 {
                return Some(x + wanted.trailing_zeros() as usize / 8);
            }
            x += 8;
        }
        (x..width - 1).find(|&x| row[x] & (HIGH | CROSSED) == HIGH && row[x + 1] & HIGH == 0)
    }

    /// Sets [`RISING`] for the cells that do not cross the field's sides. No line enters a cell with
    /// a gap, and the products of other values are finite.
    fn split_saddles(&mut self) {
        let surface = self.surface;
        let width = surface.field.width;
        let size = |value: f64| (value - surface.level).abs();
        let mut is_tied = vec![false; width - 1];
        for y in 0..surface.field.height() - 1 {
            let (low, high) = surface.field.values[y * width..][..2 * width].split_at(width);
            let (own, above) = self.flags[y * width..][..2 * width].split_at_mut(width);
            for x in 0..width - 1 {
                let rising = size(low[x]) * size(high[x + 1]);
                let falling = size(low[x + 1]) * size(high[x]);
                own[x] |= RISING * u8::from(rising > falling);
                is_tied[x] = rising == falling;
            }
            if is_tied.iter().fold(false, |any, &one| any | one) {
                for x in 0..width - 1 {
                    let is_saddle = (own[x] ^ own[x + 1])
                        & (own[x] ^ above[x])
                        & (above[x] ^ above[x + 1])
                        & HIGH
                        != 0;
                    if is_tied[x] & is_saddle {
                        own[x] |=
                            RISING * u8::from(surface.joins_rising_diagonal((x as i32, y as i32)));
                    }
                }
            }
        }
    }

    /// Says whether the line is closed.
    fn follow(&mut self, mut edge: Edge, line: &mut Vec<Edge>) -> bool {
        line.clear();
        loop {
            edge = self.follow_inside(edge, line);
            let Some(index) = self.surface.index(edge.high) else { return false };
            line.push(edge);
            if self.flags[index] & edge.crossed() != 0 {
                return true;
            }
            self.flags[index] |= edge.crossed();
            let Some(ahead) = self.ahead(edge) else { return false };
            edge = self.next(edge, ahead);
        }
    }

    /// The same steps with no branch, up to an edge that is crossed, or next to a side or a gap.
    #[inline]
    fn follow_inside(&mut self, edge: Edge, line: &mut Vec<Edge>) -> Edge {
        let width = self.surface.field.width;
        let inner = (width as u32 - 2, self.surface.field.height() as u32 - 2);
        let flags = &mut self.flags[..];
        let (mut high, mut way) = (edge.high, edge.way());
        // Places in `flags`: that of the high pixel, and the moves to the low one and ahead.
        let place = |(x, y): Pixel| y as isize * width as isize + x as isize;
        let mut at = place(high);
        let (mut across, mut ahead) = (place(WAYS[way]), place(WAYS[(way + 1) % 4]));
        loop {
            let (to_low, onward) = (WAYS[way], WAYS[(way + 1) % 4]);
            let edge = Edge { high, low: (high.0 + to_low.0, high.1 + to_low.1) };
            if (high.0 - 1) as u32 >= inner.0 || (high.1 - 1) as u32 >= inner.1 {
                return edge;
            }
            let left = flags[(at + ahead) as usize];
            let right = flags[(at + ahead + across) as usize];
            let cell = flags[(at + ahead.min(0) + across.min(0)) as usize];
            let own = &mut flags[at as usize];
            if (*own & CROSSED << way) | ((left | right) & GAP) != 0 {
                return edge;
            }
            *own |= CROSSED << way;
            line.push(edge);

            let joins_high = (cell >> RISING.ilog2()) ^ way as u8;
            let turns_right = right & (left | joins_high) & HIGH != 0;
            let goes_on = left & !right & HIGH != 0;
            let diagonal = (to_low.0 + onward.0, to_low.1 + onward.1);
            high.0 += select(turns_right, diagonal.0, select(goes_on, onward.0, 0));
            high.1 += select(turns_right, diagonal.1, select(goes_on, onward.1, 0));
            at += select(turns_right, ahead + across, select(goes_on, ahead, 0));
            way = (way + select(turns_right, 3, usize::from(!goes_on))) % 4;
            (across, ahead) = (
                select(turns_right, -ahead, select(goes_on, across, ahead)),
                select(turns_right, across, select(goes_on, ahead, -across)),
            );
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Key;
    use crate::field::Field;

    #[test]
    fn every_line_follows_the_plain_rule_and_every_edge_is_on_one() {
        let mut stream = Key::from_seed(1).stream(0);
        for case in 0..60 {
            let (width, height) = (2 + stream.below(30) as usize, 2 + stream.below(30) as usize);
            let has_gaps = case % 3 == 0;
            let value = |_| match stream.below(12) {
                0 if has_gaps => f64::NAN,
                draw if case % 2 == 0 => f64::from(draw % 2),
                _ => stream.uniform(),
            };
            let field = Field::new(width, (0..width * height).map(value).collect()).unwrap();
            let field = Field { is_periodic: case % 5 == 0, ..field };
            let plain = field.lines(0.5);
            let mut seen = std::collections::BTreeSet::new();
            let check = |line: &[Edge], is_closed: bool| -> Result<(), ()> {
                for pair in line.windows(2) {
                    assert!(plain.next(pair[0], plain.ahead(pair[0]).unwrap()) == pair[1]);
                }
                assert!(is_closed || plain.ahead(line[line.len() - 1]).is_none());
                for edge in &line[usize::from(is_closed)..] {
                    assert!(seen.insert((plain.surface.index(edge.high), edge.way())));
                }
                Ok(())
            };
            field.lines(0.5).each_as_edges(check).unwrap();
            let pixels = (0..height as i32).flat_map(|y| (0..width as i32).map(move |x| (x, y)));
            let edges = pixels.flat_map(|high| {
                WAYS.map(|way| Edge { high, low: (high.0 + way.0, high.1 + way.1) })
            });
            assert!(has_gaps || edges.filter(|&edge| plain.is_new(edge)).count() == seen.len());
        }
    }
}
