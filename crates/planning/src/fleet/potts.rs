//! Equalises and smooths regions with a Gibbs sampler on the Potts model (Wnuk, Fulkerson and Sudol, 2006).
//!
//! As in the paper, only border cells change, ground leaves regions that are too large, and cells far from their region's
//! centre go first. Two things are added. No change may split a region. And what each region owes each neighbour is solved
//! for the whole fleet at once, so ground passes through regions that are already the right size.

use nalgebra::{DMatrix, DVector};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::cutoff::Cutoff;
use super::mesh::Mesh;
use super::{Claim, Label};
use crate::Vector;

/// Inverse temperatures.
const HOT: f64 = 3.0;
const COLD: f64 = 30.0;
const COLD_SWEEPS: usize = 40;
const MAX_HOT_SWEEPS: usize = 400;
/// Bounds the hot stage's work, in visits to cells.
const MAX_HOT_STEPS: usize = 4_000_000;
/// The hot stage ends when every region is this near its share.
const NEAR_ENOUGH: f64 = 0.008;
/// A debt of this share of a region pushes on its border as hard as one bond holds.
const DEBT_PER_BOND: f64 = 0.002;
/// Enough to move a straight border, however the bonds are stretched.
const MAX_PUSH: f64 = 4.5;
/// The energy of a cell at one region's breadth from its centre.
const CENTRE_PULL: f64 = 1.0;
/// A search of this many cells finds the way round one cell.
const NEARBY: usize = 12;
/// Visits to cells that one sweep may spend on finding what hangs by a neck.
const NECK_STEPS: usize = 10_000;

pub struct Sampler<'a> {
    mesh: &'a Mesh,
    labels: Vec<Label>,
    /// The size that each region should have, and has.
    dues: Vec<f64>,
    sizes: Vec<f64>,
    /// Size times position, summed over each region.
    moments: Vec<Vector>,
    /// Holds every cell on a border, and some that no longer are.
    border: Vec<usize>,
    is_listed: Vec<bool>,
    /// What the row's region has yet to give the column's in this sweep.
    debts: DMatrix<f64>,
    /// Falls where a debt goes unpaid, so that the ground takes another way.
    ease: DMatrix<f64>,
    cutoff: Cutoff,
    random: Pcg64Mcg,
}

impl<'a> Sampler<'a> {
    /// Each label's cells must be connected.
    pub fn new(mesh: &'a Mesh, labels: Vec<Label>, claims: &[Claim], seed: u64) -> Self {
        let count = claims.len();
        let (mut sizes, mut moments) = (vec![0.0; count], vec![Vector::zeros(); count]);
        for (index, (cell, &label)) in mesh.cells.iter().zip(&labels).enumerate() {
            sizes[usize::from(label)] += cell.size;
            moments[usize::from(label)] += mesh.middle(index).coords * cell.size;
        }
        let per_share = sizes.iter().sum::<f64>() / claims.iter().map(|claim| claim.share).sum::<f64>();
        Self {
            mesh,
            dues: claims.iter().map(|claim| claim.share * per_share).collect(),
            sizes,
            moments,
            border: (0..labels.len()).collect(),
            is_listed: vec![true; labels.len()],
            labels,
            debts: DMatrix::zeros(count, count),
            ease: DMatrix::repeat(count, count, 1.0),
            cutoff: Cutoff::new(mesh),
            random: Pcg64Mcg::seed_from_u64(seed),
        }
    }

    /// How far the worst region is from its share, as a part of that share.
    pub fn miss(&self) -> f64 {
        self.sizes.iter().zip(&self.dues).map(|(size, due)| (size / due - 1.0).abs()).fold(0.0, f64::max)
    }

    /// Equalises hot, then smooths cold. Returns the labels and their [`Self::miss`].
    ///
    /// Borders that were drawn straight need only a touch, unless they were heated. Others are `ragged`.
    pub fn settle(mut self, ragged: bool) -> (Vec<Label>, f64) {
        let near_enough = NEAR_ENOUGH.max(3.0 / self.dues.iter().copied().fold(f64::INFINITY, f64::min));
        let mut sweeps = 0;
        while self.miss() > near_enough && sweeps < MAX_HOT_SWEEPS && self.cutoff.steps < MAX_HOT_STEPS {
            self.sweep(HOT);
            sweeps += 1;
        }
        for _ in 0..if ragged { COLD_SWEEPS } else { COLD_SWEEPS.min(2 + 10 * sweeps) } {
            self.sweep(COLD);
        }
        let miss = self.miss();
        (self.labels, miss)
    }

    fn sweep(&mut self, beta: f64) {
        let Self { mesh, labels, border, is_listed, .. } = self;
        border.retain(|&cell| {
            is_listed[cell] = mesh.neighbours(cell).any(|next| labels[next] != labels[cell]);
            is_listed[cell]
        });
        border.sort_unstable();
        if self.random.random() {
            border.reverse();
        }
        self.reckon_debts();
        let owed = self.debts.clone();
        let (count, first) = (self.border.len(), self.random.random_range(0..=self.border.len()));
        let mut necks = Vec::new();
        for index in 0..count {
            let cell = self.border[(first + index) % count];
            let to = self.draw(cell, beta);
            if to != self.labels[cell] && !self.give(cell, to, NEARBY) {
                necks.push((cell, to));
            }
        }
        let neck_steps_end = self.cutoff.steps + NECK_STEPS;
        while !necks.is_empty() && self.cutoff.steps < neck_steps_end {
            let (cell, to) = necks.swap_remove(self.random.random_range(0..necks.len()));
            if self.labels[cell] != to && self.mesh.neighbours(cell).any(|next| self.labels[next] == to) {
                let debt = self.debts[(self.labels[cell].into(), to.into())];
                self.give(cell, to, (2.0 * debt).max(400.0) as usize);
            }
        }
        self.cutoff.steps += count;
        self.ease.zip_zip_apply(&owed, &self.debts, |ease, before, after| {
            let is_stuck = before.abs() > 3.0 && (before - after) / before < 0.5 / before.abs();
            *ease = (*ease * if is_stuck { 0.6 } else { 1.3 }).clamp(1e-4, 1.0);
        });
    }

    /// The least flow over the borders that gives every region its due, like current through resistors.
    fn reckon_debts(&mut self) {
        let count = self.dues.len();
        let mut widths = DMatrix::<f64>::zeros(count, count);
        for &cell in &self.border {
            for next in self.mesh.neighbours(cell).filter(|&next| self.labels[next] != self.labels[cell]) {
                let pair = (self.labels[cell].into(), self.labels[next].into());
                widths[pair] += self.ease[pair];
            }
        }
        let laplacian = DMatrix::from_diagonal(&widths.column_sum().add_scalar(1e-7)) - &widths;
        let excess = DVector::from_fn(count, |region, _| self.sizes[region] - self.dues[region]);
        let pressures = laplacian.cholesky().map_or_else(|| DVector::zeros(count), |factors| factors.solve(&excess));
        self.debts = widths.map_with_location(|from, to, width| width * (pressures[from] - pressures[to]));
    }

    /// Samples a cell's label from its own and its neighbours'.
    fn draw(&mut self, cell: usize, beta: f64) -> Label {
        let own = self.labels[cell];
        let (mut drawn, mut drawn_gain, mut weight) = (own, self.gain(cell, own), 1.0);
        let links = self.mesh.links(cell);
        for (index, link) in links.iter().enumerate() {
            let label = self.labels[link.to as usize];
            if label == own || links[..index].iter().any(|earlier| self.labels[earlier.to as usize] == label) {
                continue;
            }
            // `weight` is that of all the labels so far, over that of the one drawn.
            let gain = self.gain(cell, label);
            let odds = (beta * (gain - drawn_gain)).clamp(-200.0, 200.0).exp();
            weight += odds;
            if self.random.random::<f64>() * weight < odds {
                (drawn, drawn_gain, weight) = (label, gain, weight / odds);
            }
        }
        drawn
    }

    /// The negative of a cell's energy with a label.
    fn gain(&self, cell: usize, label: Label) -> f64 {
        let (from, to, metric) = (usize::from(self.labels[cell]), usize::from(label), self.mesh.metric);
        let alike = self.mesh.links(cell).iter().filter(|link| self.labels[link.to as usize] == label);
        let bonds: f32 = alike.map(|link| link.bond).sum();
        let off_centre = (self.mesh.middle(cell).coords - self.moments[to] / self.sizes[to]).component_mul(&metric);
        let breadths = (off_centre.norm_squared() / (self.sizes[to] * metric.x * metric.y)).sqrt().min(2.0);
        let push = self.debts[(from, to)] / (DEBT_PER_BOND * self.dues[from].min(self.dues[to])).max(0.5);
        f64::from(bonds) - CENTRE_PULL * metric.min() * breadths + push.clamp(-MAX_PUSH, MAX_PUSH)
    }

    /// Moves a cell, and whatever hangs by it, unless that is much more than is owed.
    fn give(&mut self, cell: usize, to: Label, search_limit: usize) -> bool {
        let Some(hanging) = self.cutoff.behind(self.mesh, &self.labels, cell, search_limit) else { return false };
        let (from, into) = (usize::from(self.labels[cell]), usize::from(to));
        let extra: f64 = hanging.iter().map(|&cell| self.mesh.cells[cell].size).sum();
        if extra > (1.8 * self.debts[(from, into)]).max(1.0) {
            return false;
        }
        for cell in hanging.into_iter().chain([cell]) {
            let size = self.mesh.cells[cell].size;
            self.labels[cell] = to;
            for (region, other, size) in [(from, into, -size), (into, from, size)] {
                self.sizes[region] += size;
                self.moments[region] += self.mesh.middle(cell).coords * size;
                self.debts[(region, other)] += size;
            }
            for next in self.mesh.neighbours(cell).chain([cell]) {
                if !std::mem::replace(&mut self.is_listed[next], true) {
                    self.border.push(next);
                }
            }
        }
        true
    }
}
