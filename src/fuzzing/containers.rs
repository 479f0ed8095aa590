//! What lies around the resources: signatures, code, and zips of APKs.

use super::folder::{CLOCK_PATH, Folder, OVERLAY};
use super::{LIMITS, ROOMY, archive_of, must, open_options, seeds};
use crate::apk::{Archive, Blob, JarSignature, NewEntry, Plan, Signer, SigningBlock};
use crate::project::dex;
use crate::{Apk, Rom};

/// An input's first byte chooses among these.
const CHECKS: [fn(&[u8]); 5] = [signing_block, jar_manifest, pkcs7, code, zip_of_apks];

const SIGNED: &[u8] = include_bytes!("../../testdata/apks/verity.apk");

pub fn check(input: &[u8]) {
    if let Some((&choice, bytes)) = input.split_first() {
        CHECKS[usize::from(choice) % CHECKS.len()](bytes);
    }
}

/// A block that is written again says what it said.
fn signing_block(bytes: &[u8]) {
    let summary = |block: &SigningBlock| {
        (
            block.has_v2(),
            block.has_v3(),
            block.has_rotated_key(),
            block.stated_len(),
            block.certificate().map(Vec::from),
        )
    };
    let block = SigningBlock::read(bytes);
    assert_eq!(summary(&block), summary(&SigningBlock::read(&block.to_bytes())));
    assert!(!SigningBlock::read(&block.without_v2().to_bytes()).has_v2());
}

/// `MANIFEST.MF`, and after a NUL its `.SF` file.
fn jar_manifest(bytes: &[u8]) {
    let contents = bytes.splitn(2, |&byte| byte == 0).chain([&b""[..]]);
    let names = ["META-INF/MANIFEST.MF", "META-INF/CERT.SF", "META-INF/CERT.RSA"];
    let entries = names.into_iter().zip(contents).map(|(name, content)| NewEntry::new(name, content.to_vec(), true));
    let signature = Plan::new(entries.collect(), None).and_then(|plan| JarSignature::of(&plan));
    if let Some(signature) = must("a signature in memory is unreadable", signature) {
        for name in signature.names().iter().take(10) {
            signature.covers(name, b"");
        }
    }
}

fn pkcs7(bytes: &[u8]) {
    let signer = Signer::Jar(bytes.to_vec());
    signer.is_same_as(&signer);
}

fn code(bytes: &[u8]) {
    dex::version(bytes);
    let names = dex::class_names(bytes).unwrap_or_default();
    assert!(names.iter().map(|name| name.len()).sum::<usize>() <= bytes.len(), "the names are larger than the file");
}

/// As a bundle of splits, and as a ROM.
fn zip_of_apks(bytes: &[u8]) {
    let folder = Folder::with(&[("a.apks", bytes)]);
    let (path, options) = (folder.join("a.apks"), open_options(LIMITS));
    _ = Rom::open(&path, &options);
    if let Ok(saved) = Apk::merge_paths([&path], &options).and_then(|mut it| it.apk.to_bytes(&Default::default())) {
        let resources = Apk::from_bytes(saved.bytes, &open_options(ROOMY)).and_then(|apk| apk.resources());
        must("what was merged is unreadable", resources);
    }
}

/// A header that lists one class, and the class's name.
fn small_dex() -> Vec<u8> {
    let mut dex = b"dex\n035\0".to_vec();
    dex.resize(0x78, 0);
    // The lists of strings, types and classes, the number of classes, and where the one string is.
    for (offset, byte) in [(0x3c, 0x70), (0x44, 0x74), (0x64, 0x74), (0x60, 1), (0x70, 0x78)] {
        dex[offset] = byte;
    }
    [&dex[..], b"\x03La;\0"].concat()
}

pub fn seeds() -> Vec<Vec<u8>> {
    let signed = must("a seed is no archive", Archive::from_blob(SIGNED.to_vec().into(), &ROOMY));
    let entry = |name| seeds::read(&signed.find(name).expect("the seed is signed").content());
    let block =
        must("a seed has no layout", signed.layout().and_then(|it| Plan::new(signed.to_new_entries(), Some(&it))));
    let manifest = entry("META-INF/MANIFEST.MF");

    let base = seeds::compiled(&[]);
    let split = br#"<manifest package="a.b" split="config.es"/>"#;
    let split = seeds::compiled(&[("AndroidManifest.xml", split), ("res/values-es/a.xml", seeds::BASE_VALUES)]);
    let stored = |apk: &Blob| archive_of(seeds::entries_of(&seeds::read(apk)));
    let bundle = [("splits/base.apk".to_owned(), stored(&base)), ("splits/es.apk".to_owned(), stored(&split))];
    let deflated = bundle.iter().map(|(name, apk)| NewEntry::new(name, apk.clone(), false)).collect();
    let deflated = must("packing failed", Plan::new(deflated, None).and_then(|plan| plan.to_blob(false)));
    let rom = [(CLOCK_PATH, OVERLAY), ("system/build.prop", b"a=b"), ("vendor.img", b"")];
    let rom = archive_of(rom.map(|(name, content)| (name.to_owned(), content.to_vec().into())));

    let seeds = [
        (0, block.signing_block().to_vec()),
        (1, [&manifest[..], b"\0", &entry("META-INF/CERT.SF")].concat()),
        (1, [&manifest[..], b"\0Signature-Version: 1.0\r\n"].concat()),
        (2, entry("META-INF/CERT.RSA")),
        (3, small_dex()),
        (4, seeds::read(&archive_of(bundle))),
        (4, seeds::read(&deflated)),
        (4, seeds::read(&rom)),
    ];
    seeds.map(|(choice, bytes)| [vec![choice], bytes].concat()).into()
}
