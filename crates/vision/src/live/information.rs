//! The information filter over tile positions (Lu and Milios, 1997; Richmond and Rock, 2007).

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::linalg::cholesky::{SymmetricOrdering, factorize_symbolic_cholesky};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};
use faer::{Conj, Mat, Par, Side};
use nalgebra::Vector2;

/// What is known of some positions. Each measurement is as sure east as north, so one matrix serves both.
///
/// ```
/// # use leadline_vision::live::Information;
/// let mut known = Information::new(2);
/// known.add_fix(0, [5.0, 0.0].into(), 1.0);
/// known.add_link(0, 1, [1.0, 0.0].into(), 1.0);
/// known.add_link(0, 1, [2.0, 0.0].into(), 3.0);
/// assert!((known.solve().unwrap()[1].x - 6.75).abs() < 1e-9);
/// ```
#[derive(Debug, Clone)]
pub struct Information {
    diagonal: Vec<f64>,
    /// Above the diagonal, as column, row and value. Entries for one place add up.
    couplings: Vec<(u32, u32, f64)>,
    state: Vec<Vector2<f64>>,
}

impl Information {
    pub fn new(positions: usize) -> Self {
        Self { diagonal: vec![0.0; positions], couplings: Vec::new(), state: vec![Vector2::zeros(); positions] }
    }

    /// A measurement of one position. Its weight is one over its variance.
    pub fn add_fix(&mut self, index: usize, at: Vector2<f64>, weight: f64) {
        self.diagonal[index] += weight;
        self.state[index] += at * weight;
    }

    /// A measurement of position `to`, less position `from`.
    pub fn add_link(&mut self, from: usize, to: usize, offset: Vector2<f64>, weight: f64) {
        if from != to {
            self.add_fix(from, -offset, weight);
            self.add_fix(to, offset, weight);
            self.couplings.push((from.max(to) as u32, from.min(to) as u32, -weight));
        }
    }

    /// The most likely positions, by sparse Cholesky. Links give only differences, so every connected part needs a fix.
    pub fn solve(mut self) -> Option<Vec<Vector2<f64>>> {
        let count = self.diagonal.len();
        self.couplings.sort_by_key(|&(column, row, _)| u64::from(column) << 32 | u64::from(row));
        let entries = self.couplings.len() + count;
        let (mut starts, mut rows, mut values) = (vec![0], Vec::with_capacity(entries), Vec::with_capacity(entries));
        let mut places = self.couplings.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)).peekable();
        for (column, &diagonal) in (0..).zip(&self.diagonal) {
            while let Some(place) = places.next_if(|place| place[0].0 == column) {
                rows.push(place[0].1);
                values.push(place.iter().map(|entry| entry.2).sum());
            }
            rows.push(column);
            values.push(diagonal);
            starts.push(rows.len() as u32);
        }
        let pattern = SymbolicSparseColMatRef::new_checked(count, count, &starts, None, &rows);
        let symbolic =
            factorize_symbolic_cholesky(pattern, Side::Upper, SymmetricOrdering::Amd, Default::default()).ok()?;
        let to_factorise = symbolic.factorize_numeric_llt_scratch::<f64>(Par::Seq, Default::default());
        let mut scratch = MemBuffer::new(to_factorise.or(symbolic.solve_in_place_scratch::<f64>(2, Par::Seq)));
        let (stack, mut storage) = (MemStack::new(&mut scratch), vec![0.0; symbolic.len_val()]);
        let matrix = SparseColMatRef::new(pattern, &values);
        let factor = symbolic
            .factorize_numeric_llt(
                &mut storage,
                matrix,
                Side::Upper,
                Default::default(),
                Par::Seq,
                stack,
                Default::default(),
            )
            .ok()?;
        let mut positions = Mat::from_fn(count, 2, |index, axis| self.state[index][axis]);
        factor.solve_in_place_with_conj(Conj::No, positions.as_mut(), Par::Seq, stack);
        Some((0..count).map(|index| Vector2::new(positions[(index, 0)], positions[(index, 1)])).collect())
    }
}
