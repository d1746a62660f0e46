//! The ranges and ticks of a plot's axes.

use leadline_protocol::{program::Program, state::Variable};

use super::map_axes;

const MARGIN: f64 = 0.05;

pub fn rounded(value: f64, decimals: i32) -> f64 {
    let scale = 10_f64.powi(decimals.abs());
    // Adding zero drops the sign of a negative zero.
    0.0 + if decimals < 0 { (value / scale).round() * scale } else { (value * scale).round() / scale }
}

/// Every value that a program gives a variable.
fn mentions(program: &Program, name: &str) -> Vec<f64> {
    let mut values: Vec<f64> = program.waypoints.iter().filter_map(|each| each.at.get(name).copied()).collect();
    values.extend(program.variables.get(name));
    for region in program.regions.values() {
        values.extend(region.limits.get(name).iter().flat_map(|limit| [limit.min, limit.max]).flatten());
        if let Some(axis) = region.axes.clone().unwrap_or_else(map_axes).iter().position(|each| each == name) {
            values.extend(region.polygon.iter().map(|corner| corner[axis]));
            values
                .extend(region.circle.iter().flat_map(|it| [-1.0, 1.0].map(|side| it.centre[axis] + side * it.radius)));
        }
    }
    values
}

/// A range that holds all that there is to show and, unless `fitted`, the variable's usual values.
pub fn range(program: &Program, name: &str, track: impl Iterator<Item = f64>, fitted: bool) -> [f64; 2] {
    let usual = Variable::named(name).map_or([0.0, 10.0], Variable::usual_range);
    let mut values = mentions(program, name);
    values.extend(track);
    if !fitted || values.is_empty() {
        values.extend(usual);
    }
    let (least, most) = values.iter().fold((f64::MAX, f64::MIN), |(least, most), &it| (least.min(it), most.max(it)));
    let margin = ((most - least) * MARGIN).max((usual[1] - usual[0]) / 500.0);
    [least - margin, most + margin]
}

/// A few round values in a range.
pub fn ticks([least, most]: [f64; 2]) -> Vec<f64> {
    let rough = (most - least) / 6.0;
    let power = rough.log10().floor();
    let steps = [1.0, 2.0, 5.0, 10.0].map(|each| each * 10_f64.powf(power));
    let Some(step) = steps.into_iter().find(|&step| step >= rough && step.is_normal()) else { return Vec::new() };
    let values = (0..8).map(|count| rounded(((least / step).ceil() + f64::from(count)) * step, -power as i32));
    values.filter(|&value| value <= most).collect()
}
