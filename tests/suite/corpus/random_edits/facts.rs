//! What an APK holds, as small statements that can be compared one by one.

use std::collections::BTreeSet;

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct Fact {
    /// A resource, an entry of the archive, or the table.
    pub subject: String,
    /// The configuration, and the number of an element or an item. An edit nearby may move a fact to another place.
    pub place: String,
    pub text: String,
}

#[derive(Default)]
pub struct Facts(BTreeSet<Fact>);

impl Facts {
    pub fn add(&mut self, subject: &str, place: &str, text: impl Into<String>) {
        self.0.insert(Fact { subject: subject.to_owned(), place: place.to_owned(), text: text.into() });
    }

    pub fn about(&self, subject: &str) -> Vec<&Fact> {
        self.0.iter().filter(|fact| fact.subject == subject).collect()
    }

    pub fn has(&self, text: &str) -> bool {
        self.0.iter().any(|fact| fact.text == text)
    }

    pub fn count(&self) -> usize {
        self.0.len()
    }
}

/// The facts of two APKs from one source.
pub struct Pair {
    pub ours: Facts,
    pub aapt2: Facts,
}

impl Pair {
    fn differences(&self) -> impl Iterator<Item = (&'static str, &Fact)> {
        let ours = self.ours.0.difference(&self.aapt2.0).map(|fact| ("only ours: ", fact));
        ours.chain(self.aapt2.0.difference(&self.ours.0).map(|fact| ("only aapt2:", fact)))
    }

    pub fn agrees(&self) -> bool {
        self.differences().next().is_none()
    }

    /// A line for each difference that the unedited tree lacks. That one must have the same subject and text, on the same
    /// side: it is no excuse that the resource differed in some other way.
    pub fn differences_beyond(&self, unedited: &Self) -> Vec<String> {
        let known: BTreeSet<_> = unedited.differences().map(|(side, fact)| (side, &fact.subject, &fact.text)).collect();
        let mut new: Vec<_> = self.differences().collect();
        new.retain(|(side, fact)| !known.contains(&(*side, &fact.subject, &fact.text)));
        new.sort_by_key(|(_, fact)| (&fact.subject, &fact.place));
        new.iter().map(|(side, fact)| format!("{side} {} ({}) {}", fact.subject, fact.place, fact.text)).collect()
    }
}
