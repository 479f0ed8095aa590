//! What a file other than compiled XML holds, in a few lines of text.

use std::io::Cursor;

use png::{ColorType, Transformations};
use xxhash_rust::xxh3::xxh3_64;

/// aapt2 recompresses a PNG, so that is described by what it shows. Any other file is described by its bytes.
pub fn describe(content: &[u8]) -> String {
    describe_png(content).unwrap_or_else(|| format!("{} bytes with the hash {:016x}", content.len(), xxh3_64(content)))
}

fn describe_png(content: &[u8]) -> Option<String> {
    let mut decoder = png::Decoder::new(Cursor::new(content));
    decoder.set_transformations(Transformations::ALPHA | Transformations::normalize_to_color8());
    let mut reader = decoder.read_info().ok()?;
    let mut samples = vec![0; reader.output_buffer_size()?];
    let frame = reader.next_frame(&mut samples).ok()?;
    if frame.color_type == ColorType::GrayscaleAlpha {
        samples = samples.as_chunks().0.iter().flat_map(|&[grey, alpha]| [grey, grey, grey, alpha]).collect();
    }
    // aapt2 clears the colour of a pixel that can't be seen.
    for pixel in samples.as_chunks_mut::<4>().0 {
        if pixel[3] == 0 {
            *pixel = [0; 4];
        }
    }

    let mut text = format!("{}x{} pixels with the hash {:016x}", frame.width, frame.height, xxh3_64(&samples));
    if let Some(patch) = chunk(content, b"npTc") {
        // The rest is pointers, and hints of each region's colour, which follow from the pixels.
        let (columns, rows) = (usize::from(*patch.get(1)?), usize::from(*patch.get(2)?));
        let edges = numbers(patch.get(32..32 + 4 * (columns + rows))?, i32::from_be_bytes);
        let (across, down) = edges.split_at(columns);
        let padding = numbers(patch.get(12..28)?, i32::from_be_bytes);
        text += &format!("\nstretches {across:?} across and {down:?} down\npadding {padding:?}");
    }
    if let Some(bounds) = chunk(content, b"npLb") {
        text += &format!("\noptical bounds {:?}", numbers(bounds, i32::from_le_bytes));
    }
    Some(text)
}

/// The data of a PNG's first chunk of this type.
fn chunk<'a>(png: &'a [u8], kind: &[u8; 4]) -> Option<&'a [u8]> {
    let mut rest = png.get(8..)?;
    loop {
        let length = u32::from_be_bytes(*rest.first_chunk()?) as usize;
        if rest.get(4..8)? == kind {
            return rest.get(8..8 + length);
        }
        rest = rest.get(12 + length..)?;
    }
}

fn numbers(bytes: &[u8], from_bytes: fn([u8; 4]) -> i32) -> Vec<i32> {
    bytes.as_chunks().0.iter().copied().map(from_bytes).collect()
}
