//! Puts edited resources into the table, and their files into the archive.

use foldhash::HashMap;

use super::archive::Entries;
use super::ids::{Linker, Target};
use super::values::is_same;
use crate::Diagnostic;
use crate::apk::{Blob, ChangeKind};
use crate::binary::table::{Body, Entry, ResourceSpec, Table, Type, Variant};
use crate::binary::{self, ResId, nine_patch};
use crate::error::{Context, Result, bail};
use crate::model::change::Change;
use crate::model::edits::{Edits, Key, ResourceEdit};
use crate::model::exposure::set_memberships;
use crate::model::files::{NINE_PATCH, extension_of, free_entry_name, possible_path, usual_entry};
use crate::model::name::ResourceName;
use crate::model::pack::History;
use crate::model::value::{File, Value};

pub struct TableEditor<'a> {
    table: &'a mut Table,
    linker: &'a Linker,
    entries: &'a mut Entries,
    history: &'a mut History,
    /// How many of the original's values name each entry. Counted when the first file is replaced.
    uses: Option<HashMap<String, usize>>,
    /// Entries that a value no longer names, and that go unless another does.
    released: Vec<String>,
    is_table_changed: bool,
}

/// One value of one resource.
#[derive(Clone, Copy)]
struct Place<'a> {
    key: &'a Key,
    target: &'a Target,
    variant: &'a Variant,
}

impl<'a> TableEditor<'a> {
    pub fn new(table: &'a mut Table, linker: &'a Linker, entries: &'a mut Entries, history: &'a mut History) -> Self {
        Self { table, linker, entries, history, uses: None, released: Vec::new(), is_table_changed: false }
    }

    /// Returns whether the table changed. It doesn't if only files were replaced.
    pub fn apply(mut self, edits: &Edits) -> Result<bool> {
        self.table.packages.extend(self.linker.first_package.clone());
        for (edit, target) in edits.resources.iter().zip(&self.linker.targets) {
            if let Some(target) = target {
                self.apply_to_resource(edit, target)?;
            }
        }
        if !self.released.is_empty() {
            let uses = count_uses(self.table, self.entries);
            for path in self.released.into_iter().filter(|path| !uses.contains_key(path)) {
                self.entries.remove(&path);
                self.history.explained.insert(path);
            }
        }
        Ok(self.is_table_changed)
    }

    fn apply_to_resource(&mut self, edit: &ResourceEdit, target: &Target) -> Result<()> {
        let key = &edit.key;
        if edit.origin.is_none() || edit.is_renamed() {
            self.table_type(key, target.id).resource_or_insert(target.id.entry()).name = Some(key.name.clone());
            self.is_table_changed = true;
        }
        if let Some(origin) = &edit.origin
            && edit.is_renamed()
            && !edit.is_removed
        {
            self.move_files(key, target, &origin.name);
            let old_name = ResourceName { name: origin.name.clone(), ..target.name.clone() }.to_string();
            let renamed = Change::new(ChangeKind::Changed, target.name.to_string());
            self.history.changes.push(Change { old_name: Some(old_name), ..renamed });
        }

        for (variant, value) in &edit.values {
            let place = Place { key, target, variant };
            let change = match value {
                Some(value) => {
                    self.put(place, value).within_with(|| format!("{} ({})", target.name, variant.config))?
                }
                None => self.remove(place),
            };
            let Some(kind) = change else { continue };
            let change = Change::new(kind, target.name.to_string());
            self.history.changes.push(Change { config: Some(variant.config.clone()), ..change });
        }
        if edit.is_removed {
            self.retire(key, target);
        } else {
            self.expose(edit, target);
        }
        Ok(())
    }

    /// Applies what the edit says of the resource's visibility and of its overlayables.
    fn expose(&mut self, edit: &ResourceEdit, Target { id, name }: &Target) {
        let mut is_changed = false;
        if let Some(is_public) = edit.is_public {
            let resource = self.table_type(&edit.key, *id).resource_or_insert(id.entry());
            is_changed |= std::mem::replace(&mut resource.is_public, is_public) != is_public;
        }
        if let Some(memberships) = &edit.memberships {
            is_changed |= set_memberships(&mut self.table.packages[edit.key.package], *id, memberships);
        }
        if is_changed && edit.origin.is_some() {
            self.history.changes.push(Change::new(ChangeKind::Changed, name.to_string()));
        }
        self.is_table_changed |= is_changed;
    }

    fn table_type(&mut self, key: &Key, id: ResId) -> &mut Type {
        self.table.packages[key.package].type_or_insert(id.type_id(), key.resource_type.as_str())
    }

    fn old(&self, Place { key, target, variant }: Place) -> Option<&Entry> {
        let table_type = self.table.packages[key.package].type_by_id(target.id.type_id())?;
        table_type.groups.iter().find(|group| group.variant == *variant)?.entry(target.id.entry())
    }

    /// The entry of the file that a value is now.
    fn old_file(&self, place: Place) -> Option<String> {
        let path = possible_path(place.key.resource_type, &self.old(place)?.body, &self.table.strings)?;
        self.entries.get(path).map(|entry| entry.name.clone())
    }

    fn put(&mut self, place: Place, value: &Value) -> Result<Option<ChangeKind>> {
        let compiler = self.linker.compiler();
        let file = match value {
            Value::File(file) => file.clone(),
            Value::Xml(root) => {
                let content = compiler.document(root, self.old_file(place).as_deref(), self.entries)?;
                File { extension: ".xml".to_owned(), content }
            }
            _ => {
                let old = self.old(place).map(|entry| entry.body.clone());
                let body = compiler.body(value, place.key, old.as_ref(), &mut self.table.strings)?;
                let leads_on = match &body {
                    Body::Value(value) if value.kind.is_reference() => value.target(),
                    Body::Value(_) => None,
                    Body::Bag(bag) => Some(bag.parent),
                };
                if old.is_some_and(|old| is_same(&old, &body, &self.table.strings)) {
                    return Ok(None);
                } else if leads_on == Some(place.target.id) {
                    bail!(InvalidArgument, "it would refer to itself");
                }
                return Ok(Some(self.put_body(place, body, false)));
            }
        };
        self.put_file(place, file)
    }

    fn put_body(&mut self, place: Place, body: Body, uses_feature_flags: bool) -> ChangeKind {
        self.released.extend(self.old_file(place));
        let kind = if self.old(place).is_some() { ChangeKind::Changed } else { ChangeKind::Added };
        let id = place.target.id;
        let entry = Entry { index: id.entry(), uses_feature_flags, body };
        self.table_type(place.key, id).group_or_insert(place.variant).put(entry);
        self.is_table_changed = true;
        kind
    }

    /// A file keeps its entry if its extension stays and no other value names that entry.
    fn put_file(&mut self, place: Place, File { extension, content }: File) -> Result<Option<ChangeKind>> {
        if let Some(old) = self.old_file(place) {
            // An obfuscator may have taken the extension from a file's name.
            let is_same_kind = [extension.as_str(), ""].contains(&extension_of(&old)) || extension == ".xml";
            if is_same_kind && self.holds(&old, &content)? {
                return Ok(None);
            }
            let uses = self.uses.get_or_insert_with(|| count_uses(self.table, self.entries));
            if extension_of(&old) == extension && uses.get(&old).is_none_or(|&count| count == 1) {
                self.entries.put(&old, content);
                self.history.explained.insert(old);
                return Ok(Some(ChangeKind::Changed));
            }
        }
        let path = self.free_path(place, &extension);
        self.entries.put(&path, content);
        Ok(Some(self.put_path(place, path)))
    }

    fn free_path(&self, Place { key, variant, .. }: Place, extension: &str) -> String {
        let usual = usual_entry(key.resource_type, &variant.config, &format!("{}{extension}", key.name));
        free_entry_name(&usual, |name| self.entries.get(name).is_some())
    }

    fn put_path(&mut self, place: Place, path: String) -> ChangeKind {
        let body = Body::Value(binary::Value::string(self.table.strings.push(&path)));
        self.history.explained.insert(path);
        let uses_feature_flags = self.old(place).is_some_and(|old| old.uses_feature_flags);
        self.put_body(place, body, uses_feature_flags)
    }

    /// Whether an entry is this file already.
    fn holds(&self, path: &str, content: &Blob) -> Result<bool> {
        let Some(old) = self.entries.get(path) else { return Ok(false) };
        if old.content.same_bytes(content).within(path)? {
            return Ok(true);
        }
        // Compiling a nine-patch gives back its picture, and not its bytes.
        let limits = &self.entries.limits;
        if !path.ends_with(NINE_PATCH) || old.content.len().max(content.len()) > limits.max_resource_size {
            return Ok(false);
        }
        Ok(nine_patch::picture_difference(&old.content.bytes().within(path)?, &content.bytes()?, limits).is_none())
    }

    /// A renamed resource's files follow it, if they were named after it.
    fn move_files(&mut self, key: &Key, target: &Target, old_name: &str) {
        let groups = &self.table_type(key, target.id).groups;
        for variant in groups.iter().map(|group| group.variant.clone()).collect::<Vec<_>>() {
            let place = Place { key, target, variant: &variant };
            let Some(old) = self.old_file(place) else { continue };
            let extension = extension_of(&old);
            if old.ends_with(&format!("/{old_name}{extension}")) {
                let path = self.free_path(place, extension);
                self.entries.copy(&old, &path);
                self.put_path(place, path);
            }
        }
    }

    fn remove(&mut self, place: Place) -> Option<ChangeKind> {
        self.old(place)?;
        self.released.extend(self.old_file(place));
        let id = place.target.id;
        let table_type = self.table_type(place.key, id);
        let entries = &mut table_type.group_or_insert(place.variant).entries;
        entries.remove(entries.binary_search_by_key(&id.entry(), |entry| entry.index).ok()?);
        table_type.groups.retain(|group| group.variant != *place.variant || !group.entries.is_empty());
        self.is_table_changed = true;
        Some(ChangeKind::Removed)
    }

    /// Takes a removed resource's name out of the table. Its id stays unused.
    fn retire(&mut self, key: &Key, Target { id, name }: &Target) {
        *self.table_type(key, *id).resource_or_insert(id.entry()) = ResourceSpec::default();
        let package = &mut self.table.packages[key.package];
        package.staged_aliases.retain(|alias| alias.staged != *id && alias.finalized != *id);
        for set in &mut package.overlayables {
            for policy in set.policies.iter_mut().filter(|policy| policy.resources.contains(id)) {
                policy.resources.retain(|listed| listed != id);
                let note = format!("`{name}` is taken off the list of what overlays may replace, `{}`", set.name);
                self.history.diagnostics.push(Diagnostic::note(note));
            }
        }
    }
}

/// How many values name each entry. A string counts too, since an app may open the file that it names.
fn count_uses(table: &Table, entries: &Entries) -> HashMap<String, usize> {
    let mut uses = HashMap::default();
    let all = table.types().flat_map(|(_, table_type)| &table_type.groups).flat_map(|group| &group.entries);
    for text in all.flat_map(|entry| entry.body.values()).filter_map(|value| table.strings.text_of(value)) {
        if entries.get(text).is_some() {
            *uses.entry(text.to_owned()).or_default() += 1;
        }
    }
    uses
}
