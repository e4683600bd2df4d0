//! Writing level lines as a table. One thread follows them, and all find and format their points.

use std::path::Path;
use std::sync::mpsc;
use std::thread;

use anyhow::Result;
use slelab_curves::Pool;
use slelab_models::Point;
use slelab_models::field::{Edge, Field, Lines, Surface};
use slelab_report::draw::FieldPicture;

use crate::table::{self, Batch, Column, Format, Writer};

/// The edges that are handed from one thread to another at a time. A smaller field is not worth threads.
const BUNDLE: usize = 1 << 15;

/// The columns curve, x and y, and for several levels also level.
pub struct Contours {
    writer: Box<dyn Writer>,
    format: Format,
    width: usize,
    threads: usize,
    /// The lines so far.
    count: u64,
}

/// Some lines that follow each other.
#[derive(Default)]
struct Bundle {
    /// The number of the first.
    first: u64,
    edges: Vec<Edge>,
    lengths: Vec<usize>,
}

impl Contours {
    pub fn open(
        out: Option<&Path>,
        format: Format,
        has_levels: bool,
        threads: usize,
    ) -> Result<Self> {
        let mut columns = vec![Column::whole("curve"), Column::real("x"), Column::real("y")];
        columns.extend(has_levels.then(|| Column::real("level")));
        let width = columns.len();
        Ok(Self { writer: table::open(out, format, columns)?, format, width, threads, count: 0 })
    }

    /// Writes and draws a field's lines at one level, and gives their number.
    pub fn add(
        &mut self,
        field: &Field,
        level: f64,
        mut picture: Option<&mut FieldPicture>,
    ) -> Result<u64> {
        let Self { format, width, count: first, .. } = *self;
        let threads = if field.values().len() > 4 * BUNDLE { self.threads } else { 1 };
        let lines = field.lines(level);
        let surface = lines.surface();
        let work = |bundle: Bundle| bundle.rows(surface, level, format, width);
        let mut write = |batch: Result<Batch>| self.writer.batch(&batch?);
        let mut pool = Pool::new(threads, &work, &mut write);
        let mut count = 0;
        let mut take = |bundle: Bundle| {
            if let Some(picture) = &mut picture {
                bundle
                    .lines()
                    .for_each(|line| picture.add(&points(surface, line).collect::<Vec<_>>()));
            }
            count += bundle.lengths.len() as u64;
            let size = bundle.edges.len();
            pool.push(bundle, size)
        };
        // In an Option, so that it is still here if no thread can be had.
        let mut lines = Some(lines);
        thread::scope(|scope| {
            let (sender, bundles) = mpsc::sync_channel(8 * threads);
            let lines = &mut lines;
            let follow =
                move || lines.take().map(|lines| bundle(lines, first, |full| sender.send(full)));
            let has_thread =
                threads > 1 && thread::Builder::new().spawn_scoped(scope, follow).is_ok();
            if has_thread { bundles.into_iter().try_for_each(&mut take) } else { Ok(()) }
        })?;
        lines.map_or(Ok(()), |lines| bundle(lines, first, take))?;
        pool.finish()?;
        self.count += count;
        Ok(count)
    }

    pub fn finish(self) -> Result<()> {
        self.writer.finish()
    }
}

/// Hands on all of the lines, numbered from `first`.
fn bundle<E>(
    lines: Lines<'_>,
    first: u64,
    mut take: impl FnMut(Bundle) -> Result<(), E>,
) -> Result<(), E> {
    let mut bundle = Bundle { first, ..Bundle::default() };
    lines.each_as_edges(|line, _| {
        bundle.edges.extend_from_slice(line);
        bundle.lengths.push(line.len());
        if bundle.edges.len() < BUNDLE {
            return Ok(());
        }
        let first = bundle.first + bundle.lengths.len() as u64;
        let next = Bundle { first, edges: Vec::with_capacity(2 * BUNDLE), lengths: Vec::new() };
        take(std::mem::replace(&mut bundle, next))
    })?;
    take(bundle)
}

impl Bundle {
    fn lines(&self) -> impl Iterator<Item = &[Edge]> {
        let mut rest = &self.edges[..];
        self.lengths.iter().filter_map(move |&length| rest.split_off(..length))
    }

    fn rows(
        &self,
        surface: Surface<'_>,
        level: f64,
        format: Format,
        width: usize,
    ) -> Result<Batch> {
        let mut batch = Batch::new(format, width, self.edges.len());
        // In a loop of their own, the points wait for the field's values together.
        let points: Vec<_> = points(surface, &self.edges).collect();
        let mut points = points.into_iter();
        for (number, &length) in (self.first..).zip(&self.lengths) {
            for Point { x, y } in points.by_ref().take(length) {
                batch.push(&[number as f64, x, y, level][..width])?;
            }
        }
        Ok(batch)
    }
}

fn points(surface: Surface<'_>, line: &[Edge]) -> impl Iterator<Item = Point> {
    line.iter().map(move |&edge| surface.point(edge, 0.0))
}
