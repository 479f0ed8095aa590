//! The comparison must notice a build that ignored an edit. So these tests make the edit after `build` has run.

use super::edits::{Dice, Editor, KINDS, MANIFEST};
use super::round::Round;
use crate::support::shared;

fn differences_if_ignored(apk: &str, edit: impl Fn(&mut Round)) -> String {
    let mut round = Round::start(&shared("corpus").join(apk)).unwrap();
    round.build().unwrap();
    edit(&mut round);
    round.compare().unwrap().differences.join("\n")
}

#[track_caller]
fn assert_has(differences: &str, parts: &[&str]) {
    let is_reported = differences.lines().any(|line| parts.iter().all(|part| line.contains(part)));
    assert!(is_reported, "no line has {parts:?}:\n{differences}");
}

#[test]
#[ignore = "needs the corpus, aapt2 and both oracles"]
fn each_reader_notices_an_ignored_edit() {
    assert_eq!(differences_if_ignored("made/tricky.apk", |_| {}), "");
    let found = differences_if_ignored("made/tricky.apk", |Round { tree, .. }| {
        tree.replace("res/values/bools.xml", ">true<", ">false<");
        tree.replace("res/values/attrs.xml", r#"max="9""#, r#"max="8""#);
        tree.replace("res/layout/main.xml", "48dp", "49dp");
        tree.replace("res/values/public.xml", r#"name="yes""#, r#"name="yes" arscribe:visibility="public""#);
        for name in ["redraw a nine-patch", "replace an image under another extension"] {
            let kind = KINDS.iter().find(|kind| kind.name == name).unwrap();
            (kind.make)(&mut Editor { tree, dice: Dice::new(name) }).unwrap();
        }
    });
    assert_has(&found, &["only aapt2: bool/yes () false"]);
    assert_has(&found, &["Android 10", "bool/yes"]);
    assert_has(&found, &["Android 13", "attr/level", "d=0x00000008"]);
    assert_has(&found, &["layout/main", "layout_height", "49"]);
    assert_has(&found, &["only ours", "has an entry that is not public"]);
    assert_has(&found, &["only aapt2: drawable/frame"]);
}

#[test]
#[ignore = "needs the corpus, aapt2 and both oracles"]
fn stale_raw_text_and_a_stale_library_chunk_are_noticed() {
    let found = differences_if_ignored("made/tricky-raw-values.apk", |round| {
        round.tree.replace("res/layout/main.xml", "48dp", "48.0dp");
    });
    assert_has(&found, &["only aapt2: layout/main", r#"(Raw: "48.0dp")"#]);

    let found = differences_if_ignored("made/shared-library.apk", |round| {
        round.tree.replace(MANIFEST, r#"package="org.example.library""#, r#"package="org.example.other""#);
    });
    assert_has(&found, &["only ours", "has the library 0x00 org.example.library"]);
}
