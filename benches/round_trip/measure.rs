//! The time and the peak memory of a whole process.

use std::ffi::OsStr;
use std::path::Path;
use std::process::Command;
use std::time::Instant;
use std::{fmt, fs};

const RUNS: usize = 3;

#[derive(Clone, Copy, Default)]
pub struct Cost {
    pub seconds: f64,
    pub kibibytes: u64,
}

impl Cost {
    pub fn mebibytes(self) -> u64 {
        self.kibibytes.div_ceil(1024)
    }
}

/// One after the other.
impl std::ops::Add for Cost {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { seconds: self.seconds + other.seconds, kibibytes: self.kibibytes.max(other.kibibytes) }
    }
}

impl fmt::Display for Cost {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if self.seconds < 1.0 {
            write!(f, "{:.0} ms", 1000.0 * self.seconds)
        } else {
            write!(f, "{:.1} s", self.seconds)
        }
    }
}

/// Runs a command once, under GNU time.
pub fn run(command: &[&dyn AsRef<OsStr>]) -> Cost {
    let start = Instant::now();
    let output =
        Command::new("time").args(["-f", "%M"]).args(command).output().expect("GNU time is missing: run .ci/install");
    let (seconds, stderr) = (start.elapsed().as_secs_f64(), String::from_utf8_lossy(&output.stderr));
    // To `diff`, 1 means a difference.
    let is_expected = output.status.success() || output.status.code() == Some(1) && command[1].as_ref() == "diff";
    assert!(is_expected, "{:?} failed:\n{stderr}", command[0].as_ref());
    Cost { seconds, kibibytes: stderr.lines().last().unwrap().parse().unwrap() }
}

/// The median time and the highest peak. Each run starts without its `outputs`, and with nothing waiting to be written.
pub fn measure(command: &[&dyn AsRef<OsStr>], outputs: &[&Path]) -> Cost {
    let mut costs = [(); RUNS].map(|()| {
        for output in outputs {
            _ = fs::remove_dir_all(output).or_else(|_| fs::remove_file(output));
        }
        run(&[&"sync"]);
        run(command)
    });
    costs.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
    Cost { seconds: costs[RUNS / 2].seconds, kibibytes: costs.iter().map(|cost| cost.kibibytes).max().unwrap() }
}
