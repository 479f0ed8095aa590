//! Follows the README and the guides step by step.

use std::fs;
use std::path::Path;

use crate::support::{arscribe_command, copy_folder, run, testdata};

/// A page's fenced blocks, each with the text before it.
pub fn blocks_of(page: &str) -> Vec<(String, String)> {
    let text = fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(page)).unwrap().replace('\r', "");
    let parts: Vec<&str> = text.split("```").collect();
    parts.as_chunks().0.iter().map(|[prose, block]| (prose.to_string(), block.to_string())).collect()
}

/// Saves an `xml` block at the path that the text before it ends with.
pub fn save_if_xml(prose: &str, block: &str, folder: &Path) {
    if let Some(xml) = block.strip_prefix("xml\n") {
        let path = folder.join(prose.rsplit('`').nth(1).unwrap());
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, xml).unwrap();
    }
}

/// Runs each `$` line of a page's `console` blocks and compares the output, in which `…` stands for anything. Returns
/// how many commands it ran.
fn follow(page: &str) -> usize {
    let scratch = tempfile::tempdir().unwrap();
    for folder in ["roms/1.0", "roms/2.0", "patches"] {
        copy_folder(&testdata(folder), &scratch.path().join("testdata").join(folder));
    }
    fs::copy(testdata("Settings.apk"), scratch.path().join("testdata/Settings.apk")).unwrap();
    let (mut count, mut status) = (0, 0);
    for (prose, block) in blocks_of(page) {
        save_if_xml(&prose, &block, scratch.path());
        let steps: Vec<&str> =
            block.strip_prefix("console").unwrap_or_default().trim_end().split("\n$ ").skip(1).collect();
        for (number, step) in steps.iter().enumerate() {
            let (command, expected) = step.split_once('\n').unwrap_or((step, ""));
            let words = shlex::split(command).unwrap();
            match words.iter().map(String::as_str).collect::<Vec<_>>()[..] {
                ["arscribe", ref arguments @ ..] => {
                    let ran = run(arscribe_command().current_dir(&scratch).args(arguments));
                    status = ran.status;
                    let shows_status = steps.get(number + 1).is_some_and(|next| next.starts_with("echo"));
                    assert!(shows_status || status == 0 || (arguments[0], status) == ("diff", 1), "{command}: {ran:?}");
                    let output = ran.stdout.replace('\\', "/");
                    assert!(fits(output.trim_end(), expected), "{command}:\n{output}");
                }
                ["echo", "$?"] => assert_eq!(status.to_string(), expected, "{}", steps[number - 1]),
                ["sed", _, script, path] => {
                    let [_, old, new, _] = script.split('/').collect::<Vec<_>>().try_into().unwrap();
                    let path = scratch.path().join(path);
                    fs::write(&path, fs::read_to_string(&path).unwrap().replace(old, new)).unwrap();
                }
                _ => panic!("{page} has a command that this test does not know: {command}"),
            }
            count += 1;
        }
    }
    count
}

fn fits(output: &str, shown: &str) -> bool {
    // Notes go to stderr.
    let shown = shown.lines().filter(|line| !line.starts_with("note: ")).collect::<Vec<_>>().join("\n");
    if shown.contains('…') { shown.split('…').all(|part| output.contains(part.trim())) } else { output == shown }
}

#[test]
fn the_translation_guide_works() {
    assert_eq!(follow("docs/translating.md"), 4);
}

#[test]
fn the_regression_tests_work() {
    assert_eq!(follow("docs/regression-tests.md"), 8);
}

#[test]
fn the_readmes_examples_work() {
    assert_eq!(follow("README.md"), 7);
}
