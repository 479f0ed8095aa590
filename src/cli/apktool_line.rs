//! Reads a command line that was written for Apktool 2 or 3: its spellings, its order, and the flags that arscribe
//! does not have.

use std::ffi::OsString;

use clap::error::{ContextKind, ErrorKind};
use clap::{CommandFactory, Parser};

use super::Cli;
use super::apktool::is_running_as_apktool;

const COMMANDS: [&str; 11] = [
    "d",
    "decode",
    "b",
    "build",
    "if",
    "install-framework",
    "lf",
    "list-frameworks",
    "cf",
    "clean-frameworks",
    "empty-framework-dir",
];

/// Those of Apktool's flags whose value is the next argument. `-a` has one only with `build`.
const WITH_VALUE: [&str; 16] = [
    "-o",
    "--output",
    "-p",
    "--frame-path",
    "-t",
    "--frame-tag",
    "--tag",
    "-j",
    "--jobs",
    "-l",
    "--lib",
    "--api-level",
    "--api",
    "--aapt",
    "--resource-mode",
    "--res-resolve-mode",
];

/// Apktool 2 takes any command's flags with any other, and passes over them. Scripts have come to rely on that.
const OF_DECODE: [&str; 15] = [
    "-s",
    "--no-src",
    "-r",
    "--no-res",
    "-b",
    "--no-debug-info",
    "-k",
    "--keep-broken-res",
    "-m",
    "--match-original",
    "--only-main-classes",
    "--all-src",
    "--no-assets",
    "--only-manifest",
    "--force-manifest",
];
const OF_BUILD: [&str; 10] = [
    "-c",
    "--copy-original",
    "-n",
    "--net-sec-conf",
    "--debuggable",
    "--use-aapt1",
    "--use-aapt2",
    "--no-crunch",
    "--force-all",
    "--no-apk",
];

/// A flag that was taken off the command line, since it is another command's.
pub struct PassedOver {
    pub flag: String,
    pub reason: &'static str,
}

/// Ends the process if the command line is wrong, or asks for help.
pub(super) fn parse(arguments: impl Iterator<Item = OsString>) -> (Cli, Vec<PassedOver>) {
    let mut arguments = with_usual_spellings(arguments);
    let command = put_command_first(&mut arguments);
    let mut passed_over = Vec::new();
    loop {
        let error = match Cli::try_parse_from(&arguments) {
            Ok(cli) => return (cli, passed_over),
            Err(error) => error,
        };
        let (ErrorKind::UnknownArgument, Some(command), Some(flag)) =
            (error.kind(), command, error.get(ContextKind::InvalidArg))
        else {
            error.exit()
        };
        let flag = flag.to_string();
        if let Some(advice) = refusal(command, &flag) {
            clap::Error::raw(ErrorKind::UnknownArgument, format!("{flag} is not taken: {advice}\n"))
                .with_cmd(&Cli::command())
                .exit();
        }
        let Some(reason) = reason_to_pass_over(command, &flag) else { error.exit() };
        let Some(at) = arguments.iter().position(|argument| *argument == *flag) else { error.exit() };
        arguments.remove(at);
        passed_over.push(PassedOver { flag, reason });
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
fn put_command_first(arguments: &mut [OsString]) -> Option<&'static str> {
    let mut at = 1;
    loop {
        let argument = arguments.get(at)?.to_str()?;
        if let Some(command) = COMMANDS.into_iter().find(|command| *command == argument) {
            arguments[1..=at].rotate_right(1);
            return Some(command);
        }
        if !argument.starts_with('-') || ["--", "-h", "--help", "-V", "--version"].contains(&argument) {
            return None;
        }
        at += if WITH_VALUE.contains(&argument) { 2 } else { 1 };
    }
}

/// What to do in place of a flag that would change the result, and so can't be passed over.
fn refusal(command: &str, flag: &str) -> Option<&'static str> {
    Some(match (command, flag) {
        ("d" | "decode", "-d" | "--debug" | "--debug-line-prefix") => {
            "Apktool dropped smali debugging in 2.1; leave it out, and give --debuggable to `build`"
        }
        ("b" | "build", "--no-apk") => "arscribe writes no build/apk/ folder; build the APK, and unzip it",
        ("b" | "build", "--shorten-res-paths") => {
            "build without it, run `aapt2 optimize --shorten-resource-paths` on the APK, and then sign that"
        }
        _ => return None,
    })
}

fn reason_to_pass_over(command: &str, flag: &str) -> Option<&'static str> {
    if OF_DECODE.contains(&flag) && !matches!(command, "d" | "decode") {
        Some("it is a flag of `decode`")
    } else if OF_BUILD.contains(&flag) && !matches!(command, "b" | "build") {
        Some("it is a flag of `build`")
    } else if ["-f", "--force"].contains(&flag) {
        Some("this command needs no force")
    } else {
        None
    }
}
