//! What tables and compiled XML both have: a pool's form and order, and a residue.

use minicbor::bytes::ByteVec;
use minicbor::{Decode, Encode};

use crate::binary::{self, ResId, pool, residue};
use crate::project::record::converted;

#[derive(Encode, Decode)]
pub(super) struct PoolForm {
    #[n(0)]
    encoding: Encoding,
    #[n(1)]
    shares_text: bool,
}

impl From<&pool::PoolForm> for PoolForm {
    fn from(it: &pool::PoolForm) -> Self {
        Self { encoding: (&it.encoding).into(), shares_text: it.shares_text }
    }
}

impl From<PoolForm> for pool::PoolForm {
    fn from(it: PoolForm) -> Self {
        Self { encoding: it.encoding.into(), shares_text: it.shares_text }
    }
}

#[derive(Encode, Decode)]
#[cbor(index_only)]
enum Encoding {
    #[n(0)]
    Utf8,
    #[n(1)]
    StandardUtf8,
    #[n(2)]
    Utf16,
}

impl From<&pool::Encoding> for Encoding {
    fn from(it: &pool::Encoding) -> Self {
        match it {
            pool::Encoding::Utf8 => Self::Utf8,
            pool::Encoding::StandardUtf8 => Self::StandardUtf8,
            pool::Encoding::Utf16 => Self::Utf16,
        }
    }
}

impl From<Encoding> for pool::Encoding {
    fn from(it: Encoding) -> Self {
        match it {
            Encoding::Utf8 => Self::Utf8,
            Encoding::StandardUtf8 => Self::StandardUtf8,
            Encoding::Utf16 => Self::Utf16,
        }
    }
}

#[derive(Encode, Decode)]
#[cbor(flat)]
pub(super) enum PoolOrder {
    #[n(0)]
    FirstUse,
    #[n(1)]
    Sorted,
    #[n(2)]
    Listed(#[n(0)] Listing),
}

impl From<&pool::PoolOrder> for PoolOrder {
    fn from(it: &pool::PoolOrder) -> Self {
        match it {
            pool::PoolOrder::FirstUse => Self::FirstUse,
            pool::PoolOrder::Sorted => Self::Sorted,
            pool::PoolOrder::Listed(listing) => Self::Listed(listing.into()),
        }
    }
}

impl From<PoolOrder> for pool::PoolOrder {
    fn from(it: PoolOrder) -> Self {
        match it {
            PoolOrder::FirstUse => Self::FirstUse,
            PoolOrder::Sorted => Self::Sorted,
            PoolOrder::Listed(listing) => Self::Listed(listing.into()),
        }
    }
}

/// The used strings' sites are most of a large record. They are in four lists, since those compress better than one.
#[derive(Default, Encode, Decode)]
pub(super) struct Listing {
    /// Each site's `outer`, less that of the site before: small numbers that repeat.
    #[n(0)]
    outer_steps: Vec<i32>,
    /// The same for `inner`.
    #[n(1)]
    inner_steps: Vec<i32>,
    #[n(2)]
    items: Vec<u32>,
    #[n(3)]
    parts: Vec<u32>,
    #[n(4)]
    unused: Vec<UnusedString>,
    #[n(5)]
    leading: u32,
    #[n(6)]
    repeats: Vec<UsedIndex>,
}

impl From<&pool::Listing> for Listing {
    fn from(it: &pool::Listing) -> Self {
        let mut stored = Self { leading: it.leading, repeats: converted(&it.repeats), ..Self::default() };
        let mut previous = pool::Site::default();
        let mut used_before = 0;
        for string in &it.strings {
            match string {
                pool::ListedString::Used(site) => {
                    stored.outer_steps.push(site.outer.wrapping_sub(previous.outer) as i32);
                    stored.inner_steps.push(site.inner.wrapping_sub(previous.inner) as i32);
                    stored.items.push(site.item);
                    stored.parts.push(site.part);
                    previous = *site;
                    used_before += 1;
                }
                pool::ListedString::Unused(unused) => {
                    stored.unused.push(UnusedString::new(unused, used_before));
                    used_before = 0;
                }
            }
        }
        stored
    }
}

impl From<Listing> for pool::Listing {
    fn from(it: Listing) -> Self {
        let mut strings = Vec::with_capacity(it.outer_steps.len() + it.unused.len());
        let mut site = pool::Site::default();
        let steps = it.outer_steps.into_iter().zip(it.inner_steps);
        let mut used = steps.zip(it.items.into_iter().zip(it.parts)).map(|((outer_step, inner_step), (item, part))| {
            let outer = site.outer.wrapping_add_signed(outer_step);
            let inner = site.inner.wrapping_add_signed(inner_step);
            site = pool::Site { outer, inner, item, part };
            pool::ListedString::Used(site)
        });
        for unused in it.unused {
            strings.extend(used.by_ref().take(unused.used_before as usize));
            strings.push(pool::ListedString::Unused(Box::new(unused.into())));
        }
        strings.extend(used);
        Self { strings, leading: it.leading, repeats: converted(it.repeats) }
    }
}

#[derive(Encode, Decode)]
struct UnusedString {
    /// How many used strings lie between the previous unused one and this.
    #[n(0)]
    used_before: u32,
    #[n(1)]
    text: UnusedText,
    #[n(2)]
    spans: Vec<Span>,
    #[n(3)]
    attribute: u32,
}

#[derive(Encode, Decode)]
#[cbor(flat)]
enum UnusedText {
    #[n(0)]
    Own(#[n(0)] String),
    #[n(1)]
    SameAs(#[n(0)] u32),
    #[n(2)]
    UsedAt(#[n(0)] Site),
}

impl UnusedString {
    fn new(it: &pool::UnusedString, used_before: u32) -> Self {
        let text = match &it.text {
            pool::UnusedText::Own(text) => UnusedText::Own(text.clone()),
            pool::UnusedText::SameAs(index) => UnusedText::SameAs(*index),
            pool::UnusedText::UsedAt(site) => UnusedText::UsedAt(site.into()),
        };
        Self { used_before, text, spans: converted(&it.spans), attribute: it.attribute.bits() }
    }
}

impl From<UnusedString> for pool::UnusedString {
    fn from(it: UnusedString) -> Self {
        let text = match it.text {
            UnusedText::Own(text) => pool::UnusedText::Own(text),
            UnusedText::SameAs(index) => pool::UnusedText::SameAs(index),
            UnusedText::UsedAt(site) => pool::UnusedText::UsedAt(site.into()),
        };
        Self { text, spans: converted(it.spans), attribute: ResId::from_bits(it.attribute) }
    }
}

#[derive(Encode, Decode)]
struct Span {
    #[n(0)]
    tag: String,
    #[n(1)]
    first: u32,
    #[n(2)]
    last: u32,
}

impl From<&binary::Span> for Span {
    fn from(it: &binary::Span) -> Self {
        Self { tag: it.tag.clone(), first: it.first, last: it.last }
    }
}

impl From<Span> for binary::Span {
    fn from(it: Span) -> Self {
        Self { tag: it.tag, first: it.first, last: it.last }
    }
}

#[derive(Encode, Decode)]
struct UsedIndex {
    #[n(0)]
    site: Site,
    #[n(1)]
    index: u32,
}

impl From<&pool::UsedIndex> for UsedIndex {
    fn from(it: &pool::UsedIndex) -> Self {
        Self { site: (&it.site).into(), index: it.index }
    }
}

impl From<UsedIndex> for pool::UsedIndex {
    fn from(it: UsedIndex) -> Self {
        Self { site: it.site.into(), index: it.index }
    }
}

#[derive(Encode, Decode)]
struct Site {
    #[n(0)]
    outer: u32,
    #[n(1)]
    inner: u32,
    #[n(2)]
    item: u32,
    #[n(3)]
    part: u32,
}

impl From<&pool::Site> for Site {
    fn from(it: &pool::Site) -> Self {
        Self { outer: it.outer, inner: it.inner, item: it.item, part: it.part }
    }
}

impl From<Site> for pool::Site {
    fn from(it: Site) -> Self {
        Self { outer: it.outer, inner: it.inner, item: it.item, part: it.part }
    }
}

#[derive(Encode, Decode)]
pub(super) struct Residue {
    #[n(0)]
    regular_hash: u64,
    #[n(1)]
    steps: Vec<ResidueStep>,
    #[n(2)]
    strings: Vec<ResidueString>,
}

impl From<&residue::Residue> for Residue {
    fn from(it: &residue::Residue) -> Self {
        Self { regular_hash: it.regular_hash, steps: converted(&it.steps), strings: converted(&it.strings) }
    }
}

impl From<Residue> for residue::Residue {
    fn from(it: Residue) -> Self {
        Self { regular_hash: it.regular_hash, steps: converted(it.steps), strings: converted(it.strings) }
    }
}

#[derive(Encode, Decode)]
struct ResidueStep {
    #[n(0)]
    bytes: ByteVec,
    #[n(1)]
    skip: i64,
    #[n(2)]
    length: u64,
}

impl From<&residue::ResidueStep> for ResidueStep {
    fn from(it: &residue::ResidueStep) -> Self {
        Self { bytes: it.bytes.clone().into(), skip: it.skip, length: it.length }
    }
}

impl From<ResidueStep> for residue::ResidueStep {
    fn from(it: ResidueStep) -> Self {
        Self { bytes: it.bytes.into(), skip: it.skip, length: it.length }
    }
}

#[derive(Encode, Decode)]
struct ResidueString {
    #[n(0)]
    offset: usize,
    #[n(1)]
    index: u32,
    #[n(2)]
    encoding: Encoding,
}

impl From<&residue::ResidueString> for ResidueString {
    fn from(it: &residue::ResidueString) -> Self {
        Self { offset: it.offset, index: it.index, encoding: (&it.encoding).into() }
    }
}

impl From<ResidueString> for residue::ResidueString {
    fn from(it: ResidueString) -> Self {
        Self { offset: it.offset, index: it.index, encoding: it.encoding.into() }
    }
}
