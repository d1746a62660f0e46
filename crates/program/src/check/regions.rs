//! Checking regions and what refers to them.

use leadline_protocol::program::{Limit, Program, Region};

use super::Problems;
use crate::vocabulary::{Vocabulary, in_range};
use crate::{limits, regions, shape};

/// Returns the order to work them out in.
pub fn check(program: &Program, vocabulary: &Vocabulary, problems: &mut Problems) -> Vec<usize> {
    for (name, region) in &program.regions {
        let path = format!("regions.{name}");
        if name.trim().is_empty() {
            problems.add(&path, "A region needs a name.");
        }
        check_region(&path, region, vocabulary, problems);
    }
    for (index, name) in program.keep_out.iter().enumerate() {
        problems.test(format_args!("keep_out[{index}]"), || vocabulary.map_region(name));
    }
    if let Some(name) = &program.fence {
        problems.test("fence", || vocabulary.map_region(name));
        if program.keep_out.contains(name) {
            problems.add("fence", format!("The region \"{name}\" cannot be both the fence and a keep-out zone."));
        }
    }
    for (index, rule) in program.rules.iter().enumerate() {
        problems.test(format_args!("rules[{index}].when"), || match rule.when.as_str() {
            "" => Err("Name the region that starts this rule.".to_owned()),
            name => vocabulary.region(name),
        });
    }
    regions::order(program, vocabulary).unwrap_or_else(|cycle| {
        let names: Vec<&str> = cycle.iter().map(|index| vocabulary.regions[*index].as_str()).collect();
        let message = format!("These regions form a cycle, so none can be worked out: {}.", names.join(" → "));
        problems.add(format_args!("regions.{}", names[0]), message);
        Vec::new()
    })
}

fn check_region(path: &str, region: &Region, vocabulary: &Vocabulary, problems: &mut Problems) {
    let has_shape = region.circle.is_some() || !region.polygon.is_empty();
    if !has_shape && region.limits.is_empty() && region.any.is_empty() && region.all.is_empty() && region.not.is_none()
    {
        problems.add(path, "The region is empty. Give it a limit, a polygon, a circle, or any, all or not.");
    }
    for (key, names) in [("any", &region.any), ("all", &region.all)] {
        for (index, name) in names.iter().enumerate() {
            problems.test(format_args!("{path}.{key}[{index}]"), || vocabulary.region(name));
        }
    }
    if let Some(name) = &region.not {
        problems.test(format_args!("{path}.not"), || vocabulary.region(name));
    }
    for (name, limit) in &region.limits {
        problems
            .test(format_args!("{path}.{name}"), || vocabulary.readable(name).and_then(|_| check_limit(name, limit)));
    }
    problems.test(format_args!("{path}.hysteresis"), || check_hysteresis(region.hysteresis));
    if has_shape {
        check_shape(path, region, vocabulary, problems);
    } else if region.axes.is_some() {
        problems.add(format_args!("{path}.axes"), "Axes need a polygon or a circle to go with them.");
    }
}

fn check_hysteresis(hysteresis: Option<f64>) -> Result<f64, String> {
    in_range("the hysteresis", hysteresis.unwrap_or(0.0), 0.0, limits::MAGNITUDE)
}

fn check_limit(name: &str, limit: &Limit) -> Result<f64, String> {
    let is_heading = name == "heading_deg";
    let (least, most) = if is_heading { (0.0, 360.0) } else { (-limits::MAGNITUDE, limits::MAGNITUDE) };
    for bound in limit.min.into_iter().chain(limit.max) {
        in_range(name, bound, least, most)?;
    }
    match (limit.min, limit.max) {
        (None, None) => Err("Give a min, a max or both.".to_owned()),
        (Some(min), Some(max)) if min > max && !is_heading => {
            Err(format!("The min of {min} is above the max of {max}, so it could never hold."))
        }
        _ => check_hysteresis(limit.hysteresis),
    }
}

fn check_shape(path: &str, region: &Region, vocabulary: &Vocabulary, problems: &mut Problems) {
    let axes = regions::axes(region);
    problems.test(format_args!("{path}.axes"), || match axes {
        [x, y] if x == y => Err("The two axes must be different variables.".to_owned()),
        [x, y] => vocabulary.readable(x).and_then(|_| vocabulary.readable(y)),
    });
    let reach = if axes == ["east_m", "north_m"] { limits::REACH_M } else { limits::MAGNITUDE };
    let check_point = |point: &[f64; 2]| (0..2).try_for_each(|i| in_range(axes[i], point[i], -reach, reach).map(drop));
    match region.circle {
        Some(_) if !region.polygon.is_empty() => {
            problems.add(path, "Give a polygon or a circle, not both. Two regions can be joined with any or all.");
        }
        Some(circle) => problems.test(format_args!("{path}.circle"), || {
            check_point(&circle.centre).and_then(|()| in_range("the radius", circle.radius, 0.001, reach))
        }),
        None => problems.test(format_args!("{path}.polygon"), || {
            region.polygon.iter().try_for_each(check_point)?;
            if let Some((first, second)) = shape::crossing(&region.polygon) {
                return Err(format!("The polygon crosses itself, after corners {} and {}.", first + 1, second + 1));
            }
            let flat = || "A polygon needs three corners or more that are not in a line.".to_owned();
            shape::has_area(&region.polygon).then_some(()).ok_or_else(flat)
        }),
    }
}
