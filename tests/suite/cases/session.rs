//! The scratch folder of a running case, and how a command line is run in it.

use std::path::{Path, PathBuf};
use std::{env, fs};

use tempfile::TempDir;

use super::output::Output;
use super::{Failure, TRANSCRIPT, steps};
use crate::support::{arscribe_command, testdata};

/// Variables that would change what the command prints.
const TERMINAL_VARIABLES: [&str; 3] = ["CLICOLOR_FORCE", "COLUMNS", "LINES"];
/// Where the command looks for its own data folder, and for Apktool's.
const HOME_VARIABLES: [&str; 4] = ["ARSCRIBE_HOME", "HOME", "LOCALAPPDATA", "XDG_DATA_HOME"];

pub struct Session {
    /// Holds `case/`, the copy of the case's folder, and `home/`.
    scratch: TempDir,
    current_folder: PathBuf,
    /// What `env` steps have set.
    variables: Vec<(String, String)>,
}

impl Session {
    pub fn in_copy_of(folder: &Path) -> Result<Self, Failure> {
        let scratch = tempfile::tempdir()?;
        let current_folder = scratch.path().join("case");
        steps::copy(folder, &current_folder)?;
        fs::remove_file(current_folder.join(TRANSCRIPT))?;
        Ok(Self { scratch, current_folder, variables: Vec::new() })
    }

    pub fn run(&mut self, command: &str, input: &str) -> Result<Output, Failure> {
        let words = shlex::split(command).ok_or("a quote is not closed")?;
        let words: Vec<&str> = words.iter().map(String::as_str).collect();
        if !input.is_empty() && !matches!(words[..], ["write" | "append", ..]) {
            return Err("only `write` and `append` take input".into());
        }
        self.fetch_testdata(&words)?;

        let mut output = Output::default();
        match words[..] {
            ["arscribe", ref arguments @ .., ">", file] => output = self.arscribe(arguments, Some(file))?,
            ["arscribe", ref arguments @ ..] => output = self.arscribe(arguments, None)?,
            ["env", name, value] => self.variables.push((name.to_owned(), value.to_owned())),
            ["cd", folder] if self.current_folder.join(folder).is_dir() => self.current_folder.push(folder),
            ["cd", folder] => return Err(format!("there is no folder {folder}").into()),
            _ => output.stdout = steps::run(&self.current_folder, &words, input)?,
        }
        Ok(output)
    }

    /// Copies in what a command names under `testdata/`, so that the path is the same on every machine.
    fn fetch_testdata(&self, words: &[&str]) -> Result<(), Failure> {
        for word in words {
            if let Some(name) = word.strip_prefix("testdata/")
                && testdata(name).exists()
                && !self.current_folder.join(word).exists()
            {
                steps::copy(&testdata(name), &self.current_folder.join(word))?;
            }
        }
        Ok(())
    }

    fn arscribe(&self, arguments: &[&str], stdout_file: Option<&str>) -> Result<Output, Failure> {
        let mut command = arscribe_command();
        for (name, _) in env::vars_os() {
            if name.to_str().is_some_and(|name| name.starts_with("ARSCRIBE_") || TERMINAL_VARIABLES.contains(&name)) {
                command.env_remove(name);
            }
        }
        command.envs(HOME_VARIABLES.map(|name| (name, self.scratch.path().join("home"))));
        command.envs(self.variables.iter().cloned()).current_dir(&self.current_folder).args(arguments);
        if let Some(file) = stdout_file {
            command.stdout(fs::File::create(self.current_folder.join(file))?);
        }
        let ran = crate::support::start(|| command.output())?;
        let (stdout, stderr) = (self.without_scratch_path(&ran.stdout)?, self.without_scratch_path(&ran.stderr)?);
        match ran.status.code() {
            Some(status @ 0..=2) => Ok(Output { stdout, stderr, status }),
            // A crash must never become the expected output.
            _ => Err(format!("arscribe crashed with {}:\n{stderr}", ran.status).into()),
        }
    }

    fn without_scratch_path(&self, printed: &[u8]) -> Result<String, Failure> {
        let mut text = String::from_utf8_lossy(printed).into_owned();
        for path in [self.scratch.path().canonicalize()?, self.scratch.path().to_owned()] {
            text = text.replace(&*path.to_string_lossy(), "[TMP]");
        }
        Ok(text)
    }
}
