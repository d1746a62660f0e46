//! The depth of the seabed between scattered soundings.

use std::collections::BTreeMap;

use rstar::{AABB, RTree, primitives::GeomWithData};

use crate::{Point, Vector};

/// Soundings are pooled in squares of this share of the reach, so that holding station counts as one sounding.
const POOL: f64 = 1.0 / 12.0;
/// A pool is judged among this many, itself included. A run of fewer than half as many can be told for a spike.
const JURY: usize = 9;
/// A spike is this many median absolute deviations, about four standard deviations, from its neighbours' median.
const SPIKE_DEVIATIONS: f64 = 6.0;
/// However level its neighbours are, a rock this high is believed.
const LEAST_SPIKE_M: f64 = 0.5;
/// Distances are softened by this share of the reach, so that the surface has no dimple at each sounding.
const SOFTENING: f64 = 0.15;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Sounding {
    /// In metres.
    pub at: Point,
    pub depth_m: f64,
}

/// Square cells, in rows that run towards greater `x` and follow each other towards greater `y`.
#[derive(Debug, Clone, Copy)]
pub struct Cells {
    /// The outer corner of the first cell.
    pub corner: Point,
    pub side_m: f64,
    pub columns: u32,
    pub rows: u32,
}

type Pool = GeomWithData<[f64; 2], f64>;

/// A surface through soundings, which says nothing of ground further than a reach from all of them.
///
/// Spikes are dropped by the Hampel identifier (Davies and Gather, 1993) among each sounding's neighbours. The rest
/// are weighted by inverse distance, fading to nothing at the reach (Franke and Nielson, 1980).
///
/// ```
/// # use leadline_planning::{Point, bathymetry::{Cells, Seabed, Sounding}};
/// let depths_m = [5.0, 5.0, 40.0, 5.0, 5.0];
/// let soundings = (0..5).map(|east| Sounding { at: Point::new(east as f64, 0.0), depth_m: depths_m[east] });
/// let seabed = Seabed::new(soundings, 2.0).unwrap();
/// let cells = Cells { corner: Point::new(1.0, -1.0), side_m: 2.0, columns: 1, rows: 2 };
/// assert_eq!(seabed.depths_m(&cells), [Some(5.0), None]);
/// ```
#[derive(Debug)]
pub struct Seabed {
    /// Never empty.
    pools: RTree<Pool>,
    reach_m: f64,
}

impl Seabed {
    /// `None` without a finite sounding and a positive reach. The order of the soundings does not matter.
    pub fn new(soundings: impl IntoIterator<Item = Sounding>, reach_m: f64) -> Option<Self> {
        let mut squares: BTreeMap<[i64; 2], Vec<Sounding>> = BTreeMap::new();
        for sounding in soundings.into_iter().filter(|one| (one.at.coords.norm() + one.depth_m).is_finite()) {
            let square = sounding.at.coords.map(|along_m| (along_m / (reach_m * POOL)).floor() as i64);
            squares.entry(square.into()).or_default().push(sounding);
        }
        let pool = |soundings: &Vec<Sounding>| {
            let middle = |of: fn(&Sounding) -> f64| median(soundings.iter().map(of).collect());
            Pool::new([middle(|one| one.at.x), middle(|one| one.at.y)], middle(|one| one.depth_m))
        };
        let all = RTree::bulk_load(squares.values().map(pool).collect());
        let pools = RTree::bulk_load(all.iter().filter(|pool| !is_spike(pool, &all, reach_m)).copied().collect());
        (pools.size() > 0 && reach_m > 0.0 && reach_m.is_finite()).then_some(Self { pools, reach_m })
    }

    /// The least and the greatest coordinates of the ground that it speaks for.
    pub fn bounds(&self) -> (Point, Point) {
        let (envelope, reach) = (self.pools.root().envelope(), Vector::repeat(self.reach_m));
        (Point::from(envelope.lower()) - reach, Point::from(envelope.upper()) + reach)
    }

    /// The least and the greatest depth.
    pub fn depth_range_m(&self) -> (f64, f64) {
        self.pools.iter().fold((f64::MAX, f64::MIN), |(least, most), pool| (least.min(pool.data), most.max(pool.data)))
    }

    /// The depth in the middle of each cell. A cell that holds a sounding has one, however large it is.
    pub fn depths_m(&self, cells: &Cells) -> Vec<Option<f32>> {
        let reach_m = self.reach_m.max(0.75 * cells.side_m);
        let far_corner = cells.corner + Vector::new(cells.columns.into(), cells.rows.into()) * cells.side_m;
        let margin = Vector::repeat(reach_m);
        let around = AABB::from_corners((cells.corner - margin).into(), (far_corner + margin).into());
        let mut sums = vec![(0.0, 0.0); cells.columns as usize * cells.rows as usize];
        // From here on, lengths are in cells.
        let reach = reach_m / cells.side_m;
        let within_reach = |of: f64, count: u32| {
            let [first, end] = [of - reach, of + reach].map(|at| at.ceil().clamp(0.0, count.into()) as usize);
            first..end
        };
        for pool in self.pools.locate_in_envelope(around) {
            let at = (Point::from(*pool.geom()) - cells.corner) / cells.side_m - Vector::repeat(0.5);
            for row in within_reach(at.y, cells.rows) {
                for column in within_reach(at.x, cells.columns) {
                    let squared = ((column as f64 - at.x).powi(2) + (row as f64 - at.y).powi(2)) / (reach * reach);
                    let weight = (1.0 - squared).max(0.0).powi(2) / (squared + SOFTENING * SOFTENING);
                    let (depths_m, weights) = &mut sums[row * cells.columns as usize + column];
                    (*depths_m, *weights) = (*depths_m + weight * pool.data, *weights + weight);
                }
            }
        }
        sums.into_iter().map(|(depths_m, weights)| (weights > 0.0).then(|| (depths_m / weights) as f32)).collect()
    }
}

fn is_spike(pool: &Pool, all: &RTree<Pool>, reach_m: f64) -> bool {
    let nearest = all.nearest_neighbor_iter_with_distance_2(*pool.geom()).take(JURY);
    let near = nearest.take_while(|&(_, squared_m2)| squared_m2 <= (4.0 * reach_m).powi(2));
    let depths_m: Vec<f64> = near.map(|(other, _)| other.data).collect();
    if depths_m.len() < 3 {
        return false;
    }
    let typical_m = median(depths_m.clone());
    let deviation_m = median(depths_m.iter().map(|depth_m| (depth_m - typical_m).abs()).collect());
    (pool.data - typical_m).abs() > (SPIKE_DEVIATIONS * deviation_m).max(LEAST_SPIKE_M)
}

/// Of at least one value. Always one of the values, so that it is never half way to a spike.
fn median(mut values: Vec<f64>) -> f64 {
    let middle = values.len() / 2;
    *values.select_nth_unstable_by(middle, f64::total_cmp).1
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Lines 2 m apart over 20 m by 20 m, with a sounding every 25 cm.
    fn survey(depth_m: impl Fn(usize, Point) -> f64) -> Seabed {
        let places = (0..=10).flat_map(|line| (0..=80).map(move |step| (line, step)));
        let places = places.map(|(line, step)| Point::new(f64::from(step) * 0.25, f64::from(line) * 2.0));
        Seabed::new(places.enumerate().map(|(index, at)| Sounding { at, depth_m: depth_m(index, at) }), 1.5).unwrap()
    }

    fn depth_at(seabed: &Seabed, east_m: f64, north_m: f64) -> Option<f64> {
        let corner = Point::new(east_m - 0.05, north_m - 0.05);
        seabed.depths_m(&Cells { corner, side_m: 0.1, columns: 1, rows: 1 })[0].map(f64::from)
    }

    #[test]
    fn a_slope_is_followed_between_the_lines_through_spikes_and_short_runs_of_them() {
        let slope = |at: Point| 10.0 + 0.2 * at.x + 0.1 * at.y;
        let seabed = survey(|index, at| match index % 37 {
            5 => 90.0,
            20 | 21 => 0.3,
            _ => slope(at),
        });
        for step in 0..400 {
            let at = Point::new(1.0 + f64::from(step % 20) * 0.93, 1.0 + f64::from(step / 20) * 0.93);
            assert!((depth_at(&seabed, at.x, at.y).unwrap() - slope(at)).abs() < 0.15, "at {at}");
        }
        assert_eq!(seabed.depth_range_m(), (10.0, 16.0));
    }

    #[test]
    fn a_cliff_is_no_spike_and_distant_ground_has_no_depth() {
        let seabed = survey(|_, at| if at.x < 10.0 { 5.0 } else { 25.0 });
        assert_eq!(seabed.pools.size(), 11 * 81);
        let depths_m = [8.0, 12.0, 21.4, 21.6].map(|east_m| depth_at(&seabed, east_m, 4.0));
        assert_eq!(depths_m, [Some(5.0), Some(25.0), Some(25.0), None]);
    }

    #[test]
    fn nothing_comes_of_no_soundings_or_unsound_ones() {
        assert!(Seabed::new([], 1.0).is_none());
        assert!(Seabed::new([Sounding { at: Point::new(f64::NAN, 0.0), depth_m: 1.0 }], 1.0).is_none());
        assert!(Seabed::new([Sounding { at: Point::origin(), depth_m: 1.0 }], 0.0).is_none());
    }
}
