//! The ground as a graph of cells, on a grid whose rows run along the survey lines.
//!
//! A cell is one connected piece of the ground in a square of the grid, and two are linked only where they share an edge.
//! So a channel narrower than a square still connects, and a mole narrower than a square still divides.

use std::collections::{HashSet, VecDeque};

use crate::geometry::{Axis, Region, Ring, Shape, Span, bounding_box, intersect_spans, unite_spans};
use crate::{Point, Vector};

/// Lengths and areas below this share of a square's are rounding.
const ROUNDING: f64 = 1e-4;
/// The most squares, with ground or without, in the box round the ground.
const MAX_SQUARES: f64 = 2e6;
/// What parting two cells costs when they only face each other across a gap.
const BRIDGE_BOND: f32 = 0.01;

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
    /// By row, then by column, then the largest first.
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
        cut(&on_grid, [0, 0], [columns, rows], &mut mesh.cells);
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

    fn touching_pairs(&self) -> Vec<(usize, usize, f32)> {
        let square = |cell: &Cell| (cell.row, cell.column);
        let mut pairs = Vec::with_capacity(2 * self.cells.len());
        for way in [0, 1] {
            let mut first = 0;
            for (index, cell) in self.cells.iter().enumerate() {
                let next = if way == 0 { (cell.row, cell.column + 1) } else { (cell.row + 1, cell.column) };
                first += self.cells[first..].iter().take_while(|other| square(other) < next).count();
                for (other, beside) in
                    (first..).zip(self.cells[first..].iter().take_while(|other| square(other) == next))
                {
                    let shared = shared_side(cell, beside, way);
                    if shared > 10.0 * ROUNDING {
                        pairs.push((index, other, (shared * self.metric[1 - way]) as f32));
                    }
                }
            }
        }
        pairs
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

    /// For each cell, the first cell of its connected part.
    fn parts(&self) -> Vec<usize> {
        let mut parts = vec![usize::MAX; self.cells.len()];
        let mut pending = Vec::new();
        for first in 0..parts.len() {
            pending.push(first);
            while let Some(cell) = pending.pop() {
                if parts[cell] == usize::MAX {
                    parts[cell] = first;
                    pending.extend(self.neighbours(cell));
                }
            }
        }
        parts
    }

    /// Spreads every part over the empty squares, and links two where they first meet.
    fn bridges(&self, columns: usize, rows: usize) -> Vec<(usize, usize, f32)> {
        let parts = self.parts();
        if parts.iter().all(|&part| part == 0) {
            return Vec::new();
        }
        let mut nearest = vec![u32::MAX; columns * rows];
        let (mut bridges, mut joined) = (Vec::new(), HashSet::new());
        let squares = self.cells.iter().map(|cell| cell.row as usize * columns + cell.column as usize);
        let mut front: VecDeque<(usize, usize)> = squares.zip(0..).collect();
        while let Some((square, cell)) = front.pop_front() {
            if nearest[square] == u32::MAX {
                nearest[square] = cell as u32;
                let (column, row) = (square % columns, square / columns);
                let steps = [(column > 0, -1), (column + 1 < columns, 1)];
                let climbs = [(row > 0, -(columns as isize)), (row + 1 < rows, columns as isize)];
                let open = steps.into_iter().chain(climbs).filter(|&(is_open, _)| is_open);
                front.extend(open.map(|(_, step)| (square.wrapping_add_signed(step), cell)));
                continue;
            }
            let other = nearest[square] as usize;
            let (a, b) = (parts[cell], parts[other]);
            if a != b && joined.insert((a.min(b), a.max(b))) {
                bridges.push((cell, other, BRIDGE_BOND));
            }
        }
        bridges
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

/// Halves a block of squares until it is full, empty or one square. `ground` lies within the block.
fn cut(ground: &Region, low: [u32; 2], high: [u32; 2], cells: &mut Vec<Cell>) {
    let [columns, rows] = [0, 1].map(|way| high[way] - low[way]);
    let area = ground.area_m2();
    let is_plain = ground.points().count() == 4;
    if is_plain && area > f64::from(columns) * f64::from(rows) * (1.0 - 1e-6) - ROUNDING {
        let squares = (low[1]..high[1]).flat_map(|row| (low[0]..high[0]).map(move |column| (column, row)));
        cells.extend(squares.map(|(column, row)| Cell { column, row, size: 1.0, piece: None }));
    } else if columns * rows == 1 {
        let [column, row] = low;
        let cell = |shape: &Shape| Cell { column, row, size: shape.area_m2(), piece: Some(Box::new(shape.clone())) };
        cells.extend(ground.shapes().iter().map(cell).filter(|cell| cell.size > ROUNDING));
    } else if area > ROUNDING {
        let way = usize::from(rows > columns);
        let (mut first_high, mut second_low) = (high, low);
        first_high[way] = low[way].midpoint(high[way]);
        second_low[way] = first_high[way];
        for (low, high) in [(low, first_high), (second_low, high)] {
            cut(&ground.intersection(&Region::inside_rings([rectangle(low, high)])), low, high, cells);
        }
    }
}

/// How much of a side two cells share. The second is in the next square along `way`.
fn shared_side(first: &Cell, second: &Cell, way: usize) -> f64 {
    if first.piece.is_none() && second.piece.is_none() {
        return 1.0;
    }
    let corner = [second.column, second.row].map(f64::from);
    let spans = |cell: &Cell| -> Vec<Span> {
        let Some(piece) = &cell.piece else { return vec![[corner[1 - way], corner[1 - way] + 1.0]] };
        let on_side = piece.edges().filter(|edge| edge.iter().all(|end| (end[way] - corner[way]).abs() < ROUNDING));
        unite_spans(on_side.map(|[a, b]| [a[1 - way].min(b[1 - way]), a[1 - way].max(b[1 - way])]).collect())
    };
    intersect_spans(&spans(first), &spans(second)).iter().map(|[low, high]| high - low).sum()
}
