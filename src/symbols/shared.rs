//! Lists that cost nothing to clone, since every app of a ROM sees the same names of its frameworks.

use std::ops::Deref;
use std::sync::Arc;

#[derive(Debug, Clone)]
pub enum Shared<T: 'static> {
    BuiltIn(&'static [T]),
    Counted(Arc<Vec<T>>),
}

impl<T: Clone> Shared<T> {
    /// Copies the list first if it has another owner.
    pub fn to_mut(&mut self) -> &mut Vec<T> {
        match self {
            Self::Counted(list) => Arc::make_mut(list),
            Self::BuiltIn(list) => {
                *self = list.to_vec().into();
                self.to_mut()
            }
        }
    }
}

impl<T> From<Vec<T>> for Shared<T> {
    fn from(list: Vec<T>) -> Self {
        Self::Counted(Arc::new(list))
    }
}

impl<T> Deref for Shared<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        match self {
            Self::BuiltIn(list) => list,
            Self::Counted(list) => list,
        }
    }
}

impl<T: PartialEq> PartialEq for Shared<T> {
    fn eq(&self, other: &Self) -> bool {
        **self == **other
    }
}
