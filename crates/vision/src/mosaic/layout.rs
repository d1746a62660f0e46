//! Which frames show in a window, and how much of each pixel they have.

use std::collections::HashSet;
use std::ops::Range;

use nalgebra::{Matrix3, Point2, Vector2, Vector3};

use super::Window;
use crate::Placement;

/// Frames fade into each other over this share of their short side.
const FEATHER: f64 = 0.06;
/// Frames whose centres share a square of at most this share of their short side count as one view.
const SAME_VIEW: f64 = 1.0 / 16.0;
/// Hidden frames are ruled out for a block of pixels at a time.
const BLOCK_PX: usize = 16;

/// The part of a window that one frame draws.
#[derive(Debug)]
pub struct Patch {
    /// The frame's index among the placements.
    pub frame: usize,
    /// How wide and high the whole frame is, in the window's pixels.
    pub drawn_px: Vector2<f64>,
    pub(super) to_picture: Matrix3<f64>,
    /// Each pixel's index in the window, and this frame's weight there.
    pub(super) pixels: Vec<(u32, f32)>,
}

/// Gives each pixel to the frame over it whose centre is nearest, feathered into the next nearest.
///
/// Of frames with nearly the same view, as from a vehicle that holds station, the earliest in the list is preferred and
/// the others only fill in around it. Frames that do not show get no patch.
pub fn lay_out(window: &Window, placements: &[Placement]) -> Vec<Patch> {
    lay_out_clear_first(window, placements, |_| false)
}

/// As [`lay_out`], but murky frames too only fill in around the rest.
pub fn lay_out_clear_first(window: &Window, placements: &[Placement], is_murky: impl Fn(usize) -> bool) -> Vec<Patch> {
    let mut views = HashSet::new();
    let mut candidates: Vec<Candidate> = (placements.iter().enumerate())
        .filter_map(|(frame, placement)| {
            Candidate::new(window, frame, placement, !is_murky(frame) && views.insert(view_of(placement)))
        })
        .collect();
    // With likely winners first, most of the rest are ruled out by the block.
    candidates.sort_by_key(|candidate| candidate.handicap_px > 0.0);

    let mut contest = Contest::new(window);
    for (index, candidate) in (0..).zip(&candidates) {
        contest.enter(index, candidate);
    }
    for (pixel, [first, second]) in (0..).zip(contest.leaders) {
        let Some(nearest) = candidates.get_mut(first.candidate as usize) else { continue };
        let share = (0.5 + (second.distance_px - first.distance_px) / (2.0 * nearest.feather_px)).min(1.0);
        // Each also gives way as the pixel nears its own edge.
        nearest.patch.pixels.push((pixel, first.inset * (1.0 - second.inset * (1.0 - share))));
        let weight = second.inset * (1.0 - first.inset * share);
        if let Some(runner_up) = candidates.get_mut(second.candidate as usize).filter(|_| weight > 0.0) {
            runner_up.patch.pixels.push((pixel, weight));
        }
    }
    candidates.into_iter().map(|candidate| candidate.patch).filter(|patch| !patch.pixels.is_empty()).collect()
}

fn view_of(placement: &Placement) -> (i32, i64, i64) {
    let scale = (placement.size().min() * SAME_VIEW).log2().floor();
    let square = placement.centre() / scale.exp2();
    (scale as i32, square.x.floor() as i64, square.y.floor() as i64)
}

/// A frame that reaches the window, measured in its pixels.
struct Candidate {
    patch: Patch,
    centre: Point2<f64>,
    columns: Range<usize>,
    rows: Range<usize>,
    feather_px: f32,
    /// Added to its distances, to put it behind every frame with a view of its own.
    handicap_px: f64,
}

impl Candidate {
    fn new(window: &Window, frame: usize, placement: &Placement, new_view: bool) -> Option<Self> {
        let placed = placement.measured_in(window.origin, window.pixel);
        let (low, high) = placed.bounds();
        let centres_between = |low: f64, high: f64, side_px: u32| {
            let [start, end] = [low, high].map(|at| (at - 0.5).ceil().clamp(0.0, side_px.into()) as usize);
            Some(start..end).filter(|range| !range.is_empty())
        };
        let columns = centres_between(low.x, high.x, window.width_px)?;
        let rows = centres_between(low.y, high.y, window.height_px)?;
        let drawn_px = placed.size();
        Some(Self {
            patch: Patch { frame, drawn_px, to_picture: placed.ground_to_picture()?, pixels: Vec::new() },
            centre: placed.centre(),
            columns,
            rows,
            feather_px: (drawn_px.min() * FEATHER) as f32,
            handicap_px: if new_view { 0.0 } else { 4.0 * drawn_px.max() },
        })
    }

    /// The least that it can score on any of these pixels.
    fn least_distance_px(&self, columns: &Range<usize>, rows: &Range<usize>) -> f32 {
        let gap = |at: f64, range: &Range<usize>| at - at.clamp(range.start as f64, range.end as f64);
        (Vector2::new(gap(self.centre.x, columns), gap(self.centre.y, rows)).norm() + self.handicap_px) as f32
    }

    /// Its distance from a pixel that it covers, and its inset there.
    fn claim(&self, column: usize, row: usize) -> Option<(f32, f32)> {
        let pixel = Point2::new(column as f64 + 0.5, row as f64 + 0.5);
        let (across, down) = in_picture(&self.patch.to_picture, pixel);
        let size = self.patch.drawn_px;
        let edge_px = (across.min(1.0 - across) * size.x).min(down.min(1.0 - down) * size.y) as f32;
        let distance_px = ((pixel - self.centre).norm() + self.handicap_px) as f32;
        (edge_px >= 0.0).then(|| (distance_px, (edge_px / self.feather_px).clamp(1e-3, 1.0)))
    }
}

pub(super) fn in_picture(to_picture: &Matrix3<f64>, pixel: Point2<f64>) -> (f64, f64) {
    let at = to_picture * Vector3::new(pixel.x, pixel.y, 1.0);
    (at.x / at.z, at.y / at.z)
}

#[derive(Clone, Copy)]
struct Claim {
    candidate: u32,
    distance_px: f32,
    /// Rises from nothing at the frame's edge to 1 a feather inside it.
    inset: f32,
}

/// The two nearest frames so far at each pixel.
struct Contest {
    width_px: usize,
    height_px: usize,
    leaders: Vec<[Claim; 2]>,
    /// For each block, the distance beyond which a frame changes none of its pixels.
    reach_px: Vec<f32>,
}

impl Contest {
    fn new(window: &Window) -> Self {
        let (width_px, height_px) = (window.width_px as usize, window.height_px as usize);
        let nobody = Claim { candidate: u32::MAX, distance_px: f32::INFINITY, inset: 0.0 };
        let reach_px = vec![f32::INFINITY; width_px.div_ceil(BLOCK_PX) * height_px.div_ceil(BLOCK_PX)];
        Self { width_px, height_px, leaders: vec![[nobody; 2]; window.pixels()], reach_px }
    }

    fn enter(&mut self, index: u32, candidate: &Candidate) {
        let blocks = |pixels: &Range<usize>| pixels.start / BLOCK_PX..pixels.end.div_ceil(BLOCK_PX);
        let pixels = |block: usize, side_px: usize| block * BLOCK_PX..((block + 1) * BLOCK_PX).min(side_px);
        for block_row in blocks(&candidate.rows) {
            for block_column in blocks(&candidate.columns) {
                let block = block_row * self.width_px.div_ceil(BLOCK_PX) + block_column;
                let (columns, rows) = (pixels(block_column, self.width_px), pixels(block_row, self.height_px));
                let least_px = candidate.least_distance_px(&columns, &rows);
                if least_px < self.reach_px[block] {
                    self.reach_px[block] = self.enter_block(index, candidate, least_px, columns, rows);
                }
            }
        }
    }

    /// Returns the block's new reach.
    fn enter_block(
        &mut self,
        index: u32,
        candidate: &Candidate,
        least_px: f32,
        columns: Range<usize>,
        rows: Range<usize>,
    ) -> f32 {
        let mut reach_px = 0.0_f32;
        for row in rows {
            for column in columns.clone() {
                let [first, second] = &mut self.leaders[row * self.width_px + column];
                let in_running = least_px < second.distance_px
                    && candidate.columns.contains(&column)
                    && candidate.rows.contains(&row);
                if in_running && let Some((distance_px, inset)) = candidate.claim(column, row) {
                    let claim = Claim { candidate: index, distance_px, inset };
                    if distance_px < first.distance_px {
                        *second = std::mem::replace(first, claim);
                    } else if distance_px < second.distance_px {
                        *second = claim;
                    }
                }
                reach_px = reach_px.max(second.distance_px);
            }
        }
        reach_px
    }
}
