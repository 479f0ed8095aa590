//! Runs the regression cases in `tests/cases/KIND/NAME/`. `CONTRIBUTING.md` says how to write one.

mod output;
mod session;
mod steps;
mod tests;
mod transcript;

use std::fs;
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use snapbox::assert::{Action, DEFAULT_ACTION_ENV};

use self::session::Session;
use self::transcript::Transcript;
use crate::support::{ONLY, is_selected};

/// The file in a case's folder that holds its commands and their expected output.
const TRANSCRIPT: &str = "case.txt";

/// Why a case could not be run to its end.
type Failure = Box<dyn std::error::Error>;

#[derive(Clone, Copy)]
enum OnDifference {
    Fail,
    Overwrite,
}

/// Runs one case in a copy of its folder, and compares what happened with its transcript.
fn check(folder: &Path, on_difference: OnDifference) -> Result<(), Failure> {
    let path = folder.join(TRANSCRIPT);
    let expected = fs::read_to_string(&path).map_err(|error| format!("{TRANSCRIPT}: {error}"))?;
    let mut transcript = Transcript::parse(&expected)?;
    let mut session = Session::in_copy_of(folder)?;
    let mut earlier_steps = String::new();
    for step in &mut transcript.steps {
        let actual = session.run(&step.command, &step.input).map_err(|error| {
            format!("{TRANSCRIPT}:{}: {error}\n{earlier_steps}$ {}", step.line_number, step.command)
        })?;
        step.output = actual.worded_like(&step.output);
        earlier_steps += &step.to_string();
    }

    let actual = transcript.to_string();
    if actual == expected {
        return Ok(());
    }
    match on_difference {
        OnDifference::Overwrite => Ok(fs::write(path, actual)?),
        OnDifference::Fail => {
            let diff = similar::TextDiff::from_lines(&expected, &actual);
            Err(diff.unified_diff().header("expected", "actual").to_string().into())
        }
    }
}

/// The folders in a folder. Any other file, unless hidden, is a case at the wrong depth, which would never run.
fn folders_in(parent: &Path) -> Vec<PathBuf> {
    let mut folders = Vec::new();
    for entry in fs::read_dir(parent).unwrap() {
        let entry = entry.unwrap();
        if !entry.file_name().to_string_lossy().starts_with('.') {
            assert!(entry.path().is_dir(), "{} is not inside a folder KIND/NAME/", entry.path().display());
            folders.push(entry.path());
        }
    }
    folders.sort();
    folders
}

#[test]
fn every_case_matches_its_transcript() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases");
    let name_of = |folder: &Path| folder.strip_prefix(&root).unwrap().to_str().unwrap().replace('\\', "/");
    let mut cases: Vec<PathBuf> = folders_in(&root).iter().flat_map(|kind| folders_in(kind)).collect();
    cases.retain(|folder| is_selected(&name_of(folder)));
    assert!(!cases.is_empty(), "{ONLY} names no case");

    let on_difference = match Action::with_env_var(DEFAULT_ACTION_ENV) {
        Some(Action::Overwrite) => OnDifference::Overwrite,
        _ => OnDifference::Fail,
    };
    let failure_of = |folder: &PathBuf| {
        let failure = check(folder, on_difference).err()?;
        Some(format!("==== tests/cases/{}\n{failure}\n", name_of(folder)))
    };
    let failures: Vec<String> = cases.par_iter().filter_map(failure_of).collect();
    assert!(
        failures.is_empty(),
        "{} of {} cases failed\n{}\n{ONLY}=NAME runs one case, and {DEFAULT_ACTION_ENV}=overwrite accepts new output",
        failures.len(),
        cases.len(),
        failures.concat()
    );
}
