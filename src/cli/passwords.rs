//! Where passwords come from.

use std::io::{self, IsTerminal};
use std::path::Path;

use crate::apk::search::is_same_file;
use crate::error::{Context, Result, bail, error};
use crate::text::source::decode_text;

const PASSWORD_VARIABLE: &str = "ARSCRIBE_KEY_PASSWORD";

/// Reads the sources that apksigner's flags name. As there, a file or `stdin` that is named twice gives its next line.
#[derive(Default)]
pub struct PasswordReader {
    /// The file that was named last, and the lines that it has left. It may be a pipe, so it is read only once.
    file: Option<(String, std::vec::IntoIter<String>)>,
}

impl PasswordReader {
    pub fn read(&mut self, flag: &str, source: &str) -> Result<String> {
        let password = match source.split_once(':') {
            Some(("pass", text)) => Ok(text.to_owned()),
            Some(("env", name)) => from_variable(name),
            Some(("file", path)) => self.next_line_of(path),
            None if source == "stdin" => from_stdin(flag),
            // The value is not repeated, since it may well be the password.
            _ => Err(error!(InvalidArgument, "it must be pass:TEXT, env:NAME, file:FILE or stdin")),
        };
        password.within(flag)
    }

    fn next_line_of(&mut self, path: &str) -> Result<String> {
        let (_, lines) = match &mut self.file {
            Some(file) if file.0 == path || is_same_file(file.0.as_ref(), path.as_ref()) => file,
            other => other.insert((path.to_owned(), lines_of(Path::new(path))?.into_iter())),
        };
        lines.next().ok_or_else(|| error!(Signing, "{path} has no line left for this password"))
    }
}

fn lines_of(path: &Path) -> Result<Vec<String>> {
    let text = decode_text(std::fs::read(path).in_file(path)?).map_err(|_| error!(Signing, "it is not UTF-8 text"));
    Ok(text.in_file(path)?.lines().map(str::to_owned).collect())
}

pub fn first_line_of(path: &Path) -> Result<String> {
    Ok(lines_of(path)?.into_iter().next().unwrap_or_default())
}

pub fn from_variable(name: &str) -> Result<String> {
    std::env::var(name).map_err(|_| error!(Signing, "the environment variable {name} holds no password"))
}

fn from_stdin(flag: &str) -> Result<String> {
    if let Some(password) = prompt(flag)? {
        return Ok(password);
    }
    let Some(line) = io::stdin().lines().next() else {
        bail!(Signing, "standard input has no line left for this password")
    };
    Ok(line?)
}

/// `None` if there is nobody to ask.
pub fn prompt(what: &str) -> Result<Option<String>> {
    if !io::stdin().is_terminal() {
        return Ok(None);
    }
    Ok(Some(rpassword::prompt_password(format!("Password for {what}: "))?))
}

/// From the environment, or else from a person. `advice` is followed by the variable's name.
pub fn usual_password(what: &str, advice: &str) -> Result<String> {
    if let Ok(password) = std::env::var(PASSWORD_VARIABLE) {
        return Ok(password);
    }
    prompt(what)?.ok_or_else(|| error!(Signing, "it needs a password; {advice} {PASSWORD_VARIABLE}"))
}
