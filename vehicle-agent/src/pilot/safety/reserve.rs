//! The charge that it takes to get home, round the zones and against the current.

use std::f64::consts::TAU;

use leadline_planning::{Point, Vector, navigation::Errand};
use leadline_protocol::Hull;

use crate::pilot::{
    Pilot,
    chore::{Chore, Outcome},
    navigator::Fix,
};

/// The sailor's rule of thirds: a little more than as much again as the way takes, for a battery that fades.
const MARGIN: f64 = 2.1;
/// For deciding, and for slowing down at the end.
const EXTRA_S: f64 = 15.0;
/// The share of cruising power that does not go to the motors.
const HOTEL_SHARE: f64 = 0.1;
/// The battery's drain is measured each time that it has fallen this far.
const MEASURED_OVER_PCT: f64 = 0.3;
/// A rise of this much is a charge, and not noise.
const RECHARGED_PCT: f64 = 5.0;
/// Once short, the battery needs this much more to be enough.
const HYSTERESIS_PCT: f64 = 2.0;
/// A way home that starts further back than this is laid again before it is believed.
const STALE_M: f64 = 5.0;

#[derive(Default)]
pub struct Reserve {
    /// The last way home that was laid. Where there was none, a straight line that counts twice.
    way: Option<Vec<Point>>,
    has_no_way: bool,
    laying: Option<Chore<Vec<Point>>>,
    /// The run since that way's start. To go back over it is always a way home, so few ways need laying.
    run_m: f64,
    /// The battery's lowest reading at the last measurement, and the seconds of cruising power used since.
    mark: Option<(f64, f64)>,
    /// At cruising power.
    measured_pct_s: f64,
    needed_pct: f64,
    is_short: bool,
}

impl Reserve {
    pub fn forget_way(&mut self) {
        (self.way, self.laying) = (None, None);
    }

    pub fn is_short(&self) -> bool {
        self.is_short
    }

    pub fn has_no_way(&self) -> bool {
        self.has_no_way
    }

    fn measure(&mut self, battery_pct: f64, cruising_s: f64) {
        let (level_pct, used_s) = self.mark.get_or_insert((battery_pct, 0.0));
        *used_s += cruising_s;
        let fallen_pct = *level_pct - battery_pct;
        // A gauge that steps in whole percents may take its first step at once.
        if fallen_pct >= MEASURED_OVER_PCT && *used_s > 5.0 {
            self.measured_pct_s += (fallen_pct / *used_s - self.measured_pct_s) * 0.7;
        }
        if !(-RECHARGED_PCT..MEASURED_OVER_PCT).contains(&fallen_pct) {
            self.mark = Some((battery_pct, 0.0));
        }
    }

    /// The seconds of cruising power that the way home takes.
    fn cruising_s(&self, hull: &Hull, drift_m_s: Vector) -> f64 {
        let upstream = (-drift_m_s).try_normalize(1e-9).unwrap_or(Vector::x());
        let legs = self.way.iter().flat_map(|way| way.windows(2)).map(|leg| leg[1] - leg[0]);
        let way_s: f64 = legs.map(|leg| leg_s(leg, hull, drift_m_s)).sum();
        let extra_m = self.run_m + TAU * hull.turn_radius_m;
        way_s * if self.has_no_way { 2.0 } else { 1.0 } + leg_s(upstream * extra_m, hull, drift_m_s) + EXTRA_S
    }
}

/// As a share of cruising power. Drag goes as the square of the speed, and so power as its cube.
fn power(water_m_s: f64, hull: &Hull) -> f64 {
    HOTEL_SHARE + (1.0 - HOTEL_SHARE) * (water_m_s / hull.cruise_speed_m_s).powi(3)
}

/// Seconds of cruising power for one leg, at the speed that the follower would take it.
fn leg_s(leg: Vector, hull: &Hull, drift_m_s: Vector) -> f64 {
    let Some(along) = leg.try_normalize(1e-9) else { return 0.0 };
    let water_m_s = match hull.turn_radius_m > 0.0 {
        true => hull.cruise_speed_m_s.max(1.5 * drift_m_s.norm()),
        false => (along * hull.cruise_speed_m_s - drift_m_s).norm(),
    };
    let water_m_s = water_m_s.min(hull.max_speed_m_s);
    let forward_m_s = (water_m_s.powi(2) - drift_m_s.perp(&along).powi(2)).max(0.0).sqrt();
    let ground_m_s = (forward_m_s + drift_m_s.dot(&along)).max(0.05 * hull.cruise_speed_m_s);
    leg.norm() / ground_m_s * power(water_m_s, hull)
}

impl Pilot {
    /// Whether the battery has no more than it takes to get home.
    pub(super) fn weigh_reserve(&mut self, step_s: f64) -> bool {
        let (Some(fix), Some(battery_pct)) = (self.fix, self.readings.battery_pct) else {
            return self.safety.reserve.is_short;
        };
        let reserve = &mut self.safety.reserve;
        reserve.measure(battery_pct, power(fix.water_m_s.norm(), &self.hull) * step_s);
        reserve.run_m += (fix.water_m_s + fix.drift_m_s).norm() * step_s;
        if reserve.way.is_none() {
            self.lay_way_home(&fix);
        }
        let mut is_short = self.compare_reserve(&fix, battery_pct);
        if self.safety.reserve.laying.is_some() || (is_short && self.safety.reserve.run_m > STALE_M) {
            self.lay_way_home(&fix);
            is_short = self.compare_reserve(&fix, battery_pct);
        }
        let reserve = &mut self.safety.reserve;
        if reserve.laying.is_none() {
            reserve.is_short = is_short;
        }
        reserve.is_short
    }

    fn compare_reserve(&mut self, fix: &Fix, battery_pct: f64) -> bool {
        let (reserve_pct, reserve) = (self.safety.settings().reserve_pct, &mut self.safety.reserve);
        let rated_pct_s = self.hull.endurance_s.map_or(0.0, |endurance_s| 100.0 / endurance_s);
        let drain_pct_s = rated_pct_s.max(reserve.measured_pct_s);
        reserve.needed_pct = MARGIN * drain_pct_s * reserve.cruising_s(&self.hull, fix.drift_m_s);
        battery_pct <= reserve.needed_pct + reserve_pct + if reserve.is_short { HYSTERESIS_PCT } else { 0.0 }
    }

    fn lay_way_home(&mut self, fix: &Fix) -> Option<()> {
        let (home, chart, workplace) = (self.home_point()?, self.chart()?, self.workplace);
        let errand = Errand { turn_radius_m: 0.0, ..self.errand(fix, home, None) };
        let reserve = &mut self.safety.reserve;
        let laying =
            reserve.laying.get_or_insert_with(|| Chore::start(workplace, move || chart.way(errand)).never_waited_for());
        (reserve.way, reserve.has_no_way) = match laying.poll() {
            Outcome::Pending => return None,
            Outcome::Done(way) => (Some([fix.position].into_iter().chain(way).collect()), false),
            Outcome::Failed => (Some(vec![fix.position, home]), true),
        };
        (reserve.laying, reserve.run_m) = (None, 0.0);
        Some(())
    }

    pub(super) fn battery_figures(&self) -> String {
        format!(
            "The battery is at {:.1}%. The way home takes about {:.1}%, and the reserve is {}%.",
            self.readings.battery_pct.unwrap_or(0.0),
            self.safety.reserve.needed_pct,
            self.safety.settings().reserve_pct
        )
    }
}
