//! A way to one point round all that has been seen, kept up to date by D* as more is.

use super::{DStar, Occupancy, OccupancyGrid, Square};
use crate::{
    Point, Vector,
    geometry::{Edge, bounding_box},
};

const MOST_SQUARES_A_SIDE: f64 = 1000.0;
/// A finer search than this many squares to the clearance gains nothing.
const SQUARES_PER_CLEARANCE: f64 = 4.0;

/// Unknown ground is taken to be open.
#[derive(Debug, Clone)]
pub struct Detour {
    low: Point,
    size: [u32; 2],
    square_m: f64,
    clearance_m: f64,
    to: Point,
    /// Blocked by the chart.
    walled: Vec<bool>,
    search: DStar,
}

impl Detour {
    /// It searches a box that reaches `room_m` past both ends. The way keeps `clearance_m` from obstacles and from
    /// `walls`, which are edges from a chart, except close by an end that is already nearer.
    pub fn new(
        [from, to]: [Point; 2],
        room_m: f64,
        clearance_m: f64,
        finest_m: f64,
        walls: impl IntoIterator<Item = Edge>,
    ) -> Self {
        let [low, high] = bounding_box([from, to]).unwrap_or([from; 2]);
        let (low, span) = (low - Vector::repeat(room_m), high - low + Vector::repeat(2.0 * room_m));
        let square_m = finest_m.max(clearance_m / SQUARES_PER_CLEARANCE).max(span.max() / MOST_SQUARES_A_SIDE);
        let size = [span.x, span.y].map(|side_m| (side_m / square_m) as u32 + 1);
        let search = DStar::new([1, 1], [0, 0], [0, 0]);
        let mut detour = Self { low, size, square_m, clearance_m, to, walled: Vec::new(), search };
        detour.search = DStar::new(size, detour.square(from), detour.square(to));
        detour.walled = vec![false; size[0] as usize * size[1] as usize];
        let reach_m = span.norm();
        for [start, end] in walls {
            // Only the stretch that can be in the box.
            let (length_m, along) = ((end - start).norm(), (end - start).try_normalize(0.0).unwrap_or_default());
            let abeam_m = (from - start).dot(&along);
            let (first_m, last_m) = ((abeam_m - reach_m).max(0.0), (abeam_m + reach_m).min(length_m));
            for step in 0..=((last_m - first_m) / (square_m / 2.0)).ceil() as i64 {
                let at = start + along * (first_m + step as f64 * square_m / 2.0).min(last_m);
                if let Some(index) = detour.index_at(at) {
                    detour.walled[index] = true;
                }
            }
        }
        detour
    }

    /// The way from where the vehicle is now, with both ends. `None` when there is none.
    pub fn way(&mut self, map: &OccupancyGrid, from: Point) -> Option<Vec<Point>> {
        self.index_at(from)?;
        let mut solid = self.walled.clone();
        let high = self.low + Vector::new(self.size[0].into(), self.size[1].into()) * self.square_m;
        map.visit([self.low, high].map(|corner| map.cell_at(corner)), |cell, state| {
            if let Some(index) = (state == Occupancy::Occupied).then(|| self.index_at(map.middle(cell))).flatten() {
                solid[index] = true;
            }
        });
        let room_m = self.room_m(&solid);
        let ends = [from, self.to].map(|end| (end, room_m[self.index(self.square(end))]));
        self.search.move_to(self.square(from));
        for square in
            (0..self.size[1]).flat_map(|row| (0..self.size[0]).map(move |column| [column, row])).collect::<Vec<_>>()
        {
            let room_m = room_m[self.index(square)];
            let is_by_end = |(end, end_room_m): (Point, f64)| {
                room_m > 0.0 && room_m >= end_room_m && (self.middle(square) - end).norm() < 2.0 * self.clearance_m
            };
            let is_blocked = room_m < self.clearance_m && !ends.into_iter().any(is_by_end);
            self.search.set_blocked(square, is_blocked);
        }
        let path = self.search.path()?;
        let corners = self.pulled_tight(&path);
        let between = corners.iter().skip(1).take(corners.len().saturating_sub(2)).map(|&square| self.middle(square));
        Some([from].into_iter().chain(between).chain([self.to]).collect())
    }

    /// The distance of each square from the nearest solid one, where that is less than the clearance.
    fn room_m(&self, solid: &[bool]) -> Vec<f64> {
        let (columns, rows) = (self.size[0] as i64, self.size[1] as i64);
        let reach = (self.clearance_m / self.square_m).ceil() as i64;
        let offsets = (-reach..=reach).flat_map(|up| (-reach..=reach).map(move |right| (right, up)));
        let disc: Vec<_> =
            offsets.map(|(right, up)| (right, up, (right as f64).hypot(up as f64) * self.square_m)).collect();
        let mut room_m = vec![f64::INFINITY; solid.len()];
        for index in (0..rows * columns).filter(|&index| solid[index as usize]) {
            for &(right, up, distance_m) in &disc {
                let (column, row) = (index % columns + right, index / columns + up);
                if (0..columns).contains(&column) && (0..rows).contains(&row) {
                    let room_m = &mut room_m[(row * columns + column) as usize];
                    *room_m = room_m.min(distance_m);
                }
            }
        }
        room_m
    }

    /// Leaves out each square that a straight line can pass by.
    fn pulled_tight(&self, path: &[Square]) -> Vec<Square> {
        let is_open = |from: Square, to: Square| {
            let (from, along) = (self.middle(from), self.middle(to) - self.middle(from));
            let steps = (2.0 * along.norm() / self.square_m) as u32;
            (1..steps)
                .all(|step| !self.search.is_blocked(self.square(from + along * f64::from(step) / f64::from(steps))))
        };
        let mut corners: Vec<Square> = path.first().copied().into_iter().collect();
        for pair in path.windows(2) {
            if corners.last().is_some_and(|&corner| !is_open(corner, pair[1])) {
                corners.push(pair[0]);
            }
        }
        corners.extend(path.last());
        corners
    }

    fn square(&self, at: Point) -> Square {
        let offset = (at - self.low) / self.square_m;
        [(offset.x as u32).min(self.size[0] - 1), (offset.y as u32).min(self.size[1] - 1)]
    }

    fn middle(&self, [column, row]: Square) -> Point {
        self.low + Vector::new(f64::from(column) + 0.5, f64::from(row) + 0.5) * self.square_m
    }

    fn index(&self, [column, row]: Square) -> usize {
        row as usize * self.size[0] as usize + column as usize
    }

    fn index_at(&self, at: Point) -> Option<usize> {
        let offset = (at - self.low) / self.square_m;
        let is_inside =
            (0.0..self.size[0].into()).contains(&offset.x) && (0.0..self.size[1].into()).contains(&offset.y);
        is_inside.then(|| self.index(self.square(at)))
    }
}
