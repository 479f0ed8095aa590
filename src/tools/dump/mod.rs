//! Listings of what a table or a compiled XML file holds.

mod aapt;
mod resources;
mod structure;

use std::fmt::Display;
use std::path::Path;

use serde::Serialize;

use super::merge::ReadOnlyInput;
use crate::apk::{Blob, Input};
use crate::binary::ResId;
use crate::binary::table::Table;
use crate::binary::xml::Xml;
use crate::error::{Context, Result, bail, error};
use crate::model::frameworks::{Framework, symbols_of};
use crate::model::{Snapshot, passed_over};
use crate::project::dialect_of_entry;
use crate::symbols::{NameHints, Symbols};
use crate::text::{Conventions, Dialect, document};
use crate::{Diagnostic, Limits, OpenOptions};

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

    /// What is to be said beside the listing, even if that ends in an error.
    fn remarks(&mut self) -> &mut Vec<Diagnostic>;
}

/// What to list. Which of the views counts depends on what the file turns out to be.
pub struct Request<'a> {
    /// A compiled XML file in the APK, to be listed in place of the table.
    pub entry: Option<&'a str>,
    pub table_view: TableView,
    /// `None` if what is asked for is something that only a table has.
    pub xml_view: Option<XmlView>,
}

/// Lists an APK, a bundle of splits, a bare table, or a compiled XML file that is in no APK.
pub fn file(path: &Path, request: &Request, options: &OpenOptions, listing: &mut impl Listing) -> Result<()> {
    if Input::is_loose_xml(path) {
        let (None, Some(view)) = (request.entry, request.xml_view) else {
            let refusal = error!(InvalidArgument, "this is a single XML file, which has no table and no entries");
            return Err(refusal).in_file(path);
        };
        return loose_xml(path, view, options, listing);
    }
    let apk = ReadOnlyInput::at(path, &options.limits, listing.remarks())?.snapshot(options)?;
    let listed = match request.entry.zip(request.xml_view) {
        Some((entry, view)) => xml(&apk, entry, view, listing),
        None => table(&apk, request.table_view, listing),
    };
    listing.remarks().splice(..0, apk.diagnostics());
    apk.naming(listed)
}

/// Lists an APK's table.
fn table(apk: &Snapshot, view: TableView, listing: &mut impl Listing) -> Result<()> {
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
        listing.remarks().push(Diagnostic::note(format!("{name} has no resources")));
    }
    Ok(())
}

/// Lists the compiled XML file in the entry of this name.
fn xml(apk: &Snapshot, name: &str, view: XmlView, listing: &mut impl Listing) -> Result<()> {
    if apk.archive().is_none() {
        bail!(NotFound, "a bare table has no XML files");
    }
    let entry = apk.entry(name)?;
    let bytes = entry.read(apk.limits())?;
    if !Xml::is_compiled_entry(name, &bytes) {
        bail!(Malformed, "{name} is not compiled XML");
    }
    let Some(xml) = list_structure(&bytes, name, view, apk.limits(), listing)? else { return Ok(()) };
    match apk.table() {
        Ok(_) => list_document(&xml, dialect_of_entry(apk, entry)?, view, apk.limits(), listing),
        // The manifest of an APK with a broken table is still worth reading, and needs mostly the frameworks' names.
        Err(error) => {
            listing.remarks().push(error.to_warning(|cause| format!("references are shown as numbers: {cause}")));
            list_without_table(&xml, &framework_symbols(apk.frameworks()?), view, apk.limits(), listing)
        }
    }
}

/// Lists a compiled XML file that is in no APK.
fn loose_xml(path: &Path, view: XmlView, options: &OpenOptions, listing: &mut impl Listing) -> Result<()> {
    let (file, limits) = (Blob::open(path)?, &options.limits);
    let bytes = limits.check_resource_size("it has", file.len()).and_then(|()| file.bytes()).in_file(path)?;
    let Some(xml) = list_structure(&bytes, &path.display().to_string(), view, limits, listing)? else { return Ok(()) };
    let mut notes = Vec::new();
    let symbols = framework_symbols(&options.frameworks.load(None, limits, &mut notes)?);
    list_without_table(&xml, &symbols, view, limits, listing).in_file(path)?;
    if symbols.packages_with_unknown_ids().any(|package| package != ResId::FRAMEWORK) {
        let note = Diagnostic::note("references to the app's resources are numbers, since their names are in its APK");
        notes.push(note);
    }
    listing.remarks().extend(notes);
    Ok(())
}

/// Lists the chunks or the strings. For the other views, which need names, it returns the document instead.
fn list_structure(
    bytes: &[u8],
    name: &str,
    view: XmlView,
    limits: &Limits,
    listing: &mut impl Listing,
) -> Result<Option<Xml>> {
    // Listed before the file is read, so that a damaged one shows as far as it goes.
    if view == XmlView::Chunks {
        structure::chunks(bytes, listing)?;
    }
    let (xml, layout) = Xml::read_exactly(bytes, limits).within(name)?;
    if let Some(flaws) = layout.flaws.summary() {
        listing.remarks().push(passed_over(name, flaws));
    }
    match view {
        XmlView::Chunks => Ok(None),
        XmlView::Strings => structure::strings(&xml.strings, listing).map(|()| None),
        XmlView::Text | XmlView::Nodes => Ok(Some(xml)),
    }
}

fn framework_symbols(frameworks: &[Framework]) -> Symbols {
    Symbols::of_table(&Table::default(), symbols_of(frameworks, &[]), &NameHints::default())
}

fn list_without_table(
    xml: &Xml,
    symbols: &Symbols,
    view: XmlView,
    limits: &Limits,
    listing: &mut impl Listing,
) -> Result<()> {
    list_document(xml, Dialect { scope: symbols.scope(0), conventions: &Conventions::default() }, view, limits, listing)
}

fn list_document(
    xml: &Xml,
    dialect: Dialect,
    view: XmlView,
    limits: &Limits,
    listing: &mut impl Listing,
) -> Result<()> {
    if view == XmlView::Nodes {
        return resources::elements(xml, dialect.scope).try_for_each(|node| listing.object(&node));
    }
    let printed = document::print(xml, dialect, limits)?;
    printed.text.split_terminator('\n').try_for_each(|line| listing.raw_line(line.as_bytes()))
}
