//! What becomes of a value when a later folder of resources has one too. These are aapt2's rules for overlays.

use crate::Diagnostic;
use crate::binary::ResId;
use crate::binary::Value;
use crate::binary::table::{Bag, BagItem, Body, Overlayable};
use crate::symbols::Formats;
use crate::text::values::{Form, Strength, style_order};

/// One of two values for the same resource, configuration and product.
pub(super) struct Layered<'b> {
    pub body: &'b Body,
    /// `None` for a file.
    pub form: Option<Form>,
    pub strength: Strength,
}

pub(super) enum Outcome {
    Keep,
    Replace,
    Merged(Bag),
}

pub(super) fn overlay(earlier: Layered, later: Layered) -> Outcome {
    match (earlier.form.zip(later.form), earlier.body, later.body) {
        (Some((Form::Style, Form::Style)), Body::Bag(earlier), Body::Bag(later)) => {
            Outcome::Merged(merge_styles(earlier, later))
        }
        // Repeating an attribute does not redefine it, unless the first stood inside <declare-styleable>.
        (Some((Form::Attr, Form::Attr)), Body::Bag(first), Body::Bag(second))
            if earlier.strength != Strength::Weak
                && plain_formats(first).is_some_and(|formats| plain_formats(second) == Some(formats)) =>
        {
            Outcome::Keep
        }
        // An empty id only says that there is one.
        (_, _, Body::Value(Value::FALSE)) if later.strength == Strength::Weak => Outcome::Keep,
        _ => Outcome::Replace,
    }
}

/// The items of both, and the later's where both set an attribute. A style with no parent keeps the earlier's.
fn merge_styles(earlier: &Bag, later: &Bag) -> Bag {
    let set_later: foldhash::HashSet<ResId> = later.items.iter().map(|item| item.key).collect();
    let kept = earlier.items.iter().filter(|item| !set_later.contains(&item.key));
    let mut items: Vec<BagItem> = kept.chain(&later.items).cloned().collect();
    items.sort_by_key(|item| style_order(item.key));
    Bag { parent: if later.parent == ResId::NONE { earlier.parent } else { later.parent }, items }
}

/// What an attribute accepts, references included. `None` if it has enums or flags.
fn plain_formats(attr: &Bag) -> Option<u32> {
    let formats = attr.items.iter().find(|item| item.key == BagItem::FORMATS)?.value.data;
    if formats & (Formats::ENUM.0 | Formats::FLAGS.0) == 0 { Some(formats | Formats::REFERENCE.0) } else { None }
}

/// Adds an `<overlayable>` of the file at `path`. Another folder may repeat one, and may not change it.
pub(super) fn add_overlayable(known: &mut Vec<Overlayable>, new: Overlayable, path: &str) -> Result<(), Diagnostic> {
    match known.iter().find(|known| known.name == new.name) {
        None => known.push(new),
        Some(known) if *known == new => {}
        Some(_) => {
            let message = format!("the <overlayable> `{}` is declared in another way elsewhere", new.name);
            return Err(Diagnostic::error(message).in_file(path));
        }
    }
    Ok(())
}
