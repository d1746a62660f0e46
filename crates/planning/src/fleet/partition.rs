//! Divides ground into connected regions of given shares.

use super::fronts::{self, Partings};
use super::mesh::{Grain, Mesh};
use super::potts::Sampler;
use super::{growth, outlines};
use crate::Point;
use crate::geometry::Region;

/// A partition that misses a share by more than this is drawn again, if another can be.
const TOLERANCE: f64 = 0.015;
const REDRAWS: u64 = 3;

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
    partings: Partings,
}

impl<'a> Partitioner<'a> {
    pub fn new(ground: &'a Region, grain: Grain) -> Self {
        Self { ground, mesh: Mesh::new(ground, grain), partings: Partings::new() }
    }

    /// A region for each claim. On connected ground each is one polygon.
    ///
    /// Dividing again by other shares moves the borders, and as far as it can leaves each vehicle where it was.
    ///
    /// ```
    /// # use leadline_planning::{Point, fleet::*, geometry::{Axis, Region}};
    /// let ground = Region::inside_rings([[[0.0, 0.0], [90.0, 0.0], [90.0, 40.0], [0.0, 40.0]].map(Point::from)]);
    /// let grain = Grain { axis: Axis::from_heading_deg(90.0), cells: 3000, spacing_m: None, stretch: 1.0 };
    /// let claims = [(1.0, 10.0), (2.0, 80.0)].map(|(share, x)| Claim { share, start: Some(Point::new(x, 5.0)) });
    /// let regions = Partitioner::new(&ground, grain).divide(&claims, Opening::Grown, 1);
    /// assert!((regions[0].area_m2() / 1200.0 - 1.0).abs() < 0.02);
    /// ```
    pub fn divide(&mut self, claims: &[Claim], opening: Opening, seed: u64) -> Vec<Region> {
        let mesh = &self.mesh;
        if claims.len() < 2 || mesh.cells.len() < 2 {
            return (0..claims.len())
                .map(|index| if index == 0 { self.ground.clone() } else { Region::default() })
                .collect();
        }
        let grown = (opening == Opening::Grown).then(|| growth::grown(mesh, claims, seed)).flatten();
        let halved = (0..REDRAWS).map(|draw| {
            let seed = seed.wrapping_add(draw);
            if draw > 0 {
                self.partings.clear();
            }
            Sampler::new(mesh, fronts::halve(mesh, claims, &mut self.partings, seed), claims, seed).settle(false)
        });
        let mut best = (Vec::new(), f64::INFINITY);
        for settled in grown.into_iter().chain(halved) {
            if settled.1 < best.1 || best.0.is_empty() {
                best = settled;
            }
            if best.1 <= TOLERANCE {
                break;
            }
        }
        outlines::regions(self.ground, mesh, &best.0, claims.len())
    }
}
