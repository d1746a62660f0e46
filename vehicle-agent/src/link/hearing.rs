//! What the failsafes and the dead-man timer need to know of the link. It is all on the link clock, so it goes stale by
//! itself if the radio stalls.

use leadline_protocol::{safety::Stick, wire::LinkClockMs};

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Hearing {
    station_ms: LinkClockMs,
    operator_ms: LinkClockMs,
    /// With its deadline.
    stick: Option<(Stick, LinkClockMs)>,
}

impl Hearing {
    /// Until something is heard, the ages count from `start_ms`.
    pub fn since(start_ms: LinkClockMs) -> Self {
        Self { station_ms: start_ms, operator_ms: start_ms, stick: None }
    }

    pub fn link_age_s(&self, now_ms: LinkClockMs) -> f64 {
        now_ms.saturating_sub(self.station_ms) as f64 / 1000.0
    }

    pub fn operator_age_s(&self, now_ms: LinkClockMs) -> f64 {
        now_ms.saturating_sub(self.operator_ms) as f64 / 1000.0
    }

    pub fn stick(&self, now_ms: LinkClockMs) -> Option<Stick> {
        self.stick.filter(|(_, deadline_ms)| now_ms <= *deadline_ms).map(|(stick, _)| stick)
    }

    pub(super) fn hear_station(&mut self, now_ms: LinkClockMs) {
        self.station_ms = now_ms;
    }

    pub(super) fn hear_operator(&mut self, now_ms: LinkClockMs, age_ms: u64) {
        self.operator_ms = now_ms.saturating_sub(age_ms);
    }

    /// Whatever its deadline says, a stick lives no longer than its life from now.
    pub(super) fn hear_stick(&mut self, now_ms: LinkClockMs, stick: Stick, deadline_ms: LinkClockMs) {
        self.stick = stick.is_in_range().then_some((stick, deadline_ms.min(now_ms + Stick::LIFE_MS)));
    }

    pub(super) fn drop_stick(&mut self) {
        self.stick = None;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stick_is_obeyed_only_while_fresh_and_in_range() {
        let (mut hearing, ahead) = (Hearing::since(0), Stick { ahead: 1.0, ..Stick::default() });
        hearing.hear_stick(1000, ahead, 1300);
        assert_eq!((hearing.stick(1300), hearing.stick(1301)), (Some(ahead), None));
        hearing.hear_stick(2000, ahead, 1999);
        assert_eq!(hearing.stick(2000), None);
        hearing.hear_stick(3000, ahead, u64::MAX);
        assert_eq!((hearing.stick(3000), hearing.stick(3001 + Stick::LIFE_MS)), (Some(ahead), None));
        hearing.hear_stick(3100, Stick { turn: 7.0, ..ahead }, 3500);
        assert_eq!(hearing.stick(3100), None);
    }
}
