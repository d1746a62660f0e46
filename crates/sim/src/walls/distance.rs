//! Distances and connected bodies on a raster.

/// Longer distances are cut to this, which keeps their squares exact.
const FURTHEST: u32 = 4000;

/// For each cell, the squared distance to the nearest marked one, by the lower envelope of parabolas.
pub fn squared_distances(marked: &[bool], columns: usize) -> Vec<u32> {
    let mut cells: Vec<u32> = marked.iter().map(|&is_marked| if is_marked { 0 } else { FURTHEST }).collect();
    for index in columns..cells.len() {
        cells[index] = cells[index].min(cells[index - columns] + 1);
    }
    for index in (0..cells.len().saturating_sub(columns)).rev() {
        cells[index] = cells[index].min(cells[index + columns] + 1);
    }
    // Each parabola's column, its height, and the column from which it is the lowest.
    let mut envelope: Vec<(f64, f64, f64)> = Vec::new();
    for row in cells.chunks_mut(columns) {
        envelope.clear();
        for (column, &rise) in row.iter().enumerate() {
            let (column, height) = (column as f64, f64::from(rise * rise));
            let mut from = f64::NEG_INFINITY;
            while let Some(&(last, last_height, last_from)) = envelope.last() {
                from = (height + column * column - last_height - last * last) / (2.0 * (column - last));
                if from > last_from {
                    break;
                }
                envelope.pop();
            }
            envelope.push((column, height, from));
        }
        let mut lowest = 0;
        for (column, cell) in row.iter_mut().enumerate() {
            while envelope.get(lowest + 1).is_some_and(|next| next.2 <= column as f64) {
                lowest += 1;
            }
            let (at, height, _) = envelope[lowest];
            *cell = ((column as f64 - at).powi(2) + height) as u32;
        }
    }
    cells
}

/// Takes out of `open` the cells that are joined to `seed` by their sides, and returns them.
pub fn take_body(open: &mut [bool], columns: usize, seed: usize) -> Vec<usize> {
    let mut body: Vec<usize> = std::mem::take(&mut open[seed]).then_some(seed).into_iter().collect();
    let mut next = 0;
    while let Some(&cell) = body.get(next) {
        next += 1;
        let sides = [
            (cell % columns > 0).then(|| cell - 1),
            (cell % columns + 1 < columns).then_some(cell + 1),
            cell.checked_sub(columns),
            (cell + columns < open.len()).then_some(cell + columns),
        ];
        body.extend(sides.into_iter().flatten().filter(|&side| std::mem::take(&mut open[side])));
    }
    body
}
