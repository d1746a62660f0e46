//! Cuts the ground into cells, and finds which of them touch.

use super::{Cell, Mesh, ROUNDING, rectangle};
use crate::geometry::{Region, Shape, Span, intersect_spans, unite_spans};

impl Mesh {
    /// Each two cells that share an edge, and their bond.
    pub(super) fn touching_pairs(&self) -> Vec<(usize, usize, f32)> {
        let square = |cell: &Cell| (cell.row, cell.column);
        let mut pairs = Vec::with_capacity(2 * self.cells.len());
        for way in [0, 1] {
            let mut first = 0;
            for (index, cell) in self.cells.iter().enumerate() {
                let next = if way == 0 { (cell.row, cell.column + 1) } else { (cell.row + 1, cell.column) };
                first += self.cells[first..].iter().take_while(|other| square(other) < next).count();
                for (other, beside) in
                    (first..).zip(self.cells[first..].iter().take_while(|other| square(other) == next))
                {
                    let shared = shared_side(cell, beside, way);
                    if shared > 10.0 * ROUNDING {
                        pairs.push((index, other, (shared * self.metric[1 - way]) as f32));
                    }
                }
            }
        }
        pairs
    }
}

/// Halves a block of squares until it is full, empty or one square. `ground` lies within the block.
pub fn cut(ground: &Region, low: [u32; 2], high: [u32; 2], cells: &mut Vec<Cell>) {
    let [columns, rows] = [0, 1].map(|way| high[way] - low[way]);
    let area = ground.area_m2();
    let is_plain = ground.points().count() == 4;
    if is_plain && area > f64::from(columns) * f64::from(rows) * (1.0 - 1e-6) - ROUNDING {
        let squares = (low[1]..high[1]).flat_map(|row| (low[0]..high[0]).map(move |column| (column, row)));
        cells.extend(squares.map(|(column, row)| Cell { column, row, size: 1.0, piece: None }));
    } else if columns * rows == 1 {
        let [column, row] = low;
        let cell = |shape: &Shape| Cell { column, row, size: shape.area_m2(), piece: Some(Box::new(shape.clone())) };
        cells.extend(ground.shapes().iter().map(cell).filter(|cell| cell.size > ROUNDING));
    } else if area > ROUNDING {
        let way = usize::from(rows > columns);
        let (mut first_high, mut second_low) = (high, low);
        first_high[way] = low[way].midpoint(high[way]);
        second_low[way] = first_high[way];
        for (low, high) in [(low, first_high), (second_low, high)] {
            cut(&ground.intersection(&Region::inside_rings([rectangle(low, high)])), low, high, cells);
        }
    }
}

/// How much of a side two cells share. The second is in the next square along `way`.
fn shared_side(first: &Cell, second: &Cell, way: usize) -> f64 {
    if first.piece.is_none() && second.piece.is_none() {
        return 1.0;
    }
    let corner = [second.column, second.row].map(f64::from);
    let spans = |cell: &Cell| -> Vec<Span> {
        let Some(piece) = &cell.piece else { return vec![[corner[1 - way], corner[1 - way] + 1.0]] };
        let on_side = piece.edges().filter(|edge| edge.iter().all(|end| (end[way] - corner[way]).abs() < ROUNDING));
        unite_spans(on_side.map(|[a, b]| [a[1 - way].min(b[1 - way]), a[1 - way].max(b[1 - way])]).collect())
    };
    intersect_spans(&spans(first), &spans(second)).iter().map(|[low, high]| high - low).sum()
}
