//! Results to stdout; messages and progress to stderr, in colour on a terminal.

use std::fmt::Display;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use serde::Serialize;

use super::arguments::GlobalArguments;
use super::grouping::folded;
use super::remedies::diagnostic_with_flags;
use crate::diagnostic::{Severity, counted, help_suffix, printable};
use crate::error::{Error, Result};
use crate::progress::Progress;
use crate::{Diagnostic, Limits};

/// A job that ends sooner shows no progress bar.
const PROGRESS_DELAY: Duration = Duration::from_millis(700);
const PROGRESS_INTERVAL: Duration = Duration::from_millis(80);
/// With this many warnings the first may have scrolled away, so the run ends with their number.
const MANY_WARNINGS: usize = 10;

pub struct Console {
    pub limits: Limits,
    pub is_verbose: bool,
    is_quiet: bool,
    renderer: Renderer,
    /// Shown only while a long job runs.
    bar: ProgressBar,
    /// How many there have been, shown or not.
    warnings: AtomicUsize,
}

/// Stdout, which goes on taking bytes after its reader has left, as `head` does. The command then runs to its end, and
/// its exit status is what it would have been.
struct Stdout {
    out: io::StdoutLock<'static>,
    is_closed: bool,
}

impl Stdout {
    fn unless_closed<T>(&mut self, if_closed: T, act: impl FnOnce(&mut dyn Write) -> io::Result<T>) -> io::Result<T> {
        if !self.is_closed {
            match act(&mut self.out) {
                Err(error) if error.kind() == io::ErrorKind::BrokenPipe => self.is_closed = true,
                result => return result,
            }
        }
        Ok(if_closed)
    }
}

impl Write for Stdout {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.unless_closed(bytes.len(), |out| out.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.unless_closed((), |out| out.flush())
    }
}

impl Console {
    pub fn new(global: &GlobalArguments) -> Self {
        let has_color = io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
        // A console of Windows shows the codes as text until it is asked not to. A terminal that sets TERM is no console.
        let has_color = has_color
            && (anstyle_query::windows::enable_ansi_colors() != Some(false) || std::env::var_os("TERM").is_some());
        Self {
            limits: global.limits.to_limits(),
            is_verbose: global.verbose,
            is_quiet: global.quiet,
            renderer: if has_color { Renderer::styled() } else { Renderer::plain() },
            bar: ProgressBar::hidden(),
            warnings: AtomicUsize::new(0),
        }
    }

    /// Writes a report to stdout. Text from an APK must pass through [`printable`] on its way.
    pub fn report<T>(&self, write: impl FnOnce(&mut dyn Write) -> Result<T>) -> Result<T> {
        self.without_bar(|| {
            let mut out = BufWriter::new(Stdout { out: io::stdout().lock(), is_closed: false });
            let result = write(&mut out);
            out.flush()?;
            result
        })
    }

    /// One line on stdout about what a command did, unless `-q` was given.
    pub fn done(&self, line: impl Display) -> Result<()> {
        if self.is_quiet { Ok(()) } else { self.report(|out| Ok(writeln!(out, "{}", printable(&line.to_string()))?)) }
    }

    pub fn say(&self, diagnostic: &Diagnostic) {
        self.say_all(std::slice::from_ref(diagnostic));
    }

    /// Says that a flag was accepted and does nothing here.
    pub fn has_no_effect(&self, flag: &str, reason: &str) {
        self.say(&Diagnostic::warning(format!("{flag} has no effect: {reason}")));
    }

    /// Ends a run that had many warnings with their number.
    pub fn sum_up(&self) {
        let warnings = self.warnings.load(Ordering::Relaxed);
        if warnings >= MANY_WARNINGS {
            self.say(&Diagnostic::note(format!("finished with {}", counted(warnings, "warning"))));
        }
    }

    fn show(&self, diagnostic: &Diagnostic) {
        if diagnostic.is_error() || !self.is_quiet {
            let text = self.render(diagnostic);
            // There is nowhere left to report a closed stderr.
            self.without_bar(|| _ = writeln!(io::stderr(), "{text}"));
        }
    }

    /// Takes the bar off the screen for a write. While it shows, such writes can't nest.
    fn without_bar<T>(&self, write: impl FnOnce() -> T) -> T {
        if self.bar.is_hidden() { write() } else { self.bar.suspend(write) }
    }

    /// Many that are alike are shown as one, unless `-v` was given.
    pub fn say_all(&self, diagnostics: &[Diagnostic]) {
        self.warnings.fetch_add(diagnostics.iter().filter(|it| it.is_warning()).count(), Ordering::Relaxed);
        let worded: Vec<Diagnostic> = diagnostics.iter().map(diagnostic_with_flags).collect();
        let shown = if self.is_verbose { worded } else { folded(&worded) };
        shown.iter().for_each(|diagnostic| self.show(diagnostic));
    }

    pub fn fail(&self, error: &Error) {
        self.say_all(error.diagnostics());
        self.say(&error.to_diagnostic());
    }

    fn render(&self, diagnostic: &Diagnostic) -> String {
        let level = match diagnostic.severity() {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
            Severity::Note => Level::NOTE,
        };
        let (message, help) = (diagnostic.placed_message(), diagnostic.help());
        let Some(position) = diagnostic.position() else {
            let line = message + &help_suffix(help);
            return self.renderer.render(&[Group::with_title(level.primary_title(printable(&line)))]);
        };
        let (before, marked, after) = position.split_excerpt();
        let [before, marked, after] =
            [before, marked, after].map(|part| printable(&part.replace('\t', "    ")).into_owned());
        let mark = AnnotationKind::Primary.span(before.len()..before.len() + marked.len());
        let source = Snippet::source(format!("{before}{marked}{after}")).line_start(position.line).annotation(mark);
        let title = printable(&message);
        let help = help.map(|help| Level::HELP.message(printable(help)));
        self.renderer.render(&[level.primary_title(title).element(source).elements(help)]) + "\n"
    }

    /// Runs a job, with a progress bar if it is slow and stderr is a terminal.
    pub fn with_progress<T>(&self, verb: &'static str, job: impl FnOnce(&Progress) -> T) -> T {
        let progress = Progress::default();
        if self.is_quiet || !io::stderr().is_terminal() {
            return job(&progress);
        }
        let (running, ended) = mpsc::channel::<()>();
        std::thread::scope(|scope| {
            let (bar, watched) = (&self.bar, &progress);
            scope.spawn(move || {
                let mut wait = PROGRESS_DELAY;
                while ended.recv_timeout(wait) == Err(RecvTimeoutError::Timeout) {
                    let (done, expected) = watched.read();
                    bar.set_length(expected.max(1));
                    bar.set_position(done);
                    if std::mem::replace(&mut wait, PROGRESS_INTERVAL) == PROGRESS_DELAY {
                        let style = ProgressStyle::with_template("{spinner} {msg} {wide_bar} {pos}/{len}");
                        bar.set_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
                        bar.set_message(verb);
                        bar.set_draw_target(ProgressDrawTarget::stderr());
                    }
                    bar.tick();
                }
                bar.finish_and_clear();
                bar.set_draw_target(ProgressDrawTarget::hidden());
            });
            // Dropped when the job ends or panics, which stops the bar.
            let _running = running;
            job(&progress)
        })
    }
}

/// Writes one object of a `--json` report, on a line of its own and with nothing in it that a terminal would obey.
pub fn write_json(out: &mut dyn Write, object: &impl Serialize) -> Result<()> {
    let line = serde_json::to_string(object).map_err(io::Error::other)?;
    // What `printable` spells out, it spells as JSON does.
    Ok(writeln!(out, "{}", printable(&line))?)
}
