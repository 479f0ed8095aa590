//! The edits of an app as a whole that both `build` and `set` offer.

use super::apk::Apk;
use super::pack::Packed;
use super::save::SaveOptions;
use crate::Diagnostic;
use crate::error::Result;

#[derive(Debug, Clone, Default)]
pub struct AppEdits {
    /// See [`Apk::rename_package`].
    pub package: Option<String>,
    /// See [`Apk::trust_user_certificates`].
    pub trusts_user_certificates: bool,
}

impl AppEdits {
    pub fn is_empty(&self) -> bool {
        self.package.is_none() && !self.trusts_user_certificates
    }

    /// They come after all other edits, which go by the old names and which they must take into account.
    pub fn apply(&self, apk: &mut Apk) -> Result<Vec<Diagnostic>> {
        let mut remarks = Vec::new();
        if self.trusts_user_certificates {
            remarks.extend(apk.trust_user_certificates()?);
        }
        if let Some(package) = &self.package {
            remarks.extend(apk.rename_package(package)?);
        }
        Ok(remarks)
    }

    /// Applies them, and packs the result with their remarks.
    pub fn pack(&self, mut apk: Apk, options: &SaveOptions) -> Result<Packed> {
        let remarks = self.apply(&mut apk)?;
        let mut packed = apk.pack(options)?;
        packed.diagnostics.splice(..0, remarks);
        Ok(packed)
    }
}
