//! The runner itself: a wrong case must fail.

use std::fs;

use super::output::worded_like_on_windows;
use super::{OnDifference, TRANSCRIPT, check};

/// A comment, and a file for the steps to work on.
const OPENING: &str = "# Why.\n$ write a.txt\n< one\n<\n< two\n";

/// Runs steps as a case. Returns them as the transcript has them afterwards, or the failure.
fn run(steps: &str, on_difference: OnDifference) -> Result<String, String> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(TRANSCRIPT);
    fs::write(&path, format!("{OPENING}{steps}")).unwrap();
    check(folder.path(), on_difference).map_err(|failure| failure.to_string())?;
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1, "the case ran in its own folder");
    Ok(fs::read_to_string(path).unwrap().strip_prefix(OPENING).unwrap().to_owned())
}

#[test]
fn each_step_does_its_job() {
    let steps = "\
$ copy a.txt in/b.txt
$ same a.txt in/b.txt
$ replace in/b.txt one 'the first'
$ replace-hex in/b.txt 74776f 32
$ append in/b.txt
< three
$ move a.txt in/deep/a.txt
$ absent a.txt
$ zip in in.zip
$ list in.zip
> b.txt (stored)
> deep/a.txt (stored)
$ unzip in.zip out
$ remove out/deep
$ list out
> b.txt
$ cd out
$ lacks b.txt one
$ show b.txt
> the first
>
> 2
> three
$ show b.txt first ree
> the first
> three
$ arscribe --version > version.txt
$ show version.txt
> arscribe [..]
$ env ARSCRIBE_HOME elsewhere
$ arscribe -q install-framework testdata/apks/collision.apk
$ list elsewhere
> frameworks/[..].apk
";
    assert_eq!(run(steps, OnDifference::Fail).as_deref(), Ok(steps));
}

#[test]
fn a_wrong_output_stream_or_status_fails_with_a_diff() {
    for (steps, diff) in [
        ("$ show a.txt one\n> won\n", "-> won\n+> one\n"),
        ("$ show a.txt one\n", "+> one\n"),
        ("$ show a.txt one\n! one\n", "-! one\n+> one\n"),
        ("$ show a.txt one\n> one\n? 1\n", "-? 1\n"),
        ("$ show a.txt\n> ...\n> three\n", "-> three\n"),
        ("$ arscribe dump a.txt\n! ...\n", "+? 2\n"),
    ] {
        let failure = run(steps, OnDifference::Fail).unwrap_err();
        assert!(failure.contains(diff), "{steps}gave\n{failure}");
    }
}

#[test]
fn overwriting_keeps_comments_and_wildcards() {
    let rewritten = run("\n# Shown.\n$ show a.txt\n> o[..]\n>\n> stale\n? 1\n# End.\n", OnDifference::Overwrite);
    assert_eq!(rewritten.unwrap(), "\n# Shown.\n$ show a.txt\n> o[..]\n>\n> two\n# End.\n");
}

#[test]
fn a_step_that_finds_nothing_fails_even_when_overwriting() {
    for step in [
        "$ replace a.txt three four",
        "$ replace-hex a.txt 00 01",
        "$ show a.txt one three",
        "$ lacks a.txt two",
        "$ lacks b.txt two",
        "$ absent a.txt",
        "$ same a.txt testdata/README.md",
        "$ append b.txt",
        "$ copy b.txt c.txt",
        "$ move b.txt c.txt",
        "$ remove b.txt",
        "$ list a.txt",
        "$ zip b b.zip",
        "$ cd b",
        "$ sed a.txt",
        "no mark",
    ] {
        let failure = run(step, OnDifference::Overwrite).unwrap_err();
        assert!(failure.starts_with("case.txt:6: "), "{step}: {failure}");
    }
}

#[test]
fn windows_paths_match_and_other_differences_do_not() {
    let expected = "tree/a.xml: can\\'t\n{\"path\":\"tree/a.xml\"}\n";
    assert_eq!(worded_like_on_windows("tree\\a.xml: can\\'t\r\n{\"path\":\"tree\\\\a.xml\"}\r\n", expected), expected);
    assert_eq!(worded_like_on_windows("tree\\b.xml\n", "tree/a.xml\n"), "tree\\b.xml\n");
}
