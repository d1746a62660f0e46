//! What the visual-lock indicator says.

use leadline_protocol::{UnixMs, mosaic::VisualLock};

/// A vehicle at rest keeps only a picture every 10 s.
const STALE_AFTER_MS: i64 = 15_000;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum LockState {
    /// No frame has been registered, up to the moment on show.
    Absent,
    Locked,
    Unlocked,
    /// The last registered frame is too old to speak for the present.
    Stale,
}

impl LockState {
    /// `shown_ms` is the moment on show, by the vehicle's clock.
    pub fn of(lock: Option<&VisualLock>, shown_ms: Option<UnixMs>, link_lost: bool) -> Self {
        match lock {
            None => Self::Absent,
            Some(lock) if link_lost || shown_ms.is_some_and(|now| now - lock.time_ms > STALE_AFTER_MS) => Self::Stale,
            Some(lock) if lock.locked => Self::Locked,
            Some(_) => Self::Unlocked,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_old_lock_or_one_over_a_lost_link_never_passes_for_a_lock() {
        let lock = VisualLock {
            vehicle: "rov".parse().unwrap(),
            frame: 1,
            time_ms: 0,
            locked: true,
            strength: 0.8,
            correction_east_m: 0.0,
            correction_north_m: 0.0,
        };
        assert_eq!(LockState::of(Some(&lock), Some(1000), false), LockState::Locked);
        assert_eq!(LockState::of(Some(&lock), Some(20_000), false), LockState::Stale);
        assert_eq!(LockState::of(Some(&lock), Some(1000), true), LockState::Stale);
    }
}
