//! Tours for the search to start from. Ends are numbered as in [`super::ordering`].

use super::ordering::LinkCosts;

/// How many places, of those that look best as the crow flies, are costed properly.
const PLACES_COSTED: usize = 6;

/// Takes the cheapest links that close no loop, then goes from each chain to the nearest. Returns the entries.
pub fn greedy(costs: &mut impl LinkCosts, nearest: &[Vec<(usize, f64)>]) -> Vec<usize> {
    let ends = nearest.len();
    let mut links: Vec<_> =
        (0..ends).flat_map(|from| nearest[from].iter().map(move |&(to, cost_s)| (cost_s, from, to))).collect();
    links.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut link: Vec<Option<usize>> = vec![None; ends];
    let mut chain_end: Vec<usize> = (0..ends).map(|end| end ^ 1).collect();
    for (_, from, to) in links {
        if link[from].is_none() && link[to].is_none() && chain_end[from] != to {
            (link[from], link[to]) = (Some(to), Some(from));
            let (a, b) = (chain_end[from], chain_end[to]);
            (chain_end[a], chain_end[b]) = (b, a);
        }
    }

    let mut loose: Vec<usize> = (0..ends).filter(|&end| link[end].is_none()).collect();
    let mut entries = Vec::with_capacity(ends / 2);
    let mut next = loose.first().copied();
    while let Some(first) = next {
        entries.extend(std::iter::successors(Some(first), |&entry| link[entry ^ 1]));
        let exit = chain_end[first];
        loose.retain(|&end| end != first && end != exit);
        let guesses = loose.iter().map(|&end| (costs.least_cost_s(exit, end), end)).collect();
        next = cheapest(guesses, |end| costs.cost_s(exit, end));
    }
    entries
}

/// Puts each track that `entries` lacks where it costs least. Returns the entries, and the ends that were added.
pub fn completed(costs: &mut impl LinkCosts, entries: &[usize]) -> (Vec<usize>, Vec<usize>) {
    let mut present = vec![false; costs.ends() / 2];
    entries.iter().for_each(|entry| present[entry / 2] = true);
    let missing: Vec<usize> = (0..costs.ends()).filter(|end| !present[end / 2]).collect();
    let mut entries = entries.to_vec();
    let gap = |entries: &[usize], index: usize| (entries[index] ^ 1, entries[(index + 1) % entries.len()]);
    let gap_s = |costs: &mut dyn FnMut(usize, usize) -> f64, (exit, next): (usize, usize), entry: usize| {
        costs(exit, entry) + costs(entry ^ 1, next) - costs(exit, next)
    };
    for &track_end in missing.iter().step_by(2) {
        let places = (0..entries.len()).flat_map(|index| [(index, track_end), (index, track_end ^ 1)]);
        let guess =
            |(index, entry)| (gap_s(&mut |a, b| costs.least_cost_s(a, b), gap(&entries, index), entry), (index, entry));
        let guesses = places.map(guess).collect();
        let best =
            cheapest(guesses, |(index, entry)| gap_s(&mut |a, b| costs.cost_s(a, b), gap(&entries, index), entry));
        if let Some((index, entry)) = best {
            entries.insert(index + 1, entry);
        }
    }
    (entries, missing)
}

fn cheapest<T: Copy>(mut guesses: Vec<(f64, T)>, mut cost_s: impl FnMut(T) -> f64) -> Option<T> {
    if guesses.len() > PLACES_COSTED {
        guesses.select_nth_unstable_by(PLACES_COSTED, |a, b| a.0.total_cmp(&b.0));
        guesses.truncate(PLACES_COSTED);
    }
    let costed = guesses.into_iter().map(|(_, choice)| (cost_s(choice), choice));
    costed.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, choice)| choice)
}
