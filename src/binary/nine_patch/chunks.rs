//! The PNG chunks of a compiled nine-patch.

use std::iter;
use std::ops::Range;

use png::chunk::{self, ChunkType};

use super::hints::Outline;
use super::{Axis, Insets, Regions};
use crate::error::{Result, bail, error};

/// `Res_png_9patch`: stretch regions, padding and region colours, in big-endian words.
pub(super) const PATCH: ChunkType = ChunkType(*b"npTc");
/// Optical bounds, in little-endian words.
pub(super) const OPTICAL_BOUNDS: ChunkType = ChunkType(*b"npLb");
/// The rounded rectangle that casts a shadow, in little-endian words.
pub(super) const OUTLINE: ChunkType = ChunkType(*b"npOl");

const PNG_SIGNATURE: &[u8] = b"\x89PNG\r\n\x1a\n";
const PATCH_HEADER_SIZE: usize = 32;
const PADDING_IN_HEADER: Range<usize> = 12..28;

/// The data of a PNG's chunk. Where one is repeated, Android keeps the last.
pub(super) fn find(png: &[u8], wanted: ChunkType) -> Option<&[u8]> {
    let mut rest = png.strip_prefix(PNG_SIGNATURE)?;
    let chunks = iter::from_fn(|| {
        let (length, after) = rest.split_first_chunk()?;
        let (kind, after) = after.split_first_chunk()?;
        let (data, after) = after.split_at_checked(u32::from_be_bytes(*length) as usize)?;
        let (_crc, after) = after.split_first_chunk::<4>()?;
        rest = after;
        Some((ChunkType(*kind), data))
    });
    chunks.take_while(|&(kind, _)| kind != chunk::IEND).filter(|&(kind, _)| kind == wanted).last().map(|(_, data)| data)
}

pub(super) fn has_16_bits(png: &[u8]) -> bool {
    const DEPTH_IN_HEADER: usize = 8;
    find(png, chunk::IHDR).is_some_and(|header| header.get(DEPTH_IN_HEADER) == Some(&16))
}

/// Names what a PNG has beyond 8-bit sRGB pixels, which are all that compiling keeps.
pub(super) fn beyond_plain_color(png: &[u8]) -> Option<&'static str> {
    let has = |kind| find(png, kind).is_some();
    if has_16_bits(png) {
        return Some("16 bits a channel");
    }
    if !has(chunk::sRGB) && [chunk::iCCP, chunk::gAMA, chunk::cHRM].into_iter().any(has) {
        return Some("a colour profile");
    }
    None
}

pub(super) fn read(png: &[u8]) -> Result<Regions> {
    let patch = find(png, PATCH).ok_or_else(|| error!(Malformed, "not a compiled nine-patch: it has no npTc chunk"))?;
    let wrong_size = || error!(Malformed, "the npTc chunk's {} bytes don't match its counts", patch.len());
    let (header, body) = patch.split_first_chunk::<PATCH_HEADER_SIZE>().ok_or_else(wrong_size)?;
    let [x_count, y_count, color_count] = [header[1], header[2], header[3]].map(usize::from);
    if body.len() != 4 * (x_count + y_count + color_count) {
        return Err(wrong_size());
    }
    let padding = words(&header[PADDING_IN_HEADER], u32::from_be_bytes);
    let divs = words(body, u32::from_be_bytes);
    let optical = words(find(png, OPTICAL_BOUNDS).unwrap_or(&[0; 16]), u32::from_le_bytes);
    let [left, top, right, bottom] = optical[..] else { bail!(Malformed, "the npLb chunk does not hold four numbers") };
    Ok(Regions {
        x: Axis {
            stretches: pair_up(&divs[..x_count])?,
            padding: Insets { start: padding[0], end: padding[1] },
            optical: Insets { start: left, end: right },
        },
        y: Axis {
            stretches: pair_up(&divs[x_count..][..y_count])?,
            padding: Insets { start: padding[2], end: padding[3] },
            optical: Insets { start: top, end: bottom },
        },
    })
}

/// A negative number becomes one that no image is large enough to draw.
fn words(bytes: &[u8], read: fn([u8; 4]) -> u32) -> Vec<usize> {
    bytes.as_chunks().0.iter().map(|&word| read(word) as usize).collect()
}

fn pair_up(divs: &[usize]) -> Result<Vec<Range<usize>>> {
    let (pairs, []) = divs.as_chunks() else { bail!(Malformed, "a stretch region in the npTc chunk has no end") };
    Ok(pairs.iter().map(|&[start, end]| start..end).collect())
}

/// The chunks in aapt's order: old versions of Android stop reading after `npTc`.
pub(super) fn write(regions: &Regions, colors: &[u32], outline: &Outline) -> Vec<(ChunkType, Vec<u8>)> {
    let sides = |x: Insets, y: Insets| [x.start, y.start, x.end, y.end].map(|inset| inset as u32).into_iter();
    let rounded = sides(outline.x, outline.y).chain([outline.radius.to_bits(), outline.alpha.into()]);
    let mut chunks = vec![(OUTLINE, rounded.flat_map(u32::to_le_bytes).collect())];
    let optical = sides(regions.x.optical, regions.y.optical);
    if optical.clone().any(|inset| inset != 0) {
        chunks.push((OPTICAL_BOUNDS, optical.flat_map(u32::to_le_bytes).collect()));
    }
    chunks.push((PATCH, write_patch(regions, colors)));
    chunks
}

fn write_patch(Regions { x, y }: &Regions, colors: &[u32]) -> Vec<u8> {
    let (x_count, y_count) = (x.divs().count(), y.divs().count());
    // Android works the offsets out again, so aapt never swapped their bytes.
    let offset_after = |words: usize| ((PATCH_HEADER_SIZE + 4 * words) as u32).to_le_bytes();
    let word = |number: usize| (number as u32).to_be_bytes();

    let mut words = vec![[0, x_count as u8, y_count as u8, colors.len() as u8], offset_after(0), offset_after(x_count)];
    words.extend([x.padding.start, x.padding.end, y.padding.start, y.padding.end].map(word));
    words.push(offset_after(x_count + y_count));
    words.extend(x.divs().chain(y.divs()).map(word));
    words.extend(colors.iter().map(|color| color.to_be_bytes()));
    words.into_flattened()
}
