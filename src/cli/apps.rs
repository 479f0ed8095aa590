//! What the commands that go through a ROM's apps share.

use std::io::Write;

use serde::Serialize;
use serde_json::json;

use super::console::write_json;
use super::remedies::error_with_flags;
use super::{Console, Outcome};
use crate::error::{Error, Result};
use crate::rom::App;

/// A line of a `--json` report that is about an app.
#[derive(Serialize)]
pub struct AboutApp<'a, T> {
    pub apk: &'a str,
    pub package: &'a str,
    #[serde(flatten)]
    pub fields: T,
}

pub fn write_json_about(out: &mut dyn Write, app: &App, fields: impl Serialize) -> Result<()> {
    write_json(out, &AboutApp { apk: &app.path, package: &app.package, fields })
}

/// Reports the apps that can't be read, which stop nothing and decide the exit status.
pub struct Failures<'a> {
    console: &'a Console,
    is_json: bool,
    pub has_any: bool,
}

impl<'a> Failures<'a> {
    pub fn new(console: &'a Console, is_json: bool) -> Self {
        Self { console, is_json, has_any: false }
    }

    pub fn report(&mut self, app: &App, error: &Error) -> Result<()> {
        self.has_any = true;
        self.console.fail(error);
        if self.is_json {
            let fields = json!({ "status": "failed", "error": error_with_flags(error).to_string() });
            self.console.report(|out| write_json_about(out, app, fields))?;
        }
        Ok(())
    }

    pub fn outcome_or(&self, otherwise: Outcome) -> Outcome {
        if self.has_any { Outcome::Failed } else { otherwise }
    }
}
