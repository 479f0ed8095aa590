//! One APK's tree, compiled by both tools before and after its edits.

use std::path::{Path, PathBuf};

use super::chunks::{self, Needs, PACKAGE, TABLE, WEAK};
use super::dumped::{self, Dump};
use super::facts::Pair;
use super::reference::{RawText, Reference, ids_by_name};
use super::runtimes::RUNTIMES;
use crate::support::{arscribe, peer_file, shared};
use crate::tree::Tree;

pub const LIBRARY: &str = "corpus/made/shared-library.apk";

/// The APKs that use a shared library, and that library.
const CLIENTS: [(&str, &str); 2] =
    [("made/shared-client.apk", LIBRARY), ("apktool-tests/client.apk", "corpus/apktool-tests/library.apk")];

pub struct Round {
    pub tree: Tree,
    pub libraries: Vec<PathBuf>,
    /// Of the original.
    pub needs: Needs,
    reference: Reference,
    /// aapt2's compile of the unedited tree, and the libraries that it had.
    compiled: PathBuf,
    first_libraries: Vec<PathBuf>,
    unedited: Pair,
    /// Whether aapt2 lists the package as its own library, and the original's compiler did not.
    lacks_own_library: bool,
}

pub struct Comparison {
    pub edited: Pair,
    pub differences: Vec<String>,
    /// How many facts aapt2's dump, Android 10 and Android 13 gave.
    pub counts: [usize; 3],
}

fn read(apk: &Path, raw_text: Option<&RawText>) -> Result<(Dump, Needs), String> {
    let mut dump = dumped::read(apk, raw_text)?;
    let needs = chunks::add(&mut dump.facts, apk, dump.min_sdk);
    Ok((dump, needs))
}

impl Round {
    /// Fails if aapt2 can't be the judge of this APK.
    pub fn start(apk: &Path) -> Result<Self, String> {
        let clients = CLIENTS.iter().filter(|(client, _)| apk.ends_with(client));
        let libraries: Vec<PathBuf> = clients.map(|(_, library)| shared(library)).collect();
        let flags: Vec<&str> = libraries.iter().flat_map(|path| ["--framework", path.to_str().unwrap()]).collect();
        let tree = Tree::with(apk, &flags);
        let sources: String = tree.xml_files().iter().map(|path| tree.read(path)).collect();
        if sources.contains(" arscribe:name=\"") {
            return Err("the table has names that source can't have".to_owned());
        }
        // aapt2 takes no reference by number, so Android's private resources get the names that they have in its framework.
        if sources.contains("@0x01") || sources.contains("?0x01") || sources.contains("name=\"0x01") {
            arscribe!("decode", apk, "-fo", tree.root, "--framework", peer_file("android-framework.jar")).ok();
        }

        let (reference, compiled) = (Reference::of(&tree), tree.scratch.path().join("unedited.apk"));
        reference.compile(&tree, apk, &libraries, &compiled)?;
        let ((ours, needs), (theirs, their_needs)) = (read(apk, None)?, read(&compiled, Some(&reference.raw_text))?);
        let unedited = Pair { ours: ours.facts, aapt2: theirs.facts };
        let lacks_own_library = their_needs.own_library.is_some() && needs.own_library.is_none();
        let first_libraries = libraries.clone();
        Ok(Self { tree, first_libraries, libraries, needs, reference, compiled, unedited, lacks_own_library })
    }

    pub fn build(&self) -> Result<(), String> {
        let flags: Vec<&str> = self.libraries.iter().flat_map(|path| ["--framework", path.to_str().unwrap()]).collect();
        let ran = self.tree.build_with(&flags);
        if ran.status == 0 { Ok(()) } else { Err(format!("build refuses the edits:\n{}", ran.stderr)) }
    }

    /// Compares the last build with aapt2's compile of the tree as it is now.
    pub fn compare(&self) -> Result<Comparison, String> {
        let (built, compiled) = (&self.tree.output, &self.tree.scratch.path().join("edited.apk"));
        let outcome = self.reference.compile(&self.tree, built, &self.libraries, compiled);
        outcome.map_err(|complaint| format!("aapt2 refuses the edits:\n{complaint}"))?;
        let ((ours, needs), (theirs, their_needs)) =
            (read(built, None)?, read(compiled, Some(&self.reference.raw_text))?);
        let edited = Pair { ours: ours.facts, aapt2: theirs.facts };
        let mut differences = edited.differences_beyond(&self.unedited);
        // A new `id` is weak only if the original's are, and aapt's are not. Only a compiler reads that flag.
        if self.unedited.aapt2.has(WEAK) && !self.unedited.ours.has(WEAK) {
            let mut ids = ids_by_name(built)?;
            ids.retain(|resource, _| resource.starts_with("id/") && self.unedited.ours.about(resource).is_empty());
            differences.retain(|line| !(line.ends_with(" weak") && ids.values().any(|id| line.contains(id))));
        }
        // The unedited tree has this difference too, but under the name that the package had then.
        if self.lacks_own_library
            && let Some(fact) = their_needs.own_library
        {
            differences.retain(|line| *line != format!("only aapt2: {TABLE} () {fact}"));
        }
        // aapt2 drops a package along with its last resource. Ours stays, and must have the right name.
        if edited.aapt2.about(TABLE).is_empty() && ids_by_name(built)?.is_empty() {
            let name = self.reference.package_name(&self.tree);
            let start = format!("only ours:  {TABLE} () {PACKAGE} ");
            differences.retain(|line| !(line.starts_with(&start) && line.ends_with(&format!(" {name}"))));
        }
        let mut counts = [edited.aapt2.count(), 0, 0];

        for (runtime, count) in RUNTIMES.iter().zip(&mut counts[1..]) {
            // Whether the table may have such an encoding is among the facts above.
            if needs.sdk > runtime.sdk {
                continue;
            }
            let ask = |ours, theirs, libraries| Pair {
                ours: runtime.read(ours, libraries),
                aapt2: runtime.read(theirs, libraries),
            };
            let seen = ask(built, compiled, &self.libraries);
            *count = seen.aapt2.count();
            if !seen.agrees() {
                let unedited = ask(&self.tree.original, &self.compiled, &self.first_libraries);
                let lines = seen.differences_beyond(&unedited);
                differences.extend(lines.iter().map(|line| format!("{}, {line}", runtime.name)));
            }
        }
        Ok(Comparison { edited, differences, counts })
    }

    /// Whether aapt2 makes something else of a resource than it did before the edits.
    pub fn has_changed(&self, comparison: &Comparison, subject: &str) -> bool {
        self.unedited.aapt2.about(subject) != comparison.edited.aapt2.about(subject)
    }
}
