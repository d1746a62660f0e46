//! First regions for vehicles that start together or anywhere: the fleet and the ground are halved, and halved again.
//!
//! One half grows behind a front, and swallows whatever the front cuts off from the rest. So both stay connected.

use std::collections::HashMap;

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::mesh::Mesh;
use super::{Claim, Label};
use crate::Point;

/// A cut that misses its share by this much counts as twice as long.
const MISS_SHARE: f64 = 0.004;
/// Fronts from random cells are tried, up to this many, while every cut misses by more than that.
const SPARE_FRONTS: usize = 12;
/// A cut is made again for new shares, unless it then misses by more than the sampler soon mends.
const REPEAT_MISS_SHARE: f64 = 0.03;
/// A mesh with more cells is halved by way of a coarser one.
const MAX_CELLS: usize = 160_000;
const UNSEEN: u32 = u32::MAX;

#[derive(Clone, Copy)]
enum Front {
    /// Square to the columns (0) or the rows (1), and whether it runs from the last to the first.
    Straight(usize, bool),
    /// Outward from a cell, by the way through the ground.
    Round(usize),
}

/// How a group of vehicles was parted.
#[derive(Clone)]
pub struct Parting {
    front: Front,
    /// The vehicles, of which the first `far` get the far half.
    crew: Vec<usize>,
    far: usize,
}

/// By the vehicles of the group, in order.
pub type Partings = HashMap<Vec<usize>, Parting>;

struct Cut {
    cost: f64,
    miss: f64,
    /// The cells in the order in which the front reaches them.
    order: Vec<u32>,
    /// The far half is what is connected to the cell `root` among `order[reached..]`.
    reached: usize,
    root: u32,
    parting: Parting,
}

struct Halver<'a> {
    mesh: &'a Mesh,
    claims: &'a [Claim],
    /// While a group shares its ground, that bears the label of one of them.
    labels: Vec<Label>,
    /// Each cell's place in the order of the latest front.
    places: Vec<u32>,
    random: Pcg64Mcg,
}

/// Groups are parted as `partings` says wherever that still works, and it is brought up to date.
pub fn halve(mesh: &Mesh, claims: &[Claim], partings: &mut Partings, seed: u64) -> Vec<Label> {
    let coarser = (mesh.cells.len() > MAX_CELLS).then(|| mesh.coarser());
    if let Some((coarser, parents)) = coarser.filter(|(coarser, _)| coarser.cells.len() < mesh.cells.len()) {
        let labels = halve(&coarser, claims, partings, seed);
        return parents.iter().map(|&parent| labels[parent]).collect();
    }
    let count = mesh.cells.len();
    let random = Pcg64Mcg::seed_from_u64(seed);
    let mut halver = Halver { mesh, claims, labels: vec![0; count], places: vec![UNSEEN; count], random };
    let mut groups = vec![(Vec::from_iter(0..count as u32), Vec::from_iter(0..claims.len()))];
    while let Some((cells, mut crew)) = groups.pop() {
        crew.sort_unstable();
        if crew.len() > 1 && cells.len() > 1 {
            let repeated = partings.get(&crew).and_then(|parting| halver.repeat(&cells, parting));
            let Some(cut) = repeated.or_else(|| halver.best_cut(&cells, &crew)) else { continue };
            partings.insert(crew, cut.parting.clone());
            groups.extend(halver.part(cut));
        }
    }
    halver.labels
}

impl Halver<'_> {
    fn repeat(&mut self, cells: &[u32], Parting { front, crew, far }: &Parting) -> Option<Cut> {
        let front = match *front {
            Front::Round(cell) => {
                Front::Round(self.mesh.nearest(cells.iter().map(|&cell| cell as usize), self.mesh.middle(cell))?)
            }
            straight => straight,
        };
        let order = self.advance(front, cells);
        self.cut(front, order, crew.clone(), Some(*far)).filter(|cut| cut.miss < REPEAT_MISS_SHARE)
    }

    fn best_cut(&mut self, cells: &[u32], crew: &[usize]) -> Option<Cut> {
        let straight = [(1, false), (1, true), (0, false), (0, true)].map(|(way, back)| Front::Straight(way, back));
        let mut best: Option<Cut> = None;
        let mut furthest = cells[0] as usize;
        for tried in 0..straight.len() + 2 + SPARE_FRONTS {
            let front = match straight.get(tried) {
                Some(&front) => front,
                None if tried < straight.len() + 2 => Front::Round(furthest),
                None if best.as_ref().is_some_and(|best| best.miss < MISS_SHARE) => break,
                None => Front::Round(cells[self.random.random_range(0..cells.len())] as usize),
            };
            let order = self.advance(front, cells);
            furthest = *order.last()? as usize;
            let cut = self.cut(front, order, self.furthest_first(front, crew), None);
            best = best.into_iter().chain(cut).min_by(|a, b| a.cost.total_cmp(&b.cost));
        }
        best
    }

    /// The order in which a front reaches a group's cells. Each is next to an earlier one.
    fn advance(&mut self, front: Front, cells: &[u32]) -> Vec<u32> {
        let Self { mesh, labels, places, .. } = self;
        cells.iter().for_each(|&cell| places[cell as usize] = UNSEEN);
        let label = labels[cells[0] as usize];
        let square = |cell: u32| [mesh.cells[cell as usize].column, mesh.cells[cell as usize].row];
        let (seed, last) = match front {
            Front::Straight(way, back) => {
                let rank = |&&cell: &&u32| (square(cell)[way], square(cell)[1 - way]);
                let [first, last] = [cells.iter().min_by_key(rank), cells.iter().max_by_key(rank)]
                    .map(|cell| cell.copied().unwrap_or_default());
                (if back { last } else { first }, square(last)[way])
            }
            Front::Round(cell) => (cell as u32, 0),
        };
        let mut order = Vec::with_capacity(cells.len());
        let (mut levels, mut level) = (vec![vec![seed]], 0);
        places[seed as usize] = 0;
        while let Some(waiting) = levels.get_mut(level) {
            let Some(cell) = waiting.pop() else {
                level += 1;
                continue;
            };
            places[cell as usize] = order.len() as u32;
            order.push(cell);
            let onward = level + 1;
            for next in mesh.neighbours(cell as usize) {
                if labels[next] == label && places[next] == UNSEEN {
                    places[next] = 0;
                    let at = match front {
                        Front::Straight(way, false) => square(next as u32)[way] as usize,
                        Front::Straight(way, true) => (last - square(next as u32)[way]) as usize,
                        Front::Round(_) => onward,
                    };
                    levels.resize_with(levels.len().max(at + 1), Vec::new);
                    levels[at].push(next as u32);
                    level = level.min(at);
                }
            }
        }
        order
    }

    /// Those who start where the front ends come first, so that their ways out do not cross.
    fn furthest_first(&self, front: Front, crew: &[usize]) -> Vec<usize> {
        let lead = |start: Point| match front {
            Front::Straight(way, back) => start[way] * if back { -1.0 } else { 1.0 },
            Front::Round(cell) => self.mesh.distance_m(self.mesh.middle(cell), start),
        };
        let lead = |vehicle: usize| self.claims[vehicle].start.map_or(0.0, |start| lead(self.mesh.to_grid(start)));
        let mut crew = crew.to_vec();
        crew.sort_by(|&a, &b| lead(b).total_cmp(&lead(a)).then(b.cmp(&a)));
        crew
    }

    /// Runs the front backward, joining up what lies beyond it, and finds the best place to stop.
    fn cut(&self, front: Front, order: Vec<u32>, crew: Vec<usize>, far: Option<usize>) -> Option<Cut> {
        let Self { mesh, labels, places, claims, .. } = self;
        let label = labels[order[0] as usize];
        let total: f64 = order.iter().map(|&cell| mesh.cells[cell as usize].size).sum();
        let per_share = total / crew.iter().map(|&vehicle| claims[vehicle].share).sum::<f64>();
        let dues = crew[..crew.len() - 1].iter().scan(0.0, |due, &vehicle| {
            *due += claims[vehicle].share * per_share;
            Some(*due)
        });
        let dues: Vec<f64> = dues.collect();
        // Even a cut through nothing must be near its share.
        let least_border = 0.05 * total.sqrt();

        let mut parents = Vec::from_iter(0..order.len() as u32);
        let mut sizes_and_borders = vec![(0.0, 0.0); order.len()];
        let mut best: Option<(f64, f64, usize, usize)> = None;
        for (place, &cell) in order.iter().enumerate().skip(1).rev() {
            let (mut size, mut border) = (mesh.cells[cell as usize].size, 0.0);
            for link in mesh.links(cell as usize).iter().filter(|link| labels[link.to as usize] == label) {
                let mut other = places[link.to as usize] as usize;
                if other < place {
                    border += f64::from(link.bond);
                    continue;
                }
                border -= f64::from(link.bond);
                while parents[other] as usize != other {
                    other = std::mem::replace(&mut parents[other], place as u32) as usize;
                }
                if other != place {
                    parents[other] = place as u32;
                    size += sizes_and_borders[other].0;
                    border += sizes_and_borders[other].1;
                }
            }
            sizes_and_borders[place] = (size, border);
            let above = dues.partition_point(|&due| due < size).min(dues.len() - 1);
            let nearest = above - usize::from(above > 0 && size - dues[above - 1] < dues[above] - size);
            let nearest = far.map_or(nearest, |far| far - 1);
            let due = dues[nearest];
            let miss = (size - due).abs() / due.min(total - due);
            let cost = (border + least_border) * (1.0 + (miss / MISS_SHARE).powi(2)) / (due * (total - due));
            if best.is_none_or(|best| cost < best.0) {
                best = Some((cost, miss, place, nearest + 1));
            }
        }
        let (cost, miss, reached, far) = best?;
        Some(Cut { cost, miss, reached, root: order[reached], order, parting: Parting { front, crew, far } })
    }

    fn part(&mut self, Cut { order, reached, root, parting, .. }: Cut) -> [(Vec<u32>, Vec<usize>); 2] {
        let Parting { mut crew, far, .. } = parting;
        let near_crew = crew.split_off(far);
        let (near_label, far_label) = (near_crew[0] as Label, crew[0] as Label);
        order[..reached].iter().for_each(|&cell| self.labels[cell as usize] = near_label);
        order[reached..].iter().for_each(|&cell| self.labels[cell as usize] = Label::MAX);
        let mut pending = vec![root as usize];
        while let Some(cell) = pending.pop() {
            if self.labels[cell] == Label::MAX {
                self.labels[cell] = far_label;
                pending.extend(self.mesh.neighbours(cell));
            }
        }
        let (far, near): (Vec<u32>, Vec<u32>) =
            order.iter().partition(|&&cell| self.labels[cell as usize] == far_label);
        near.iter().for_each(|&cell| self.labels[cell as usize] = near_label);
        [(near, near_crew), (far, crew)]
    }
}
