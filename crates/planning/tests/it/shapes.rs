//! Areas to plan.

use std::f64::consts::TAU;

use leadline_planning::coverage::Site;
use leadline_planning::geometry::{Ring, Shape};
use leadline_planning::{Point, Vector};
use proptest::prelude::*;

pub fn ring(points: &[[f64; 2]]) -> Ring {
    points.iter().copied().map(Point::from).collect()
}

pub fn rectangle([west, south]: [f64; 2], [east, north]: [f64; 2]) -> Ring {
    ring(&[[west, south], [east, south], [east, north], [west, north]])
}

pub fn site(outline: Ring, holes: Vec<Ring>) -> Site {
    Site { area: vec![Shape { outline, holes }], ..Site::default() }
}

/// A concave ring that cannot cross itself: each corner is on a spoke of its own.
fn star(centre: [f64; 2], radii: &[f64]) -> Ring {
    let spoke = |index: usize| (TAU * index as f64 / radii.len() as f64).sin_cos();
    (0..radii.len())
        .map(|index| Point::from(centre) + Vector::new(spoke(index).1, spoke(index).0) * radii[index])
        .collect()
}

/// The same ring as a careless program saves it: with repeated points, and points along its edges.
fn cluttered(ring: Ring) -> Ring {
    let next = |index: usize| ring[(index + 1) % ring.len()];
    (0..ring.len()).flat_map(|index| [ring[index], ring[index], ring[index].lerp(&next(index), 0.5)]).collect()
}

/// Holes lie on a grid within the outline, so they never cut the water in two. Some are slivers.
fn holes() -> impl Strategy<Value = Vec<Ring>> {
    let shape = prop_oneof![
        prop::collection::vec(2.0..7.0, 3..8).prop_map(|radii| star([0.0, 0.0], &radii)),
        (1..7, 1..7).prop_map(|(x, y): (i32, i32)| rectangle([-x as f64, -y as f64], [x as f64, y as f64])),
        (-7.0..7.0).prop_map(|y: f64| ring(&[[-7.0, -y], [7.0, y], [7.0, y + 0.01]])),
    ];
    let place = |(index, hole): (usize, Option<Ring>)| {
        let centre = Vector::new((index % 2) as f64, (index / 2) as f64) * 24.0 - Vector::repeat(12.0);
        Some(hole?.into_iter().map(|point| point + centre).collect())
    };
    prop::collection::vec(prop::option::of(shape), 4)
        .prop_map(move |holes| holes.into_iter().enumerate().filter_map(place).collect())
}

/// About 100 m across, with all the oddities that real files have.
pub fn awkward_site() -> impl Strategy<Value = Site> {
    let outline = prop_oneof![
        prop::collection::vec(38.0..70.0, 8..20).prop_map(|radii| star([0.0, 0.0], &radii)),
        (30..50, 30..50).prop_map(|(x, y): (i32, i32)| rectangle([-x as f64, -y as f64], [x as f64, y as f64])),
        Just(ring(&[
            [-30.0, -30.0],
            [60.0, -30.0],
            [60.0, -18.0],
            [30.0, -18.0],
            [30.0, 30.0],
            [90.0, 30.0],
            [90.0, 30.01],
            [-30.0, 30.01]
        ])),
    ];
    (outline, holes(), any::<[bool; 2]>()).prop_map(|(mut outline, mut holes, [clutter, reverse])| {
        if clutter {
            (outline, holes) = (cluttered(outline), holes.into_iter().map(cluttered).collect());
        }
        if reverse {
            outline.reverse();
        }
        site(outline, holes)
    })
}
