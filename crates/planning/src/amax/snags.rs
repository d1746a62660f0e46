//! Places where the vehicle could not go as it had planned.

use crate::Point;

/// The cause may move off. A second snag in one place is for good.
const SHUNNED_S: f64 = 300.0;

#[derive(Debug, Clone)]
pub struct Snag {
    pub at: Point,
    /// What it saw there. A thin pile fades from the map once the vehicle is far off.
    pub echoes: Vec<Point>,
    until_s: Option<f64>,
}

#[derive(Default)]
pub struct Snags(Vec<Snag>);

impl Snags {
    /// Snags within `same_m` of each other are in one place.
    pub fn add(&mut self, at: Point, echoes: Vec<Point>, time_s: f64, same_m: f64) {
        let is_new = self.0.iter().all(|snag| (snag.at - at).norm() >= same_m);
        self.0.push(Snag { at, echoes, until_s: is_new.then_some(time_s + SHUNNED_S) });
    }

    pub fn in_force(&self, time_s: f64) -> Vec<Snag> {
        self.0.iter().filter(|snag| snag.until_s.is_none_or(|until_s| time_s < until_s)).cloned().collect()
    }
}
