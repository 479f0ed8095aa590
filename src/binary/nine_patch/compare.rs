//! Whether two PNGs, nine-patches or not, draw the same however they are compressed.

use png::chunk;

use super::chunks;
use super::image::{Image, Pixel, alpha};
use crate::limits::Limits;

/// The first way in which two PNGs differ, as a phrase. `None` if they draw the same.
pub(crate) fn picture_difference(a: &[u8], b: &[u8], limits: &Limits) -> Option<String> {
    let (Ok(old), Ok(new)) = (Image::decode(a, limits), Image::decode(b, limits)) else {
        return Some("the bytes differ".into());
    };
    if (old.width, old.height) != (new.width, new.height) {
        return Some(format!("the size was {}x{} and is {}x{}", old.width, old.height, new.width, new.height));
    }
    let differing_rows = (0..old.height).filter(|&y| old.row(y) != new.row(y));
    let pixels = differing_rows.flat_map(|y| old.row(y).iter().zip(new.row(y)));
    if let Some(most) = pixels.map(|(old, new)| distance(*old, *new)).max().filter(|most| *most > 0) {
        return Some(format!("pixels differ by up to {most} in 255"));
    }
    // Regions that can't be read are compared as bytes. A PNG that is no nine-patch has neither.
    let regions = |png| chunks::read(png).map_err(|_| chunks::find(png, chunks::PATCH));
    let profile = |png| {
        // An sRGB chunk overrules the others.
        if chunks::find(png, chunk::sRGB).is_some() {
            return [None; 3];
        }
        [chunk::iCCP, chunk::gAMA, chunk::cHRM].map(|kind| chunks::find(png, kind))
    };
    // Neither later frames nor the low bits of 16 were decoded.
    let has_more = |png| chunks::find(png, chunk::acTL).is_some() || chunks::has_16_bits(png);
    let reasons = [
        (regions(a) != regions(b), "the nine-patch's regions differ"),
        (profile(a) != profile(b), "the colour profile differs"),
        ((has_more(a) || has_more(b)) && a != b, "the bytes differ"),
    ];
    reasons.into_iter().find(|(applies, _)| *applies).map(|(_, reason)| reason.into())
}

/// Compilers differ in what colour they leave in a pixel that doesn't show.
fn distance(a: Pixel, b: Pixel) -> u8 {
    let channels = a.into_iter().zip(b).map(|(a, b)| a.abs_diff(b));
    if alpha(a) == 0 && alpha(b) == 0 { 0 } else { channels.max().unwrap_or(0) }
}
