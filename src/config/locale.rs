//! Locales: their packed bytes, and their two spellings in folder names.

use super::field::{self, Standard};

/// How a folder name spells a locale with a three-letter language.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum LocaleStyle {
    /// `b+ast+ES`.
    #[default]
    Bcp47,
    /// `ast-rES`, wherever that can't be read as something else.
    Legacy,
}

/// A language or a region. Two characters (`pt`) are stored as they are. Three (`ast`, `419`) are packed into five bits
/// each, with the top bit set to say so.
pub(super) type Code = [u8; 2];

pub(super) type Script = [u8; 4];

pub(super) const NO_CODE: Code = [0; 2];

/// What messages call this qualifier.
pub(super) const TITLE: &str = "locale";

/// Languages that are also qualifiers: the car dock, and aapt2's wildcard.
const AMBIGUOUS_LANGUAGES: [&str; 2] = ["car", "any"];

/// The locale fields as stored, well-formed or not. Text is padded with zeros.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Locale {
    pub language: Code,
    pub region: Code,
    pub script: Script,
    pub variant: [u8; 8],
    pub numbering_system: [u8; 8],
}

/// The locale at the start of a name's parts.
pub(super) struct LeadingLocale {
    pub locale: Locale,
    /// 2 for `pt-rBR`, and 1 for `pt` or `b+sr+Latn`.
    pub part_count: usize,
}

impl Locale {
    pub fn read(bytes: &Standard) -> Self {
        Self {
            language: field::array(bytes, field::LANGUAGE_OFFSET),
            region: field::array(bytes, field::REGION_OFFSET),
            script: field::array(bytes, field::SCRIPT_OFFSET),
            variant: field::array(bytes, field::VARIANT_OFFSET),
            numbering_system: field::array(bytes, field::NUMBERING_SYSTEM_OFFSET),
        }
    }

    pub fn write(&self, bytes: &mut Standard) {
        let mut put = |offset: usize, part: &[u8]| bytes[offset..][..part.len()].copy_from_slice(part);
        put(field::LANGUAGE_OFFSET, &self.language);
        put(field::REGION_OFFSET, &self.region);
        put(field::SCRIPT_OFFSET, &self.script);
        put(field::VARIANT_OFFSET, &self.variant);
        put(field::NUMBERING_SYSTEM_OFFSET, &self.numbering_system);
    }

    /// Whether there is a language or a region. Android ignores the other fields without one.
    pub fn is_set(&self) -> bool {
        self.language != NO_CODE || self.region != NO_CODE
    }

    /// Whether the language has three letters, as `ast` has.
    pub fn has_long_language(&self) -> bool {
        is_packed(self.language)
    }

    pub fn has_script(&self) -> bool {
        self.script[0] != 0
    }

    /// Android compares the language and the region as one little-endian word.
    pub fn sort_key(&self) -> impl Ord + use<> {
        let codes = [self.region, self.language].map(u16::from_le_bytes);
        (codes, self.script, self.variant, self.numbering_system)
    }

    /// This locale without its ill-formed parts, which a folder name could not spell. The vendor suffix carries those.
    pub fn nameable(&self) -> Self {
        fn checked<T: Copy + Default + PartialEq>(part: T, reread: Option<T>) -> T {
            reread.filter(|&reread| reread == part).unwrap_or_default()
        }
        let language = checked(self.language, parse_language(&self.language_text()));
        if language == NO_CODE {
            return Self::default();
        }
        let region = checked(self.region, parse_region(&self.region_text()));
        let script = checked(self.script, parse_script(&self.script_text()));
        let variant = text(&self.variant);
        // In `b+en+abcd`, a variant of four letters would be read back as a script.
        let reads_as_script = region == NO_CODE && script[0] == 0 && parse_script(&variant).is_some();
        let variant = if reads_as_script { [0; 8] } else { checked(self.variant, parse_variant(&variant)) };
        let numbering_system = checked(self.numbering_system, parse_numbering_system(&text(&self.numbering_system)));
        Self { language, region, script, variant, numbering_system }
    }

    pub fn language_text(&self) -> String {
        unpack(self.language, b'a')
    }

    pub fn region_text(&self) -> String {
        unpack(self.region, b'0')
    }

    pub fn script_text(&self) -> String {
        text(&self.script)
    }

    /// Whether a name like `pt-rBR` can spell this locale: it has no script, variant, numbering system or numeric
    /// region.
    pub fn fits_short_form(&self) -> bool {
        !is_packed(self.region) && *self == Self { language: self.language, region: self.region, ..Self::default() }
    }

    pub fn name(&self, style: LocaleStyle) -> String {
        let short_language = match style {
            LocaleStyle::Bcp47 => !self.has_long_language(),
            LocaleStyle::Legacy => !AMBIGUOUS_LANGUAGES.contains(&self.language_text().as_str()),
        };
        if short_language && self.fits_short_form() {
            return self.short_form();
        }
        // Variants are stored in lower case, but `POSIX` is customarily written in capitals.
        let variant = if self.variant == *b"posix\0\0\0" { *b"POSIX\0\0\0" } else { self.variant };
        Self { variant, ..*self }.long_form()
    }

    /// `pt-rBR`
    pub fn short_form(&self) -> String {
        let language = self.language_text();
        if self.region == NO_CODE { language } else { format!("{language}-r{}", self.region_text()) }
    }

    /// `b+sr+Latn+RS`
    pub fn long_form(&self) -> String {
        let mut subtags = vec!["b".to_owned(), self.language_text()];
        subtags.extend([text(&self.script), self.region_text(), text(&self.variant)]);
        if self.numbering_system[0] != 0 {
            subtags.push(format!("u+nu+{}", text(&self.numbering_system)));
        }
        subtags.retain(|subtag| !subtag.is_empty());
        subtags.join("+")
    }

    /// Reads a locale from the first one or two lower-case parts of a name: `["pt", "rbr", "land"]` starts with one.
    pub fn parse(parts: &[&str]) -> Option<LeadingLocale> {
        let first = *parts.first()?;
        if let Some(tag) = first.strip_prefix("b+") {
            return Some(LeadingLocale { locale: Self::from_subtags(tag.split('+'))?, part_count: 1 });
        }
        let locale = Self { language: parse_language(first)?, ..Self::default() };
        match parts.get(1).and_then(|part| parse_region(part.strip_prefix('r')?)) {
            Some(region) => Some(LeadingLocale { locale: Self { region, ..locale }, part_count: 2 }),
            None if AMBIGUOUS_LANGUAGES.contains(&first) => None,
            None => Some(LeadingLocale { locale, part_count: 1 }),
        }
    }

    /// Reads the lower-case subtags of a BCP 47 tag.
    pub fn from_subtags<'a>(subtags: impl Iterator<Item = &'a str>) -> Option<Self> {
        fn optional<T: Default>(rest: &mut &[&str], parse: fn(&str) -> Option<T>) -> T {
            let part = rest.first().and_then(|subtag| parse(subtag));
            if part.is_some() {
                *rest = &rest[1..];
            }
            part.unwrap_or_default()
        }
        let subtags: Vec<&str> = subtags.collect();
        let (language, mut rest) = subtags.split_first()?;
        Some(Self {
            language: parse_language(language)?,
            script: optional(&mut rest, parse_script),
            region: optional(&mut rest, parse_region),
            variant: optional(&mut rest, parse_variant),
            numbering_system: match rest {
                [] => [0; 8],
                ["u", "nu", system] => parse_numbering_system(system)?,
                _ => return None,
            },
        })
    }
}

/// Removes a script that a tool derived from the language. Anything else in those bytes is a vendor's, and stays.
pub(super) fn forget_computed_script(bytes: &mut Standard) {
    let script: Script = field::array(bytes, field::SCRIPT_OFFSET);
    let is_script = || script == Script::default() || script.iter().all(u8::is_ascii_alphabetic);
    if bytes[field::SCRIPT_WAS_COMPUTED_OFFSET] == 1 && is_script() {
        bytes[field::SCRIPT_WAS_COMPUTED_OFFSET] = 0;
        bytes[field::SCRIPT_OFFSET..][..script.len()].fill(0);
    }
}

fn is_packed(code: Code) -> bool {
    code[0] & 0x80 != 0
}

pub(super) const fn pack([first, second, third]: [u8; 3], base: u8) -> Code {
    (0x8000 | ((third - base) as u16) << 10 | ((second - base) as u16) << 5 | (first - base) as u16).to_be_bytes()
}

fn unpack(code: Code, base: u8) -> String {
    if !is_packed(code) {
        return text(&code);
    }
    let bits = u16::from_be_bytes(code);
    text(&[0, 5, 10].map(|shift| base + (bits >> shift & 0x1f) as u8))
}

fn text(padded: &[u8]) -> String {
    padded.iter().take_while(|&&byte| byte != 0).map(|&byte| char::from(byte)).collect()
}

fn parse_language(subtag: &str) -> Option<Code> {
    match *subtag.as_bytes() {
        [a @ b'a'..=b'z', b @ b'a'..=b'z'] => Some([a, b]),
        [a @ b'a'..=b'z', b @ b'a'..=b'z', c @ b'a'..=b'z'] => Some(pack([a, b, c], b'a')),
        _ => None,
    }
}

fn parse_region(subtag: &str) -> Option<Code> {
    match *subtag.as_bytes() {
        [a, b] if a.is_ascii_alphanumeric() && b.is_ascii_alphanumeric() => {
            Some([a, b].map(|c| c.to_ascii_uppercase()))
        }
        [a @ b'0'..=b'9', b @ b'0'..=b'9', c @ b'0'..=b'9'] => Some(pack([a, b, c], b'0')),
        _ => None,
    }
}

fn parse_script(subtag: &str) -> Option<Script> {
    let mut script = Script::try_from(subtag.as_bytes()).ok()?;
    script.make_ascii_lowercase();
    script[0].make_ascii_uppercase();
    script.iter().all(u8::is_ascii_alphabetic).then_some(script)
}

fn parse_variant(subtag: &str) -> Option<[u8; 8]> {
    parse_long_subtag(subtag, 4)
}

fn parse_numbering_system(subtag: &str) -> Option<[u8; 8]> {
    parse_long_subtag(subtag, 3)
}

fn parse_long_subtag(subtag: &str, shortest: usize) -> Option<[u8; 8]> {
    let mut padded = [0; 8];
    padded.get_mut(..subtag.len())?.copy_from_slice(subtag.as_bytes());
    padded.make_ascii_lowercase();
    (subtag.len() >= shortest && subtag.bytes().all(|byte| byte.is_ascii_alphanumeric())).then_some(padded)
}
