//! The maximal rectangles of open cells. Every other open rectangle lies inside one of them.

/// The lowest and the highest column and row, all included.
pub type Block = [[usize; 2]; 2];

/// `is_open` goes row by row. It takes one pass, by the heights of the open columns above each row.
pub fn maximal(is_open: &[bool], columns: usize) -> Vec<Block> {
    let (mut found, mut heights) = (Vec::new(), vec![0; columns + 1]);
    let mut rising: Vec<(usize, usize)> = Vec::new();
    for (row, cells) in is_open.chunks(columns).enumerate() {
        heights.iter_mut().zip(cells).for_each(|(height, &is_open)| *height = if is_open { *height + 1 } else { 0 });
        // The latest column that is shut in the next row.
        let mut last_shut = None;
        for (column, &height) in heights.iter().enumerate() {
            let mut start = column;
            while let Some((from, taller)) = rising.pop_if(|(_, taller)| *taller > height) {
                if last_shut >= Some(from) {
                    found.push([[from, row + 1 - taller], [column - 1, row]]);
                }
                start = from;
            }
            if height > rising.last().map_or(0, |(_, lower)| *lower) {
                rising.push((start, height));
            }
            if is_open.get((row + 1) * columns + column) != Some(&true) {
                last_shut = Some(column);
            }
        }
    }
    found
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn they_are_the_open_rectangles_that_cannot_grow() {
        const SIDE: usize = 7;
        let mut random = rand_pcg::Pcg32::seed_from_u64(1);
        for _ in 0..30 {
            let cells: Vec<bool> = (0..SIDE * SIDE).map(|_| random.random_bool(0.8)).collect();
            let corners = || (0..SIDE).flat_map(|column| (0..SIDE).map(move |row| [column, row]));
            let holds =
                |[low, high]: Block, at: [usize; 2]| (0..2).all(|axis| (low[axis]..=high[axis]).contains(&at[axis]));
            let open: Vec<Block> = (corners().flat_map(|low| corners().map(move |high| [low, high])))
                .filter(|&block| holds(block, block[0]))
                .filter(|&block| corners().all(|at| !holds(block, at) || cells[at[1] * SIDE + at[0]]))
                .collect();
            let is_within = |inner: Block, outer: Block| inner != outer && inner.iter().all(|&at| holds(outer, at));
            let mut expected = open.clone();
            expected.retain(|&inner| !open.iter().any(|&outer| is_within(inner, outer)));
            let mut found = maximal(&cells, SIDE);
            found.sort_unstable();
            assert_eq!(found, expected);
        }
    }
}
