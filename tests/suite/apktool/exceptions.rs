//! Where aapt2 compiles our tree of a corpus APK to something else than that APK. Each exception allows one difference,
//! and the rest of its APK must match. `docs/testing.md` gives the reasons.

use std::fs;
use std::path::Path;

use crate::by_name::Values;
use crate::support::{files_below, peer_file, tool};

#[derive(Clone, Copy)]
pub enum Exception {
    /// The comparison reports exactly this.
    Report(&'static str),
    /// aapt2 can't take these texts. Each is replaced by `with`, both in the tree's XML and in the original's values.
    Replace { texts: &'static [&'static str], with: &'static str },
    /// The tree shows the raw text that the app reads, and aapt2 makes a string of that. The original has a number.
    RawText { number: &'static str, text: &'static str },
    /// aapt2 refuses a vendor suffix in a folder's name, and its dump of the original does not show those bytes.
    VendorFolders,
    /// The original's resources all have one name, as `aapt2 optimize` leaves them.
    CollapsedNames,
}

const MISSING_ENUM_ID: &str = "\
attr/my_enum_attr
@@ -2 +2 @@
-0x7f040004=0x00000005
+enum_0x7f040004(0x7f040003)=0x00000005
id/enum_0x7f040004
@@ -0,0 +1 @@
+( v33) (id)
";

const ADDED_NAMESPACE: &str = "\
drawable/trap
@@ -2,0 +3 @@
+A: http://schemas.android.com/apk/res-auto:is_obfuscated(0x7f03009b)=true
@@ -4 +4,0 @@
-A: is_obfuscated(0x7f03009b)=true
";

const STRAY_ATTRIBUTE: &str = r#"AndroidManifest.xml
@@ -71 +71,4 @@
-T: ' android:configChanges=\"orientation|screenSize|fontScale|locale|layoutDirection\" />\n'
+3 E: urn:arscribe:extensions:text
+"
+")
+A: value=" android:configChanges="orientation|screenSize|fontScale|locale|layoutDirection" />
"#;

const STRAY_TAG_END: &str = r#"AndroidManifest.xml
@@ -100 +100,4 @@
-T: '/>\n'
+4 E: urn:arscribe:extensions:text
+"
+")
+A: value="/>
"#;

/// Sorted by APK.
const EXCEPTIONS: [(&str, Exception); 9] = [
    ("android13/CarrierConfigResCommon.apk", Exception::RawText { number: "532100874240", text: "0532100860086" }),
    (
        "apktool-tests/issue1456.apk",
        Exception::Replace { texts: &["@0x7f0c00db", "@0x7f100312", "@0x7f100313"], with: "@null" },
    ),
    ("apktool-tests/issue2836.apk", Exception::Report(MISSING_ENUM_ID)),
    ("apktool-tests/issue3533.apk", Exception::Report(ADDED_NAMESPACE)),
    ("cm12.1/CellBroadcastReceiver.apk", Exception::Report(STRAY_ATTRIBUTE)),
    ("cm12.1/Trebuchet.apk", Exception::Replace { texts: &["/res-auto/com.android.launcher3"], with: "/res-auto" }),
    ("htc-sense5/com.htc.socialnetwork.res.apk", Exception::VendorFolders),
    ("made/tricky-obfuscated.apk", Exception::CollapsedNames),
    ("miui/PackageInstaller.apk", Exception::Report(STRAY_TAG_END)),
];

impl Exception {
    pub const NONE: Self = Self::Report("");

    pub fn of(apk: &str) -> Option<Self> {
        EXCEPTIONS.iter().find(|(name, _)| *name == apk).map(|(_, exception)| *exception)
    }

    /// Edits our tree before aapt2 compiles it.
    pub fn prepare(self, tree: &Path) {
        match self {
            Self::Replace { texts, with } => {
                for file in files_below(&tree.join("res")) {
                    if file.extension().is_some_and(|extension| extension == "xml") {
                        fs::write(&file, replaced(&fs::read_to_string(&file).unwrap(), texts, with)).unwrap();
                    }
                }
            }
            // A country code keeps the folders apart: `values-hdpi-vendor36x02` becomes `values-mcc902-hdpi`.
            Self::VendorFolders => {
                let folders: Vec<_> = fs::read_dir(tree.join("res")).unwrap().map(|it| it.unwrap().path()).collect();
                for folder in folders {
                    if let Some((name, byte)) = folder.file_name().unwrap().to_str().unwrap().split_once("-vendor36x") {
                        let new_name = name.replacen('-', &format!("-mcc9{byte}-"), 1);
                        fs::rename(&folder, folder.with_file_name(new_name)).unwrap();
                    }
                }
            }
            Self::Report(_) | Self::RawText { .. } | Self::CollapsedNames => {}
        }
    }

    /// Compares the original's values with the APK that aapt2 compiled from the prepared tree.
    pub fn compare(self, original: &Values, compiled: &Path) -> Result<(), String> {
        let mut expected = original.clone();
        let mut actual = Values::of(compiled)?;
        let mut allowed = "";
        match self {
            Self::Report(report) => allowed = report,
            Self::Replace { texts, with } => {
                for value in expected.values_mut() {
                    value.text = replaced(&value.text, texts, with);
                }
            }
            Self::RawText { number, text } => {
                for value in expected.values_mut() {
                    value.text = value.text.replace(&format!("={number}"), &format!("=\"{text}\""));
                }
            }
            Self::VendorFolders => {
                for value in actual.values_mut().filter(|value| value.config.starts_with("mcc9")) {
                    value.config.replace_range(.."mcc902-".len(), "");
                }
            }
            Self::CollapsedNames => {
                let collapsed = compiled.with_extension("collapsed.apk");
                tool!(peer_file("aapt2"), "optimize", "--collapse-resource-names", "-o", collapsed, compiled).ok();
                actual = Values::of(&collapsed)?;
            }
        }
        let (expected, actual) = (expected.loosely(), actual.loosely());
        let report = expected.report(&actual, expected.differences(&actual));
        if report == allowed { Ok(()) } else { Err(format!("the differences are not those allowed:\n{report}")) }
    }
}

fn replaced(text: &str, texts: &[&str], with: &str) -> String {
    texts.iter().fold(text.to_owned(), |text, old| text.replace(old, with))
}

#[test]
fn the_manual_lists_these_exceptions() {
    let page = include_str!("../../../docs/testing.md");
    let section = page.split_once("## Apktool and aapt2").unwrap().1.split("\n## ").next().unwrap();
    let mut listed: Vec<&str> = section.split('`').filter(|quoted| quoted.ends_with(".apk")).collect();
    listed.sort_unstable();
    assert_eq!(listed, EXCEPTIONS.map(|(apk, _)| apk));
}

#[test]
#[ignore = "needs the current aapt2"]
fn no_exception_hides_another_difference() {
    let tree = crate::tree::Tree::settings();
    let original = Values::of(&tree.original).unwrap();
    tree.replace("res/values/strings.xml", ">nightly<", ">weekly<");
    tree.build().ok();
    assert_eq!(Exception::NONE.compare(&original, &tree.original), Ok(()));
    for (apk, exception) in EXCEPTIONS {
        let report = exception.compare(&original, &tree.output).unwrap_err();
        assert!(report.contains("weekly"), "{apk}: {report}");
    }
}
