//! XML that a person wrote, as elements.

use super::apk::Apk;
use super::element::Element;
use super::name::ResourceName;
use super::read::Namer;
use crate::Diagnostic;
use crate::error::{Error, Result};
use crate::symbols::{ResourceType, ids_in_text};
use crate::text::Dialect;
use crate::text::document::{self, RawText, Unit};
use crate::text::source::{Document, SourceFile};

impl Apk {
    /// Reads a layout, a vector drawable or any other XML source, for [`set`](Self::set) or [`add`](Self::add).
    ///
    /// Each `@+id/name` is added to the APK, and all else that the source names must be there already. `path` is only for
    /// the [diagnostics](Error::diagnostics) of a failure.
    pub fn parse_xml(&mut self, path: &str, source: impl Into<Vec<u8>>) -> Result<Element> {
        let file = SourceFile::new(path.to_owned(), source.into())?;
        let document = Document::parse(&file, self.limits())?;
        let unit = Unit::new(&file, document.root(), None);
        let ids = unit.implied_ids(self.original_scope()?.home.map_or("", |home| &home.name));
        self.add_ids(ids.into_iter().map(|name| ResourceName::new(ResourceType::Id, name)).collect())?;
        self.reserve_ids(ids_in_text(file.text()));

        let linker = self.naming(|| self.linker())?;
        let dialect = Dialect { scope: linker.symbols.scope(linker.own_package), conventions: &linker.conventions };
        let mut diagnostics = Vec::new();
        let xml = document::compile(&unit, dialect, RawText::default(), &mut diagnostics);
        if diagnostics.iter().any(Diagnostic::is_error) {
            return Err(Error::from_diagnostics(diagnostics));
        }
        Ok(Namer::new(&linker.symbols, linker.own_package).element(&xml))
    }
}
