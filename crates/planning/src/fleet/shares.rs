//! How much ground each vehicle should get, for all to finish together and none to outlast its battery.

/// Tours aim this far within an endurance, since their times cannot be set exactly.
const ENDURANCE_USED: f64 = 0.97;

/// A vehicle's time is taken to be `transit_s`, plus its ground over its rate.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Pace {
    pub rate_m2_s: f64,
    pub transit_s: f64,
    /// Infinite if it has no limit.
    pub endurance_s: f64,
}

/// Square metres for each vehicle. One that would get less than `least_m2` gets none.
///
/// If the batteries cannot do it all, each is overdrawn by the same factor.
pub fn areas_m2(paces: &[Pace], total_m2: f64, least_m2: f64) -> Vec<f64> {
    let mut paces = paces.to_vec();
    if paces.iter().all(|pace| pace.endurance_s <= 0.0) {
        paces.iter_mut().for_each(|pace| pace.endurance_s = f64::INFINITY);
    }
    loop {
        let areas = finishing_together(&paces, total_m2);
        let working = || (0..areas.len()).filter(|&vehicle| areas[vehicle] > 0.0);
        match working().rev().min_by(|&a, &b| areas[a].total_cmp(&areas[b])) {
            Some(least) if areas[least] < least_m2 && working().count() > 1 => paces[least].endurance_s = 0.0,
            _ => return areas,
        }
    }
}

fn finishing_together(paces: &[Pace], total_m2: f64) -> Vec<f64> {
    let longest_s = ENDURANCE_USED * paces.iter().map(|pace| pace.endurance_s).fold(0.0, f64::max);
    let areas_by = |end_s: f64| {
        paces.iter().map(move |pace| {
            let working_s = end_s.min(ENDURANCE_USED * pace.endurance_s * (end_s / longest_s).max(1.0));
            pace.rate_m2_s * (working_s - pace.transit_s).max(0.0)
        })
    };
    let (mut early_s, mut late_s) = (0.0, 1e18);
    for _ in 0..120 {
        let middle_s = f64::midpoint(early_s, late_s);
        *(if areas_by(middle_s).sum::<f64>() < total_m2 { &mut early_s } else { &mut late_s }) = middle_s;
    }
    areas_by(late_s).collect()
}
