//! Images and vector drawables as `<img>` elements, in which a browser runs no script and fetches nothing.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use super::lookup::Lookup;
use super::vector;
use crate::apk::Entry;

const MAX_FILE_SIZE: u64 = 2 << 20;
/// A small file can unpack to more pixels than a browser has memory for.
const MAX_PIXELS: usize = 20_000_000;

/// A `<figure>`, or a remark on why there is none. `None` if the file is no picture.
pub fn figure(entry: &Entry, lookup: &Lookup) -> Option<String> {
    let Some(media_type) = media_type(&entry.content().head().ok()?) else {
        let drawing = vector::draw(&lookup.xml(entry)?, lookup)?;
        let remark = if drawing.is_approximate { ", approximate" } else { "" };
        let caption = format!("vector, {}×{} dp{remark}", drawing.width, drawing.height);
        return Some(with_caption("image/svg+xml", drawing.svg.as_bytes(), &caption));
    };
    let left_out = |reason: &str| Some(format!("<span class=cut>picture left out: {reason}</span>"));
    if entry.size > MAX_FILE_SIZE {
        return left_out("the file is too large");
    }
    let Ok(bytes) = entry.read(lookup.index.apk.limits()) else { return left_out("the file is damaged") };
    let Ok(size) = imagesize::blob_size(&bytes) else { return left_out("the file is damaged") };
    if size.width.saturating_mul(size.height) > MAX_PIXELS {
        return left_out("it has too many pixels");
    }
    let remark = if entry.name.ends_with(".9.png") { ", nine-patch" } else { "" };
    Some(with_caption(media_type, &bytes, &format!("{}×{}{remark}", size.width, size.height)))
}

/// Goes by a file's first bytes, and never by its name. An APK's own SVG files are no pictures here.
fn media_type(head: &[u8]) -> Option<&'static str> {
    match head {
        [0x89, b'P', b'N', b'G', ..] => Some("image/png"),
        [0xff, 0xd8, 0xff, ..] => Some("image/jpeg"),
        [b'G', b'I', b'F', b'8', ..] => Some("image/gif"),
        [b'R', b'I', b'F', b'F', _, _, _, _, b'W', b'E', b'B', b'P', ..] => Some("image/webp"),
        _ => None,
    }
}

fn with_caption(media_type: &str, bytes: &[u8], caption: &str) -> String {
    let source = format!("data:{media_type};base64,{}", STANDARD.encode(bytes));
    format!("<figure><img loading=lazy alt=\"picture\" src=\"{source}\"><figcaption>{caption}</figcaption></figure>")
}
