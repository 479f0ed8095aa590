//! `diff --html`.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use crate::diff::{edit, tree_of};
use crate::support::{arscribe, run, testdata, tool};

const CLOCK: &str = "system/app/Clock/Clock.apk";
/// Leaves any element or attribute that it lands in, and runs.
const HOSTILE: &str = "\"'><img src=x onerror=top.ran=1>";

fn page_of(old: &Path, new: &Path, folder: &Path) -> String {
    arscribe!("diff", old, new, "--html", folder.join("page.html")).expect_status(1);
    fs::read_to_string(folder.join("page.html")).unwrap()
}

fn row<'a>(page: &'a str, name: &str) -> &'a str {
    page.lines().find(|line| line.contains(&format!("<div class=name>{name}"))).expect(name)
}

fn pictures(row: &str, media_type: &str) -> Vec<Vec<u8>> {
    let start = format!("src=\"data:{media_type};base64,");
    row.split(&start).skip(1).map(|rest| STANDARD.decode(rest.split('"').next().unwrap()).unwrap()).collect()
}

#[test]
fn a_page_has_words_swatches_pictures_and_lines() {
    let folder = tempfile::tempdir().unwrap();
    let page = page_of(&testdata("roms/1.0"), &testdata("roms/2.0"), folder.path());
    assert!(row(&page, "string/saver_hint<").contains("saver <del>may delay</del> your alarms"));
    assert!(row(&page, "color/face").contains("fill=\"#21005dff\""));
    assert!(row(&page, "layout/clock").contains("<p class=plus>"));
    let in_apk = |version| {
        let apk = testdata(&format!("roms/{version}/{CLOCK}"));
        crate::diff::entry_of(&apk, "res/drawable-mdpi/backdrop.png").unwrap()
    };
    assert_eq!(pictures(row(&page, "drawable/backdrop"), "image/png"), [in_apk("1.0"), in_apk("2.0")]);
    // Each side's `@color/face` is its own.
    let vectors = pictures(row(&page, "drawable/ic_alarm"), "image/svg+xml");
    assert!(String::from_utf8_lossy(&vectors[0]).contains("fill='#263238ff'"));
    assert!(String::from_utf8_lossy(&vectors[1]).contains("stroke='#21005dff'"));
    assert!(!page.contains("leaves out"));
}

#[test]
fn a_vector_keeps_its_groups_clips_and_gradients() {
    let folder = tempfile::tempdir().unwrap();
    let old = testdata(&format!("roms/1.0/{CLOCK}"));
    let tree = tree_of(&old, folder.path());
    let group = r##"<group android:rotation="90" android:pivotX="12" android:translateX="1">
        <clip-path android:pathData="M0,0h9v9z" />
        <path android:pathData="M1,1h5v5z" android:strokeColor="?android:colorAccent" android:fillType="evenOdd">
            <aapt:attr xmlns:aapt="http://schemas.android.com/aapt" name="android:fillColor">
                <gradient android:endX="6" android:startColor="#80ff0000" android:endColor="@android:color/white" />
            </aapt:attr>
        </path>
    </group></vector>"##;
    edit(&tree, "res/drawable/ic_alarm.xml", "</vector>", group);
    let page = page_of(&old, &tree, folder.path());
    let row = row(&page, "drawable/ic_alarm");
    let svg = String::from_utf8(pictures(row, "image/svg+xml").remove(1)).unwrap();
    for part in [
        "<g transform='translate(13 0) rotate(90) scale(1 1) translate(-12 -0)'>",
        "<clipPath id='d1'><path d='M0,0h9v9z'/></clipPath><g clip-path='url(#d1)'>",
        "x2='6' y2='0'><stop offset='0' stop-color='#ff000080'/><stop offset='1' stop-color='#ffffffff'/>",
        "fill='url(#d2)' fill-opacity='1' fill-rule='evenodd' stroke='#808080'",
        "/></g></g></g></svg>",
    ] {
        assert!(svg.contains(part), "{part} in {svg}");
    }
    assert_eq!(row.matches("approximate").count(), 1);
}

#[test]
fn a_page_says_what_it_left_out_and_keeps_the_rare_changes() {
    let folder = tempfile::tempdir().unwrap();
    let old = testdata(&format!("roms/1.0/{CLOCK}"));
    let tree = tree_of(&old, folder.path());
    let items = "<item>1</item>".repeat(17_000);
    edit(&tree, "res/values/arrays.xml", "<item>Timer</item>", &format!("<item>Timer</item>{items}"));
    edit(&tree, "res/values/strings.xml", ">Clock<", ">Watch<");
    let page = page_of(&old, &tree, folder.path());
    let rows = page.matches("<div class=\"row ").count();
    assert!(rows < 17_001 && page.contains(&format!("leaves out {} of 17001 differences", 17_001 - rows)));
    assert!(row(&page, "string/app_name").contains("<ins>Watch</ins>"));
}

/// The text of a local page after its script has used `page.html`, which is beside it, as `page`.
fn in_chromium(folder: &Path, script: &str) -> String {
    let driver = folder.join("driver.html");
    let html = format!(
        "<meta charset=utf-8><iframe src=page.html width=1000 height=9000></iframe><pre></pre><script>
        onload = () => setTimeout(() => {{
            const page = frames[0].document, say = (it) => document.querySelector('pre').append(it + '\\n');
            {script}
        }}, 1000)</script>"
    );
    fs::write(&driver, html).unwrap();
    let mut chromium = Command::new("chromium");
    chromium.args(["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]);
    chromium.args(["--disable-background-networking", "--disable-component-update"]);
    chromium.args(["--allow-file-access-from-files", "--virtual-time-budget=5000", "--dump-dom"]);
    // Chromium does not start as root with its sandbox.
    if tool!("id", "-u").stdout.trim() == "0" {
        chromium.arg("--no-sandbox");
    }
    let profile = tempfile::tempdir().unwrap();
    let dom = run(chromium.arg(format!("--user-data-dir={}", profile.path().display())).arg(driver)).ok().stdout;
    dom.split_once("<pre>").and_then(|(_, rest)| rest.split_once("</pre>")).expect(&dom).0.to_owned()
}

#[test]
#[ignore = "needs chromium"]
fn the_filter_works_in_a_browser() {
    let folder = tempfile::tempdir().unwrap();
    page_of(&testdata("roms/1.0"), &testdata("roms/2.0"), folder.path());
    let script = "
        const seen = (what) => [...page.querySelectorAll(what)].filter((it) => it.checkVisibility());
        const set = (id, value) => {
            page.getElementById(id).value = value;
            page.getElementById(id).dispatchEvent(new Event('input'));
            say(seen('.title b, .name, #nothing').map((it) => it.textContent).join(', '));
        };
        say(seen('img').map((it) => it.naturalWidth > 0));
        say(frames[0].getComputedStyle(page.querySelector('nav')).position);
        set('filter', 'clock NEVER');
        set('filter', 'browser');
        set('filter', 'no such text');
        set('filter', 'color/f');
        set('kind', 'removed');";
    let expected = [
        "true,true,true,true",
        "sticky",
        "Clock.apk, string/saver_hint",
        "Browser.apk",
        "Nothing matches.",
        "Clock.apk, color/face, drawable/ic_alarm",
        "Nothing matches.",
    ];
    assert_eq!(in_chromium(folder.path(), script).lines().collect::<Vec<_>>(), expected);
}

#[test]
#[ignore = "needs chromium"]
fn a_long_list_is_shown_in_parts_and_filtered_whole() {
    let folder = tempfile::tempdir().unwrap();
    let old = testdata(&format!("roms/1.0/{CLOCK}"));
    let tree = tree_of(&old, folder.path());
    let items: String = (0..500).map(|number| format!("<item>tab{number}</item>")).collect();
    edit(&tree, "res/values/arrays.xml", "<item>Timer</item>", &format!("<item>Timer</item>{items}"));
    page_of(&old, &tree, folder.path());
    let script = "
        const count = () => say([...page.querySelectorAll('.row')].filter((it) => it.checkVisibility()).length);
        count();
        page.querySelector('.more').click();
        count();
        page.getElementById('filter').value = 'tab499';
        page.getElementById('filter').dispatchEvent(new Event('input'));
        count();";
    assert_eq!(in_chromium(folder.path(), script), "300\n500\n1\n");
}

/// A ROM whose clock has markup in its file name, a string, a layout, a vector's path, and assets' names and bytes.
fn hostile_rom(folder: &Path) -> PathBuf {
    let tree = tree_of(&testdata(&format!("roms/1.0/{CLOCK}")), folder);
    let in_xml = HOSTILE.replace('<', "&lt;").replace('"', "\\&quot;").replace('\'', "\\'");
    let script = "&lt;/script>&lt;script>top.ran=1&lt;/script>";
    edit(&tree, "res/values/strings.xml", ">Clock<", &format!(">{in_xml}{script}<"));
    edit(&tree, "res/layout/clock.xml", "<TextView", &format!("<TextView android:tag=\"{in_xml}\""));
    edit(&tree, "res/drawable/ic_alarm.xml", "M12,6v6h5", &format!("M1,1\\'/>{script}"));
    let svg = "<svg xmlns='http://www.w3.org/2000/svg' onload='top.ran=1'><script>top.ran=1</script></svg>";
    fs::create_dir(tree.join("assets")).unwrap();
    fs::write(tree.join("assets/a.svg"), svg).unwrap();
    fs::write(tree.join("assets/svg.png"), svg).unwrap();
    fs::write(tree.join(format!("assets/{HOSTILE}.gif")), format!("GIF89a\x01\0\x01\0\0\0\0{HOSTILE}{svg}")).unwrap();
    let rom = folder.join(HOSTILE);
    arscribe!("build", tree, "-o", rom.join(format!("{HOSTILE}.apk"))).ok();
    fs::write(rom.join(format!("damaged{HOSTILE}.apk")), HOSTILE).unwrap();
    rom
}

#[test]
#[ignore = "needs chromium"]
fn what_an_apk_holds_stays_inert_in_a_browser() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("page.html");
    arscribe!("diff", testdata("roms/1.0"), hostile_rom(folder.path()), "--html", path).expect_status(2);
    let page = fs::read_to_string(&path).unwrap();
    let vectors = pictures(&page, "image/svg+xml");
    assert!(vectors.len() == 2 && vectors.iter().all(|svg| !String::from_utf8_lossy(svg).contains("script")));

    let script = "
        say('ran ' + window.ran);
        say('scripts ' + page.scripts.length + ', handlers ' + page.querySelectorAll('[onerror], [onload]').length);
        say([...page.images].map((it) => it.src.split(';')[0]));
        const has = (it) => it.textContent.includes('img src=x onerror=top.ran=1');
        say(['h1', '.title', '.notice', '.name', '.new', '.diff'].map((it) => [...page.querySelectorAll(it)].some(has)));";
    let expected = "ran undefined\nscripts 1, handlers 0\n\
                    data:image/svg+xml,data:image/svg+xml,data:image/gif\ntrue,true,true,true,true,true\n";
    // Each guard is enough alone: the escaping without the policy, and the policy without the escaping.
    let without_policy = page.replace("http-equiv=Content-Security-Policy", "name=none");
    fs::write(&path, &without_policy).unwrap();
    assert_eq!(in_chromium(folder.path(), script), expected);
    let unescaped = |page: &str| page.replace("<main>", &format!("<main>{HOSTILE}"));
    fs::write(&path, unescaped(&page)).unwrap();
    assert_eq!(in_chromium(folder.path(), "say(window.ran)"), "undefined\n");
    fs::write(&path, unescaped(&without_policy)).unwrap();
    assert_eq!(in_chromium(folder.path(), "say(window.ran)"), "1\n");
}
