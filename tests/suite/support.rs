//! Where test inputs and outside tools are, and how to run things.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

pub fn testdata(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("testdata").join(path)
}

/// A file of the public material that is kept beside the checkout, or where `ARSCRIBE_SHARED` says.
pub fn shared(path: &str) -> PathBuf {
    let beside = || Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared");
    existing(std::env::var_os("ARSCRIBE_SHARED").map_or_else(beside, PathBuf::from).join(path))
}

pub fn debian_framework() -> PathBuf {
    existing("/usr/share/android-framework-res/framework-res.apk".into())
}

/// A download of `.ci/install`, such as `aapt2`, `android-framework.jar` or `ApiDemos-debug.apk`.
pub fn peer_file(name: &str) -> PathBuf {
    let in_home = || Path::new(&std::env::var_os("HOME").unwrap()).join(".cache");
    existing(std::env::var_os("XDG_CACHE_HOME").map_or_else(in_home, PathBuf::from).join("arscribe-peers").join(name))
}

fn existing(path: PathBuf) -> PathBuf {
    assert!(path.exists(), "{} is missing: see CONTRIBUTING.md", path.display());
    path
}

/// Every file below a folder, sorted.
pub fn files_below(folder: &Path) -> Vec<PathBuf> {
    let mut files = Vec::new();
    for entry in std::fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() { files.extend(files_below(&path)) } else { files.push(path) }
    }
    files.sort();
    files
}

pub fn copy_folder(from: &Path, to: &Path) {
    for file in files_below(from) {
        let copy = to.join(file.strip_prefix(from).unwrap());
        std::fs::create_dir_all(copy.parent().unwrap()).unwrap();
        // Not `fs::copy`, which would keep a file of the test material read-only.
        std::fs::write(copy, std::fs::read(file).unwrap()).unwrap();
    }
}

/// The variable that narrows a run to some cases or corpus APKs. It holds parts of their names, with commas between.
pub const ONLY: &str = "ARSCRIBE_ONLY";

pub fn is_selected(name: &str) -> bool {
    match std::env::var(ONLY) {
        Ok(parts) => parts.split(',').any(|part| name.contains(part)),
        Err(_) => true,
    }
}

/// `.ci/run` runs every ignored test, so this one keeps a partial run from passing for the whole gate.
#[test]
#[ignore = "fails in a run that is narrowed or that overwrites transcripts"]
fn the_run_is_a_whole_one() {
    for variable in [ONLY, snapbox::assert::DEFAULT_ACTION_ENV] {
        assert!(std::env::var_os(variable).is_none(), "{variable} is set");
    }
}

/// The APKs of the corpus that this run is about: all, unless [`ONLY`] is set.
pub fn corpus() -> Vec<PathBuf> {
    let mut apks = whole_corpus();
    apks.retain(|apk| is_selected(&corpus_name(apk)));
    assert!(!apks.is_empty(), "{ONLY} names no APK of the corpus");
    apks
}

/// `rom/App.apk`.
pub fn corpus_name(apk: &Path) -> String {
    apk.strip_prefix(shared("corpus")).unwrap().to_str().unwrap().replace('\\', "/")
}

/// The APKs of the corpus and of the ROMs that this run is about, by name: `corpus/miui/Weather.apk`, `roms/wear13/…`.
pub fn corpus_and_roms() -> Vec<(String, PathBuf)> {
    let mut in_roms = files_below(&shared("roms"));
    in_roms.retain(|path| path.extension().is_some_and(|extension| extension == "apk"));
    assert!(in_roms.len() >= 244, "the ROMs have only {} APKs", in_roms.len());
    let name = |apk: &Path| apk.strip_prefix(shared("")).unwrap().to_str().unwrap().replace('\\', "/");
    let mut apks: Vec<_> = whole_corpus().into_iter().chain(in_roms).map(|apk| (name(&apk), apk)).collect();
    apks.retain(|(name, _)| is_selected(name));
    assert!(!apks.is_empty(), "{ONLY} names no APK of the corpus or the ROMs");
    apks
}

/// Guards against a check that passes because it compared little. A narrowed run must still compare something.
#[track_caller]
pub fn assert_compared_enough(count: usize, in_whole_corpus: usize) {
    let least = if std::env::var_os(ONLY).is_some() { 1 } else { in_whole_corpus };
    assert!(count >= least, "compared only {count}, and not {least} or more");
}

pub fn whole_corpus() -> Vec<PathBuf> {
    let mut apks = files_below(&shared("corpus"));
    apks.retain(|path| path.extension().is_some_and(|extension| extension == "apk"));
    assert!(apks.len() >= 184, "the corpus has only {} APKs", apks.len());
    apks
}

/// How a program ended.
#[derive(Debug)]
pub struct Ran {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Ran {
    #[track_caller]
    pub fn expect_status(self, status: i32) -> Self {
        assert_eq!(self.status, status, "stdout:\n{}\nstderr:\n{}", self.stdout, self.stderr);
        self
    }

    #[track_caller]
    pub fn ok(self) -> Self {
        self.expect_status(0)
    }
}

/// Starts a program. Now and then Wine fails to create a process, before any of the program has run, so that is tried again.
pub fn start<T>(mut attempt: impl FnMut() -> std::io::Result<T>) -> std::io::Result<T> {
    const ERROR_INTERNAL_ERROR: i32 = 1359;
    for _ in 0..3 {
        match attempt() {
            Err(error) if cfg!(windows) && error.raw_os_error() == Some(ERROR_INTERNAL_ERROR) => {}
            outcome => return outcome,
        }
    }
    attempt()
}

pub fn run(command: &mut Command) -> Ran {
    let Output { status, stdout, stderr } =
        start(|| command.output()).unwrap_or_else(|error| panic!("{command:?}: {error}"));
    let text = |bytes: Vec<u8>| String::from_utf8_lossy(&bytes).into_owned();
    Ran { status: status.code().unwrap_or(-1), stdout: text(stdout), stderr: text(stderr) }
}

/// Our binary, kept away from the user's installed frameworks and debug key.
pub fn arscribe_command() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_arscribe"));
    command.env("ARSCRIBE_HOME", Path::new(env!("CARGO_TARGET_TMPDIR")).join("home")).env_remove("ARSCRIBE_STYLE");
    command
}

pub fn run_program(program: impl AsRef<OsStr>, arguments: &[&dyn AsRef<OsStr>]) -> Ran {
    run(Command::new(program).args(arguments))
}

/// Runs our binary with arguments of any mix of string and path types.
macro_rules! arscribe {
    ($($argument:expr),* $(,)?) => { $crate::support::run($crate::support::arscribe_command()$(.arg(&$argument))*) };
}

/// Runs an outside program: `tool!("zipalign", "-c", "4", apk)`.
macro_rules! tool {
    ($program:expr $(, $argument:expr)* $(,)?) => { $crate::support::run_program(&$program, &[$(&$argument),*]) };
}

pub(crate) use {arscribe, tool};
