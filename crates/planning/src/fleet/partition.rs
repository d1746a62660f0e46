//! Divides ground into connected regions of given shares.

use super::mesh::{Grain, Mesh};
use super::potts::Sampler;
use super::{Label, fronts, growth, outlines};
use crate::Point;
use crate::geometry::Region;

/// A partition that misses a share by more than this is drawn again, if another can be.
const TOLERANCE: f64 = 0.015;
const REDRAWS: u64 = 3;
/// A region that grows to less than this part of its share is hemmed in by its neighbours' starts.
const HEMMED_IN: f64 = 0.4;

/// What one vehicle is to get.
#[derive(Debug, Clone, Copy)]
pub struct Claim {
    /// Above zero. Only the ratios count.
    pub share: f64,
    pub start: Option<Point>,
}

/// How the regions begin, before the sampler works on them.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Opening {
    /// Grown round the starts, or as `Halved` if those are missing or crowded.
    Grown,
    /// By straight cuts wherever the ground allows them, in the order of the starts.
    Halved,
}

/// Ground that is ready to be divided, as often as wanted.
pub struct Partitioner<'a> {
    ground: &'a Region,
    mesh: Mesh,
}

impl<'a> Partitioner<'a> {
    pub fn new(ground: &'a Region, grain: Grain) -> Self {
        Self { ground, mesh: Mesh::new(ground, grain) }
    }

    pub fn cell_count(&self) -> usize {
        self.mesh.cells.len()
    }

    /// A region for each claim. On connected ground each is one polygon.
    ///
    /// ```
    /// # use leadline_planning::{Point, fleet::*, geometry::{Axis, Region}};
    /// let ground = Region::inside_rings([[[0.0, 0.0], [90.0, 0.0], [90.0, 40.0], [0.0, 40.0]].map(Point::from)]);
    /// let grain = Grain { axis: Axis::from_heading_deg(90.0), cells: 3000, spacing_m: None, stretch: 1.0 };
    /// let claims = [(1.0, 10.0), (2.0, 80.0)].map(|(share, x)| Claim { share, start: Some(Point::new(x, 5.0)) });
    /// let regions = Partitioner::new(&ground, grain).divide(&claims, Opening::Grown, 1);
    /// assert!((regions[0].area_m2() / 1200.0 - 1.0).abs() < 0.02);
    /// ```
    pub fn divide(&self, claims: &[Claim], opening: Opening, seed: u64) -> Vec<Region> {
        let mesh = &self.mesh;
        if claims.len() < 2 || mesh.cells.len() < 2 {
            return (0..claims.len())
                .map(|index| if index == 0 { self.ground.clone() } else { Region::default() })
                .collect();
        }
        let total: f64 = claims.iter().map(|claim| claim.share).sum();
        let shares: Vec<f64> = claims.iter().map(|claim| claim.share / total).collect();
        let grown = (opening == Opening::Grown).then(|| growth::grow(mesh, claims)).flatten();
        let grown = grown.filter(|labels| !self.is_hemmed_in(labels, &shares));
        let halved = (0..REDRAWS).map(|draw| fronts::halve(mesh, claims, seed.wrapping_add(draw)));
        let mut best = (Vec::new(), f64::INFINITY);
        for labels in grown.into_iter().chain(halved) {
            let settled = Sampler::new(mesh, labels, &shares, seed).settle();
            if settled.1 < best.1 || best.0.is_empty() {
                best = settled;
            }
            if best.1 <= TOLERANCE {
                break;
            }
        }
        outlines::regions(self.ground, mesh, &best.0, claims.len())
    }

    fn is_hemmed_in(&self, labels: &[Label], shares: &[f64]) -> bool {
        let mut sizes = vec![0.0; shares.len()];
        self.mesh.cells.iter().zip(labels).for_each(|(cell, &label)| sizes[usize::from(label)] += cell.size);
        let total: f64 = sizes.iter().sum();
        sizes.iter().zip(shares).any(|(size, share)| *size < HEMMED_IN * share * total)
    }
}
