//! Rewrites the ids that a package was built with to those of the stack, as Android's `DynamicRefTable` does.

use super::linking::SHARED_LIBRARY;
use super::loaded::LoadedPackage;
use super::{Assets, Cookie};
use crate::binary::{ResId, Value, ValueType};
use crate::config::Behaviour;

impl Assets {
    /// The run-time id for an id that is written in the package `from`. `None` if it is in a library that is not
    /// loaded.
    pub(super) fn link_id(&self, id: ResId, from: LoadedPackage) -> Option<ResId> {
        if id == ResId::NONE {
            return Some(id);
        }
        let overlay = self.apks[from.cookie.0].overlay.as_ref();
        if let Some(overlay) = overlay
            && !self.level().has(Behaviour::OverlayPackages)
        {
            // The overlay counts as a part of its target, so even an id of its own is read as the target's.
            let by_own_table = || Some(id.in_package(self.links.library_id(from.id, id.package())?));
            return self.link_id(id, self.packages_of(overlay.target).next()?).or_else(by_own_table);
        }
        let id = if self.level().has(Behaviour::StagedAliases) { self.links.finalized(id) } else { id };
        let package = match (id.package(), overlay) {
            (ResId::FRAMEWORK, _) => ResId::FRAMEWORK,
            (built_as, Some(overlay)) if built_as == from.package.id => {
                if from.number == 0
                    && let Some(replaced) = overlay.map.meant_by(id)
                    && let Some(&target_package) = self.links.ids_of(overlay.target).first()
                {
                    return Some(replaced.in_package(target_package));
                }
                from.id
            }
            (ResId::APP, _) => ResId::APP,
            (SHARED_LIBRARY, _) => from.id,
            (built_as, _) => self.links.library_id(from.id, built_as)?,
        };
        Some(id.in_package(package))
    }

    /// The resource that an `@` in one of an APK's XML files stands for.
    pub(crate) fn reference_in(&self, apk: Cookie, value: Value) -> Option<ResId> {
        let linked = self.packages_of(apk).next().map_or(value, |from| self.link_value(value, from));
        if linked.kind.is_reference() { linked.target() } else { None }
    }

    /// Rewrites a reference that may need it. One that can't be rewritten stays as it is.
    pub(super) fn link_value(&self, value: Value, from: LoadedPackage) -> Value {
        let id = ResId::from_bits(value.data);
        let is_movable = id.package() == SHARED_LIBRARY || self.apks[from.cookie.0].overlay.is_some();
        let kind = match value.kind {
            ValueType::DYNAMIC_REFERENCE => ValueType::REFERENCE,
            ValueType::DYNAMIC_ATTRIBUTE => ValueType::ATTRIBUTE,
            ValueType::REFERENCE | ValueType::ATTRIBUTE if is_movable => value.kind,
            _ => return value,
        };
        self.link_id(id, from).map_or(value, |id| Value::new(kind, id.bits()))
    }
}
