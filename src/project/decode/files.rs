//! One entry to one file: compiled XML to text, a nine-patch to its editable form, and anything else as it is.

use xxhash_rust::xxh3::xxh3_64;

use super::placement::{File, Purpose};
use super::{Decoder, apktool_style};
use crate::apk::{Blob, Entry};
use crate::binary::xml::{Xml, XmlLayout};
use crate::binary::{MANIFEST_ENTRY, nine_patch};
use crate::error::{Context, Error, Result, error};
use crate::model::checks::Document;
use crate::project::cache::NinePatch;
use crate::project::declarations;
use crate::project::paths::is_resource_litter;
use crate::project::settings::{FileSettings, Form};
use crate::symbols::ResourceType;
use crate::text::document::{self, RawText};

/// Larger entries are streamed, unless they turn out to need decoding.
const READ_AT_ONCE: u64 = 256 << 10;
const PNG_MARK: &[u8] = b"\x89PNG";

/// A file that has been written, and what the tree must remember of it.
pub(super) struct Decoded<'a> {
    pub entry: &'a Entry,
    pub path: String,
    pub settings: FileSettings,
    /// With the settings for raw text that it fits.
    pub xml: Option<(XmlLayout, Vec<RawText>)>,
    /// Whether its text has an `android:featureFlag`, which implies the mark on its table entry.
    shows_feature_flags: bool,
    pub nine_patch: Option<DecodedNinePatch>,
    /// What the checks need of an XML file.
    pub document: Option<Document>,
    /// For a manifest in Apktool's style.
    pub versions: Option<Box<apktool_style::MovedVersions>>,
    /// Why it is still compiled.
    pub undecoded: Option<Error>,
}

pub(super) struct DecodedNinePatch {
    pub cached: NinePatch,
    /// Of the file that was written.
    pub source_hash: u64,
}

impl Decoder<'_> {
    pub(super) fn file<'a>(&self, file: &File<'a>) -> Result<Decoded<'a>> {
        let entry = file.entry;
        let mut decoded = Decoded {
            entry,
            path: String::new(),
            settings: FileSettings::default(),
            xml: None,
            shows_feature_flags: false,
            nine_patch: None,
            document: None,
            versions: None,
            undecoded: None,
        };
        let (content, form, start) = self.convert(file, &mut decoded).within(&entry.name)?;
        let (implied_entry, implied_form);
        (decoded.path, implied_entry, implied_form) = match &file.purpose {
            Purpose::Manifest => (MANIFEST_ENTRY.to_owned(), None, Form::Xml),
            Purpose::Other { path, .. } => (path.clone(), None, Form::Verbatim),
            Purpose::ResourceFile { folder, symbol, uses_feature_flags } => {
                if *uses_feature_flags != decoded.shows_feature_flags {
                    decoded.settings.uses_feature_flags = Some(*uses_feature_flags);
                }
                let name = format!("{}{}", symbol.name, extension_in_tree(&entry.name, &symbol.name, form, &start));
                (
                    format!("{}/{name}", folder.in_tree),
                    Some(format!("{}/{name}", folder.in_apk)),
                    Form::of_resource(symbol.resource_type, &name),
                )
            }
        };
        decoded.settings.entry =
            (entry.name != *implied_entry.as_ref().unwrap_or(&decoded.path)).then(|| entry.name.clone());
        decoded.settings.form = (form != implied_form).then_some(form);
        if decoded.undecoded.is_some()
            && decoded.settings.form == Some(Form::Verbatim)
            && !Form::is_source(&decoded.path, &content, &self.options.limits)?
        {
            decoded.settings.form = Some(Form::Compiled);
        }
        self.sink.put(&decoded.path, content)?;
        self.options.progress.step();
        Ok(decoded)
    }

    /// The file's content and form, and the entry's first bytes.
    fn convert(&self, file: &File, decoded: &mut Decoded) -> Result<(Blob, Form, Vec<u8>)> {
        let (entry, limits) = (file.entry, &self.options.limits);
        let (may_be_xml, may_be_nine_patch) = match &file.purpose {
            Purpose::Manifest => (true, false),
            Purpose::ResourceFile { symbol, .. } => {
                (symbol.resource_type != ResourceType::Raw, symbol.resource_type != ResourceType::Raw)
            }
            Purpose::Other { may_be_xml, .. } => (*may_be_xml, false),
        };
        if !may_be_xml {
            return Ok((entry.content(), Form::Verbatim, Vec::new()));
        }
        let content =
            if entry.size <= READ_AT_ONCE { entry.content().bytes()?.into_owned().into() } else { entry.content() };
        let start = content.head()?;
        let whole = || if entry.size <= READ_AT_ONCE { content.bytes() } else { entry.read(limits).map(Into::into) };

        // An obfuscator may take `.9` from a name, and Android goes by the content.
        let is_named_nine_patch = entry.name.ends_with(".9.png") || !entry.name.starts_with("res/drawable");
        let mut converted = None;
        if Xml::is_compiled_entry(&entry.name, &start) {
            self.count_text(0)?;
            converted = Some(Xml::read_exactly(&whole()?, limits).and_then(|(mut xml, layout)| {
                decoded.document = Some(Document::of(&xml));
                let dialect = self.dialect(file.package);
                let (is_manifest, mut settings) = (matches!(file.purpose, Purpose::Manifest), FileSettings::default());
                if dialect.is_apktool_style() {
                    declarations::as_apktool(&mut xml, is_manifest, &mut settings);
                }
                let printed = if dialect.is_apktool_style() && is_manifest {
                    let (printed, versions) = apktool_style::print_manifest(&xml, &layout, dialect, limits)?;
                    decoded.versions = Some(Box::new(versions));
                    printed
                } else {
                    document::print(&xml, dialect, limits)?
                };
                self.count_text(printed.text.len())?;
                decoded.settings = settings;
                decoded.shows_feature_flags = printed.shows_feature_flags;
                decoded.xml = Some((layout, printed.raw_text));
                Ok((printed.text.into_bytes(), Form::Xml))
            }));
        } else if matches!(file.purpose, Purpose::Manifest) {
            converted = Some(Err(error!(
                Malformed,
                "it is not compiled XML; one in protobuf form needs `aapt2 convert` first"
            )));
        } else if may_be_nine_patch && is_named_nine_patch && start.starts_with(PNG_MARK) {
            let compiled = whole()?;
            converted = nine_patch::is_compiled(&compiled).then(|| {
                let source = nine_patch::to_source(&compiled, limits)?;
                let cached = NinePatch { compiled: content.clone(), hash: xxh3_64(&compiled) };
                decoded.nine_patch = Some(DecodedNinePatch { cached, source_hash: xxh3_64(&source) });
                Ok((source, Form::NinePatch))
            });
        }
        Ok(match converted {
            Some(Ok((source, form))) => (source.into(), form, start),
            Some(Err(reason)) if reason.is_limit() => return Err(reason),
            other => {
                decoded.undecoded = other.and_then(Result::err);
                (content, Form::Verbatim, start)
            }
        })
    }
}

/// The extension of a resource's file, dot included: the entry's, or what its content shows it to be.
pub fn extension_in_tree<'a>(entry: &'a str, resource: &str, form: Form, start: &[u8]) -> &'a str {
    let name = entry.rsplit('/').next().unwrap_or(entry);
    let own = name.rfind('.').map(|dot| {
        // `.9` is all that marks a nine-patch in a vendor's format, such as Samsung's `.9.qmg`. An obfuscated `.9.png`
        // that is no nine-patch loses it.
        let is_png = name[dot..].eq_ignore_ascii_case(".png");
        match name[..dot].strip_suffix(".9") {
            Some(stem) if stem == resource || !is_png => &name[stem.len()..],
            _ => &name[dot..],
        }
    });
    let is_plain = |extension: &&str| {
        extension.len() <= 32
            && extension.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"._-".contains(&byte))
            && !extension.ends_with('.')
            && !is_resource_litter(&format!("{resource}{extension}"))
    };
    match (form, own.filter(is_plain)) {
        (Form::Xml, _) => ".xml",
        (Form::NinePatch, _) => ".9.png",
        (_, Some(own)) => own,
        (_, None) if start.starts_with(PNG_MARK) => ".png",
        (_, None) if start.get(8..12) == Some(b"WEBP") => ".webp",
        (_, None) => "",
    }
}
