//! The marks on a source's border.
//!
//! Black marks what stretches on the top and left edges, and where content goes on the bottom and right ones. Red at
//! the ends of those two marks what lies outside the optical bounds.

use std::fmt;
use std::ops::Range;

use super::image::{Image, Pixel, alpha};
use super::{Axis, Insets, Regions};
use crate::error::{Error, Result, bail, error};

pub(super) const BLACK: Pixel = [0, 0, 0, 0xff];
pub(super) const RED: Pixel = [0xff, 0, 0, 0xff];
pub(super) const WHITE: Pixel = [0xff; 4];

/// Old versions of Android read the count of regions as a signed byte.
const MAX_REGIONS: usize = 127;

#[derive(Clone, Copy)]
enum Edge {
    Top,
    Left,
    Bottom,
    Right,
}

impl Edge {
    /// Without the corners.
    fn length(self, source: &Image) -> usize {
        match self {
            Self::Top | Self::Bottom => source.width - 2,
            Self::Left | Self::Right => source.height - 2,
        }
    }

    /// The pixel `steps` from the corner where this edge starts.
    fn point(self, source: &Image, steps: usize) -> (usize, usize) {
        match self {
            Self::Top => (steps, 0),
            Self::Left => (0, steps),
            Self::Bottom => (steps, source.height - 1),
            Self::Right => (source.width - 1, steps),
        }
    }

    fn fault(self, source: &Image, position: usize, message: impl fmt::Display) -> Error {
        let (x, y) = self.point(source, position + 1);
        error!(Malformed, "{self} edge, pixel x={x} y={y}: {message}")
    }

    fn paint(self, source: &mut Image, positions: Range<usize>, color: Pixel) {
        for position in positions.start..positions.end.min(self.length(source)) {
            source.set(self.point(source, position + 1), color);
        }
    }
}

impl fmt::Display for Edge {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Top => "top",
            Self::Left => "left",
            Self::Bottom => "bottom",
            Self::Right => "right",
        })
    }
}

pub(super) fn read(source: &Image) -> Result<Regions> {
    let &Image { width, height, .. } = source;
    if width < 3 || height < 3 {
        bail!(Malformed, "a nine-patch needs at least 3x3 pixels, counting its border, but this has {width}x{height}");
    }
    let corner = source.get((0, 0));
    if alpha(corner) != 0 && corner != WHITE {
        bail!(Malformed, "the top left pixel is {}, but a nine-patch needs a transparent or white border", hex(corner));
    }
    let x = read_axis(source, Edge::Top, Edge::Bottom)?;
    let y = read_axis(source, Edge::Left, Edge::Right)?;
    let (columns, rows) = (x.segments(width - 2).len(), y.segments(height - 2).len());
    if columns * rows > MAX_REGIONS {
        bail!(
            Malformed,
            "the top and left edges cut the image into {columns}x{rows} regions, but Android allows {MAX_REGIONS}"
        );
    }
    Ok(Regions { x, y })
}

fn read_axis(source: &Image, stretch_edge: Edge, content_edge: Edge) -> Result<Axis> {
    let Marks { black: stretches, red } = read_marks(source, stretch_edge)?;
    if let Some(run) = red.first() {
        return Err(stretch_edge.fault(
            source,
            run.start,
            "red marks optical bounds only on the bottom and right edges",
        ));
    }
    let Marks { black: content, red } = read_marks(source, content_edge)?;
    if let Some(run) = content.get(1) {
        return Err(content_edge.fault(source, run.start, "a second black line starts; content has only one"));
    }
    let length = content_edge.length(source);
    let content = if content.is_empty() { &stretches } else { &content };
    let padding = content.first().zip(content.last());
    let padding =
        padding.map(|(first, last)| Insets { start: first.start, end: length - last.end }).unwrap_or_default();
    Ok(Axis { stretches, padding, optical: read_optical(source, content_edge, &red)? })
}

fn read_optical(source: &Image, edge: Edge, red: &[Range<usize>]) -> Result<Insets> {
    let length = edge.length(source);
    if let Some(run) = red.iter().find(|run| run.start != 0 && run.end != length) {
        return Err(edge.fault(source, run.start, "a red line must touch one end of the edge"));
    }
    // aapt2 takes the first line for the near inset even when it lies at the far end, which insets the whole image,
    // and APKs hold the result. aapt reads that line as it was meant. To say so, a source marks the near inset of
    // zero in the corner, where neither tool looks.
    let starts_in_corner = source.get(edge.point(source, 0)) == RED;
    Ok(match red {
        [] => Insets::default(),
        [far] if far.start != 0 && starts_in_corner => Insets { start: 0, end: far.len() },
        [only] => Insets { start: only.end, end: 0 },
        [near, .., far] => Insets { start: near.len(), end: far.len() },
    })
}

/// The lines of each colour along an edge.
#[derive(Default)]
struct Marks {
    black: Vec<Range<usize>>,
    red: Vec<Range<usize>>,
}

fn read_marks(source: &Image, edge: Edge) -> Result<Marks> {
    let is_white = source.get((0, 0)) == WHITE;
    let mut marks = Marks::default();
    for position in 0..edge.length(source) {
        let lines = match source.get(edge.point(source, position + 1)) {
            BLACK => &mut marks.black,
            RED => &mut marks.red,
            WHITE if is_white => continue,
            pixel if alpha(pixel) == 0 && !is_white => continue,
            pixel => {
                let blank = if is_white { "white like the top left corner" } else { "fully transparent" };
                let message = format!("found {}, expected opaque black, opaque red or {blank}", hex(pixel));
                return Err(edge.fault(source, position, message));
            }
        };
        match lines.last_mut() {
            Some(line) if line.end == position => line.end += 1,
            _ => lines.push(position..position + 1),
        }
    }
    Ok(marks)
}

fn hex([red, green, blue, alpha]: Pixel) -> String {
    format!("#{alpha:02x}{red:02x}{green:02x}{blue:02x}")
}

/// Marks `regions` on a blank border, or fails if they would not read back the same.
pub(super) fn draw(mut source: Image, regions: &Regions) -> Result<Image> {
    draw_axis(&mut source, Edge::Top, Edge::Bottom, &regions.x)?;
    draw_axis(&mut source, Edge::Left, Edge::Right, &regions.y)?;
    // The axes fit, but there may be too many regions.
    read(&source)?;
    Ok(source)
}

fn draw_axis(source: &mut Image, stretch_edge: Edge, content_edge: Edge, axis: &Axis) -> Result<()> {
    let length = content_edge.length(source);
    let Axis { stretches, padding, optical } = axis;
    for stretch in stretches {
        stretch_edge.paint(source, stretch.clone(), BLACK);
    }
    let (near, far) = match *optical {
        // What aapt2 made of a line at the far end alone. Its length is lost, but most are as long as the padding.
        Insets { start, end: 0 } if start == length && (1..length).contains(&padding.end) => (0, padding.end),
        Insets { start, end } => (start, end),
    };
    // Where red needs the room, the content line is left out, and the padding must follow from the stretches.
    if near <= padding.start && far <= padding.end {
        content_edge.paint(source, padding.start..length.saturating_sub(padding.end), BLACK);
    }
    content_edge.paint(source, 0..near, RED);
    content_edge.paint(source, length.saturating_sub(far)..length, RED);
    if optical.start == 0 && optical.end != 0 {
        source.set(content_edge.point(source, 0), RED);
    }

    match read_axis(source, stretch_edge, content_edge) {
        Ok(drawn) if drawn == *axis => Ok(()),
        Ok(drawn) if drawn.stretches != *stretches => {
            bail!(
                Unsupported,
                "the {length} pixels of the {stretch_edge} edge cannot show the stretch regions {stretches:?}"
            )
        }
        _ => {
            let [padding, optical] = [padding, optical].map(|it| format!("{} and {}", it.start as i32, it.end as i32));
            bail!(
                Unsupported,
                "the {length} pixels of the {content_edge} edge cannot show padding of {padding} with optical insets of {optical}"
            )
        }
    }
}
