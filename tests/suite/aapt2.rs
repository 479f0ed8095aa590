//! The current aapt2, as a compiler and as a reader. Its failure is never an empty answer, which would equal another.

use std::path::Path;
use std::process::Command;

use crate::support::{Ran, peer_file, run, tool};
use crate::tree::entries;

/// The one APK of the corpus that aapt2 can't load: a staged alias leads to a resource that the table lacks.
pub const UNREADABLE: &str = "arsclib-tests/android-36.apk";

/// What Apktool itself passes, so that aapt2 neither adds values nor drops any.
pub const LITERAL_LINKING: [&str; 5] = [
    "--no-auto-version",
    "--no-resource-deduping",
    "--no-resource-removal",
    "--no-compile-sdk-metadata",
    "--warn-manifest-validation",
];

/// `aapt2 compile` and `aapt2 link` against API 36. The result is that of the first to fail.
pub fn compile_with_aapt2(folder: &Path, apk: &Path, flags: &[String]) -> Ran {
    let (aapt2, flat) = (peer_file("aapt2"), apk.with_extension("flat.zip"));
    let mut link = Command::new(&aapt2);
    link.args(["link", "-I"]).arg(peer_file("android-framework.jar")).args(flags);
    link.arg("--manifest").arg(folder.join("AndroidManifest.xml")).arg("-o").arg(apk);
    if folder.join("res").is_dir() {
        let compiled = tool!(aapt2, "compile", "--dir", folder.join("res"), "-o", flat);
        if compiled.status != 0 {
            return compiled;
        }
        link.arg(flat);
    }
    run(&mut link)
}

/// `aapt2 dump resources`, or aapt2's complaint. An APK that has no table gives no text.
pub fn dump_table(apk: &Path) -> Result<String, String> {
    let ran = tool!(peer_file("aapt2"), "dump", "resources", apk);
    if ran.status == 0 {
        Ok(ran.stdout)
    } else if !entries(apk).contains_key("resources.arsc") {
        Ok(String::new())
    } else {
        Err(format!("aapt2 cannot read the table of {}: {}", apk.display(), ran.stderr))
    }
}

/// `aapt2 dump xmltree` of each entry, without line numbers, or aapt2's complaint.
pub fn dump_documents(apk: &Path, paths: &[&str]) -> Result<Vec<String>, String> {
    if paths.is_empty() {
        return Ok(Vec::new());
    }
    let mut command = Command::new(peer_file("aapt2"));
    let dump = run(command.args(["dump", "xmltree"]).arg(apk).args(paths.iter().flat_map(|path| ["--file", path])));
    let mut documents: Vec<String> = Vec::new();
    for line in dump.stdout.lines() {
        // Only a document's first line is not indented.
        if line.starts_with("N: ") || line.starts_with("E: ") {
            documents.push(String::new());
        }
        let line = line.rsplit_once(" (line=").map_or(line, |(start, _)| start);
        if let Some(document) = documents.last_mut() {
            document.extend([line, "\n"]);
        }
    }
    if dump.status != 0 || documents.len() != paths.len() {
        let (read, all) = (documents.len(), paths.len());
        return Err(format!("aapt2 read {read} of {all} XML files in {}: {}", apk.display(), dump.stderr));
    }
    Ok(documents)
}

/// Whether a file starts with the chunk header that compilers give to XML.
pub fn is_compiled_xml(content: &[u8]) -> bool {
    content.starts_with(&[3, 0, 8, 0])
}
