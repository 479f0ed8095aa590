//! Both directions, for every APK of the corpus that Apktool can rebuild.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use rayon::prelude::*;
use tempfile::tempdir;

use super::exceptions::Exception;
use crate::aapt2::{LITERAL_LINKING, UNREADABLE, compile_with_aapt2, dump_table};
use crate::by_name::Values;
use crate::support::{
    Ran, arscribe, arscribe_command, assert_compared_enough, corpus_name, is_selected, peer_file, run, shared, tool,
    whole_corpus,
};

pub struct App {
    /// `rom/App.apk`.
    pub name: String,
    pub apk: PathBuf,
    /// The name and id of its package, the last if it has several.
    package: Option<(String, u8)>,
    /// Apktool's tree, verdict and rebuilt APK, which are kept from run to run.
    pub cache: PathBuf,
}

impl App {
    fn of(apk: PathBuf) -> Self {
        let name = corpus_name(&apk);
        let dump = if name == UNREADABLE { String::new() } else { dump_table(&apk).unwrap() };
        let packages: Vec<_> =
            dump.lines().filter_map(|it| it.strip_prefix("Package name=")?.split_once(" id=")).collect();
        let package = packages.last().map(|(name, id)| (name.to_string(), u8::from_str_radix(id, 16).unwrap()));
        let cache = Path::new(env!("CARGO_TARGET_TMPDIR")).join("apktool-3.0.3").join(&name);
        Self { name, apk, package, cache }
    }

    /// Apktool's folder of frameworks for this ROM.
    pub fn frameworks(&self) -> PathBuf {
        self.cache.with_file_name("frameworks")
    }

    /// The ROM's shared libraries, by package.
    fn libraries<'a>(&self, apps: &'a [Self]) -> impl Iterator<Item = (&'a str, &'a str)> {
        let others = apps.iter().filter(|app| app.apk.parent() == self.apk.parent());
        others.filter_map(|app| Some((&*app.package.as_ref().filter(|(_, id)| *id == 0)?.0, app.apk.to_str()?)))
    }

    /// Whether `apktool.yml` lists this framework id or library.
    fn lists(&self, item: impl std::fmt::Display) -> bool {
        fs::read_to_string(self.cache.join("tree/apktool.yml")).unwrap().contains(&format!("- {item}\n"))
    }

    fn used_libraries<'a>(&self, apps: &'a [Self]) -> Vec<&'a str> {
        let is_used = |(package, apk): &(&str, &str)| self.lists(package) && self.apk != **apk;
        self.libraries(apps).filter(is_used).map(|(_, apk)| apk).collect()
    }
}

/// The whole corpus, once Apktool has been run on the APKs that this run is about.
pub static APPS: LazyLock<Vec<App>> = LazyLock::new(|| {
    let apps: Vec<App> = whole_corpus().into_par_iter().map(App::of).collect();
    run_apktool(&apps);
    apps
});

fn run_apktool(apps: &[App]) {
    let mut jobs = String::new();
    for app in apps.iter().filter(|app| app.package.as_ref().is_some_and(|(_, id)| (2..0x7f).contains(id))) {
        jobs += &format!("if\t{}\t{}\n", app.frameworks().display(), app.apk.display());
    }
    for app in apps.iter().filter(|app| is_selected(&app.name) && !app.cache.join("verdict").exists()) {
        fs::create_dir_all(app.frameworks()).unwrap();
        let libraries: String = app.libraries(apps).map(|(package, apk)| format!("\t{package}:{apk}")).collect();
        jobs += &format!(
            "d+b\t{}\t{}\t{}{libraries}\n",
            app.frameworks().display(),
            app.apk.display(),
            app.cache.display()
        );
    }
    if jobs.contains("d+b\t") {
        let list = tempfile::NamedTempFile::new().unwrap();
        fs::write(&list, jobs).unwrap();
        let (jar, driver) = (peer_file("apktool_3.0.3.jar"), "tests/suite/apktool/Rebuild.java");
        tool!("java", "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1", "-Xms512m", "-cp", jar, driver, list.path()).ok();
    }
}

fn succeeded(ran: Ran) -> Result<(), String> {
    if ran.status == 0 { Ok(()) } else { Err(ran.stderr) }
}

fn same_values<'n>(expected: &Values, actual: &Values, names: impl IntoIterator<Item = &'n str>) -> Result<(), String> {
    let report = expected.report(actual, names);
    if report.is_empty() { Ok(()) } else { Err(report) }
}

/// Each value must be the one that Apktool builds from its tree, or the original's.
fn we_build_apktools_tree(app: &App, apps: &[App], original: &Values, scratch: &Path) -> Result<(), String> {
    let ours = scratch.join("ours.apk");
    let build = |frameworks: &Path| {
        let mut command = arscribe_command();
        command.env("XDG_DATA_HOME", scratch).arg("b").arg(app.cache.join("tree")).arg("-o").arg(&ours);
        command.args(app.used_libraries(apps).into_iter().flat_map(|apk| ["-l", apk]));
        succeeded(run(command.arg("-p").arg(frameworks)))
    };
    // Most trees need no framework, and a debug build is slow to read one.
    build(scratch).or_else(|_| build(&app.frameworks()))?;
    let (theirs, ours) = (Values::of(&app.cache.join("rebuilt.apk"))?.loosely(), Values::of(&ours)?.loosely());
    same_values(&theirs, &ours, &theirs.differences(&ours) & &original.clone().loosely().differences(&ours))
}

fn aapt2_compiles_our_tree(app: &App, apps: &[App], original: &Values, scratch: &Path) -> Result<(), String> {
    let (tree, theirs) = (scratch.join("tree"), scratch.join("aapt2.apk"));
    let own_id = app.package.as_ref().map(|(_, id)| *id);
    let used = (2..0x7f).filter(|id| Some(*id) != own_id && app.lists(id));
    let mut includes: Vec<String> = used.map(|id| format!("{}/{id}.apk", app.frameworks().display())).collect();
    includes.extend(app.used_libraries(apps).into_iter().map(String::from));

    if arscribe!("d", app.apk, "-o", tree).ok().stderr.contains("--framework") {
        let mut command = arscribe_command();
        command.arg("d").arg(&app.apk).arg("-fo").arg(&tree).arg("--framework").arg(peer_file("android-framework.jar"));
        run(command.args(includes.iter().flat_map(|path| ["--framework", path]))).ok();
    }
    let mut flags = LITERAL_LINKING.map(String::from).to_vec();
    flags.extend(includes.into_iter().flat_map(|path| ["-I".into(), path]));
    if let Some((name, id)) = &app.package {
        flags.extend(["--rename-resources-package".into(), name.clone()]);
        flags.extend(match id {
            0 => vec!["--shared-lib".into()],
            1 => vec![],
            id => vec!["--allow-reserved-package-id".into(), "--package-id".into(), id.to_string()],
        });
    }
    let check = |exception: Exception| {
        exception.prepare(&tree);
        succeeded(compile_with_aapt2(&tree, &theirs, &flags))?;
        exception.compare(original, &theirs)
    };
    match (check(Exception::NONE), Exception::of(&app.name)) {
        (outcome, None) => outcome,
        (Ok(()), Some(_)) => Err("its exception is no longer needed".to_owned()),
        (Err(_), Some(exception)) => check(exception),
    }
}

#[test]
#[ignore = "needs the corpus, Java, Apktool 3 and the current aapt2"]
fn each_tool_builds_the_others_trees_with_the_documented_exceptions() {
    let apps = &*APPS;
    let rebuilt: Vec<&App> = apps
        .iter()
        .filter(|app| is_selected(&app.name) && fs::read(app.cache.join("verdict")).unwrap().is_empty())
        .collect();
    assert_compared_enough(rebuilt.len(), 139);
    let failures_of = |app: &&App| {
        let (scratch, original) = (tempdir().unwrap(), Values::of(&app.apk).unwrap());
        let outcomes = [
            ("Apktool's tree under arscribe", we_build_apktools_tree(app, apps, &original, scratch.path())),
            ("arscribe's tree under aapt2", aapt2_compiles_our_tree(app, apps, &original, scratch.path())),
        ];
        let mut failures = String::new();
        for (direction, outcome) in outcomes {
            if let Err(reason) = outcome {
                let start: Vec<&str> = reason.lines().take(30).collect();
                failures += &format!("== {}, {direction}:\n{}\n", app.name, start.join("\n"));
            }
        }
        failures
    };
    let failures: String = rebuilt.par_iter().map(failures_of).collect();
    println!("compared {} APKs", rebuilt.len());
    assert!(failures.is_empty(), "{failures}");
}

#[test]
#[ignore = "needs the corpus, Debian's Apktool 2.7 and the current aapt2"]
fn trees_of_apktool_2_build_to_the_originals_values() {
    let sample = [
        "androguard-tests/com.politedroid_4.apk",
        "apktool-tests/unknown_compression.apk",
        "cm12.1/org.cyanogenmod.platform-res.apk",
        "cm12.1/UserDictionaryProvider.apk",
        "lineage17/NetworkStack.apk",
        "made/shared-library.apk",
    ];
    sample.par_iter().for_each(|name| {
        let (scratch, apk) = (tempdir().unwrap(), shared("corpus").join(name));
        let [tree, frameworks, ours] = ["tree", "frameworks", "ours.apk"].map(|name| scratch.path().join(name));
        let mut apktool = Command::new("apktool");
        // Debian's wrapper installs a framework in the home folder.
        apktool.env("HOME", scratch.path()).args(["-JXX:TieredStopAtLevel=1", "d", "-s", "-p"]).arg(&frameworks);
        run(apktool.arg("-o").arg(&tree).arg(&apk)).ok();
        arscribe!("b", tree, "-p", frameworks, "-o", ours).ok();
        let (original, ours) = (Values::of(&apk).unwrap().loosely(), Values::of(&ours).unwrap().loosely());
        same_values(&original, &ours, original.differences(&ours)).unwrap_or_else(|reason| panic!("{name}: {reason}"));
    });
}
