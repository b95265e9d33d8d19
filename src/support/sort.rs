//! Sorting that is compiled once, to keep the build short.
//!
//! The standard sort is a large function, and is compiled anew for every type and closure. Here it only ever sorts
//! indices, through a `dyn` comparison, and the items are then moved into that order.

use std::cmp::Ordering;

/// A stable sort by a comparison.
pub fn sort_by<T>(items: &mut Vec<T>, compare: impl Fn(&T, &T) -> Ordering) {
    let order = sorted_indices(items.len(), &|a, b| compare(&items[a], &items[b]));
    let mut unsorted: Vec<Option<T>> = items.drain(..).map(Some).collect();
    for index in order {
        items.extend(unsorted[index].take());
    }
}

/// A stable sort by a key.
pub fn sort_by_key<T, K: Ord>(items: &mut Vec<T>, key: impl Fn(&T) -> K) {
    sort_by(items, |a, b| key(a).cmp(&key(b)));
}

#[inline(never)]
fn sorted_indices(length: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<usize> {
    let mut indices: Vec<usize> = (0..length).collect();
    indices.sort_by(|&a, &b| compare(a, b));
    indices
}

#[cfg(test)]
mod tests {
    #[test]
    fn equal_items_keep_their_order() {
        let mut words = vec!["ccc", "b", "dd", "a", "ee"];
        super::sort_by_key(&mut words, |word| word.len());
        assert_eq!(words, ["b", "a", "dd", "ee", "ccc"]);
    }
}
