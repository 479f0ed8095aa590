//! Lays out a pool for the strings that a file uses now, in the recorded order as far as that still fits.

use super::Item;
use super::order::{ListedString, Listing, PoolOrder, Site, UnusedText, first_indices, is_leading, sort_key};

const UNPLACED: u32 = u32::MAX;
/// Bounds the text that a record's unused strings can copy from used ones. Real pools have a few short ones.
const MAX_COPIED_BYTES: usize = 4 << 20;

/// A string that a writer needs an index for.
#[derive(Debug, Clone, Copy)]
pub struct Use<'a> {
    pub site: Site,
    pub item: Item<'a>,
    /// Whether `item.attribute` matters. It does for an attribute's name, and for no other use.
    pub names_attribute: bool,
}

impl<'a> Use<'a> {
    pub fn new(site: Site, item: Item<'a>) -> Self {
        Self { site, item, names_attribute: false }
    }

    fn accepts(&self, item: &Item) -> bool {
        let has_right_id = !self.names_attribute || item.attribute == self.item.attribute;
        item.text == self.item.text && item.spans == self.item.spans && has_right_id
    }
}

/// A pool ready to write.
pub struct Arranged<'a> {
    pub items: Vec<Item<'a>>,
    /// How many items, from the first, have a span list or a place in the resource map.
    pub leading: usize,
    /// The index for each use.
    pub indices: Vec<u32>,
}

impl PoolOrder {
    /// Lays out a pool for `uses`, which are sorted by site. Each use gets its own text, whatever the record says.
    pub fn arrange<'a>(&'a self, uses: &[Use<'a>]) -> Arranged<'a> {
        let mut draft = Draft { uses, items: Vec::new(), listed_leading: 0, indices: vec![UNPLACED; uses.len()] };
        if let Self::Listed(listing) = self {
            draft.place_listed(listing);
            draft.place_unused(listing);
            draft.place_repeats(listing);
        }
        draft.place_the_rest();
        let is_sorted = *self == Self::Sorted;
        if !is_sorted && draft.is_in_order() { draft.finish() } else { draft.reorder(is_sorted) }
    }
}

/// A pool being laid out.
struct Draft<'a, 'u> {
    uses: &'u [Use<'a>],
    /// By index; `None` where the site that the record names is gone.
    items: Vec<Option<Item<'a>>>,
    /// See [`Listing::leading`].
    listed_leading: usize,
    /// For each use, its index in `items`, or [`UNPLACED`].
    indices: Vec<u32>,
}

impl<'a> Draft<'a, '_> {
    /// Gives each listed site the index that it had.
    fn place_listed(&mut self, listing: &Listing) {
        self.listed_leading = (listing.leading as usize).min(listing.strings.len());
        // All the searches come first. A processor then overlaps its waits for memory, here and in the loop below.
        let sites = SiteIndex::of(self.uses);
        let find = |listed: &ListedString| if let ListedString::Used(site) = listed { sites.find(*site) } else { None };
        let positions: Vec<Option<u32>> = listing.strings.iter().map(find).collect();
        drop(sites);
        self.items = Vec::with_capacity(positions.len());
        for (index, position) in (0..).zip(positions) {
            let position = position.map(|at| at as usize).filter(|&at| self.indices[at] == UNPLACED);
            if let Some(at) = position {
                self.indices[at] = index;
            }
            self.items.push(position.map(|at| self.uses[at].item));
        }
    }

    fn place_unused(&mut self, listing: &'a Listing) {
        let mut copied_bytes = 0usize;
        for (index, listed) in listing.strings.iter().enumerate() {
            let ListedString::Unused(unused) = listed else { continue };
            let text = match &unused.text {
                UnusedText::Own(text) => Some(text.as_str()),
                UnusedText::SameAs(used) => self.items.get(*used as usize).copied().flatten().map(|item| item.text),
                UnusedText::UsedAt(site) => self.use_at(*site).map(|at| self.uses[at].item.text),
            };
            let Some(text) = text else { continue };
            if !matches!(unused.text, UnusedText::Own(_)) {
                copied_bytes = copied_bytes.saturating_add(text.len());
                if copied_bytes > MAX_COPIED_BYTES {
                    continue;
                }
            }
            self.items[index] = Some(Item { text, spans: &unused.spans, attribute: unused.attribute });
        }
    }

    /// Gives each of [`Listing::repeats`] the index that it had, if that still holds its text.
    fn place_repeats(&mut self, listing: &Listing) {
        for repeat in &listing.repeats {
            if let Some(at) = self.use_at(repeat.site)
                && let Some(Some(item)) = self.items.get(repeat.index as usize)
                && self.uses[at].accepts(item)
            {
                self.indices[at] = repeat.index;
            }
        }
    }

    fn use_at(&self, site: Site) -> Option<usize> {
        self.uses.binary_search_by_key(&site, |used| used.site).ok()
    }

    /// Gives each remaining use the first index that has its item, or a new one at the end.
    fn place_the_rest(&mut self) {
        let mut unplaced = Vec::with_capacity(self.indices.iter().filter(|&&index| index == UNPLACED).count());
        unplaced.extend((0..self.uses.len()).filter(|&at| self.indices[at] == UNPLACED));
        // Equal items are sought in one list: those of the pool so far, then those of the unplaced uses.
        let placed_count = self.items.len();
        let firsts = first_indices(placed_count + unplaced.len(), |index| {
            if index < placed_count { self.items[index] } else { Some(self.uses[unplaced[index - placed_count]].item) }
        });
        for (&at, &first) in unplaced.iter().zip(&firsts[placed_count..]) {
            if (first as usize) < placed_count {
                self.indices[at] = first;
                continue;
            }
            let first_use = unplaced[first as usize - placed_count];
            if first_use == at {
                self.indices[at] = self.items.len() as u32;
                self.items.push(Some(self.uses[at].item));
            } else {
                self.indices[at] = self.indices[first_use];
            }
        }
    }

    /// Whether the item at an index belongs with those at the front of the pool.
    fn leads(&self, index: usize) -> bool {
        index < self.listed_leading || self.items[index].as_ref().is_some_and(is_leading)
    }

    /// Whether there is no gap, and the leading items all come first.
    fn is_in_order(&self) -> bool {
        self.items.iter().all(Option::is_some) && (0..self.items.len()).is_sorted_by_key(|index| !self.leads(index))
    }

    fn finish(self) -> Arranged<'a> {
        let leading = (0..self.items.len()).take_while(|&index| self.leads(index)).count();
        let items = self.items.into_iter().map(Option::unwrap_or_default).collect();
        Arranged { items, leading, indices: self.indices }
    }

    /// Closes the gaps, and either sorts the items or moves those that have gained spans or an id to the front.
    fn reorder(mut self, is_sorted: bool) -> Arranged<'a> {
        let mut order: Vec<usize> = (0..self.items.len()).filter(|&index| self.items[index].is_some()).collect();
        if is_sorted {
            order.sort_by_key(|&index| self.items[index].as_ref().map(sort_key));
        } else {
            order.sort_by_key(|&index| !self.leads(index));
        }
        let mut moved_to = vec![0; self.items.len()];
        for (new, &old) in (0..).zip(&order) {
            moved_to[old] = new;
        }
        for index in &mut self.indices {
            *index = moved_to[*index as usize];
        }
        let leading = order.partition_point(|&index| self.leads(index));
        let items = order.iter().map(|&index| self.items[index].unwrap_or_default()).collect();
        Arranged { items, leading, indices: self.indices }
    }
}

/// Finds a use by its site. A search of the sites alone touches far less memory than one of the uses.
struct SiteIndex {
    ranks: Vec<u128>,
    /// For each [`Site::outer`], where its sites start in `ranks`, and then their end.
    starts: Vec<usize>,
}

impl SiteIndex {
    fn of(uses: &[Use]) -> Self {
        debug_assert!(uses.is_sorted_by_key(|used| used.site.outer));
        let mut starts = Vec::new();
        for (at, used) in uses.iter().enumerate() {
            starts.resize(used.site.outer as usize + 1, at);
        }
        starts.push(uses.len());
        Self { ranks: uses.iter().map(|used| used.site.rank()).collect(), starts }
    }

    fn find(&self, site: Site) -> Option<u32> {
        let &[start, end] = self.starts.get(site.outer as usize..)?.first_chunk()?;
        let at = self.ranks[start..end].binary_search(&site.rank()).ok()?;
        Some((start + at) as u32)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::binary::pool::{UnusedString, UsedIndex};
    use crate::binary::{ResId, Span};

    fn site(entry: u32) -> Site {
        Site { inner: entry, ..Site::default() }
    }

    fn uses<'a>(texts: &[&'a str]) -> Vec<Use<'a>> {
        (0..).zip(texts).map(|(entry, text)| Use::new(site(entry), Item::plain(text))).collect()
    }

    fn record(pool: &[&str], indices: &[u32]) -> PoolOrder {
        let items: Vec<_> = pool.iter().map(|text| Item::plain(text)).collect();
        let uses: Vec<_> = (0..).zip(indices).map(|(entry, &index)| UsedIndex { site: site(entry), index }).collect();
        PoolOrder::record(&items, 0, &uses, &[])
    }

    fn arranged<'a>(order: &'a PoolOrder, texts: &[&'a str]) -> (Vec<&'a str>, Vec<u32>) {
        let Arranged { items, indices, .. } = order.arrange(&uses(texts));
        (items.iter().map(|item| item.text).collect(), indices)
    }

    #[test]
    fn usual_orders_are_predicted() {
        assert_eq!(record(&["b", "a"], &[0, 1, 0]), PoolOrder::FirstUse);
        assert_eq!(record(&["a", "b"], &[1, 0]), PoolOrder::Sorted);
    }

    #[test]
    fn unused_and_repeated_strings_come_back_without_a_values_text_in_the_record() {
        let (pool, indices) = (["two", "spare", "one", "two", "one"], [2, 3, 0, 3]);
        let order = record(&pool, &indices);
        assert_eq!(arranged(&order, &["one", "two", "two", "two"]), (pool.to_vec(), indices.to_vec()));
        assert!(!format!("{order:?}").contains("one"));
    }

    #[test]
    fn an_unused_string_with_spans_does_not_put_a_values_text_in_the_record() {
        let spans = [Span { tag: "b".into(), first: 0, last: 1 }];
        let items = [Item { spans: &spans, ..Item::plain("secret") }, Item::plain("secret")];
        let order = PoolOrder::record(&items, 1, &[UsedIndex { site: site(0), index: 1 }], &[]);
        assert_eq!(order.arrange(&uses(&["secret"])).items, items);
        assert!(!format!("{order:?}").contains("secret"));
    }

    #[test]
    fn a_value_that_has_an_attributes_id_is_not_in_the_record() {
        let items = [Item { attribute: ResId::from_bits(0x0101_0000), ..Item::plain("secret") }];
        let order = PoolOrder::record(&items, 1, &[], &[UsedIndex { site: site(0), index: 0 }]);
        assert_eq!(order.arrange(&uses(&["secret"])).items, items);
        assert!(!format!("{order:?}").contains("secret"));
    }

    #[test]
    fn a_record_cannot_multiply_a_long_string() {
        let long = "x".repeat(1 << 20);
        let copy = UnusedString { text: UnusedText::SameAs(0), spans: Vec::new(), attribute: ResId::NONE };
        for listed in [ListedString::Unused(Box::new(copy)), ListedString::Used(site(0))] {
            let strings = [vec![ListedString::Used(site(0))], vec![listed; 1000]].concat();
            let order = PoolOrder::Listed(Listing { strings, ..Listing::default() });
            assert!(arranged(&order, &[&long]).0.len() <= 5);
        }
    }

    #[test]
    fn an_edited_string_keeps_its_index_and_leaves_its_sharer_alone() {
        let order = record(&["c", "a", "b"], &[1, 2, 0, 1]);
        assert_eq!(arranged(&order, &["new", "b", "c", "a"]), (vec!["c", "new", "b", "a"], vec![1, 2, 0, 3]));
    }
}
