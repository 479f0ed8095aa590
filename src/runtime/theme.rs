//! Themes, which are made of styles.

use foldhash::HashMap;

use super::{Bag, Entry, Item};
use crate::binary::{self, ResId, ValueType};

/// The values that `?attr` references stand for.
///
/// ```
/// use arscribe::runtime::{Assets, Theme};
///
/// let mut assets = Assets::new(&Default::default());
/// let app = assets.add("testdata/Settings.apk")?;
/// let id = |name| assets.identifier(name, app).unwrap();
///
/// let mut theme = Theme::default();
/// theme.apply(&assets.bag(id("style/Theme.Settings.Dialog"))?);
/// let inherited = theme.get(id("?attr/tileBackground")).unwrap();
/// let end = assets.follow(inherited.value, Some(&theme)).last().unwrap()?;
/// assert_eq!(end.value.text(), Some("res/drawable/tile_background.xml"));
/// # Ok::<(), arscribe::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
pub struct Theme<'a> {
    items: HashMap<ResId, Item<'a>>,
}

impl<'a> Theme<'a> {
    /// Sets a style's attributes over any that are set, like Android's `applyStyle` with `force`.
    pub fn apply(&mut self, style: &Bag<'a>) {
        for item in &style.items {
            // An undefined value unsets the attribute. `@empty` has the same type, but is a value.
            if item.value.kind == ValueType::NULL && item.value.raw() != binary::Value::EMPTY {
                self.items.remove(&item.key);
            } else {
                self.items.insert(item.key, *item);
            }
        }
    }

    /// What the theme sets an attribute to, without following references.
    pub fn get(&self, attribute: ResId) -> Option<Entry<'a>> {
        let item = self.items.get(&attribute)?;
        Some(Entry { id: attribute, config: item.config, value: item.value, is_bag: false })
    }
}
