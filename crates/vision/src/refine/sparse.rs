//! Least squares with six unknowns to a frame, where each frame is tied to only a few others.

use std::collections::BTreeMap;

use faer::linalg::solvers::Solve;
use faer::sparse::{SparseColMat, SymbolicSparseColMat};
use faer::{Mat, Side};
use nalgebra::{Matrix6, SMatrix};

/// The normal equations of `COLUMNS` problems that differ only in their right-hand sides.
pub(super) struct Normal<const COLUMNS: usize> {
    /// For each frame, its blocks on and below the diagonal.
    columns: Vec<BTreeMap<usize, Matrix6<f64>>>,
    pub right: Vec<SMatrix<f64, 6, COLUMNS>>,
}

impl<const COLUMNS: usize> Normal<COLUMNS> {
    pub fn new(frames: usize) -> Self {
        Self { columns: vec![BTreeMap::new(); frames], right: vec![SMatrix::zeros(); frames] }
    }

    /// Off the diagonal, this also stands for its transpose on the other side.
    pub fn add(&mut self, row: usize, column: usize, block: Matrix6<f64>) {
        let block = if row < column { block.transpose() } else { block };
        *self.columns[row.min(column)].entry(row.max(column)).or_insert_with(Matrix6::zeros) += block;
    }

    /// `None` unless the equations decide every unknown.
    pub fn solve(self) -> Option<Vec<SMatrix<f64, 6, COLUMNS>>> {
        let size = 6 * self.right.len();
        let (mut starts, mut rows, mut values) = (vec![0], Vec::new(), Vec::new());
        for (frame, blocks) in self.columns.into_iter().enumerate() {
            for within in 0..6 {
                for (&other, block) in &blocks {
                    for row in if other == frame { within } else { 0 }..6 {
                        rows.push(6 * other + row);
                        values.push(block[(row, within)]);
                    }
                }
                starts.push(rows.len());
            }
        }
        let matrix = SparseColMat::new(SymbolicSparseColMat::new_checked(size, size, starts, None, rows), values);
        let mut unknowns = Mat::from_fn(size, COLUMNS, |row, column| self.right[row / 6][(row % 6, column)]);
        matrix.sp_cholesky(Side::Lower).ok()?.solve_in_place(unknowns.as_mut());
        let of_frame = |frame: usize| SMatrix::from_fn(|row, column| unknowns[(6 * frame + row, column)]);
        unknowns.is_all_finite().then(|| (0..self.right.len()).map(of_frame).collect())
    }
}
