//! Sorting in linear time, by keys that are small.

/// Sorts `items` by a `key` below `keys`, and keeps the order of equal ones.
pub fn sort_by_small_key<T: Copy>(items: &mut [T], keys: usize, key: impl Fn(&T) -> usize) {
    let keyed: Vec<(u32, T)> = items.iter().map(|item| (key(item) as u32, *item)).collect();
    let mut places = vec![0u32; keys + 1];
    keyed.iter().for_each(|&(key, _)| places[key as usize + 1] += 1);
    (1..keys).for_each(|key| places[key] += places[key - 1]);
    for (key, item) in keyed {
        items[places[key as usize] as usize] = item;
        places[key as usize] += 1;
    }
}

/// Sorts `items` by a `key` that starts with a vertex below `vertices`, and keeps the order of
/// equal ones.
pub fn sort_by_vertex<T: Copy, K: Ord>(
    items: &mut [T],
    vertices: usize,
    key: impl Fn(&T) -> (u32, K),
) {
    sort_by_small_key(items, vertices, |item| key(item).0 as usize);
    for same in items.chunk_by_mut(|a, b| key(a).0 == key(b).0) {
        same.sort_by_key(|item| key(item).1);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_sorts_as_a_stable_sort_does() {
        let mut items: Vec<_> = (0..500u32).map(|k| (k * 7919 % 37, k * 31 % 3, k)).collect();
        let mut expected = items.clone();
        expected.sort_by_key(|item| (item.0, item.1));
        sort_by_vertex(&mut items, 37, |item| (item.0, item.1));
        assert_eq!(items, expected);
    }
}
