//! A cache that drops what was least recently used.

use std::{
    collections::{BTreeMap, HashMap},
    hash::Hash,
    sync::Mutex,
};

use crate::lock;

/// Holds values whose costs add up to no more than a budget. A value that is over the budget by itself is not kept.
pub(super) struct Cache<K, V> {
    budget: usize,
    contents: Mutex<Contents<K, V>>,
}

struct Contents<K, V> {
    entries: HashMap<K, Entry<V>>,
    by_use: BTreeMap<u64, K>,
    uses: u64,
    cost: usize,
}

struct Entry<V> {
    value: V,
    cost: usize,
    last_use: u64,
}

impl<K: Hash + Eq + Clone, V: Clone> Cache<K, V> {
    pub fn new(budget: usize) -> Self {
        Self {
            budget,
            contents: Mutex::new(Contents { entries: HashMap::new(), by_use: BTreeMap::new(), uses: 0, cost: 0 }),
        }
    }

    pub fn get(&self, key: &K) -> Option<V> {
        lock(&self.contents).touch(key)
    }

    pub fn insert(&self, key: K, value: V, cost: usize) {
        lock(&self.contents).insert(key, value, cost, self.budget);
    }
}

impl<K: Hash + Eq + Clone, V: Clone> Contents<K, V> {
    fn touch(&mut self, key: &K) -> Option<V> {
        let entry = self.entries.get_mut(key)?;
        self.uses += 1;
        self.by_use.remove(&entry.last_use);
        self.by_use.insert(self.uses, key.clone());
        entry.last_use = self.uses;
        Some(entry.value.clone())
    }

    fn insert(&mut self, key: K, value: V, cost: usize, budget: usize) {
        if cost > budget {
            return;
        }
        self.remove(&key);
        while self.cost + cost > budget
            && let Some((_, oldest)) = self.by_use.pop_first()
        {
            self.remove(&oldest);
        }
        self.uses += 1;
        self.cost += cost;
        self.by_use.insert(self.uses, key.clone());
        self.entries.insert(key, Entry { value, cost, last_use: self.uses });
    }

    fn remove(&mut self, key: &K) {
        if let Some(entry) = self.entries.remove(key) {
            self.by_use.remove(&entry.last_use);
            self.cost -= entry.cost;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_least_recently_used_makes_room_and_an_oversized_value_evicts_nothing() {
        let cache = Cache::new(10);
        cache.insert('a', 1, 4);
        cache.insert('b', 2, 4);
        cache.insert('b', 3, 5);
        assert_eq!(cache.get(&'a'), Some(1));
        cache.insert('c', 4, 4);
        cache.insert('d', 5, 11);
        assert_eq!(['a', 'b', 'c', 'd'].map(|key| cache.get(&key)), [Some(1), None, Some(4), None]);
    }
}
