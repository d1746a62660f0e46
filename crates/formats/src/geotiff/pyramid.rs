//! Tiles at every level, drawn depth first so that only a few are held at a time.

use std::io::{Read, Seek, SeekFrom};

use super::{Fault, TileSink, place::Place, refuse};
use crate::raster::{BLOCK_PX, halve};

/// Of the whole work.
pub const UNPACKING_SHARE: f64 = 0.3;
const SIDE: usize = BLOCK_PX as usize;
/// A tile is projected exactly at every so many pixels, and in straight lines between.
const CELL_PX: usize = 16;
const NODES: usize = SIDE / CELL_PX + 1;
/// A tile covers about its own number of the picture's pixels, so more than this is a projection gone wild.
const MAX_WINDOW_PX: usize = 4 << 20;

pub struct Pyramid<'a, S> {
    place: &'a Place,
    /// The picture, as rows of RGBA.
    scratch: &'a mut S,
    sink: &'a mut dyn TileSink,
    done: f64,
}

impl<'a, S: Read + Seek> Pyramid<'a, S> {
    pub fn build(place: &'a Place, scratch: &'a mut S, sink: &'a mut dyn TileSink) -> Result<(), Fault> {
        match (Self { place, scratch, sink, done: 0.0 }).tile([0, 0, 0])? {
            Some(_) => Ok(()),
            None => refuse("every pixel of it is transparent or has no data"),
        }
    }

    fn tile(&mut self, address: [u32; 3]) -> Result<Option<Vec<u8>>, Fault> {
        let ([zoom, x, y], [low, high]) = (address, self.place.extent);
        let side = 1.0 / f64::from(1_u32 << zoom);
        let overlap = |start: f64, axis: usize| {
            ((start + side).min(high[axis]) - start.max(low[axis])).max(0.0) / (high[axis] - low[axis])
        };
        // What passes the 180th meridian shows at the map's other edge.
        let corners = [-1.0, 0.0, 1.0].map(|turns| [f64::from(x) * side + turns, f64::from(y) * side]);
        let shares = corners.map(|[left, top]| overlap(left, 0) * overlap(top, 1));
        if shares == [0.0; 3] {
            return Ok(None);
        }
        let pixels = if zoom == self.place.max_zoom {
            let mut pixels = vec![[0; 4]; SIDE * SIDE];
            for (corner, share) in corners.into_iter().zip(shares).filter(|&(_, share)| share > 0.0) {
                self.draw(corner, side, &mut pixels)?;
                self.done += share;
            }
            if !self.sink.advance(UNPACKING_SHARE + (1.0 - UNPACKING_SHARE) * self.done.min(1.0)) {
                return Err(Fault::GivenUp);
            }
            pixels.iter().any(|pixel| pixel[3] > 0).then(|| pixels.into_flattened())
        } else {
            let mut quarters = [const { None }; 4];
            for (index, quarter) in (0..).zip(&mut quarters) {
                *quarter = self.tile([zoom + 1, 2 * x + index % 2, 2 * y + index / 2])?;
            }
            quarters.iter().any(Option::is_some).then(|| halve(&quarters))
        };
        if let Some(pixels) = &pixels {
            self.sink.put(address, pixels)?;
        }
        Ok(pixels)
    }

    fn draw(&mut self, [left, top]: [f64; 2], side: f64, pixels: &mut [[u8; 4]]) -> Result<(), Fault> {
        let step = side / (NODES - 1) as f64;
        let node = |index: usize| [left + (index % NODES) as f64 * step, top + (index / NODES) as f64 * step];
        let nodes: Vec<[f64; 2]> =
            (0..NODES * NODES).map(|index| self.place.pixel_at(node(index)).unwrap_or([f64::NAN; 2])).collect();
        let Some(window) = Window::read(self.scratch, self.place.size_px, &nodes)? else { return Ok(()) };
        let between = |a: [f64; 2], b: [f64; 2], at_px: usize| {
            let share = (at_px as f64 + 0.5) / CELL_PX as f64;
            [a[0] + (b[0] - a[0]) * share, a[1] + (b[1] - a[1]) * share]
        };
        for (index, stretch) in pixels.chunks_exact_mut(CELL_PX).enumerate() {
            let (row, cell) = (index / (NODES - 1), index % (NODES - 1));
            let above = row / CELL_PX * NODES + cell;
            let [start, end] = [above, above + 1].map(|at| between(nodes[at], nodes[at + NODES], row % CELL_PX));
            for (column, pixel) in stretch.iter_mut().enumerate() {
                *pixel = window.sample(between(start, end, column)).unwrap_or(*pixel);
            }
        }
        Ok(())
    }
}

/// The part of the picture that a tile needs.
struct Window {
    start_px: [usize; 2],
    size_px: [usize; 2],
    pixels: Vec<[u8; 4]>,
}

impl Window {
    fn read(scratch: &mut (impl Read + Seek), whole_px: [u32; 2], around: &[[f64; 2]]) -> Result<Option<Self>, Fault> {
        let edge = |axis: usize, pick: fn(f64, f64) -> f64, margin_px: f64| {
            let furthest = around.iter().map(|point| point[axis]).fold(f64::NAN, pick);
            ((furthest + margin_px) as usize).min(whole_px[axis] as usize)
        };
        let start_px = [0, 1].map(|axis| edge(axis, f64::min, -1.0));
        let size_px = [0, 1].map(|axis| edge(axis, f64::max, 2.0) - start_px[axis]);
        if size_px.contains(&0) {
            return Ok(None);
        }
        if size_px[0] * size_px[1] > MAX_WINDOW_PX {
            return refuse("its projection is too distorted to draw; crop it, or warp it to Web Mercator");
        }
        let mut pixels = vec![[0; 4]; size_px[0] * size_px[1]];
        for (y, row) in (start_px[1] as u64..).zip(pixels.chunks_exact_mut(size_px[0])) {
            scratch.seek(SeekFrom::Start(4 * (y * u64::from(whole_px[0]) + start_px[0] as u64)))?;
            scratch.read_exact(row.as_flattened_mut())?;
        }
        Ok(pixels.iter().any(|pixel| pixel[3] > 0).then_some(Self { start_px, size_px, pixels }))
    }

    /// Colour is blended, and opacity is the nearest pixel's, so that neighbouring charts meet with no seam.
    #[inline]
    fn sample(&self, at: [f64; 2]) -> Option<[u8; 4]> {
        let (x, y) = ((at[0] - self.start_px[0] as f64) as f32, (at[1] - self.start_px[1] as f64) as f32);
        let [width, height] = self.size_px;
        if !(x >= 0.0 && y >= 0.0 && x < width as f32 && y < height as f32) {
            return None;
        }
        let opacity = self.pixels[y as usize * width + x as usize][3];
        if opacity == 0 {
            return None;
        }
        let (x, y) = ((x - 0.5).max(0.0), (y - 0.5).max(0.0));
        let (column, row) = (x as usize, y as usize);
        let (across, down) = (x - column as f32, y - row as f32);
        let (next_column, next_row) = ((column + 1).min(width - 1), (row + 1).min(height - 1));
        let (mut sums, mut total) = ([0.0; 3], 0.0);
        let mut add = |index: usize, share: f32| {
            let [red, green, blue, alpha] = self.pixels[index];
            let weight = share * f32::from(alpha);
            sums[0] += weight * f32::from(red);
            sums[1] += weight * f32::from(green);
            sums[2] += weight * f32::from(blue);
            total += weight;
        };
        add(row * width + column, (1.0 - across) * (1.0 - down));
        add(row * width + next_column, across * (1.0 - down));
        add(next_row * width + column, (1.0 - across) * down);
        add(next_row * width + next_column, across * down);
        let mean = |sum: f32| (sum / total + 0.5) as u8;
        Some([mean(sums[0]), mean(sums[1]), mean(sums[2]), opacity])
    }
}
