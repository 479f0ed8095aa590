//! Reads a command line that was written for Apktool 2 or 3: its spellings, its order, and the flags that arscribe
//! does not have.

use std::ffi::OsString;

use clap::error::{ContextKind, ErrorKind};
use clap::{Command, CommandFactory, Parser};

use super::apktool::is_running_as_apktool;
use super::apktool_flags::{command_named, is_followed_by_value, owner_of};
use super::{Cli, wildcards};

/// A flag that was taken off the command line, since it is another command's.
pub struct PassedOver {
    pub flag: String,
    pub reason: String,
}

/// Ends the process if the command line is wrong, or asks for help.
pub(super) fn parse(arguments: impl Iterator<Item = OsString>) -> (Cli, Vec<PassedOver>) {
    let mut arguments = with_usual_spellings(arguments);
    // Describing all the commands to clap is a tenth of a small job, so the usual line has that done only once.
    let starts_with_command = arguments.get(1).is_some_and(|word| !word.to_string_lossy().starts_with('-'));
    if starts_with_command
        && !cfg!(windows)
        && let Ok(cli) = Cli::try_parse_from(&arguments)
    {
        return (cli, Vec::new());
    }
    let program = Cli::command();
    let command = put_command_first(&mut arguments, &program);
    let mut passed_over = Vec::new();
    loop {
        let error = match Cli::try_parse_from(&arguments) {
            Ok(_) if cfg!(windows) => return (with_wildcards_expanded(&arguments, &program), passed_over),
            Ok(cli) => return (cli, passed_over),
            Err(error) => error,
        };
        let (ErrorKind::UnknownArgument, Some(command), Some(flag)) =
            (error.kind(), command, error.get(ContextKind::InvalidArg))
        else {
            error.exit()
        };
        let flag = flag.to_string();
        if let Some(advice) = refusal(command.get_name(), &flag) {
            clap::Error::raw(ErrorKind::UnknownArgument, format!("{flag} is not taken: {advice}\n"))
                .with_cmd(&program)
                .exit();
        }
        let Some(reason) = reason_to_pass_over(&flag, &program) else { error.exit() };
        let is_this_flag = |word: &OsString| word.to_string_lossy().split('=').next() == Some(&flag);
        let Some(at) = arguments.iter().position(is_this_flag) else { error.exit() };
        let word = arguments.remove(at);
        if is_followed_by_value(&word.to_string_lossy(), command, &program) && at < arguments.len() {
            arguments.remove(at);
        }
        passed_over.push(PassedOver { flag, reason });
    }
}

fn with_wildcards_expanded(arguments: &[OsString], program: &Command) -> Cli {
    match wildcards::expand(arguments, program) {
        Ok(expanded) => Cli::parse_from(expanded),
        Err(error) => clap::Error::raw(ErrorKind::InvalidValue, format!("{error}\n")).with_cmd(program).exit(),
    }
}

/// Apktool 2 has long flags with one dash, and Apktool 3 has `h` for `help`.
fn with_usual_spellings(arguments: impl Iterator<Item = OsString>) -> Vec<OsString> {
    let mut takes_flags = true;
    let respell = |(index, argument): (usize, OsString)| {
        takes_flags &= argument != "--";
        if !takes_flags {
            return argument;
        }
        match argument.to_str() {
            Some("-api") => "--api-level".into(),
            Some("-na") => "--no-apk".into(),
            Some("-nc") => "--no-crunch".into(),
            Some("-resm") => "--resource-mode".into(),
            Some("-srp") => "--shorten-res-paths".into(),
            Some("-help" | "-advance" | "--advance" | "-advanced" | "--advanced") => "--help".into(),
            Some("h") if index == 1 => "help".into(),
            Some("-version" | "--version" | "-V") if index == 1 && is_running_as_apktool() => "version".into(),
            Some("-version") => "--version".into(),
            _ => argument,
        }
    };
    arguments.enumerate().map(respell).collect()
}

/// Apktool 2 takes flags before the command too, as in `apktool -r d app.apk`. Returns the command, if it is Apktool's.
fn put_command_first<'c>(arguments: &mut [OsString], program: &'c Command) -> Option<&'c Command> {
    // Whether `-a` has a value depends on the command, so each word that names one is tried in turn.
    let (at, command) = (1..arguments.len()).find_map(|at| {
        let command = command_named(arguments[at].to_str()?, program)?;
        are_flags_with_their_values(&arguments[1..at], command, program).then_some((at, command))
    })?;
    arguments[1..=at].rotate_right(1);
    Some(command)
}

fn are_flags_with_their_values(words: &[OsString], command: &Command, program: &Command) -> bool {
    let mut words = words.iter().map(|word| word.to_string_lossy());
    while let Some(word) = words.next() {
        let is_flag = word.starts_with('-') && !["--", "-h", "--help", "-V", "--version"].contains(&&*word);
        if !is_flag || is_followed_by_value(&word, command, program) && words.next().is_none() {
            return false;
        }
    }
    true
}

/// What to do in place of a flag that would change the result, and so can't be passed over.
fn refusal(command: &str, flag: &str) -> Option<&'static str> {
    Some(match (command, flag) {
        ("decode", "-d" | "--debug" | "--debug-line-prefix") => {
            "Apktool dropped smali debugging in 2.1; leave it out, and give --debuggable to `build`"
        }
        ("build", "--no-apk") => "arscribe writes no build/apk/ folder; build the APK, and unzip it",
        ("build", "--shorten-res-paths") => {
            "build without it, run `aapt2 optimize --shorten-resource-paths` on the APK, and then sign that"
        }
        ("build", "-I") => "where aapt takes android.jar, the public names are built in; give others with --framework",
        ("build", "-S" | "-R") => "give each folder of resources with --res, where later ones win",
        ("build", "-J") => "give the folder for R.java with --java",
        _ => return None,
    })
}

/// Apktool 2 takes any command's flags with any other, and passes over them. Scripts have come to rely on that.
fn reason_to_pass_over(flag: &str, program: &Command) -> Option<String> {
    let owner = match flag {
        "-f" | "--force" => return Some("this command needs no force".to_owned()),
        "--no-apk" | "--shorten-res-paths" => "build",
        _ => owner_of(flag, program)?.get_name(),
    };
    Some(format!("it is a flag of `{owner}`"))
}
