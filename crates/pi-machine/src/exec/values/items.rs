//! What a queue holds, such that adding a value and taking one each cost constant time.
//!
//! A **store** is a list that only grows, and a queue's items are a **window** on one. Taking the
//! oldest value moves the window's start. Adding a value moves its end, unless another queue has put
//! something else there: then the window is copied to a store of its own.

use std::sync::{Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashMap;

use super::{Tabled, Values};
use crate::ids::Name;

/// The default is the empty window from which every queue starts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Window {
    store: u32,
    start: u32,
    end: u32,
}

#[derive(Debug)]
pub(super) struct Stores(Mutex<Lists>);

#[derive(Debug)]
struct Lists {
    stores: Vec<Vec<Name>>,
    /// The store that each copy went to, so that a replay copies nothing again.
    copies: FxHashMap<(Window, Name), u32>,
}

impl Default for Stores {
    fn default() -> Stores {
        Stores(Mutex::new(Lists { stores: vec![Vec::new()], copies: FxHashMap::default() }))
    }
}

impl Stores {
    fn lock(&self) -> MutexGuard<'_, Lists> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn read(&self, Window { store, start, end }: Window) -> Vec<Name> {
        self.lock().stores[store as usize][start as usize..end as usize].to_vec()
    }

    pub fn front(&self, Window { store, start, end }: Window) -> Option<Name> {
        (start < end).then(|| self.lock().stores[store as usize][start as usize])
    }

    pub fn push(&self, window: Window, item: Name) -> Window {
        let Lists { stores, copies } = &mut *self.lock();
        let (store, Window { start, end, .. }) = (&mut stores[window.store as usize], window);
        if store.len() == end as usize {
            store.push(item);
        }
        if store[end as usize] == item {
            return Window { end: end + 1, ..window };
        }
        let store = *copies.entry((window, item)).or_insert_with(|| {
            let held = &stores[window.store as usize][start as usize..end as usize];
            stores.push([held, &[item]].concat());
            stores.len() as u32 - 1
        });
        Window { store, start: 0, end: end - start + 1 }
    }
}

impl Window {
    pub fn rest(self) -> Window {
        Window { start: self.end.min(self.start + 1), ..self }
    }
}

impl Values {
    pub(super) fn window(&self, name: Name) -> Option<Window> {
        match self.entry(name)? {
            Tabled::Items(window) => Some(window),
            Tabled::Scalar(_) | Tabled::Derived(..) => None,
        }
    }

    pub fn is_items(&self, name: Name) -> bool {
        self.window(name).is_some()
    }

    /// The values that a queue holds, oldest first, if the name stands for such.
    pub fn items(&self, name: Name) -> Option<Vec<Name>> {
        self.window(name).map(|window| self.stores.read(window))
    }

    /// The same items always give the same name.
    pub fn of_items(&self, items: impl Iterator<Item = Name>) -> Name {
        let window = items.fold(Window::default(), |window, item| self.stores.push(window, item));
        self.intern(Tabled::Items(window))
    }
}
