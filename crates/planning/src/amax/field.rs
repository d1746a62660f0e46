//! What one plan is made on: the map and the marks within a box, and how far each place is from the vehicle.

use super::{
    Question, Rig,
    flood::{UNREACHED, flood},
    ground::{ALLOWED, COVERED, INSIDE, TRAIL, TRIED},
    raster::{DIAGONAL, FAR, Raster, STRAIGHT},
};
use crate::{
    Point, Vector,
    grid::{DStar, Occupancy},
};

pub struct Field {
    pub raster: Raster,
    pub rig: Rig,
    pub at: Point,
    pub marks: Vec<u8>,
    /// From the nearest obstacle or the area's edge, in fifths of a cell.
    pub room: Vec<u16>,
    /// Whether there is room for the hull, as far as is known.
    pub fits: Vec<bool>,
    /// Free ground that is yet to be covered.
    pub wanted: Vec<bool>,
    /// Every cell that the vehicle can get to, the nearest first.
    pub nearest_first: Vec<usize>,
    travel: Vec<u32>,
}

impl Field {
    /// It is the bounding rectangle of the map, cut down to the area and to `reach_m` each way from the vehicle.
    pub fn new(question: &Question, reach_m: f64) -> Self {
        let Question { ground, rig, map, at, .. } = question;
        let margin_m = rig.room_m() + ground.raster.cell_m;
        let [mut low, mut high] = [-1.0, 1.0].map(|side| at + Vector::repeat(side * (reach_m + margin_m)));
        if let Some((map, [first, last])) = map.as_ref().and_then(|map| Some((map, map.bounds()?))) {
            low = low.sup(&(map.middle(first) - Vector::repeat(margin_m)));
            high = high.inf(&(map.middle(last) + Vector::repeat(margin_m)));
        }
        let whole = ground.raster;
        let [columns, rows] = [0, 1].map(|axis| whole.between(axis, low[axis], high[axis]));
        let low = whole.low + Vector::new(columns.start as f64, rows.start as f64) * whole.cell_m;
        let raster = Raster { low, cell_m: whole.cell_m, columns: columns.len(), rows: rows.len() };
        let mut marks = Vec::with_capacity(raster.count());
        rows.for_each(|row| marks.extend_from_slice(&ground.marks[row * whole.columns..][columns.clone()]));

        let mut room: Vec<u16> = marks.iter().map(|mark| if mark & INSIDE == 0 { 0 } else { FAR }).collect();
        let is_seen = lay_map(question, raster, &mut room);
        let echoes = question.snags.iter().flat_map(|snag| &snag.echoes);
        echoes.filter_map(|&echo| raster.index(echo)).for_each(|index| room[index] = 0);
        raster.spread(&mut room);
        let least = raster.fifths(rig.room_m()).max(1);
        let fits: Vec<bool> =
            marks.iter().zip(&room).map(|(mark, &room)| mark & ALLOWED != 0 && room >= least).collect();
        let wanted = (marks.iter().zip(&room).zip(&is_seen))
            .map(|((mark, &room), &is_seen)| is_seen && room > 0 && mark & (COVERED | TRIED) == 0)
            .collect();

        // What lies just beyond the box is not known here, so the hull keeps back from its sides.
        let back = ((rig.room_m() / raster.cell_m) as usize).max(1);
        let trail = if question.trusts_trail { TRAIL } else { 0 };
        let mut is_open = vec![false; raster.count()];
        for row in back..raster.rows.saturating_sub(back) {
            for index in row * raster.columns + back..((row + 1) * raster.columns).saturating_sub(back) {
                is_open[index] = (fits[index] && is_seen[index]) || (marks[index] & trail != 0 && room[index] > 0);
            }
        }
        let shunned = question.snags.iter().flat_map(|snag| raster.disc(snag.at, 0.75 * rig.look_m()));
        shunned.for_each(|index| is_open[index] = false);
        let (travel, nearest_first) = flood(raster, &is_open, *at, rig.room_m());
        Self { raster, rig: *rig, at: *at, marks, room, fits, wanted, nearest_first, travel }
    }

    pub fn is_reached(&self, index: usize) -> bool {
        self.travel[index] != UNREACHED
    }

    /// Whether the vehicle can get here, and has room to work.
    pub fn is_clear(&self, at: Point) -> bool {
        self.raster.index(at).is_some_and(|index| self.fits[index] && self.is_reached(index))
    }

    pub fn is_wanted(&self, at: Point) -> bool {
        self.raster.index(at).is_some_and(|index| self.wanted[index])
    }

    /// Infinite where there is no way.
    pub fn travel_s(&self, to: Point) -> f64 {
        let travel = self.raster.index(to).map(|index| self.travel[index]).filter(|&travel| travel != UNREACHED);
        travel.map_or(f64::INFINITY, |travel| {
            f64::from(travel) / f64::from(STRAIGHT) * self.raster.cell_m / self.rig.speed_m_s
        })
    }

    /// The corners of the way from the vehicle to a place, by D*, with both ends.
    pub fn way(&self, to: Point) -> Option<Vec<Point>> {
        let (raster, start, goal) = (self.raster, *self.nearest_first.first()?, self.raster.index(to)?);
        let is_open = |from: Point, to: Point| {
            raster.along(from, to).all(|at| raster.index(at).is_some_and(|index| self.is_reached(index)))
        };
        let mut corners = vec![raster.middle(start)];
        if !is_open(corners[0], to) {
            let square = |index: usize| [(index % raster.columns) as u32, (index / raster.columns) as u32];
            let mut search = DStar::new([raster.columns as u32, raster.rows as u32], square(start), square(goal));
            let furthest = self.travel[goal].saturating_add(u32::from(2 * DIAGONAL)).min(UNREACHED - 1);
            for (index, _) in self.travel.iter().enumerate().filter(|(_, travel)| **travel > furthest) {
                search.set_blocked(square(index), true);
            }
            let middle = |[column, row]: [u32; 2]| raster.middle(row as usize * raster.columns + column as usize);
            for pair in search.path()?.windows(2) {
                if corners.last().is_some_and(|&corner| !is_open(corner, middle(pair[1]))) {
                    corners.push(middle(pair[0]));
                }
            }
        }
        Some([self.at].into_iter().chain(corners).chain([to]).collect())
    }
}

/// Takes the room from each occupied cell, and says which cells have been seen. With no map, all have.
fn lay_map(question: &Question, raster: Raster, room: &mut [u16]) -> Vec<bool> {
    let Some(map) = &question.map else {
        return vec![true; raster.count()];
    };
    let mut is_seen = vec![false; raster.count()];
    let high = raster.low + Vector::new(raster.columns as f64, raster.rows as f64) * raster.cell_m;
    let corners = [raster.low, high].map(|corner| map.cell_at(corner));
    // Either may have the larger cells.
    let half_m = map.cell_m().max(raster.cell_m) / 2.0;
    let [columns, rows] = [0, 1].map(|axis| {
        let middles_m = (corners[0][axis]..=corners[1][axis]).map(|index| map.middle([index; 2]).x);
        middles_m.map(|at_m| raster.between(axis, at_m - half_m, at_m + half_m)).collect::<Vec<_>>()
    });
    map.visit(corners, |[east, north], state| {
        for row in rows[(north - corners[0][1]) as usize].clone() {
            for column in columns[(east - corners[0][0]) as usize].clone() {
                is_seen[row * raster.columns + column] = true;
                if state == Occupancy::Occupied {
                    room[row * raster.columns + column] = 0;
                }
            }
        }
    });
    is_seen
}
