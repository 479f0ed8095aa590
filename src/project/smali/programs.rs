//! Finds `smali` and `baksmali`, and runs them.

use std::env;
use std::io::ErrorKind;
use std::path::{Path, PathBuf, absolute};
use std::process::{Command, Stdio};

use crate::error::{Result, bail, error};

/// Java and its launchers start their own remarks with these.
const JAVA_REMARKS: [&str; 6] =
    ["Picked up ", "NOTE: Picked up ", "WARNING: ", "[warning] ", "OpenJDK ", "Java HotSpot"];

/// One of the two programs, as a file that can be run or as a jar.
pub struct Program {
    name: &'static str,
    path: PathBuf,
}

/// What a program said of its work. Both go on after many errors, and may then end with the status 0.
pub struct Complaints(pub Vec<String>);

impl Complaints {
    /// Its first lines, without Java's stack traces.
    pub fn summary(&self) -> String {
        let is_trace = |line: &&str| line.starts_with("at ") || line.starts_with("... ");
        self.0.iter().map(|line| line.trim()).filter(|line| !is_trace(line)).take(4).collect::<Vec<_>>().join("; ")
    }
}

impl Program {
    /// Looks at `ARSCRIBE_SMALI` or `ARSCRIBE_BAKSMALI`, and otherwise on `PATH`.
    pub fn find(name: &'static str) -> Result<Self> {
        let variable = format!("ARSCRIBE_{}", name.to_ascii_uppercase());
        if let Some(value) = env::var_os(&variable).filter(|value| !value.is_empty()) {
            let path = PathBuf::from(&value);
            let found = if path.is_file() { Some(absolute(&path)?) } else { on_path(&value.to_string_lossy()) };
            return match found {
                Some(path) => Ok(Self { name, path }),
                None => bail!(Io(ErrorKind::NotFound), "{variable} is {}, and there is no such file", path.display()),
            };
        }
        match on_path(name) {
            Some(path) => Ok(Self { name, path }),
            None => bail!(
                Io(ErrorKind::NotFound),
                "this needs {name}, which is not on PATH; install it (Debian and Ubuntu have it in libsmali-java), or \
                 set {variable} to the program or its jar"
            ),
        }
    }

    /// Runs `baksmali` with the options that Apktool gives it.
    pub fn disassemble(
        &self,
        dex: &Path,
        folder: &Path,
        api_level: Option<u16>,
        debug_info: bool,
    ) -> Result<Complaints> {
        let mut command = self.command();
        command.args(["disassemble", "--use-locals", "--sequential-labels", "--accessor-comments", "false"]);
        command.args(["--debug-info", &debug_info.to_string(), "--jobs", &rayon::current_num_threads().to_string()]);
        if let Some(level) = api_level {
            command.args(["--api", &level.to_string()]);
        }
        command.arg("--output").arg(absolute(folder)?).arg(absolute(dex)?);
        self.run(command)
    }

    /// Runs `smali`, on one thread so that the same text always gives the same bytes.
    pub fn assemble(&self, folder: &Path, dex: &Path, api_level: u16) -> Result<Complaints> {
        let mut command = self.command();
        command.args(["assemble", "--jobs", "1", "--api", &api_level.to_string()]);
        command.arg("--output").arg(absolute(dex)?).arg(absolute(folder)?);
        self.run(command)
    }

    fn command(&self) -> Command {
        if !self.path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("jar")) {
            return Command::new(&self.path);
        }
        let home = env::var_os("JAVA_HOME").filter(|home| !home.is_empty());
        let mut command = Command::new(home.map_or("java".into(), |home| Path::new(&home).join("bin").join("java")));
        command.arg("-jar").arg(&self.path);
        command
    }

    fn run(&self, mut command: Command) -> Result<Complaints> {
        let output = command.stdin(Stdio::null()).output().map_err(|cause| {
            let (program, name) = (command.get_program().display(), self.name);
            error!(Io(cause.kind()), "cannot run {program}: {cause}; {name} needs Java, on PATH or in JAVA_HOME")
        })?;
        let is_own = |line: &&str| !line.trim().is_empty() && !JAVA_REMARKS.iter().any(|start| line.starts_with(start));
        let said = String::from_utf8_lossy(&output.stderr);
        let mut lines: Vec<String> = said.lines().filter(is_own).map(String::from).collect();
        if !output.status.success() && lines.is_empty() {
            lines.push(format!("{} ended with {}", self.path.display(), output.status));
        }
        Ok(Complaints(lines))
    }
}

fn on_path(name: &str) -> Option<PathBuf> {
    // On Windows, a file with no extension is a script for other systems.
    let is_whole_name = !cfg!(windows) || Path::new(name).extension().is_some();
    let mut endings = if is_whole_name { vec![""] } else { Vec::new() };
    endings.extend(if cfg!(windows) { &[".exe", ".bat", ".cmd", ".jar"][..] } else { &[".jar"] });
    let path = env::var_os("PATH")?;
    // A relative folder could be the tree itself, which must not choose what is run.
    let mut folders = env::split_paths(&path).filter(|folder| folder.is_absolute());
    folders.find_map(|folder| endings.iter().map(|end| folder.join(format!("{name}{end}"))).find(|file| file.is_file()))
}
