//! The command line: one short file a command. Not part of the library's stable interface.

#![allow(rustdoc::invalid_html_tags, reason = "the flags' doc comments are help text, and name XML elements")]

mod apktool;
mod apktool_flags;
mod apktool_line;
mod app_edits;
mod apply;
mod apps;
mod arguments;
mod build;
mod build_source;
mod completions;
mod console;
mod decode;
mod diff;
mod diff_output;
mod dump;
mod find;
mod grouping;
mod idmap;
mod install_framework;
mod installed_frameworks;
mod keys;
mod lint;
mod merge;
mod overlay;
mod passwords;
mod preload;
mod remedies;
mod resolve;
mod set;
mod sign;
mod translations;
mod verify;
mod version;
mod wildcards;

use std::io;
use std::process::ExitCode;

use clap::{Parser, Subcommand};

use self::arguments::GlobalArguments;
use self::console::Console;
use crate::error::{Result, error};

/// Decode an APK's resources to an ordinary res/ tree and build them back, byte for byte.
#[derive(Parser)]
#[command(name = "arscribe", version, after_help = EXAMPLES, max_term_width = 110)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    global: GlobalArguments,
}

const EXAMPLES: &str = "\
Examples:
  arscribe decode Settings.apk     # writes Settings/
  arscribe build Settings          # writes Settings/dist/Settings.apk
  arscribe verify system/          # round-trips every APK of a ROM

Exit status: 0 success or no difference, 1 a difference or a finding, 2 an error.";

#[derive(Subcommand)]
enum Command {
    #[command(visible_alias = "d")]
    Decode(decode::Arguments),
    #[command(visible_alias = "b")]
    Build(build::Arguments),
    Verify(verify::Arguments),
    Diff(diff::Arguments),
    Apply(apply::Arguments),
    Set(set::Arguments),
    Sign(sign::Arguments),
    Overlay(overlay::Arguments),
    Merge(merge::Arguments),
    Resolve(resolve::Arguments),
    Idmap(idmap::Arguments),
    Preload(preload::Arguments),
    Dump(dump::Arguments),
    Lint(lint::Arguments),
    Find(find::Arguments),
    Translations(translations::Arguments),
    #[command(visible_alias = "if")]
    InstallFramework(install_framework::Arguments),
    #[command(visible_alias = "lf")]
    ListFrameworks(installed_frameworks::ListArguments),
    #[command(visible_alias = "cf")]
    CleanFrameworks(installed_frameworks::CleanArguments),
    #[command(hide = true)]
    EmptyFrameworkDir(installed_frameworks::EmptyArguments),
    #[command(hide = true, alias = "pr")]
    PublicizeResources(apktool::PublicizeArguments),
    Completions(completions::Arguments),
    Man(completions::ManArguments),
    #[command(alias = "v")]
    Version(version::Arguments),
}

/// How a command ended, if not in an error.
enum Outcome {
    Success,
    /// A difference or a finding.
    Found,
    /// Errors that the command has reported and gone on from.
    Failed,
}

impl Outcome {
    fn found_if(is_found: bool) -> Self {
        if is_found { Self::Found } else { Self::Success }
    }
}

/// Runs the command that the process's arguments name.
pub fn main() -> ExitCode {
    let (Cli { command, global }, passed_over) = apktool_line::parse(std::env::args_os());
    let console = Console::new(&global);
    passed_over.iter().for_each(|it| console.has_no_effect(&it.flag, &it.reason));
    let outcome = start_threads(global.jobs, &command).and_then(|()| run(command, &console));
    if outcome.is_ok() {
        console.sum_up();
    }
    match outcome {
        Ok(Outcome::Success) => ExitCode::SUCCESS,
        Ok(Outcome::Found) => ExitCode::from(1),
        Ok(Outcome::Failed) => ExitCode::from(2),
        Err(error) => {
            console.fail(&error);
            ExitCode::from(2)
        }
    }
}

fn run(command: Command, console: &Console) -> Result<Outcome> {
    match command {
        Command::Decode(arguments) => arguments.run(console),
        Command::Build(arguments) => arguments.run(console),
        Command::Verify(arguments) => arguments.run(console),
        Command::Diff(arguments) => arguments.run(console),
        Command::Apply(arguments) => arguments.run(console),
        Command::Set(arguments) => arguments.run(console),
        Command::Sign(arguments) => arguments.run(console),
        Command::Overlay(arguments) => arguments.run(console),
        Command::Merge(arguments) => arguments.run(console),
        Command::Resolve(arguments) => arguments.run(console),
        Command::Idmap(arguments) => arguments.run(console),
        Command::Preload(arguments) => arguments.run(console),
        Command::Dump(arguments) => arguments.run(console),
        Command::Lint(arguments) => arguments.run(console),
        Command::Find(arguments) => arguments.run(console),
        Command::Translations(arguments) => arguments.run(console),
        Command::InstallFramework(arguments) => arguments.run(console),
        Command::ListFrameworks(arguments) => arguments.run(console),
        Command::CleanFrameworks(arguments) => arguments.run(console),
        Command::EmptyFrameworkDir(arguments) => arguments.run(console),
        Command::PublicizeResources(arguments) => arguments.run(),
        Command::Completions(arguments) => arguments.run(console),
        Command::Man(arguments) => arguments.run(console),
        Command::Version(arguments) => arguments.run(console),
    }
}

fn start_threads(jobs: Option<u16>, command: &Command) -> Result<()> {
    // A thread reuses only the memory that it has freed itself, so for one APK this thread is one of the workers. The
    // commands for many APKs need it to wait for their results, and on Windows its stack is smaller than a worker's.
    let is_worker = matches!(command, Command::Decode(_) | Command::Build(_) | Command::Set(_)) && !cfg!(windows);
    if jobs.is_none() && !is_worker {
        return Ok(());
    }
    // To rayon, 0 means one for each core.
    let mut pool = rayon::ThreadPoolBuilder::new().num_threads(jobs.unwrap_or(0).into());
    if is_worker {
        pool = pool.use_current_thread();
    }
    pool.build_global().map_err(|cause| error!(Io(io::ErrorKind::Other), "cannot start the threads: {cause}"))
}
