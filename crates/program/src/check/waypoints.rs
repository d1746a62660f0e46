//! Checking waypoints.

use leadline_protocol::program::{Program, ProgramWaypoint};

use super::Problems;
use crate::limits;
use crate::shape::Shape;
use crate::vocabulary::{Vocabulary, in_range};

pub fn check(program: &Program, vocabulary: &Vocabulary, problems: &mut Problems) {
    let shape = |name: &String| program.regions.get(name).filter(|region| region.is_on_map()).and_then(Shape::of);
    let is_zone = |name: &&String| program.keep_out.contains(name);
    let zones: Vec<_> = program.regions.keys().filter(is_zone).filter_map(|name| Some((name, shape(name)?))).collect();
    let fence = program.fence.as_ref().and_then(|name| Some((name, shape(name)?)));
    for (index, waypoint) in program.waypoints.iter().enumerate() {
        let path = format!("waypoints[{index}]");
        check_waypoint(&path, waypoint, vocabulary, problems);
        let (Some(&east_m), Some(&north_m)) = (waypoint.at.get("east_m"), waypoint.at.get("north_m")) else { continue };
        let covers = |shape: &Shape| shape.reaches([east_m, north_m], [0.0; 2]);
        if let Some((name, _)) = zones.iter().find(|(_, shape)| covers(shape)) {
            problems.add(format_args!("{path}.at"), format!("The waypoint is inside the keep-out zone \"{name}\"."));
        } else if let Some((name, _)) = fence.as_ref().filter(|(_, shape)| !covers(shape)) {
            problems.add(format_args!("{path}.at"), format!("The waypoint is outside the fence \"{name}\"."));
        }
    }
}

fn check_waypoint(path: &str, waypoint: &ProgramWaypoint, vocabulary: &Vocabulary, problems: &mut Problems) {
    let has = |name: &str| waypoint.at.contains_key(name);
    if waypoint.at.is_empty() {
        problems.add(format_args!("{path}.at"), "Say where the waypoint is, as in { east_m = 40, north_m = 0 }.");
    }
    if has("depth_m") && has("altitude_m") {
        problems.add(format_args!("{path}.at"), "Give a depth or an altitude, not both.");
    }
    if waypoint.at.get("speed_m_s") == Some(&0.0) && (has("east_m") || has("north_m")) {
        let message = "This is the speed on the way to the waypoint, so at 0 it would never be reached.";
        problems.add(format_args!("{path}.at.speed_m_s"), message);
    }
    for (name, value) in &waypoint.at {
        problems.test(format_args!("{path}.at.{name}"), || vocabulary.setting(name, *value));
    }
    let check_tolerance = |tolerance: f64| in_range("a tolerance", tolerance, 0.01, limits::REACH_M);
    if let Some(within_m) = waypoint.within_m {
        problems.test(format_args!("{path}.within_m"), || check_tolerance(within_m));
    }
    for (name, tolerance) in &waypoint.within {
        problems.test(format_args!("{path}.within.{name}"), || match vocabulary.writable(name)? {
            _ if has(name) => check_tolerance(*tolerance),
            _ => Err(format!("The waypoint has a tolerance for {name}, but no {name} to reach.")),
        });
    }
}
