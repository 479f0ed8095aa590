use std::path::PathBuf;

use super::keys::KeyArguments;
use super::{Console, Outcome};
use crate::error::{Result, bail};
use crate::{Apk, OpenOptions, Signing};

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
        let mut apk = Apk::open(&self.apk, &OpenOptions { limits: console.limits, ..OpenOptions::default() })?;
        let Signing::Sign(key) = self.key.load()? else {
            bail!(InvalidArgument, "there is no key to sign with; give --key and --cert, or --debug-key");
        };
        console.say_all(&apk.sign(key, &self.output)?.diagnostics);
        console.done(format_args!("wrote {}", self.output.display()))?;
        Ok(Outcome::Success)
    }
}
