use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;

use serde::Serialize;

use super::arguments::FrameworkArguments;
use super::console::write_json;
use super::{Console, Outcome};
use crate::Diagnostic;
use crate::diagnostic::printable;
use crate::error::Result;
use crate::tools::dump::{self, Listing, Request, TableView, XmlView};

/// List an APK's resources, configurations, strings or chunks, or print one of its XML files
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  arscribe dump Settings.apk                              # every resource with its values
  arscribe dump Settings.apk --values                     # as `aapt dump --values resources`
  arscribe dump Settings.apk --xml AndroidManifest.xml
  arscribe dump Settings.apk --xml res/xml/prefs.xml --chunks
  arscribe dump AndroidManifest.xml                       # a compiled file that is in no APK
  arscribe dump resources.arsc --json | jq 'select(.config == \"fr\")'")]
pub struct Arguments {
    /// An APK, a bundle of splits, a bare resources.arsc, or a compiled XML file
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
        if self.values && !self.json || self.configs || self.strings || self.chunks {
            self.frameworks.warn_if_given(console, "this listing names no resource of another package");
        }
        let request = Request {
            entry: self.xml.as_deref(),
            table_view: self.table_view(),
            xml_view: if self.values || self.configs { None } else { Some(self.xml_view()) },
        };
        let mut remarks = Vec::new();
        let listed = console.report(|out| {
            let is_terminal = io::stdout().is_terminal();
            let mut output = Output { out, is_json: self.json, is_terminal, remarks: &mut remarks };
            dump::file(&self.apk, &request, &self.frameworks.to_open_options(console.limits), &mut output)
        });
        console.say_all(&remarks);
        listed.map(|()| Outcome::Success)
    }

    fn table_view(&self) -> TableView {
        match self {
            Self { values: true, json: false, .. } => TableView::Aapt,
            Self { configs: true, .. } => TableView::Configs,
            Self { strings: true, .. } => TableView::Strings,
            Self { chunks: true, .. } => TableView::Chunks,
            _ => TableView::Resources,
        }
    }

    fn xml_view(&self) -> XmlView {
        match self {
            Self { strings: true, .. } => XmlView::Strings,
            Self { chunks: true, .. } => XmlView::Chunks,
            Self { json: true, .. } => XmlView::Nodes,
            _ => XmlView::Text,
        }
    }
}

struct Output<'a> {
    out: &'a mut dyn Write,
    is_json: bool,
    is_terminal: bool,
    /// Said once the listing has ended.
    remarks: &'a mut Vec<Diagnostic>,
}

impl Listing for Output<'_> {
    fn row(&mut self, row: &(impl Display + Serialize)) -> Result<()> {
        if self.is_json { write_json(self.out, row) } else { Ok(writeln!(self.out, "{row}")?) }
    }

    fn text(&mut self, text: &str) -> Result<()> {
        if self.is_json { Ok(()) } else { Ok(writeln!(self.out, "{text}")?) }
    }

    fn object(&mut self, object: &impl Serialize) -> Result<()> {
        write_json(self.out, object)
    }

    fn raw_line(&mut self, line: &[u8]) -> Result<()> {
        if self.is_terminal {
            return Ok(writeln!(self.out, "{}", printable(&String::from_utf8_lossy(line)))?);
        }
        self.out.write_all(line)?;
        Ok(self.out.write_all(b"\n")?)
    }

    fn remarks(&mut self) -> &mut Vec<Diagnostic> {
        self.remarks
    }
}
