//! The limits of size, which come first so that every other check is quick.

use leadline_protocol::program::Program;

use super::{Problems, blocks};
use crate::limits;

pub fn check(program: &Program, problems: &mut Problems) {
    let mut at_most = |path: &str, what: &str, count: usize, most: usize| {
        if count > most {
            problems.add(path, format!("There are {count} {what}. The most is {most}."));
        }
    };
    at_most("waypoints", "waypoints", program.waypoints.len(), limits::WAYPOINTS);
    at_most("regions", "regions", program.regions.len(), limits::REGIONS);
    at_most("rules", "rules", program.rules.len(), limits::RULES);
    at_most("variables", "variables", program.variables.len(), limits::USER_VARIABLES);
    at_most("keep_out", "keep-out zones", program.keep_out.len(), limits::REGIONS);
    let corners = program.regions.values().map(|region| region.polygon.len()).sum();
    at_most("regions", "corners in all", corners, limits::CORNERS_IN_ALL);
    for (name, region) in &program.regions {
        at_most(&format!("regions.{name}.polygon"), "corners", region.polygon.len(), limits::CORNERS);
        at_most(&format!("regions.{name}"), "regions in it", region.any.len() + region.all.len(), limits::REGIONS);
    }
    let mut code_bytes = 0;
    for (path, code) in blocks(program) {
        at_most(&path, "bytes of code", code.len(), limits::CODE_BYTES);
        code_bytes += code.len();
    }
    at_most("code", "bytes of code in all", code_bytes, limits::CODE_BYTES_IN_ALL);

    let mut name =
        |path: &str, name: &str| at_most(path, "characters in a name", name.chars().count(), limits::NAME_CHARS);
    name("name", &program.name);
    program.regions.keys().for_each(|key| name("regions", key));
    program.variables.keys().for_each(|key| name("variables", key));
    for (index, waypoint) in program.waypoints.iter().enumerate() {
        name(&format!("waypoints[{index}].name"), &waypoint.name);
    }
    for (index, rule) in program.rules.iter().enumerate() {
        name(&format!("rules[{index}].name"), &rule.name);
    }
}
