//! The library's advice in terms of flags. Every error and diagnostic passes through here on its way out.

use crate::remedy::Remedy;
use crate::{Diagnostic, Error, Limit};

pub fn error_with_flags(error: &Error) -> Error {
    error.clone().reworded(with_flags)
}

pub fn diagnostic_with_flags(diagnostic: &Diagnostic) -> Diagnostic {
    diagnostic.clone().reworded(with_flags)
}

pub fn with_flags(remedy: &Remedy) -> String {
    match remedy {
        Remedy::RaiseLimit(limit) => format!("raise the limit with {}", flag_of(*limit)),
        Remedy::GiveFramework => "for their names, give the ROM's frameworks with --framework".into(),
        Remedy::GivePrivateFramework => "a private resource needs its ROM's framework, given with --framework".into(),
        Remedy::GivePackage(package) => format!("no package `{package}` is known; give its APK with --framework"),
        Remedy::GiveBase => "give a base that has it with --framework".into(),
        Remedy::GiveSplits => "to be sure that none has that id, give the splits with --framework".into(),
        Remedy::GiveApktoolFrameworks => {
            "pass the folder that `apktool d` used with -p DIR, or each APK with --framework APK".into()
        }
        Remedy::NameFrameworkFolder => "name a folder with -p".into(),
        Remedy::ForceRemoval => "--force removes them".into(),
        Remedy::LeaveCode => "with -s the code stays in its dex files".into(),
        Remedy::GiveApiLevel => "an instruction that is newer needs --api-level".into(),
        Remedy::Replace => "use -f to replace it".into(),
        Remedy::CannotReplace => "-f does not replace it".into(),
        Remedy::AddMissing => "to add a resource, declare it with <add-resource>, or use --add-missing".into(),
        Remedy::Force => "--force takes the patch's side".into(),
        Remedy::GiveKeyFolder => "--keys gives each app its own key".into(),
        Remedy::NameOutput => "name the output with -o".into(),
        Remedy::NameOtherOutput => "name another file with -o".into(),
        Remedy::LoadPackage => "add it with --with".into(),
        Remedy::DescribeDevice => "describe the device with --config, such as sw411dp-port-notnight".into(),
        Remedy::NameTheme => "name one with --theme".into(),
        Remedy::NamePartition => "it was taken to be on the vendor partition; name another with --partition".into(),
        Remedy::SetProperty(property) => format!("try --property {property}"),
        Remedy::EnableOverlay(package) => format!("try --enable {package}"),
        Remedy::DumpXml => "`arscribe dump` prints it as text".into(),
        Remedy::MergeBundle => "join its splits with `arscribe merge`, or unzip it".into(),
        Remedy::MergeFolder => "`arscribe merge` joins a base and its splits into one APK".into(),
        Remedy::Sign => "sign it with --key or --debug-key".into(),
        Remedy::SignOrKeepSignature => "sign with --key or --debug-key, or keep the old one with -c".into(),
        Remedy::SignWithOriginalKey => "for those devices, give the original's key with --key".into(),
        Remedy::GiveCertificate => "name its file with --cert".into(),
        Remedy::ChooseProduct => "add one with product=\"default\", or choose a product with --product".into(),
        Remedy::MakePatch => "make one with `arscribe diff APK TREE --patch DIR`".into(),
        Remedy::ReplaceVersion => "use --replace-version to replace it".into(),
        Remedy::ChooseConfig => "choose one with --config".into(),
        Remedy::RenamePackage => "change it with --rename-package".into(),
        Remedy::GiveMinSdk => "the rules about old devices need --min-sdk".into(),
        Remedy::NameOverlayPackage => "give --package a name of its own, such as org.example.overlay".into(),
        Remedy::NameOverlayable(name) => format!("it is overlayable only with --target-name {name}"),
    }
}

fn flag_of(limit: Limit) -> &'static str {
    match limit {
        Limit::Size => "--max-size",
        Limit::ResourceSize => "--max-resource-size",
        Limit::Entries => "--max-entries",
        Limit::Depth => "--max-depth",
        Limit::EntitySize => "--max-entity-size",
    }
}
