//! Signs a base APK and its splits together: see [`Apk::sign_splits`].

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::apk::bundle::{Bundle, Member, has_bundle_extension, is_apk};
use crate::apk::write_all_atomically;
use crate::binary::{MANIFEST_ENTRY, Manifest};
use crate::error::{Context, Result, bail, error};
use crate::remedy::Remedy;
use crate::{Apk, Diagnostic, OpenOptions, Signing, SigningKey};

/// What [`Apk::sign_splits`] did.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct SignedSplits {
    /// The files that were written, sorted.
    pub paths: Vec<PathBuf>,
    /// Warnings and notes.
    pub diagnostics: Vec<Diagnostic>,
}

struct Part {
    /// Within the folder, with `/`.
    name: String,
    apk: Apk,
    manifest: Manifest,
}

impl Apk {
    /// Signs the base and the splits in `folder` with one key, and writes them under their own names into `output`, which
    /// may be `folder` itself. If any of them can't be signed, none is written.
    ///
    /// A split gets the schemes that its base's `minSdkVersion` calls for, and those that its own does. It is an error if
    /// there is no base, or if the APKs are of several apps.
    pub fn sign_splits(
        folder: impl AsRef<Path>,
        key: impl Into<Arc<SigningKey>>,
        output: impl AsRef<Path>,
        options: &OpenOptions,
    ) -> Result<SignedSplits> {
        let (folder, output) = (folder.as_ref(), output.as_ref());
        if !folder.is_dir() {
            return Err(error!(InvalidArgument, "this is not a folder")).in_file(folder);
        }
        if output.exists() && !output.is_dir() {
            return Err(error!(InvalidArgument, "a folder of splits needs a folder to be written to")).in_file(output);
        }
        if !output.exists() && (is_apk(&output.to_string_lossy()) || has_bundle_extension(output)) {
            let refusal = error!(InvalidArgument, "a folder of splits is written to a folder, and this names a file");
            return Err(refusal.with_remedy(Remedy::MergeFolder)).in_file(output);
        }
        let Bundle { apks, others } = Bundle::open(folder, &options.limits)?;
        let parts = apks.into_iter().map(|member| Part::of(member, folder, options)).collect::<Result<Vec<_>>>()?;
        let base_min_sdk = min_sdk_of_base(&parts).in_file(folder)?;

        let mut diagnostics = Vec::from_iter(warn_of_leftovers(&parts, output, options));
        if !others.is_empty() {
            let note = Diagnostic::note(format!("passed over what is no split: {}", others.join(", ")));
            diagnostics.push(note.in_file(folder.display().to_string()));
        }
        let key = key.into();
        let signing = Signing::Sign(key.clone()).into();
        let mut files = Vec::new();
        for Part { name, mut apk, manifest } in parts {
            let packed = apk.pack_for_min_sdk(&signing, level_to_sign_for(&manifest, base_min_sdk, &key))?;
            diagnostics.extend(packed.diagnostics.into_iter().map(|it| it.within_file(&name)));
            files.push((output.join(name), packed.file));
        }
        write_all_atomically(&files)?;
        Ok(SignedSplits { paths: files.into_iter().map(|(path, _)| path).collect(), diagnostics })
    }
}

impl Part {
    fn of(Member { name, file }: Member, folder: &Path, options: &OpenOptions) -> Result<Self> {
        let path = folder.join(&name);
        let apk = Apk::from_blob(file, Some(&path), options)?;
        let Some(xml) = apk.snapshot()?.manifest_xml().in_file(&path)? else {
            return Err(error!(Malformed, "not an APK: it has no {MANIFEST_ENTRY}")).in_file(&path);
        };
        Ok(Self { name, manifest: Manifest::of(xml), apk })
    }
}

/// A split runs wherever its base does. But `apksigner verify` sees it alone, and takes one that states no level to be for
/// API level 1. So its own level counts too, if the key can sign for that.
fn level_to_sign_for(manifest: &Manifest, base_min_sdk: u16, key: &SigningKey) -> u16 {
    match manifest.split {
        None => manifest.min_sdk,
        Some(_) if key.can_sign_for(manifest.min_sdk) => manifest.min_sdk.min(base_min_sdk),
        Some(_) => base_min_sdk,
    }
}

/// bundletool makes several bases, for different versions of Android. A split may go with any, so the lowest counts.
fn min_sdk_of_base(parts: &[Part]) -> Result<u16> {
    let bases = parts.iter().filter(|part| part.manifest.split.is_none());
    let Some(base) = bases.min_by_key(|base| base.manifest.min_sdk) else {
        bail!(NotFound, "there is no base APK, only splits");
    };
    if let Some(other) = parts.iter().find(|part| part.manifest.package != base.manifest.package) {
        let [base, other] = [base, other].map(|part| format!("{} is of {}", part.name, part.manifest.package));
        bail!(InvalidArgument, "these are not the splits of one app: {base}, and {other}");
    }
    Ok(base.manifest.min_sdk)
}

/// An APK from an earlier run may have another signer, and `adb install-multiple out/*.apk` would then fail.
fn warn_of_leftovers(parts: &[Part], output: &Path, options: &OpenOptions) -> Option<Diagnostic> {
    let mut names: Vec<_> = Bundle::open(output, &options.limits).ok()?.apks.into_iter().map(|it| it.name).collect();
    names.retain(|name| parts.iter().all(|part| part.name != *name));
    if names.is_empty() {
        return None;
    }
    let warning = Diagnostic::warning(format!("it also holds APKs that were not signed now: {}", names.join(", ")));
    Some(warning.in_file(output.display().to_string()))
}
