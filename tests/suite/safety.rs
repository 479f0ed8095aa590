//! Nothing is written or read outside a tree, and nothing is lost.

use std::fs;
use std::io::Write;
use std::path::Path;

use crate::support::{arscribe, files_below, testdata};
use crate::tree::{Tree, differing_entries, entries};

fn names_in(folder: &Path) -> Vec<String> {
    let mut names: Vec<_> =
        fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

/// `Settings.apk` with more entries, whose content is their number. `edit` gets the bytes of the whole file.
pub fn apk_with(folder: &Path, names: &[String], edit: impl Fn(&mut Vec<u8>)) -> std::path::PathBuf {
    let mut writer = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    let originals = entries(&testdata("Settings.apk")).into_iter().map(|(name, entry)| (name, entry.content));
    for (name, content) in
        originals.chain(names.iter().cloned().zip((0..).map(|number: u32| number.to_string().into())))
    {
        let options = zip::write::SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
        writer.start_file(name, options).unwrap();
        writer.write_all(&content).unwrap();
    }
    let mut bytes = writer.finish().unwrap().into_inner();
    edit(&mut bytes);
    fs::write(folder.join("odd.apk"), bytes).unwrap();
    folder.join("odd.apk")
}

fn replace_all(bytes: &mut [u8], old: &[u8], new: &[u8]) {
    let places: Vec<usize> = memchr::memmem::find_iter(bytes, old).collect();
    assert!(!places.is_empty(), "{}", old.escape_ascii());
    places.into_iter().for_each(|at| bytes[at..at + new.len()].copy_from_slice(new));
}

#[test]
fn any_entry_name_stays_inside_the_tree_and_comes_back() {
    let scratch = tempfile::tempdir().unwrap();
    let outside = scratch.path().join("escaped").display().to_string();
    let names = [
        "../escaped",
        "../../escaped",
        &outside,
        "a\\..\\..\\b",
        "C:/c",
        "nul\u{1}",
        "assets/CON",
        "assets/aux.txt",
        "assets/dot.",
        &"long".repeat(200),
        &("d/".repeat(600) + "deep"),
        "assets/a",
        "assets/A",
        "assets/a/b",
        "assets/\u{e9}",
        "assets/e\u{301}",
        ".git/hooks/post-checkout",
        "arscribe.toml",
        ".arscribe/encoding/zip",
        "dist/x.apk",
        "res/values/strings.xml",
        "res/raw/unlisted",
        "packages/x/res/y",
        "relocated/1/twin-1",
        "apktool.yml",
        "smali/A.smali",
        "assets/.DS_Store",
        "twin-1",
        "twin-2",
        "twin-3",
        "latin-\u{2}",
    ];
    let apk = apk_with(scratch.path(), &names.map(String::from), |bytes| {
        replace_all(bytes, b"nul\x01", b"nul\0");
        replace_all(bytes, b"latin-\x02", b"latin-\xe9");
        replace_all(bytes, b"twin-2", b"twin-1");
        replace_all(bytes, b"twin-3", b"twin-1");
    });
    let tree = Tree::of(&apk);
    assert_eq!(names_in(scratch.path()), ["odd.apk"]);
    assert_eq!(names_in(tree.scratch.path()), ["tree"]);
    assert!(!tree.root.join(".git").exists());
    let mut folded: Vec<_> = files_below(&tree.root).iter().map(|path| path.to_str().unwrap().to_lowercase()).collect();
    let count = folded.len();
    folded.sort();
    folded.dedup();
    assert_eq!(folded.len(), count);
    tree.assert_builds_the_original();
}

#[test]
fn any_name_in_the_table_stays_inside_the_tree_and_comes_back() {
    let scratch = tempfile::tempdir().unwrap();
    let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>();
    let apk = apk_with(scratch.path(), &[], |bytes| {
        let is_utf8 = memchr::memmem::find(bytes, b"\x08\x08drawable\0").is_some();
        for (old, new) in [
            ("drawable\0", "../../..\0"),
            ("dashboard\0", "../../a/b\0"),
            ("app_name\0", "\"><!--\u{1b}c\0"),
            ("card\0", "TILE\0"),
        ] {
            if is_utf8 {
                replace_all(bytes, old.as_bytes(), new.as_bytes())
            } else {
                replace_all(bytes, &utf16(old), &utf16(new))
            }
        }
    });
    let tree = Tree::of(&apk);
    assert_eq!(names_in(tree.scratch.path()), ["tree"]);
    assert!(tree.read("res/values/public.xml").contains(r#"arscribe:name="&quot;&gt;&lt;!--\u001bc""#));
    tree.assert_builds_the_original();
}

#[test]
fn an_existing_folder_is_replaced_only_with_force_and_only_if_it_is_ours() {
    let (tree, apk) = (Tree::settings(), testdata("Settings.apk"));
    tree.write(".git/HEAD", "days of work");
    tree.write("res/values/stale.xml", "stale");
    assert!(arscribe!("decode", apk, "-o", tree.root).expect_status(2).stderr.contains("-f"));
    arscribe!("decode", apk, "-o", tree.root, "-f").ok();
    assert_eq!(tree.read(".git/HEAD"), "days of work");
    assert_eq!(names_in(tree.scratch.path()), ["tree"]);
    tree.assert_builds_the_original();

    tree.write("input.apk", fs::read(&apk).unwrap());
    assert!(
        arscribe!("decode", tree.root.join("input.apk"), "-o", tree.root, "-f")
            .expect_status(2)
            .stderr
            .contains("being decoded")
    );
    let other = tree.scratch.path().join("other");
    fs::create_dir(&other).unwrap();
    fs::write(other.join("thesis.txt"), "years of work").unwrap();
    assert!(
        arscribe!("decode", apk, "-o", other, "-f")
            .expect_status(2)
            .stderr
            .contains("neither empty nor a decoded tree")
    );
    assert_eq!(names_in(&other), ["thesis.txt"]);
}

#[test]
fn a_failed_decode_leaves_the_old_tree_and_nothing_else() {
    let tree = Tree::settings();
    let apk = apk_with(tree.scratch.path(), &[], |bytes| {
        replace_all(bytes, &[2, 2, 16, 0, 28, 0, 0, 0], &[2, 2, 16, 0, 28, 0, 0, 1])
    });
    let message = arscribe!("decode", apk, "-o", tree.root, "-f").expect_status(2).stderr;
    assert!(
        message.lines().count() == 1
            && message.contains("odd.apk: resources.arsc: package chunk")
            && message.contains("truncated"),
        "{message}"
    );
    assert_eq!(names_in(tree.scratch.path()), ["odd.apk", "tree"]);
    tree.assert_builds_the_original();
}

#[test]
fn a_damaged_record_or_cache_gives_a_warning_and_a_correct_apk() {
    let damages: [fn(&mut Vec<u8>); 3] = [
        |bytes| bytes.truncate(bytes.len() / 2),
        |bytes| bytes.iter_mut().skip(40).for_each(|byte| *byte ^= 1),
        Vec::clear,
    ];
    for file in ["encoding/zip", "encoding/table", "encoding/files", "cache/index", "cache/data"] {
        for damage in damages {
            let (tree, path) = (Tree::settings(), format!(".arscribe/{file}"));
            let mut bytes = fs::read(tree.root.join(&path)).unwrap();
            damage(&mut bytes);
            tree.write(&path, bytes);
            let message = tree.build().ok().stderr;
            assert!(message.contains(&format!("warning: {path}")), "{message}");
            let (again, clean) = (Tree::of(&tree.output), Tree::settings());
            assert!(clean.xml_files().iter().all(|path| again.read(path) == clean.read(path)), "{path}");
        }
    }
}

#[test]
fn a_record_from_another_apk_changes_no_meaning() {
    let (tree, other) = (Tree::settings(), Tree::of(&testdata("apks/tricky-compact.apk")));
    tree.remove(".arscribe");
    fs::rename(other.root.join(".arscribe"), tree.root.join(".arscribe")).unwrap();
    let again = tree.rebuilt();
    assert!(tree.xml_files().iter().all(|path| again.read(path) == tree.read(path)));
}

#[test]
fn a_path_in_the_settings_reads_nothing_outside_the_tree() {
    let tree = Tree::settings();
    fs::write(tree.scratch.path().join("secret"), "secret").unwrap();
    tree.write(
        "arscribe.toml",
        tree.read("arscribe.toml").replace("Settings.apk", "../../escaped.apk")
            + "[files]\n\"../secret\" = { entry = \"x\" }\n",
    );
    arscribe!("build", tree.root).ok();
    assert_eq!(differing_entries(&tree.original, &tree.root.join("dist/tree.apk")), [""; 0]);
}

// On Windows a link takes a privilege, and Wine makes none.
#[cfg(unix)]
#[test]
fn links_may_not_lead_outside_the_tree() {
    use std::os::unix::fs::symlink;
    let tree = Tree::settings();
    fs::write(tree.scratch.path().join("secret"), "secret").unwrap();
    symlink("help.html", tree.root.join("assets/inside")).unwrap();
    tree.build().ok();
    assert_eq!(differing_entries(&tree.original, &tree.output), ["assets/inside"]);

    symlink(tree.scratch.path(), tree.root.join("dist")).unwrap();
    assert!(arscribe!("build", tree.root).expect_status(2).stderr.contains("is a link"));
    symlink("../../secret", tree.root.join("assets/file")).unwrap();
    symlink(tree.scratch.path(), tree.root.join("lib")).unwrap();
    let message = tree.build().expect_status(2).stderr;
    assert!(
        message.contains("assets/file: this link leads outside") && message.contains("lib: this link leads outside"),
        "{message}"
    );
}

/// A limit on file size fails a write just as a full disk does, and its signal kills in the middle of one. Windows has
/// no such limit.
#[cfg(unix)]
#[test]
fn a_full_disk_or_a_kill_leaves_the_old_output() {
    let tree = Tree::settings();
    fs::write(&tree.output, "earlier").unwrap();
    tree.write("marker", "earlier");
    for (signal, status) in [("''", 2), ("-", -1)] {
        let limited = format!("trap {signal} XFSZ; ulimit -f 4; exec \"$@\"");
        let program = env!("CARGO_BIN_EXE_arscribe");
        crate::support::tool!("sh", "-c", limited, "sh", program, "build", tree.root, "-o", tree.output)
            .expect_status(status);
        crate::support::tool!("sh", "-c", limited, "sh", program, "decode", tree.original, "-fo", tree.root)
            .expect_status(status);
        assert_eq!([fs::read_to_string(&tree.output).unwrap(), tree.read("marker")], ["earlier"; 2]);
        assert!(status != 2 || names_in(tree.scratch.path()) == ["out.apk", "tree"]);
    }
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let output =
        crate::support::arscribe_command().arg("verify").arg(testdata("apks")).stdout(writer).output().unwrap();
    assert_eq!((output.status.code(), &output.stderr[..]), (Some(0), &b""[..]));
}
