//! Regions grown from the vehicles' starts.
//!
//! The sampler moves a border one cell a sweep. So the regions are grown on a coarse mesh, where that is a long way, and
//! settled there and on each finer one.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::fronts::{self, Partings};
use super::mesh::Mesh;
use super::potts::Sampler;
use super::{Claim, Label};
use crate::{Point, Vector};

/// The coarsest mesh has from one to four times this many cells for each vehicle.
const COARSE_CELLS: usize = 100;
const MIN_COARSE_CELLS: usize = 1000;
/// How often regions are grown again from their own middles, to free those that their neighbours hem in.
const REGROWTHS: usize = 12;
/// Each regrowth takes the regions further from the starts, and must shorten the borders by this share to be worth it.
const REGROWTH_COST: f64 = 0.02;
/// Regions with borders this many times as long as those of plain cuts are too tangled to use.
const TANGLED: f64 = 1.5;

/// Settled labels and how far they miss their shares. `None` when the starts are missing, or too crowded.
pub fn grown(mesh: &Mesh, claims: &[Claim], seed: u64) -> Option<(Vec<Label>, f64)> {
    let starts: Vec<Point> = claims.iter().map(|claim| Some(mesh.to_grid(claim.start?))).collect::<Option<_>>()?;
    if mesh.cells.len() > 4 * MIN_COARSE_CELLS.max(COARSE_CELLS * claims.len()) {
        let (coarser, parents) = mesh.coarser();
        // Specks never merge, however coarse the mesh.
        if 3 * coarser.cells.len() < 2 * mesh.cells.len() {
            let (labels, _) = grown(&coarser, claims, seed)?;
            let labels = parents.iter().map(|&parent| labels[parent]).collect();
            return Some(Sampler::new(mesh, labels, claims, seed).settle(true));
        }
    }
    let nearest = |&start: &Point| mesh.nearest(0..mesh.cells.len(), start);
    let mut seeds: Vec<usize> = starts.iter().map(nearest).collect::<Option<_>>()?;
    let mut best = (Vec::new(), f64::INFINITY);
    for round in 0..REGROWTHS {
        let labels = grow(mesh, claims, &seeds)?;
        seeds = middles(mesh, &labels, claims.len())?;
        let miss = Sampler::new(mesh, labels.clone(), claims, seed).miss();
        let cost = border(mesh, &labels) * (1.0 + miss + REGROWTH_COST * round as f64);
        if cost < best.1 {
            best = (labels, cost);
        }
    }
    let settled = Sampler::new(mesh, best.0, claims, seed).settle(true);
    let halved = fronts::halve(mesh, claims, &mut Partings::new(), seed);
    (border(mesh, &settled.0) < TANGLED * border(mesh, &halved)).then_some(settled)
}

/// Each region claims the free cell nearest to its seed, and the one furthest behind its share goes next.
fn grow(mesh: &Mesh, claims: &[Claim], seeds: &[usize]) -> Option<Vec<Label>> {
    let mut labels = vec![Label::MAX; mesh.cells.len()];
    let mut fronts = Vec::new();
    for (label, &seed) in (0..).zip(seeds) {
        // Vehicles that start side by side get neighbouring cells.
        let seed = [seed].into_iter().chain(mesh.neighbours(seed)).find(|&cell| labels[cell] == Label::MAX)?;
        labels[seed] = label;
        fronts.push(mesh.neighbours(seed).map(|cell| Reverse((0, cell))).collect::<BinaryHeap<_>>());
    }
    let mut turns: BinaryHeap<_> = (0..claims.len()).map(|region| Reverse((0, region))).collect();
    while let Some(Reverse((filled, region))) = turns.pop() {
        let front = &mut fronts[region];
        let Some(Reverse((_, cell))) = std::iter::from_fn(|| front.pop()).find(|next| labels[next.0.1] == Label::MAX)
        else {
            continue;
        };
        labels[cell] = region as Label;
        let distance =
            |cell: usize| (mesh.middle(cell) - mesh.middle(seeds[region])).component_mul(&mesh.metric).norm_squared();
        let free = mesh.neighbours(cell).filter(|&next| labels[next] == Label::MAX);
        front.extend(free.map(|next| Reverse((distance(next).to_bits(), next))));
        let filled = f64::from_bits(filled) + mesh.cells[cell].size / claims[region].share;
        turns.push(Reverse((filled.to_bits(), region)));
    }
    Some(labels)
}

/// Each region's cell that is nearest to its centre of mass.
fn middles(mesh: &Mesh, labels: &[Label], count: usize) -> Option<Vec<usize>> {
    let mut regions = vec![Vec::new(); count];
    labels.iter().enumerate().for_each(|(cell, &label)| regions[usize::from(label)].push(cell));
    let middle = |cells: Vec<usize>| {
        let centre = cells.iter().map(|&cell| mesh.middle(cell).coords).sum::<Vector>() / cells.len() as f64;
        mesh.nearest(cells.into_iter(), centre.into())
    };
    regions.into_iter().map(middle).collect()
}

/// The Potts energy: the bonds that join unlike labels.
fn border(mesh: &Mesh, labels: &[Label]) -> f64 {
    let broken = |cell: usize| mesh.links(cell).iter().filter(move |link| labels[link.to as usize] != labels[cell]);
    (0..labels.len()).flat_map(broken).map(|link| f64::from(link.bond)).sum::<f64>() / 2.0
}
