//! Pixels, to and from PNG.

use std::io::Cursor;

use png::chunk::ChunkType;
use png::{ColorType, Compression, Decoder, Encoder, Filter, Transformations};

use crate::error::{Result, bail, error};
use crate::limits::Limits;

/// Red, green, blue and alpha.
pub(super) type Pixel = [u8; 4];

pub(super) const TRANSPARENT: Pixel = [0; 4];

pub(super) fn alpha(pixel: Pixel) -> u8 {
    pixel[3]
}

/// An image of at least one pixel.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Image {
    pub width: usize,
    pub height: usize,
    /// Row by row.
    pixels: Vec<Pixel>,
}

impl Image {
    pub fn blank(width: usize, height: usize, limits: &Limits) -> Result<Self> {
        let size = width.checked_mul(height).and_then(|count| count.checked_mul(size_of::<Pixel>()));
        if size.is_none_or(|size| size as u64 > limits.max_resource_size) {
            let limit = limits.max_resource_size;
            bail!(Limit(ResourceSize), "{width}x{height} pixels take more than {limit} bytes");
        }
        Ok(Self { width, height, pixels: vec![TRANSPARENT; width * height] })
    }

    /// Reads a PNG of any colour type and depth. Like aapt2, keeps 8 bits a channel and ignores colour profiles.
    pub fn decode(png: &[u8], limits: &Limits) -> Result<Self> {
        let unreadable = |error| error!(Malformed, "not a readable PNG image: {error}");
        let mut decoder = Decoder::new(Cursor::new(png));
        decoder.set_transformations(Transformations::EXPAND | Transformations::ALPHA | Transformations::STRIP_16);
        decoder.set_ignore_text_chunk(true);
        decoder.set_ignore_iccp_chunk(true);
        let mut reader = decoder.read_info().map_err(unreadable)?;
        // The decoder would panic on these.
        if let Some(size) = reader.info().palette.as_ref().map(|palette| palette.len())
            && (!size.is_multiple_of(3) || size > 3 * 256)
        {
            bail!(Malformed, "not a readable PNG image: its palette has {size} bytes");
        }
        let (width, height) = reader.info().size();
        let mut image = Self::blank(width as usize, height as usize, limits)?;

        let bytes = image.pixels.as_flattened_mut();
        if reader.next_frame(bytes).map_err(unreadable)?.color_type == ColorType::GrayscaleAlpha {
            // Widens in place, from the back, where nothing is left to read.
            for index in (0..bytes.len() / 4).rev() {
                let (gray, alpha) = (bytes[2 * index], bytes[2 * index + 1]);
                bytes[4 * index..][..4].copy_from_slice(&[gray, gray, gray, alpha]);
            }
        }
        Ok(image)
    }

    /// Writes a PNG with `chunks` before the pixels, which is where Android looks for them.
    pub fn encode(&self, chunks: &[(ChunkType, Vec<u8>)]) -> Result<Vec<u8>> {
        self.encode_with(Filter::Adaptive, chunks)
    }

    /// Writes a PNG for a tree. It is a little larger than one for an APK, and several times quicker to write and read.
    pub fn encode_quickly(&self) -> Result<Vec<u8>> {
        self.encode_with(Filter::Up, &[])
    }

    fn encode_with(&self, filter: Filter, chunks: &[(ChunkType, Vec<u8>)]) -> Result<Vec<u8>> {
        let mut png = Vec::new();
        let mut encoder = Encoder::new(&mut png, self.width as u32, self.height as u32);
        encoder.set_color(ColorType::Rgba);
        encoder.set_compression(Compression::Fast);
        encoder.set_filter(filter);
        let written = encoder.write_header().and_then(|mut writer| {
            chunks.iter().try_for_each(|(kind, data)| writer.write_chunk(*kind, data))?;
            writer.write_image_data(self.pixels.as_flattened())?;
            writer.finish()
        });
        written.map_err(|error| error!(Unsupported, "cannot write the image: {error}"))?;
        Ok(png)
    }

    /// A copy with a transparent pixel added on every side.
    pub fn framed(&self, limits: &Limits) -> Result<Self> {
        let mut framed = Self::blank(self.width + 2, self.height + 2, limits)?;
        for (y, row) in framed.pixels.chunks_exact_mut(framed.width).skip(1).take(self.height).enumerate() {
            row[1..=self.width].copy_from_slice(self.row(y));
        }
        Ok(framed)
    }

    /// A copy without the outermost pixels. There must be some inside them.
    pub fn unframed(&self) -> Self {
        let (width, height) = (self.width - 2, self.height - 2);
        let rows: Vec<&[Pixel]> = (1..=height).map(|y| &self.row(y)[1..=width]).collect();
        Self { width, height, pixels: rows.concat() }
    }

    /// Whether this is `inner` with one pixel added on every side.
    pub fn frames(&self, inner: &Self) -> bool {
        (self.width, self.height) == (inner.width + 2, inner.height + 2)
            && (0..inner.height).all(|y| self.row(y + 1)[1..=inner.width] == *inner.row(y))
    }

    pub fn row(&self, y: usize) -> &[Pixel] {
        &self.pixels[y * self.width..][..self.width]
    }

    pub fn get(&self, (x, y): (usize, usize)) -> Pixel {
        self.row(y)[x]
    }

    pub fn set(&mut self, (x, y): (usize, usize), pixel: Pixel) {
        self.pixels[y * self.width + x] = pixel;
    }
}
