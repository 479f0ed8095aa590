use std::path::PathBuf;

use super::keys::KeyArguments;
use super::{Console, Outcome};
use crate::apk::{Input, Signing, pack, write_atomically};
use crate::binary::Manifest;
use crate::error::{Context, Result, bail, error};

/// Align and sign an APK, with the schemes that its minSdkVersion calls for
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  arscribe sign Settings.apk --key platform.pk8 --cert platform.x509.pem -o Settings.apk
  arscribe sign app.apk --key release.p12 --password-env KEY_PASSWORD -o signed.apk
  arscribe sign app.apk --debug-key -o signed.apk")]
pub struct Arguments {
    /// The APK, whose old signature is replaced
    apk: PathBuf,
    /// The file to write, which may be the APK itself
    #[arg(short, long, value_name = "APK")]
    output: PathBuf,
    #[command(flatten)]
    key: KeyArguments,
}

impl Arguments {
    pub(super) fn run(self, console: &Console) -> Result<Outcome> {
        let input = Input::open(&self.apk, &console.limits)?;
        let manifest = input.manifest(&console.limits).in_file(&self.apk)?;
        let Some((archive, manifest)) = input.archive().zip(manifest) else {
            return Err(error!(Malformed, "not an APK: it has no AndroidManifest.xml")).in_file(&self.apk);
        };
        let signing @ Signing::Sign(_) = self.key.load()? else {
            bail!(InvalidArgument, "there is no key to sign with; give --key and --cert, or --debug-key");
        };
        let (layout, manifest) = (archive.layout().in_file(&self.apk)?, Manifest::of(&manifest));
        let packed =
            pack(archive.to_new_entries(), Some(&layout), &manifest, &signing, &|_| false).in_file(&self.apk)?;
        write_atomically(&self.output, |out| packed.file.write_to(out))?;
        console.say_all(&packed.notes);
        console.done(format_args!("wrote {}", self.output.display()))?;
        Ok(Outcome::Success)
    }
}
