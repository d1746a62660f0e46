//! The ground as a graph of cells, on a grid whose rows run along the survey lines.
//!
//! A cell is one connected piece of the ground in a square of the grid, and two are linked only where they share an edge.
//! So a channel narrower than a square still connects, and a mole narrower than a square still divides.

mod cells;
mod parts;

use crate::geometry::{Axis, Region, Ring, Shape, bounding_box};
use crate::{Point, Vector};

/// Lengths and areas below this share of a square's are rounding.
const ROUNDING: f64 = 1e-4;
/// The most squares, with ground or without, in the box round the ground.
const MAX_SQUARES: f64 = 2e6;

/// How to lay the grid.
#[derive(Debug, Clone, Copy)]
pub struct Grain {
    /// The direction of the rows.
    pub axis: Axis,
    /// About how many cells to make.
    pub cells: usize,
    /// Rows are a whole number of lines high, or a line a whole number of rows, so that borders fall between lines.
    pub spacing_m: Option<f64>,
    /// How many times dearer a border is across the rows than along them.
    pub stretch: f64,
}

pub struct Cell {
    pub column: u32,
    pub row: u32,
    /// As a share of a square.
    pub size: f64,
    /// Its outline on the grid, unless it fills its square.
    pub piece: Option<Box<Shape>>,
}

#[derive(Clone, Copy)]
pub struct Link {
    pub to: u32,
    /// What it costs to put the two cells in different regions. A square's four come to 4.
    pub bond: f32,
}

/// Connected: separate parts of the ground are linked where they come nearest.
pub struct Mesh {
    /// By row, then by column, then the largest first, unless the mesh is a coarser one.
    pub cells: Vec<Cell>,
    /// The width and height of a square, scaled so that a border costs the same either way.
    pub metric: Vector,
    links: Vec<Link>,
    first_links: Vec<u32>,
    axis: Axis,
    corner: Point,
    square_m: Vector,
}

impl Mesh {
    pub fn new(ground: &Region, grain: Grain) -> Self {
        let axis = grain.axis;
        let [corner, far] = bounding_box(ground.points().map(|point| axis.to_axis(point))).unwrap_or_default();
        let extent = far - corner;
        let square_m = square_m(ground.area_m2(), extent, grain);
        let [columns, rows] = [0, 1].map(|way| (extent[way] / square_m[way] - ROUNDING).ceil().max(1.0) as u32);
        let metric = Vector::new(square_m.x, square_m.y * grain.stretch);
        let metric = metric * 2.0 / metric.sum();
        let mut mesh =
            Self { cells: Vec::new(), metric, links: Vec::new(), first_links: Vec::new(), axis, corner, square_m };
        let on_grid = mapped(ground, |point| mesh.to_grid(point));
        cells::cut(&on_grid, [0, 0], [columns, rows], &mut mesh.cells);
        mesh.cells.sort_by(|a, b| (a.row, a.column).cmp(&(b.row, b.column)).then(b.size.total_cmp(&a.size)));
        let mut pairs = mesh.touching_pairs();
        mesh.link(&pairs);
        let bridges = mesh.bridges(columns as usize, rows as usize);
        if !bridges.is_empty() {
            pairs.extend(bridges);
            mesh.link(&pairs);
        }
        mesh
    }

    pub fn links(&self, cell: usize) -> &[Link] {
        &self.links[self.first_links[cell] as usize..self.first_links[cell + 1] as usize]
    }

    pub fn neighbours(&self, cell: usize) -> impl Iterator<Item = usize> + '_ {
        self.links(cell).iter().map(|link| link.to as usize)
    }

    pub fn middle(&self, cell: usize) -> Point {
        Point::new(f64::from(self.cells[cell].column) + 0.5, f64::from(self.cells[cell].row) + 0.5)
    }

    pub fn to_grid(&self, point: Point) -> Point {
        (self.axis.to_axis(point) - self.corner).component_div(&self.square_m).into()
    }

    pub fn to_world(&self, point: Point) -> Point {
        let along = self.corner + point.coords.component_mul(&self.square_m);
        self.axis.to_world(along.x, along.y)
    }

    /// Between two points of the grid.
    pub fn distance_m(&self, from: Point, to: Point) -> f64 {
        (to - from).component_mul(&self.square_m).norm()
    }

    pub fn nearest(&self, cells: impl Iterator<Item = usize>, to: Point) -> Option<usize> {
        // The bits of a positive float sort as the float does.
        cells.min_by_key(|&cell| self.distance_m(to, self.middle(cell)).to_bits())
    }

    fn link(&mut self, pairs: &[(usize, usize, f32)]) {
        let mut ends = vec![0; self.cells.len() + 1];
        pairs.iter().flat_map(|&(a, b, _)| [a, b]).for_each(|cell| ends[cell] += 1);
        (1..ends.len()).for_each(|cell| ends[cell] += ends[cell - 1]);
        self.links = vec![Link { to: 0, bond: 0.0 }; 2 * pairs.len()];
        for (from, to, bond) in pairs.iter().flat_map(|&(a, b, bond)| [(a, b, bond), (b, a, bond)]) {
            ends[from] -= 1;
            self.links[ends[from] as usize] = Link { to: to as u32, bond };
        }
        self.first_links = ends;
    }
}

fn square_m(area_m2: f64, extent: Vector, grain: Grain) -> Vector {
    let side_m = (area_m2 / grain.cells as f64).max(extent.x * extent.y / MAX_SQUARES).sqrt();
    let side_m = side_m.max(extent.max() / 20_000.0).max(1e-6);
    let height_m = match grain.spacing_m {
        Some(spacing_m) if 3.0 * side_m < spacing_m => spacing_m / (spacing_m / (3.0 * side_m)).ceil(),
        Some(spacing_m) => spacing_m * (side_m / spacing_m).round().max(1.0),
        None => side_m,
    };
    Vector::new(side_m * side_m / height_m, height_m)
}

pub fn mapped(region: &Region, map: impl Fn(Point) -> Point) -> Region {
    let ring = |ring: &Ring| ring.iter().map(|&point| map(point)).collect();
    let shape = |shape: &Shape| Shape { outline: ring(&shape.outline), holes: shape.holes.iter().map(ring).collect() };
    Region::from_shapes(&region.shapes().iter().map(shape).collect::<Vec<_>>())
}

pub fn rectangle(low: [u32; 2], high: [u32; 2]) -> [Point; 4] {
    [low, [high[0], low[1]], high, [low[0], high[1]]].map(|corner| corner.map(f64::from).into())
}
