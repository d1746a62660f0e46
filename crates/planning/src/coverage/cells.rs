//! The boustrophedon cellular decomposition (Choset and Pignon, 1997).

use leadline_protocol::Leg;
use rstar::RTree;
use rstar::primitives::{GeomWithData, Line};

use super::Route;
use crate::Point;
use crate::geometry::{Axis, Edge, Region, Ring, Shape, Span, nearest_on_edge};

/// The part of a cell between two neighbouring vertices' levels, in the coordinates of the sweep axis.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Slice {
    pub across: Span,
    /// The stretch of water at the low level and at the high one.
    pub along: [Span; 2],
}

/// A part of the area that every survey line crosses at most once.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Cell {
    /// From low to high.
    pub slices: Vec<Slice>,
    /// The cells that adjoin its low side.
    pub below: Vec<usize>,
}

impl Cell {
    /// The two cells on either side of its middle, each as tall as the whole.
    pub fn halves(&self) -> [Vec<Slice>; 2] {
        let half = |slice: &Slice, side: usize| {
            let part = |[from, to]: Span| [[from, (from + to) / 2.0], [(from + to) / 2.0, to]][side];
            Slice { across: slice.across, along: slice.along.map(part) }
        };
        [0, 1].map(|side| self.slices.iter().map(|slice| half(slice, side)).collect())
    }
}

/// The outline of some consecutive slices, on the map.
pub fn outline(slices: &[Slice], axis: Axis) -> Ring {
    let side = |end: usize| {
        slices
            .iter()
            .flat_map(move |slice| [0, 1].map(|level| axis.to_world(slice.along[level][end], slice.across[level])))
    };
    let mut ring = Ring::new();
    // Every vertex of the region cuts a slice, so most of these points lie along an edge.
    for point in side(1).chain(side(0).rev()) {
        if let [.., before, last] = ring[..]
            && (nearest_on_edge([before, point], last) - last).norm() < 1e-6
        {
            ring.pop();
        }
        ring.push(point);
    }
    ring.dedup();
    ring
}

pub(super) fn middle(cell: &Shape) -> Point {
    Region::inside_rings([&cell.outline]).centroid()
}

/// Sorts cells by when a route's survey lines pass nearest to their middles.
pub(super) fn in_route_order(mut cells: Vec<Shape>, route: &Route) -> Vec<Shape> {
    let ends = route.points().iter().zip(route.steps().skip(1)).enumerate();
    let lines = ends
        .filter(|(_, (_, (_, leg)))| *leg == Leg::Survey)
        .map(|(index, (from, (to, _)))| GeomWithData::new(Line::new([from.x, from.y], [to.x, to.y]), index));
    let lines = RTree::bulk_load(lines.collect());
    cells.sort_by_cached_key(|cell| {
        let middle = middle(cell);
        lines.nearest_neighbor([middle.x, middle.y]).map(|line| line.data)
    });
    cells
}

/// Sweeps a line across the region. A cell ends wherever the line's stretches of water split or join.
///
/// Vertices whose levels differ by less than `tolerance_m` are taken as level, which settles edges that lie along the
/// lines.
pub fn decompose(region: &Region, axis: Axis, tolerance_m: f64) -> Vec<Cell> {
    let mut levels: Vec<f64> = region.points().map(|point| axis.to_axis(point).y).collect();
    levels.sort_by(f64::total_cmp);
    levels.dedup_by(|next, kept| *next - *kept < tolerance_m);
    let snap = |point: Point| {
        let point = axis.to_axis(point);
        Point::new(point.x, levels[levels.partition_point(|&level| level <= point.y) - 1])
    };
    let upward = |[a, b]: Edge| (a.y != b.y).then_some(if a.y < b.y { [a, b] } else { [b, a] });
    let mut waiting: Vec<Edge> = region.edges().filter_map(|edge| upward(edge.map(snap))).collect();
    waiting.sort_by(|a, b| b[0].y.total_cmp(&a[0].y));

    let mut cells: Vec<Cell> = Vec::new();
    let mut active: Vec<Edge> = Vec::new();
    let mut open: Vec<(usize, Span)> = Vec::new();
    for across in levels.windows(2).map(|pair| [pair[0], pair[1]]) {
        active.retain(|edge| edge[1].y > across[0]);
        active.extend(std::iter::from_fn(|| waiting.pop_if(|edge| edge[0].y <= across[0])));
        let slices = slices_between(&active, across);
        let adjoin = |a: Span, b: Span| a[1].min(b[1]) - a[0].max(b[0]) > tolerance_m;
        let place = |slice: &Slice| {
            let below: Vec<_> = open.iter().filter(|(_, top)| adjoin(*top, slice.along[0])).collect();
            let cell = match below[..] {
                [&(cell, top)] if slices.iter().filter(|other| adjoin(top, other.along[0])).count() == 1 => cell,
                _ => {
                    cells.push(Cell { slices: Vec::new(), below: below.iter().map(|(cell, _)| *cell).collect() });
                    cells.len() - 1
                }
            };
            cells[cell].slices.push(*slice);
            (cell, slice.along[1])
        };
        open = slices.iter().map(place).collect();
    }
    cells
}

fn slices_between(edges: &[Edge], across: Span) -> Vec<Slice> {
    let at = |[low, high]: Edge, level: f64| low.x + (high.x - low.x) * ((level - low.y) / (high.y - low.y));
    let mut sides: Vec<[f64; 2]> = edges.iter().map(|&edge| across.map(|level| at(edge, level))).collect();
    sides.sort_by(|a, b| (a[0] + a[1]).total_cmp(&(b[0] + b[1])));
    let slice = |[low, high]: &[[f64; 2]; 2]| Slice { across, along: [[low[0], high[0]], [low[1], high[1]]] };
    sides.as_chunks().0.iter().map(slice).collect()
}
