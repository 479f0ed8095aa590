//! Nine-patches, between the form that people draw and the form that Android loads.
//!
//! A source is a PNG with a one-pixel border of marks. Compiling takes the border off and says the same in chunks.

mod border;
mod chunks;
mod compare;
mod hints;
mod image;
#[cfg(test)]
mod tests;

use std::ops::Range;

pub(crate) use self::compare::picture_difference;
use self::image::Image;
use crate::error::{Result, bail};
use crate::limits::Limits;

/// Whether `bytes` is a PNG that Android loads as a nine-patch.
pub(crate) fn is_compiled(bytes: &[u8]) -> bool {
    chunks::find(bytes, chunks::PATCH).is_some()
}

/// Whether a compiled nine-patch marks nothing to stretch, as when its source was a plain image with a clear edge.
pub(crate) fn is_unmarked(compiled: &[u8]) -> bool {
    chunks::read(compiled).is_ok_and(|regions| regions.x.stretches.is_empty() && regions.y.stretches.is_empty())
}

/// Draws a compiled nine-patch with its border.
///
/// Fails unless [`compile`] would give back the same pixels, stretch regions, padding and optical bounds.
pub(crate) fn to_source(compiled: &[u8], limits: &Limits) -> Result<Vec<u8>> {
    let regions = chunks::read(compiled)?;
    if let Some(feature) = chunks::beyond_plain_color(compiled) {
        bail!(Unsupported, "the image has {feature}, which compiling it again would lose");
    }
    let source = Image::decode(compiled, limits)?.framed(limits)?;
    border::draw(source, &regions)?.encode_quickly()
}

/// Compiles a PNG with a border, to the same chunks as aapt2.
pub(crate) fn compile(source: &[u8], limits: &Limits) -> Result<Vec<u8>> {
    let source = Image::decode(source, limits)?;
    let regions = border::read(&source)?;
    let image = source.unframed();
    image.encode(&chunks::write(&regions, &hints::region_colors(&image, &regions), &hints::outline(&image)))
}

/// Whether `compiled` has exactly the pixels inside the border of `source`, and the regions that the border marks.
///
/// This decodes both images and encodes none, so it is cheaper than [`compile`].
pub(crate) fn is_compiled_from(compiled: &[u8], source: &[u8], limits: &Limits) -> bool {
    let (Ok(regions), Ok(source)) = (chunks::read(compiled), Image::decode(source, limits)) else { return false };
    chunks::beyond_plain_color(compiled).is_none()
        && border::read(&source).is_ok_and(|marked| marked == regions)
        && Image::decode(compiled, limits).is_ok_and(|image| source.frames(&image))
}

/// All that a border says. Positions are in pixels of the image inside it.
#[derive(Debug, PartialEq, Eq)]
struct Regions {
    x: Axis,
    y: Axis,
}

#[derive(Debug, PartialEq, Eq)]
struct Axis {
    stretches: Vec<Range<usize>>,
    padding: Insets,
    optical: Insets,
}

/// Distances in from the two ends of an axis.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
struct Insets {
    start: usize,
    end: usize,
}

impl Axis {
    /// The fixed and the stretching parts, in order.
    fn segments(&self, length: usize) -> Vec<Range<usize>> {
        let cuts: Vec<usize> = [0].into_iter().chain(self.divs()).chain([length]).collect();
        cuts.windows(2).map(|pair| pair[0]..pair[1]).filter(|segment| !segment.is_empty()).collect()
    }

    fn divs(&self) -> impl Iterator<Item = usize> {
        self.stretches.iter().flat_map(|stretch| [stretch.start, stretch.end])
    }
}
