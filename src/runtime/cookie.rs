//! The handle of an APK in a stack.

/// Which APK of an [`Assets`](super::Assets) something is in.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Cookie(pub(super) usize);

impl Cookie {
    /// The APK's position in the stack plus one, as in Android's `TypedValue.assetCookie`.
    pub fn get(self) -> usize {
        self.0 + 1
    }
}
