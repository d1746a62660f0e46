//! Keeps watch on the battery and the position, and reports each change once.

use leadline_protocol::{Event, Severity};

/// A shorter gap in the fixes is ridden out.
const FIX_GRACE_S: f64 = 1.0;
/// The level must rise this far above a mark before that mark is reported again.
const RECHARGED_PCT: f64 = 5.0;
const BATTERY_MARKS: [(f64, Severity, &str, &str); 3] = [
    (20.0, Severity::Warning, "battery_low", "The battery is down to 20%. Plan the return."),
    (10.0, Severity::Alarm, "battery_critical", "The battery is down to 10%. Return home now."),
    (0.0, Severity::Alarm, "battery_flat", "The battery is flat and the motors are off. Recover the vehicle."),
];
const READS_FLAT: &str = "The battery reads 0%. The motors will run for as long as they can. Recover the vehicle.";

#[derive(Default)]
pub struct Watch {
    marks_passed: usize,
    /// `None` until the first fix.
    fix_age_s: Option<f64>,
}

impl Watch {
    pub fn battery(&mut self, battery_pct: f64, is_gauge_exact: bool) -> Option<Event> {
        let passed = |level_pct: f64| BATTERY_MARKS.iter().filter(|mark| level_pct <= mark.0).count();
        let before = self.marks_passed;
        self.marks_passed = before.min(passed(battery_pct - RECHARGED_PCT)).max(passed(battery_pct));
        (self.marks_passed > before).then(|| {
            let (_, severity, code, message) = BATTERY_MARKS[self.marks_passed - 1];
            Event::new(severity, code, if battery_pct <= 0.0 && !is_gauge_exact { READS_FLAT } else { message })
        })
    }

    pub fn position(&mut self, has_fix: bool, step_s: f64) -> Option<Event> {
        let was_lost = self.position_lost();
        self.fix_age_s = if has_fix { Some(0.0) } else { self.fix_age_s.map(|age_s| age_s + step_s) };
        match (was_lost, self.position_lost()) {
            (false, true) => Some(Event::new(
                Severity::Alarm,
                "position_lost",
                "Position or heading lost. It keeps its place by dead reckoning while it can, then stops its motors.",
            )),
            (true, false) => Some(Event::new(Severity::Info, "position_regained", "Position and heading are back.")),
            _ => None,
        }
    }

    pub fn position_lost(&self) -> bool {
        self.fix_age_s.is_some_and(|age_s| age_s > FIX_GRACE_S)
    }
}
