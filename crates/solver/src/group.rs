//! A counting sort of items into lists that lie end to end.

/// Puts each item on its list, in the order given. List `k` is then `items[starts[k]..starts[k + 1]]`.
#[inline]
pub fn group<T: Copy + Default>(
    lists: usize,
    pairs: impl Iterator<Item = (usize, T)> + Clone,
    starts: &mut Vec<u32>,
    items: &mut Vec<T>,
) {
    // Shifted by two, so that filling leaves each list's start in its place.
    starts.clear();
    starts.resize(lists + 2, 0);
    pairs.clone().for_each(|(list, _)| starts[list + 2] += 1);
    let mut total = 0;
    for start in starts.iter_mut() {
        total += *start;
        *start = total;
    }
    items.clear();
    items.resize(total as usize, T::default());
    let (places, items) = (&mut starts[..], &mut items[..]);
    pairs.for_each(|(list, item)| {
        items[places[list + 1] as usize] = item;
        places[list + 1] += 1;
    });
    starts.pop();
}
