//! The pairs of frames that the map says should overlap.

use std::collections::{BTreeMap, BTreeSet};
use std::f64::consts::TAU;

use super::map::{Map, median, place};

/// As a share of a frame.
const MIN_OVERLAP: f64 = 0.08;
const WIDE_OVERLAP: f64 = 0.4;
const DIRECTIONS: f64 = 8.0;
/// Where a vehicle held station, only so many of the frames in one square are considered.
const MAX_PER_SQUARE: usize = 64;

/// The share of the first frame that the second is believed to show.
pub(super) fn overlap(map: &Map, [from, to]: [usize; 2]) -> f64 {
    const SIDE: usize = 8;
    let Some(between) = map.between([from, to]) else { return 0.0 };
    let shown = map.frames[from].grid(SIDE).filter(|at| map.frames[to].contains(between.transform_point(at)));
    shown.count() as f64 / (SIDE * SIDE) as f64
}

/// For each frame, the best `worth_trying` neighbour of each kind that it has no link to yet. The kinds are by direction,
/// by width of overlap and by whether it is of the same pass. So the work for a frame is bounded however many cover it.
pub(super) fn predicted_pairs(map: &Map, worth_trying: &dyn Fn([usize; 2]) -> bool) -> Vec<[usize; 2]> {
    let mut partners = vec![Vec::new(); map.len()];
    let link = |partners: &mut [Vec<usize>], [a, b]: [usize; 2]| {
        partners[a].push(b);
        partners[b].push(a);
    };
    map.links.iter().for_each(|known| link(&mut partners, known.frames));
    let mut pairs = Vec::new();
    for frames in map.members() {
        let side = median(frames.iter().map(|&frame| map.reach(frame)).collect());
        let square_of = |frame: usize| place(&map.poses[frame]).map(|at| (at / side).floor().clamp(-1e9, 1e9) as i64);
        let mut squares: BTreeMap<(i64, i64), Vec<usize>> = BTreeMap::new();
        for &frame in &frames {
            squares.entry((square_of(frame).x, square_of(frame).y)).or_default().push(frame);
        }
        for &frame in &frames {
            let apart = |other: usize| place(&map.poses[other]) - place(&map.poses[frame]);
            let near = |other: &usize| apart(*other).norm() < (map.reach(frame) + map.reach(*other)) / 2.0;
            let pass = frame - (0..frame).rev().take_while(near).count()
                ..=frame + (frame + 1..map.len()).take_while(near).count();
            let kind = |other: usize, shared: f64| {
                let direction =
                    (apart(other).y.atan2(apart(other).x) / TAU * DIRECTIONS).round().rem_euclid(DIRECTIONS);
                (direction as u8, shared > WIDE_OVERLAP, pass.contains(&other))
            };
            let mut had: BTreeSet<_> =
                partners[frame].iter().map(|&other| kind(other, overlap(map, [frame, other]))).collect();
            let home = square_of(frame);
            let mut others: Vec<(usize, f64)> = (0..9)
                .filter_map(|index| squares.get(&(home.x + index % 3 - 1, home.y + index / 3 - 1)))
                .flat_map(|square| {
                    let stride = square.len().div_ceil(MAX_PER_SQUARE);
                    square.iter().copied().skip(frame % stride).step_by(stride)
                })
                .filter(|other| *other != frame && near(other) && !partners[frame].contains(other))
                .map(|other| (other, overlap(map, [frame, other])))
                .collect();
            others.sort_by(|a, b| b.1.total_cmp(&a.1));
            for (other, shared) in others {
                let pair = [frame.min(other), frame.max(other)];
                if shared >= MIN_OVERLAP && worth_trying(pair) && had.insert(kind(other, shared)) {
                    link(&mut partners, pair);
                    pairs.push(pair);
                }
            }
        }
    }
    pairs
}
