//! A tree is refused, or builds a sound APK, whatever its settings say.

use super::folder::{files_in, input_of};
use super::{LIMITS, ROOMY, assert_sound, build, decode_as, must, seeds};
use crate::binary::MANIFEST_ENTRY;
use crate::project::Tree;
use crate::text::TextStyle;

/// The files that an input may have. Others could make a build run `smali`.
const PATHS: [&str; 4] = ["arscribe.toml", "apktool.yml", "arscribe.symbols", MANIFEST_ENTRY];

const FILES: [(&str, &[u8]); 6] = [
    (MANIFEST_ENTRY, seeds::MANIFEST),
    ("res/values/base.xml", seeds::BASE_VALUES),
    ("res/values-land/a.xml", br#"<resources><array name="r"><item><b><i>a</i></b></item></array></resources>"#),
    ("res/xml/a.xml", br#"<a b="@string/s" c="1"/>"#),
    ("assets/a.txt", b"a"),
    ("unknown/b.txt", b"b"),
];

fn tree_with(settings: &[(&str, &[u8])]) -> Tree {
    let files = FILES.iter().chain(settings).map(|(path, text)| (path.to_string(), text.to_vec().into()));
    Tree { files: files.collect() }
}

pub fn check(input: &[u8]) {
    let mut files = files_in(input);
    files.retain(|(path, _)| PATHS.contains(path));
    if let Ok(apk) = build(tree_with(&files), LIMITS) {
        assert_sound(apk);
    }
}

const SETTINGS: &[u8] = br#"format = 2
contents = "apk"
left-out = []
ignore = ["*.md", "/keys/"]
uncompressed = ["*.txt", "resources.arsc"]
[original]
name = "a.apk"
package = "a.b"
min-sdk = 21
[compiler]
raw-text = "all"
array-keys = "0x01000001.."
span-order = "outer-first"
dynamic-packages = [2]
[qualifiers]
exact = ["land"]
[[package]]
name = "a.b"
id = 0x7f
[files]
"res/xml/a.xml" = { entry = "res/b.xml", uncompressed = true }
"#;
const SYMBOLS: &[u8] = include_bytes!("../../testdata/format-2/shared-client/arscribe.symbols");
const CLIENT_SETTINGS: &[u8] = include_bytes!("../../testdata/format-2/shared-client/arscribe.toml");
const CLIENT_MANIFEST: &[u8] = br#"<manifest package="a.b" a="@org.example.library:string/shared"/>"#;
const APKTOOL_2: &[u8] = b"!!brut.androlib.meta.MetaInfo
version: 2.9.3
apkFileName: a.apk
usesFramework:
  ids:
  - 1
  tag: null
sdkInfo:
  minSdkVersion: '21'
  targetSdkVersion: Q
packageInfo:
  forcedPackageId: '127'
  renameManifestPackage: c.d
versionInfo: {versionCode: 1, versionName: \"1.0\"}
sharedLibrary: false
unknownFiles:
  b.txt: '8'
doNotCompress: [txt]
";
const APKTOOL_3: &[u8] = b"version: 3.0.3
usesLibrary:
- e.f
versionInfo:
  versionName: a: b
resourcesInfo:
  packageId: 128
  packageName: a.b
  keepRawValues: true
";

pub fn seeds() -> Vec<Vec<u8>> {
    let [settings, apktool, symbols, manifest] = PATHS;
    let apk = must("a seed does not compile", build(tree_with(&[]), ROOMY));
    let styled = must("a seed does not decode", decode_as(TextStyle::Apktool, &apk, ROOMY));
    let styled = |path: &str| seeds::read(&styled.files[path]);
    vec![
        input_of(0, &[(settings, SETTINGS)]),
        input_of(0, &[(settings, CLIENT_SETTINGS), (symbols, SYMBOLS), (manifest, CLIENT_MANIFEST)]),
        input_of(0, &[(settings, &styled(settings)), (apktool, &styled(apktool))]),
        input_of(0, &[(apktool, APKTOOL_2)]),
        input_of(0, &[(apktool, APKTOOL_3)]),
    ]
}
