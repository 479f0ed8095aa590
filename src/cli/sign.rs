use std::path::PathBuf;
use std::sync::Arc;

use super::keys::KeyArguments;
use super::{Console, Outcome};
use crate::diagnostic::counted;
use crate::error::{Result, bail};
use crate::{Apk, OpenOptions, Signing, SigningKey};

/// Align and sign an APK or a folder of splits, with the schemes that its minSdkVersion calls for
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  arscribe sign Settings.apk --key platform.pk8 --cert platform.x509.pem -o Settings.apk
  arscribe sign app.apk --key release.p12 --password-env KEY_PASSWORD -o signed.apk
  arscribe sign app.apk --ks release.jks --ks-pass env:STORE --key-pass env:KEY -o signed.apk
  arscribe sign splits/ --debug-key -o signed/
  arscribe sign app.apk --debug-key -o signed.apk")]
pub struct Arguments {
    /// The APK, or a folder with a base and its splits; old signatures are replaced
    apk: PathBuf,
    /// The file or folder to write, which may be the input itself
    #[arg(short, long, value_name = "APK|DIR")]
    output: PathBuf,
    #[command(flatten)]
    key: KeyArguments,
}

impl Arguments {
    pub(super) fn run(self, console: &Console) -> Result<Outcome> {
        let options = OpenOptions { limits: console.limits, ..OpenOptions::default() };
        let output = self.output.display();
        if self.apk.is_dir() {
            let signed = Apk::sign_splits(&self.apk, self.load_key()?, &self.output, &options)?;
            console.say_all(&signed.diagnostics);
            console.done(format_args!("wrote {} to {output}", counted(signed.paths.len(), "APK")))?;
        } else {
            let mut apk = Apk::open(&self.apk, &options)?;
            console.say_all(&apk.sign(self.load_key()?, &self.output)?.diagnostics);
            console.done(format_args!("wrote {output}"))?;
        }
        Ok(Outcome::Success)
    }

    fn load_key(&self) -> Result<Arc<SigningKey>> {
        let Signing::Sign(key) = self.key.load()? else {
            bail!(InvalidArgument, "there is no key to sign with; give --key and --cert, or --debug-key");
        };
        Ok(key)
    }
}
