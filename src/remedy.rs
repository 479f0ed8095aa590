//! What a caller can do about an error or a warning.
//!
//! The library knows no flags. It names a [`Remedy`], which is worded here for the author of a program, and in
//! `cli/remedies.rs` for someone at a shell.

use std::fmt;

use crate::limits::Limit;

/// Advice that depends on how arscribe is called. Any other advice is plain text in a message or its help.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Remedy {
    RaiseLimit(Limit),

    /// Some ids have no names.
    GiveFramework,
    /// A name of a known package is missing, and may be a private one.
    GivePrivateFramework,
    /// A name is in this package, which is not known.
    GivePackage(String),
    /// A split has a resource whose id only its base can tell.
    GiveBase,
    /// A base has a new resource, whose id its splits must not have.
    GiveSplits,
    /// An Apktool tree needs the frameworks that it was decoded with.
    GiveApktoolFrameworks,
    NameFrameworkFolder,
    /// Installed frameworks were spared.
    ForceRemoval,

    /// Code can't be disassembled.
    LeaveCode,
    /// Smali has errors, which may come from too low an API level.
    GiveApiLevel,

    /// The output folder exists.
    Replace,
    /// The output folder is one that is not replaced even on request.
    CannotReplace,
    NameOutput,
    /// The output is one of the inputs.
    NameOtherOutput,
    /// A file is a bundle of splits, where an APK is needed.
    MergeBundle,
    /// A folder of APKs stands where one APK does.
    MergeFolder,
    DumpXml,

    Sign,
    SignOrKeepSignature,
    /// The old signature can't be kept.
    SignWithOriginalKey,
    GiveCertificate,

    /// A package is not in the stack of APKs that a resource is resolved in.
    LoadPackage,
    NameTheme,
    /// A value was ruled out by a qualifier that the device was not given.
    DescribeDevice,
    /// An overlay was taken to be on the vendor partition.
    NamePartition,
    /// An overlay needs this `NAME=VALUE`.
    SetProperty(String),
    /// The overlay of this package is off, and may be turned on.
    EnableOverlay(String),

    /// A patch has values for names that the app lacks.
    AddMissing,
    /// A patch is in conflict with the ROM.
    Force,
    GiveKeyFolder,
    /// A tree stands where a patch is needed.
    MakePatch,

    /// The manifest has another version than the one that was given.
    ReplaceVersion,
    ChooseProduct,
    ChooseConfig,
    RenamePackage,
    GiveMinSdk,
    NameOverlayPackage,
    /// A resource is in the target's `<overlayable>` of this name.
    NameOverlayable(String),
}

/// Puts a remedy in words that follow a message and a semicolon.
pub(crate) type Wording = fn(&Remedy) -> String;

/// What an error or a diagnostic says to do: some text, and the remedy that it is the wording of, if any.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Advice {
    text: String,
    remedy: Option<Remedy>,
}

impl Advice {
    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn remedy(&self) -> Option<&Remedy> {
        self.remedy.as_ref()
    }

    pub fn reworded(self, wording: Wording) -> Self {
        Self { text: self.remedy.as_ref().map_or(self.text, wording), remedy: self.remedy }
    }
}

impl From<String> for Advice {
    fn from(text: String) -> Self {
        Self { text, remedy: None }
    }
}

impl From<Remedy> for Advice {
    fn from(remedy: Remedy) -> Self {
        Self { text: remedy.to_string(), remedy: Some(remedy) }
    }
}

impl fmt::Display for Remedy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const FRAMEWORKS: &str = "`Frameworks::paths`";
        match self {
            Self::RaiseLimit(limit) => write!(f, "raise `Limits::{}`", limit.field_name()),
            Self::MakePatch => f.write_str("make a patch of the differences between the APK and the tree"),
            Self::GiveFramework => write!(f, "for their names, add the ROM's frameworks to {FRAMEWORKS}"),
            Self::GivePrivateFramework => write!(f, "a private resource needs its ROM's framework in {FRAMEWORKS}"),
            Self::GivePackage(package) => write!(f, "no package `{package}` is known; add its APK to {FRAMEWORKS}"),
            Self::GiveBase => write!(f, "add a base that has it to {FRAMEWORKS}"),
            Self::GiveSplits => write!(f, "to be sure that none has that id, add the splits to {FRAMEWORKS}"),
            Self::GiveApktoolFrameworks => write!(
                f,
                "set `Frameworks::installed` to the folder that `apktool d` used, or add each APK to {FRAMEWORKS}"
            ),
            Self::NameFrameworkFolder => f.write_str("name a folder in `Frameworks::installed`"),
            Self::ForceRemoval => f.write_str("force it to remove them"),
            Self::LeaveCode => f.write_str("without `DecodeOptions::smali` the code stays in its dex files"),
            Self::GiveApiLevel => f.write_str("an instruction that is newer needs `BuildOptions::smali_api_level`"),
            Self::Replace => f.write_str("set `DecodeOptions::replace` to replace it"),
            Self::CannotReplace => f.write_str("`DecodeOptions::replace` does not replace it"),
            Self::AddMissing => f.write_str("to add a resource, use <add-resource> or `ApplyOptions::add_missing`"),
            Self::Force => f.write_str("`ApplyOptions::force` takes the patch's side"),
            Self::GiveKeyFolder => f.write_str("`ApplyOptions::keys` gives each app its own key"),
            Self::NamePartition => f.write_str("it was taken to be on the vendor partition"),
            Self::SetProperty(property) => write!(f, "set {property}"),
            Self::EnableOverlay(package) => write!(f, "turn {package} on"),
            Self::NameOutput => f.write_str("name the output"),
            Self::NameOtherOutput => f.write_str("name another output"),
            Self::LoadPackage => f.write_str("load its APK too"),
            Self::DescribeDevice => f.write_str("add the qualifiers to the device's configuration"),
            Self::NameTheme => f.write_str("name one"),
            Self::DumpXml => f.write_str("open the APK that it came from"),
            Self::MergeBundle => f.write_str("join its splits with `Apk::merge_paths`, or unzip it"),
            Self::MergeFolder => f.write_str("`Apk::merge_paths` joins a base and its splits into one APK"),
            Self::Sign => f.write_str("sign it with a key"),
            Self::SignOrKeepSignature => f.write_str(
                "sign the APK, or keep the old signature with `Signing::Keep` or `BuildOptions::keep_signature`",
            ),
            Self::SignWithOriginalKey => f.write_str("for those devices, sign it with the original's key"),
            Self::GiveCertificate => f.write_str("give the certificate's file too"),
            Self::ChooseProduct => {
                f.write_str("add one with product=\"default\", or choose a product with `BuildOptions::product`")
            }
            Self::ReplaceVersion => f.write_str("set `VersionOptions::replace` to replace it"),
            Self::ChooseConfig => f.write_str("name one of these configurations"),
            Self::RenamePackage => f.write_str("change it with `Apk::rename_package`"),
            Self::GiveMinSdk => f.write_str("the rules about old devices need one to be given"),
            Self::NameOverlayPackage => f.write_str("give it a name of its own, such as org.example.overlay"),
            Self::NameOverlayable(name) => write!(f, "it is overlayable only with the target name {name}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use std::fs;
    use std::path::{Path, PathBuf};

    /// Messages may quote a command line of these programs.
    const OTHER_PROGRAMS: [&str; 5] = ["aapt ", "aapt2 ", "apktool ", "keytool ", "openssl "];

    fn has_flag(line: &str) -> bool {
        let ours = line.split('`').filter(|part| !OTHER_PROGRAMS.iter().any(|program| part.starts_with(program)));
        ours.flat_map(|part| part.split([' ', '"', '(', ')', ',', ';', '.'])).any(|word| match word.as_bytes() {
            [b'-', b'-', first, ..] | [b'-', first] => first.is_ascii_alphabetic(),
            _ => false,
        })
    }

    /// The source files below a folder, apart from the command line's, the tests', and the one that gives smali its flags.
    fn library_files(folder: &Path) -> Vec<PathBuf> {
        let mut files = Vec::new();
        for entry in fs::read_dir(folder).unwrap() {
            let path = entry.unwrap().path();
            if path.file_stem().is_some_and(|name| name == "cli" || name == "tests")
                || path.ends_with("smali/programs.rs")
            {
                continue;
            }
            if path.is_dir() {
                files.extend(library_files(&path));
            } else if path.extension().is_some_and(|extension| extension == "rs") {
                files.push(path);
            }
        }
        files
    }

    #[test]
    fn flags_are_recognised() {
        assert!(["\"use -f to\"", "(`--max-size`)", "within(\"--config\")", "with -o\")"].into_iter().all(has_flag));
        assert!(!["add -v21", "`apktool d -s`", "`<!--`", "a - b", "-1"].into_iter().any(has_flag));
    }

    #[test]
    fn no_message_or_comment_of_the_library_names_a_flag() {
        let files = library_files(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"));
        assert!(files.iter().any(|path| path.ends_with("project/staging.rs")));
        for path in files {
            let text = fs::read_to_string(&path).unwrap();
            let lines = text.lines().take_while(|line| *line != "mod tests {");
            for line in lines.filter(|line| line.contains('"') || line.contains("//")) {
                assert!(!has_flag(line), "{}: name a `Remedy` in place of the flag in: {line}", path.display());
            }
        }
    }
}
