//! Listings of what a table or a compiled XML file holds.

mod aapt;
mod resources;
mod structure;

use std::fmt::Display;

use serde::Serialize;

use crate::Diagnostic;
use crate::apk::Entry;
use crate::binary::table::Table;
use crate::binary::xml::Xml;
use crate::error::{Context, Result, bail};
use crate::model::frameworks::symbols_of;
use crate::model::{Snapshot, passed_over};
use crate::project::dialect_of_entry;
use crate::symbols::{NameHints, Symbols};
use crate::text::{Conventions, Dialect, document};

/// What to list of a table.
#[derive(Clone, Copy, PartialEq)]
pub enum TableView {
    Resources,
    /// The resources as aapt lists them.
    Aapt,
    Configs,
    Strings,
    Chunks,
}

/// What to list of a compiled XML file.
#[derive(Clone, Copy, PartialEq)]
pub enum XmlView {
    /// The text that `decode` writes.
    Text,
    /// Elements and text nodes, for a program to read.
    Nodes,
    Strings,
    Chunks,
}

/// Takes a listing as it is made. No line ends in a line break, and all but a raw one are safe for a terminal.
pub trait Listing {
    fn row(&mut self, row: &(impl Display + Serialize)) -> Result<()>;

    /// A line for people only, such as a heading. Each row's fields are complete without it.
    fn text(&mut self, text: &str) -> Result<()>;

    /// A row for programs only.
    fn object(&mut self, object: &impl Serialize) -> Result<()>;

    /// A line that has to match another's output byte for byte, and so may hold control characters.
    fn raw_line(&mut self, line: &[u8]) -> Result<()>;

    /// Something to say beside the listing, which is not among the snapshot's own diagnostics.
    fn remark(&mut self, diagnostic: Diagnostic);
}

/// Lists an APK's table.
pub fn table(apk: &Snapshot, view: TableView, listing: &mut impl Listing) -> Result<()> {
    match view {
        TableView::Aapt => return aapt::values(apk, &mut |line| listing.raw_line(line)),
        TableView::Resources => resources::resources(apk.table()?, apk.symbols()?, listing)?,
        TableView::Configs => resources::configs(apk.table()?, listing)?,
        TableView::Strings => structure::strings(&apk.table()?.strings, listing)?,
        // A damaged table is listed as far as it goes. Reading it, below, then gives the error.
        TableView::Chunks => {
            if let Some(bytes) = apk.table_bytes()? {
                structure::chunks(&bytes, listing)?;
            }
        }
    }
    if apk.table()?.packages.is_empty() {
        let name = apk.path().map_or("it".to_owned(), |path| path.display().to_string());
        listing.remark(Diagnostic::note(format!("{name} has no resources")));
    }
    Ok(())
}

/// Lists the compiled XML file in the entry of this name.
pub fn xml(apk: &Snapshot, name: &str, view: XmlView, listing: &mut impl Listing) -> Result<()> {
    if apk.archive().is_none() {
        bail!(NotFound, "a bare table has no XML files");
    }
    let entry = apk.entry(name)?;
    let bytes = entry.read(apk.limits())?;
    if !Xml::is_compiled_entry(name, &bytes) {
        bail!(Malformed, "{name} is not compiled XML");
    }
    // Listed before the file is read, so that a damaged one shows as far as it goes.
    if view == XmlView::Chunks {
        structure::chunks(&bytes, listing)?;
    }
    let (xml, layout) = Xml::read_exactly(&bytes, apk.limits()).within(name)?;
    if let Some(flaws) = layout.flaws.summary() {
        listing.remark(passed_over(name, flaws));
    }
    match view {
        XmlView::Chunks => Ok(()),
        XmlView::Strings => structure::strings(&xml.strings, listing),
        XmlView::Text | XmlView::Nodes => list_document(apk, entry, &xml, view, listing),
    }
}

fn list_document(apk: &Snapshot, entry: &Entry, xml: &Xml, view: XmlView, listing: &mut impl Listing) -> Result<()> {
    let (framework_symbols, default_conventions);
    let dialect = match apk.table() {
        Ok(_) => dialect_of_entry(apk, entry)?,
        // The manifest of an APK with a broken table is still worth reading, and needs mostly the frameworks' names.
        Err(error) => {
            listing.remark(error.to_warning(|cause| format!("references are shown as numbers: {cause}")));
            let frameworks = symbols_of(apk.frameworks()?, &[]);
            framework_symbols = Symbols::of_table(&Table::default(), frameworks, &NameHints::default());
            default_conventions = Conventions::default();
            Dialect { scope: framework_symbols.scope(0), conventions: &default_conventions }
        }
    };
    if view == XmlView::Nodes {
        return resources::elements(xml, dialect.scope).try_for_each(|node| listing.object(&node));
    }
    let printed = document::print(xml, dialect, apk.limits())?;
    printed.text.split_terminator('\n').try_for_each(|line| listing.raw_line(line.as_bytes()))
}
