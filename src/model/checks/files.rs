//! Files that Android can't load as what their type says they are.

use rayon::prelude::*;

use super::fault::{Fault, Identity};
use super::subject::{Subject, is_image};
use crate::apk::Entry;
use crate::binary::xml::Xml;
use crate::binary::{ResId, nine_patch};
use crate::config::Config;
use crate::model::files::{NINE_PATCH, extension_of};
use crate::symbols::ResourceType;

const PNG: &[u8] = b"\x89PNG\r\n\x1a\n";

/// The starts of JPEG, GIF, BMP and ICO files.
const OTHER_IMAGES: [&[u8]; 4] = [b"\xff\xd8\xff", b"GIF8", b"BM", b"\0\0\x01\0"];

/// The starts of TrueType and OpenType fonts, and of collections of them.
const FONTS: [&[u8]; 4] = [b"\0\x01\0\0", b"true", b"OTTO", b"ttcf"];

/// Formats that have no signature, or that only some vendors' devices load.
const UNCHECKED_IMAGES: [&str; 7] = [".wbmp", ".qmg", ".qio", ".pio", ".spr", ".astc", ".pkm"];

/// The root elements that Android knows in a drawable's XML, apart from a class's name.
#[rustfmt::skip]
const DRAWABLE_ROOTS: [&str; 24] = [
    "adaptive-icon", "animated-image", "animated-rotate", "animated-selector", "animated-vector", "animation-list",
    "bitmap", "clip", "color", "drawable", "inset", "layer-list", "level-list", "maskable-icon", "mipmap", "nine-patch",
    "pointer-icon", "ripple", "rotate", "scale", "selector", "shape", "transition", "vector",
];

/// A file, and the value that names it.
struct File<'a> {
    id: ResId,
    config: &'a Config,
    resource_type: ResourceType,
    entry: &'a Entry,
}

pub fn check(subject: &Subject) -> Vec<Fault> {
    // To open every image is slow, and a file that nobody edited loads as well as it did.
    if subject.edited_entries.is_some_and(|edited| edited.is_empty()) {
        return Vec::new();
    }
    let mut files = Vec::new();
    for (&id, resource) in &subject.resources {
        let resource_type = resource.resource_type;
        if !resource_type.has_folders() || resource_type == ResourceType::Raw {
            continue;
        }
        for value in &resource.values {
            if let Some(entry) = subject.file_of(resource, value.body)
                && subject.edited_entries.is_none_or(|edited| edited.contains(&entry.name))
            {
                files.push(File { id, config: value.config, resource_type, entry });
            }
        }
    }
    let fault = |file: &File| {
        let objection = match file.entry.read(subject.apk.limits()) {
            Ok(bytes) => objection(file, &bytes, subject)?,
            Err(error) if error.is_limit() => return None,
            Err(_) => "is damaged in the archive".to_owned(),
        };
        Some(Fault {
            identity: Identity::of_value(file.id, file.config, ""),
            message: format!("{} {objection}", file.entry.name),
            effect: "loading it throws Resources.NotFoundException, or it is not drawn as meant",
            fix: fix_for(file.resource_type),
            file: Some(file.entry.name.clone()),
            ..Fault::default()
        })
    };
    files.par_iter().filter_map(fault).collect()
}

fn fix_for(resource_type: ResourceType) -> &'static str {
    match resource_type {
        _ if is_image(resource_type) => {
            "use a whole PNG, JPEG, GIF or WebP image, or a drawable in XML such as <vector>"
        }
        ResourceType::Font => "use a TrueType or OpenType font, or a <font-family> in XML",
        _ => "use an XML file that is right for this type, or move the file to res/raw/",
    }
}

/// What is wrong with a file, to follow its name in a sentence.
fn objection(file: &File, bytes: &[u8], subject: &Subject) -> Option<String> {
    let (name, resource_type) = (&file.entry.name, file.resource_type);
    if bytes.is_empty() {
        return Some("is empty".to_owned());
    }
    // Android tells XML from other files by the name, for the types that can be either.
    let goes_by_name = is_image(resource_type) || matches!(resource_type, ResourceType::Font | ResourceType::Color);
    let is_xml = Xml::is_compiled_entry(name, bytes);
    if goes_by_name && !name.ends_with(".xml") {
        return match resource_type {
            _ if is_xml => Some("is XML, and its name doesn't end in .xml".to_owned()),
            ResourceType::Font if FONTS.iter().any(|start| bytes.starts_with(start)) => None,
            ResourceType::Font => Some("is no font that Android can load".to_owned()),
            // A colour's file may be loaded as a drawable.
            _ => image_objection(file, bytes, subject),
        };
    }
    if !is_xml {
        return Some("is not compiled XML".to_owned());
    }
    // A file that can't be read has a warning of its own.
    let xml = Xml::read(bytes, subject.apk.limits()).ok()?;
    let root = xml.strings.text(xml.elements().next()?.1.name);
    // What `<aapt:attr>` held becomes a file of the same type, whatever it is. An obfuscator takes the `$` from its name.
    let is_animation = matches!(root, "set" | "animator" | "objectAnimator") || root.ends_with("Interpolator");
    if subject.table.label(file.id).contains("/$") || is_image(resource_type) && (is_animation || root == "gradient") {
        return None;
    }
    let is_drawable = DRAWABLE_ROOTS.contains(&root) || root.contains('.');
    match resource_type {
        _ if is_image(resource_type) && !is_drawable => Some(format!("has the root <{root}>, which is no drawable")),
        ResourceType::Color if !is_drawable && root != "gradient" => {
            Some(format!("has the root <{root}>, which is no colour list"))
        }
        ResourceType::Layout if DRAWABLE_ROOTS.contains(&root) => {
            Some(format!("has the root <{root}>, which is a drawable and no view"))
        }
        ResourceType::Menu if root != "menu" => Some(format!("has the root <{root}>, and not <menu>")),
        ResourceType::Font if root != "font-family" => Some(format!("has the root <{root}>, and not <font-family>")),
        _ => None,
    }
}

fn image_objection(file: &File, bytes: &[u8], subject: &Subject) -> Option<String> {
    let needs = |format: &str, level: u16| {
        let oldest = subject.oldest_api(file.config)?;
        (oldest < level)
            .then(|| format!("is {format} image, which needs API {level}, and it is chosen on API {oldest}"))
    };
    match bytes {
        _ if bytes.starts_with(PNG) => png_objection(&file.entry.name, bytes).map(str::to_owned),
        [b'R', b'I', b'F', b'F', a, b, c, d, rest @ ..] if rest.starts_with(b"WEBP") => {
            let is_whole = u32::from_le_bytes([*a, *b, *c, *d]) as usize <= rest.len();
            if is_whole { needs("a WebP", 14) } else { Some("is cut short".to_owned()) }
        }
        [_, _, _, _, rest @ ..] if rest.starts_with(b"ftypavi") => needs("an AVIF", 31),
        [_, _, _, _, rest @ ..] if rest.starts_with(b"ftyphei") || rest.starts_with(b"ftypmif") => needs("a HEIF", 26),
        _ if OTHER_IMAGES.iter().any(|start| bytes.starts_with(start)) => None,
        _ if UNCHECKED_IMAGES.contains(&extension_of(&file.entry.name)) => None,
        _ => Some("is no image that Android can load".to_owned()),
    }
}

/// Checks the chunks that a decoder can't do without. The pixels are not inflated.
fn png_objection(name: &str, png: &[u8]) -> Option<&'static str> {
    /// A chunk's length, type and CRC.
    const FRAME_SIZE: usize = 12;
    let (mut rest, mut has_pixels) = (&png[PNG.len()..], false);
    loop {
        let length = rest.first_chunk().map_or(0, |length| u32::from_be_bytes(*length) as usize);
        let Some((chunk, after)) = rest.split_at_checked(length.saturating_add(FRAME_SIZE)) else {
            return Some("is cut short");
        };
        let (checked, crc) = chunk[4..].split_at(length + 4);
        match &checked[..4] {
            b"IEND" => break,
            b"IHDR" | b"PLTE" | b"IDAT" if crc32fast::hash(checked).to_be_bytes() != crc => {
                return Some("is a damaged PNG image");
            }
            b"IDAT" => has_pixels = true,
            _ => {}
        }
        rest = after;
    }
    if !has_pixels {
        return Some("is a damaged PNG image");
    }
    if name.ends_with(NINE_PATCH) && !nine_patch::is_compiled(png) {
        return Some("is a nine-patch that was not compiled");
    }
    None
}
