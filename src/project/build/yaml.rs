//! `apktool.yml` as a flat list of keys and texts. Nothing is read as a number here: `1.10` is not `1.1`.

use std::borrow::Cow;

use yaml_rust2::parser::{Event, Parser};
use yaml_rust2::scanner::TScalarStyle;

use crate::Diagnostic;
use crate::project::paths::APKTOOL_SETTINGS;
use crate::text::source::{SourceFile, Span};

/// Apktool nests three deep.
const MAX_DEPTH: usize = 8;

pub struct Yaml {
    file: SourceFile<'static>,
    scalars: Vec<Scalar>,
}

pub struct Scalar {
    /// From the outermost. The items of a list all have the list's keys.
    pub keys: Vec<String>,
    pub text: String,
    line: usize,
    is_in_list: bool,
}

enum Open {
    List,
    /// With the key whose value comes next.
    Map(Option<String>),
}

impl Yaml {
    pub fn read(bytes: Vec<u8>) -> Result<Self, Diagnostic> {
        if bytes.trim_ascii().is_empty() {
            let fault = Diagnostic::error("this file is empty, and should have the app's versions");
            return Err(fault.with_help("restore it, or decode the APK again".to_owned()).in_file(APKTOOL_SETTINGS));
        }
        Self::parse(SourceFile::new(APKTOOL_SETTINGS.into(), bytes)?)
    }

    fn parse(file: SourceFile<'static>) -> Result<Self, Diagnostic> {
        let text = with_free_text_quoted(file.text()).into_owned();
        let (mut yaml, mut open) = (Self { file, scalars: Vec::new() }, Vec::new());
        let mut parser = Parser::new_from_str(&text);
        loop {
            let (event, mark) =
                parser.next_token().map_err(|fault| yaml.error_at(fault.marker().line(), fault.info()))?;
            match (event, open.last_mut()) {
                (Event::StreamEnd, _) => return Ok(yaml),
                (Event::Scalar(text, ..), Some(Open::Map(key @ None))) => {
                    *key = Some(text);
                    continue;
                }
                (Event::Scalar(..), None) | (Event::Alias(_), _) => {
                    return Err(yaml.error_at(mark.line(), "expected `key: value`"));
                }
                (Event::Scalar(text, style, ..), _) => {
                    let is_null = text.is_empty() || style == TScalarStyle::Plain && (text == "null" || text == "~");
                    let keys = open.iter().filter_map(|it| if let Open::Map(key) = it { key.clone() } else { None });
                    let is_in_list = open.iter().any(|it| matches!(it, Open::List));
                    let scalar = Scalar { keys: keys.collect(), text, line: mark.line(), is_in_list };
                    yaml.scalars.extend((!is_null).then_some(scalar));
                }
                (start @ (Event::SequenceStart(..) | Event::MappingStart(..)), _) => {
                    open.push(if matches!(start, Event::MappingStart(..)) { Open::Map(None) } else { Open::List });
                    if open.len() > MAX_DEPTH {
                        return Err(yaml.error_at(mark.line(), "this is nested deeper than anything Apktool writes"));
                    }
                    continue;
                }
                (Event::SequenceEnd | Event::MappingEnd, _) => drop(open.pop()),
                _ => continue,
            }
            if let Some(Open::Map(key)) = open.last_mut() {
                *key = None;
            }
        }
    }

    pub fn scalars(&self) -> &[Scalar] {
        &self.scalars
    }

    /// Every text at or below a path such as `sdkInfo.minSdkVersion`.
    pub fn all(&self, path: &'static str) -> impl Iterator<Item = &Scalar> {
        self.scalars.iter().filter(move |it| it.keys.iter().take(path.split('.').count()).eq(path.split('.')))
    }

    pub fn text(&self, path: &'static str) -> Option<String> {
        self.all(path).last().map(|scalar| scalar.text.clone())
    }

    /// The text of a key that takes neither a list nor further keys.
    pub fn single(&self, path: &'static str) -> Result<Option<&Scalar>, Diagnostic> {
        match self.all(path).find(|it| it.is_in_list || it.keys.len() > path.split('.').count()) {
            Some(nested) => Err(self.error(nested, &format!("`{path}` takes one value, on its own line"))),
            None => Ok(self.all(path).last()),
        }
    }

    pub fn is_true(&self, path: &'static str) -> bool {
        self.text(path).is_some_and(|text| text == "true")
    }

    pub fn error(&self, scalar: &Scalar, message: &str) -> Diagnostic {
        self.error_at(scalar.line, message)
    }

    pub fn warning(&self, scalar: &Scalar, message: &str) -> Diagnostic {
        self.file.warning(self.span_of(scalar.line), message)
    }

    fn error_at(&self, line: usize, message: &str) -> Diagnostic {
        self.file.error(self.span_of(line), message)
    }

    fn span_of(&self, line: usize) -> Span {
        let mut lines = self.file.text().split_inclusive('\n');
        let start: usize = lines.by_ref().take(line.saturating_sub(1)).map(str::len).sum();
        let end = start + lines.next().unwrap_or_default().trim_ascii_end().len();
        Span { start: start as u32, end: end as u32 }
    }
}

/// Since 2.8, Apktool writes names with backslash escapes and no quotes, whatever YAML would make of `1.0 #2` or `[x]`.
fn with_free_text_quoted(text: &str) -> Cow<'_, str> {
    if text.starts_with("!!") {
        return text.into();
    }
    let quote = |line: &str| {
        let keys = ["- ", "versionName: ", "apkFileName: "];
        let value = keys.iter().find_map(|key| line.trim_ascii().strip_prefix(key))?.trim_ascii_start();
        let key = line.trim_ascii_end().strip_suffix(value)?;
        (value != "null" && !value.starts_with(['"', '\''])).then(|| format!("{key}\"{}\"", value.replace("\\'", "'")))
    };
    text.lines().map(|line| quote(line).unwrap_or_else(|| line.to_owned()) + "\n").collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(text: &str) -> Result<Yaml, Diagnostic> {
        Yaml::parse(SourceFile::from_text("apktool.yml".into(), text.into()))
    }

    #[test]
    fn a_version_name_is_the_text_that_was_written() {
        for (written, name) in
            [("1.10", "1.10"), ("'7'", "7"), ("[a]: b #2", "[a]: b #2"), (r#"\"it\'s\" \u00e9"#, "\"it's\" é")]
        {
            let yaml = parse(&format!("versionInfo:\r\n  versionName: {written}\r\n")).unwrap();
            assert_eq!(yaml.text("versionInfo.versionName").as_deref(), Some(name));
        }
    }

    #[test]
    fn lists_maps_and_nulls_are_read() {
        let yaml = parse("!!brut.androlib.meta.MetaInfo\na:\n  ids:\n  - 1\n  - 63\n  tag: null\nb: {}\nc: x").unwrap();
        assert!(yaml.all("a.ids").map(|id| &id.text).eq(["1", "63"]));
        assert_eq!((yaml.text("a.tag"), yaml.text("b"), yaml.text("c")), (None, None, Some("x".into())));
    }

    #[test]
    fn a_fault_has_its_line() {
        assert_eq!(parse("a: 1\nb: c: d\n").err().unwrap().line_and_column(), Some((2, 1)));
    }
}
