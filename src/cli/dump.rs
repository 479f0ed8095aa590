use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;

use serde::Serialize;

use super::arguments::FrameworkArguments;
use super::console::write_json;
use super::{Console, Outcome};
use crate::Diagnostic;
use crate::apk::Input;
use crate::binary::ResId;
use crate::binary::table::Table;
use crate::binary::xml::Xml;
use crate::diagnostic::{did_you_mean, help_suffix, printable};
use crate::error::{Context, Result, bail};
use crate::model::frameworks::symbols_of;
use crate::symbols::{NameHints, Symbols};
use crate::tools::dump::{self, Listing};

/// List an APK's resources, configurations, strings or chunks, or print one of its XML files
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  arscribe dump Settings.apk                              # every resource with its values
  arscribe dump Settings.apk --values                     # as `aapt dump --values resources`
  arscribe dump Settings.apk --xml AndroidManifest.xml
  arscribe dump Settings.apk --xml res/xml/prefs.xml --chunks
  arscribe dump resources.arsc --json | jq 'select(.config == \"fr\")'")]
pub struct Arguments {
    /// An APK, or a bare resources.arsc
    apk: PathBuf,
    /// List every value in the layout of `aapt dump --values resources`
    #[arg(long, group = "view", conflicts_with = "xml")]
    values: bool,
    /// List the configurations
    #[arg(long, group = "view", conflicts_with = "xml")]
    configs: bool,
    /// List the string pool by index
    #[arg(long, group = "view")]
    strings: bool,
    /// List the chunks with their offsets and sizes
    #[arg(long, group = "view")]
    chunks: bool,
    /// Print this compiled XML file, or list its --strings or --chunks
    #[arg(long, value_name = "ENTRY")]
    xml: Option<String>,
    /// Print one JSON object a line
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    frameworks: FrameworkArguments,
}

impl Arguments {
    pub(super) fn run(self, console: &Console) -> Result<Outcome> {
        let input = Input::open(&self.apk, &console.limits)?;
        match &self.xml {
            Some(entry) => self.dump_xml(&input, entry, console),
            None => self.dump_table(&input, console),
        }
        .in_file(&self.apk)?;
        Ok(Outcome::Success)
    }

    fn dump_table(&self, input: &Input, console: &Console) -> Result<()> {
        let limits = &console.limits;
        if self.values && !self.json {
            let bytes = input.table_bytes(limits)?;
            let is_terminal = io::stdout().is_terminal();
            return console.report(|out| {
                dump::aapt::values(bytes.as_deref(), limits, &mut |line| {
                    if is_terminal {
                        return Ok(writeln!(out, "{}", printable(&String::from_utf8_lossy(line)))?);
                    }
                    Ok(out.write_all(line).and_then(|()| out.write_all(b"\n"))?)
                })
            });
        }
        // Listed before the table is read, so that a damaged one shows as far as it goes.
        if self.chunks
            && let Some(bytes) = input.table_bytes(limits)?
        {
            self.list(console, |out| dump::chunks(&bytes, out))?;
        }
        let table = input.table(limits)?;
        if table.packages.is_empty() {
            console.say(&Diagnostic::note(format!("{} has no resources", self.apk.display())));
        }
        match self {
            Self { chunks: true, .. } => Ok(()),
            Self { configs: true, .. } => self.list(console, |out| dump::configs(&table, out)),
            Self { strings: true, .. } => self.list(console, |out| dump::strings(&table.strings, out)),
            _ => {
                let symbols = self.symbols(&table, console)?;
                self.list(console, |out| dump::resources(&table, &symbols, out))
            }
        }
    }

    fn dump_xml(&self, input: &Input, name: &str, console: &Console) -> Result<()> {
        let Some(archive) = input.archive() else { bail!(NotFound, "a bare table has no XML files") };
        let Some(entry) = archive.find(name) else {
            let help = did_you_mean(name, archive.entries().iter().map(|entry| &entry.name));
            bail!(NotFound, "it has no entry `{name}`{}", help_suffix(help));
        };
        let bytes = entry.read(&console.limits)?;
        if !Xml::is_compiled_entry(name, &bytes) {
            bail!(Malformed, "{name} is not compiled XML");
        }
        if self.chunks {
            self.list(console, |out| dump::chunks(&bytes, out))?;
        }
        let xml = Xml::read(&bytes, &console.limits).within(name)?;
        if self.chunks {
            return Ok(());
        } else if self.strings {
            return self.list(console, |out| dump::strings(&xml.strings, out));
        }
        let table = input.table(&console.limits).unwrap_or_else(|error| {
            console.say(&error.to_warning(|cause| format!("references are shown as numbers: {cause}")));
            Table::default()
        });
        let symbols = self.symbols(&table, console)?;
        let app = table.packages.iter().position(|package| package.id == ResId::APP).unwrap_or(0);
        if self.json {
            return console
                .report(|out| dump::elements(&xml, symbols.scope(app)).try_for_each(|node| write_json(out, &node)));
        }
        self.list(console, |out| dump::document(&xml, symbols.scope(app), &console.limits, out))
    }

    fn list(&self, console: &Console, list: impl FnOnce(&mut Output) -> Result<()>) -> Result<()> {
        console.report(|out| list(&mut Output { out, is_json: self.json }))
    }

    fn symbols(&self, table: &Table, console: &Console) -> Result<Symbols> {
        let mut notes = Vec::new();
        let frameworks = self.frameworks.to_frameworks().load(Some(&self.apk), &console.limits, &mut notes)?;
        console.say_all(&notes);
        let libraries: Vec<_> = table.libraries().cloned().collect();
        Ok(Symbols::of_table(table, symbols_of(&frameworks, &libraries), &NameHints::default()))
    }
}

struct Output<'a> {
    out: &'a mut dyn Write,
    is_json: bool,
}

impl Listing for Output<'_> {
    fn row(&mut self, row: &(impl Display + Serialize)) -> Result<()> {
        if self.is_json { write_json(self.out, row) } else { Ok(writeln!(self.out, "{row}")?) }
    }

    fn text(&mut self, text: &str) -> Result<()> {
        if self.is_json { Ok(()) } else { Ok(writeln!(self.out, "{text}")?) }
    }
}
