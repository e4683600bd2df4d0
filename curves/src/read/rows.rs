//! From the lines of a table to curves.

use std::ops::Range;

use slelab_models::Point;

use super::columns::Columns;
use super::fields::{Delimiter, Kind};
use super::head::Head;
use super::ids::Ids;
use super::number::Coordinates;
use super::{Options, Reading};
use crate::{Curves, Error, Result, rough};

/// A step of this many mean steps looks like the gap between two curves.
const JUMP: f64 = 8.0;
/// The least size of the curves. Fourth powers of their chords must not vanish.
const SMALLEST: f64 = 1e-30;

/// A table that is being read.
pub struct Rows {
    delimiter: Delimiter,
    columns: Columns,
    header: Option<String>,
    fields: Vec<Range<usize>>,
    coordinates: Coordinates,
    ids: Ids,
    curves: Curves,
    /// Whether a point has come since the last blank line.
    in_curve: bool,
    /// A comment since the last point, and the first that stood between two points of a curve.
    comment: Option<u64>,
    comment_in_curve: Option<u64>,
    /// The longest step, and the line that it leads to.
    longest_step: (f64, u64),
    breaks: Breaks,
}

/// Where blank lines have ended curves.
#[derive(Default)]
struct Breaks {
    /// The first and the last point of the present curve.
    ends: Option<(Point, Point)>,
    /// The widest gap from a curve to the next, and the line after it. Between two curves that
    /// share their start, it counts as infinite.
    widest: Option<(f64, u64)>,
}

impl Breaks {
    fn note(&mut self, line: u64, point: Point, begins_curve: bool) {
        let (start, last) = self.ends.unwrap_or((point, point));
        if begins_curve && self.ends.is_some() {
            let gap = if point == start { f64::INFINITY } else { (point - last).norm() };
            self.widest = self.widest.filter(|&(widest, _)| widest >= gap).or(Some((gap, line)));
        }
        self.ends = Some((if begins_curve { point } else { start }, point));
    }
}

impl Rows {
    /// Makes out the table, and reads what the head has of it.
    pub fn start(head: &Head, options: &Options) -> Result<Self> {
        let table = head.table(&options.columns)?;
        let mut rows = Self {
            delimiter: table.delimiter,
            columns: Columns::choose(&table, &options.columns)?,
            header: table.header.map(|header| header.text.to_owned()),
            fields: Vec::new(),
            coordinates: Coordinates::new(options.decimal, table.delimiter == Delimiter::SEMICOLON),
            ids: Ids::default(),
            curves: Curves::default(),
            in_curve: false,
            comment: None,
            comment_in_curve: None,
            longest_step: (0.0, 0),
            breaks: Breaks::default(),
        };
        let mut lines = head.lines.iter().filter(|(line, _)| *line >= table.first_line);
        lines.try_for_each(|(line, text)| rows.take(*line, text))?;
        Ok(rows)
    }

    pub fn take(&mut self, line: u64, text: &str) -> Result<()> {
        match Kind::of(text) {
            Kind::Blank if self.columns.curve.is_none() => {
                self.in_curve = false;
                self.curves.end_curve()?;
            }
            Kind::Blank => {}
            Kind::Comment(_) => self.comment = Some(line),
            Kind::Row if self.header.as_deref() != Some(text) => self.take_point(line, text)?,
            Kind::Row if self.in_curve => {
                let problem = "the header comes again: put a blank line before it if another \
                               curve begins here, and # if not";
                return Err(Error::Line(line, problem.to_owned()));
            }
            Kind::Row => {}
        }
        Ok(())
    }

    fn take_point(&mut self, line: u64, text: &str) -> Result<()> {
        if !self.delimiter.split(text, &mut self.fields) {
            return Err(Error::Line(line, "a quote is not closed".to_owned()));
        }
        let (found, width) = (self.fields.len(), self.columns.labels.len());
        let field = |place: usize| text[self.fields[place].clone()].trim();
        if found < width || (width..found).any(|place| !field(place).is_empty()) {
            let (length, text) =
                (if found < width { "short" } else { "long" }, super::excerpt(text));
            let problem = format!(
                "the row {text} is too {length}: it has {found} of the table's {width} columns. \
                 Put # before a line that is no point"
            );
            return Err(Error::Line(line, problem));
        }
        let x = self.coordinates.read(line, "x", field(self.columns.x))?;
        let y = self.coordinates.read(line, "y", field(self.columns.y))?;
        if let Some(place) = self.columns.curve
            && self.ids.begins_curve(line, field(place))?
        {
            self.curves.end_curve()?;
        }
        let comment = self.comment.take().filter(|_| self.in_curve);
        self.comment_in_curve = self.comment_in_curve.or(comment);
        if self.columns.curve.is_none() {
            self.breaks.note(line, Point::new(x, y), !self.in_curve);
            self.in_curve = true;
        }
        let step = self.curves.push(Point::new(x, y))?;
        if step > self.longest_step.0 {
            self.longest_step = (step, line);
        }
        Ok(())
    }

    pub fn finish(mut self) -> Result<Reading> {
        self.curves.end_curve()?;
        self.check_size()?;
        let (columns, warnings) = (self.columns.describe(), self.warnings());
        self.coordinates.finish()?;
        Ok(Reading { curves: self.curves, columns, warnings })
    }

    fn check_size(&self) -> Result<()> {
        let shape = self.curves.shape();
        let problem = match self.columns.curve {
            _ if shape.largest_reach >= SMALLEST => return Ok(()),
            _ if shape.points < 2 => "it has only one point".to_owned(),
            _ if shape.most_points > 1 => {
                format!("no curve gets as far as {SMALLEST:e} from its first point")
            }
            Some(place) => format!(
                "each curve has one point, as {} differs in every row: if that is not the curve's \
                 id, give --columns X,Y",
                self.columns.labels[place]
            ),
            None => "each curve has one point, as a blank line follows every row".to_owned(),
        };
        Err(Error::Unfit(problem))
    }

    fn warnings(&self) -> Vec<String> {
        let shape = self.curves.shape();
        let (longest, line) = (self.longest_step.0 / shape.step(), self.longest_step.1);
        let jump = (longest > JUMP).then(|| {
            format!(
                "the step to line {line} is {} times the mean: if another curve begins there, put \
                 a blank line before it, or name a column of ids with --columns",
                rough(longest)
            )
        });
        let comment = self.comment_in_curve.map(|line| {
            format!("the curve goes on past the comment in line {line}: only a blank line ends one")
        });
        let narrow = self.breaks.widest.filter(|&(gap, _)| gap < JUMP / 2.0 * shape.step());
        let stray = narrow.map(|(_, line)| {
            format!(
                "each curve begins about where the last one ends, as in line {line}: if they are \
                 one curve, take out the blank lines"
            )
        });
        let single = (shape.fewest_points == 1).then(|| "a curve has only one point".to_owned());
        [self.columns.guess.clone(), jump, comment, stray, single].into_iter().flatten().collect()
    }
}
