//! Turns held keys, buttons and a gamepad into a stick, and says when to send it.

use leadline_protocol::{UnixMs, safety::Stick};

/// A quarter of the stick's life, so that one lost request does not cut the thrust.
const REPEAT_MS: i64 = 150;
/// A worn gamepad does not rest at zero.
const DEAD_ZONE: f64 = 0.15;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Control {
    Ahead,
    Astern,
    Port,
    Starboard,
    SlidePort,
    SlideStarboard,
    Up,
    Down,
}

impl Control {
    /// By `KeyboardEvent.code`, which is the key's place whatever the layout.
    pub fn of_key(code: &str) -> Option<Self> {
        Some(match code {
            "KeyW" | "ArrowUp" => Self::Ahead,
            "KeyS" | "ArrowDown" => Self::Astern,
            "KeyA" | "ArrowLeft" => Self::Port,
            "KeyD" | "ArrowRight" => Self::Starboard,
            "KeyQ" => Self::SlidePort,
            "KeyE" => Self::SlideStarboard,
            "KeyR" => Self::Up,
            "KeyF" => Self::Down,
            _ => return None,
        })
    }
}

/// A gamepad's first four axes: right and down on the left stick, then on the right one.
pub fn of_gamepad(axes: &[f64]) -> Stick {
    let axis = |at: usize| match axes.get(at) {
        Some(value) if value.abs() > DEAD_ZONE => {
            value.signum() * (value.abs().min(1.0) - DEAD_ZONE) / (1.0 - DEAD_ZONE)
        }
        _ => 0.0,
    };
    Stick { turn: axis(0), ahead: -axis(1), sideways: axis(2), down: axis(3) }
}

/// `power` scales all but the turn, which a slow boat needs in full.
pub fn combine(is_held: impl Fn(Control) -> bool, gamepad: Stick, power: f64) -> Stick {
    let axis =
        |more, less, analogue: f64| (f64::from(is_held(more)) - f64::from(is_held(less)) + analogue).clamp(-1.0, 1.0);
    Stick {
        ahead: power * axis(Control::Ahead, Control::Astern, gamepad.ahead),
        turn: axis(Control::Starboard, Control::Port, gamepad.turn),
        sideways: power * axis(Control::SlideStarboard, Control::SlidePort, gamepad.sideways),
        down: power * axis(Control::Down, Control::Up, gamepad.down),
    }
}

/// Sends a held stick again and again, a released one once, and one at a time so that none overtakes another.
#[derive(Debug, Default)]
pub struct Pacer {
    was_held: bool,
    sent_ms: UnixMs,
    in_flight: bool,
}

impl Pacer {
    /// Whether to send it now. If so, call [`Self::landed`] when the request has ended.
    pub fn take_off(&mut self, stick: Stick, now_ms: UnixMs) -> bool {
        let is_held = stick != Stick::default();
        // The clock may be set back.
        let is_due = is_held != self.was_held || is_held && (now_ms - self.sent_ms).abs() >= REPEAT_MS;
        if self.in_flight || !is_due {
            return false;
        }
        *self = Self { was_held: is_held, sent_ms: now_ms, in_flight: true };
        true
    }

    pub fn landed(&mut self) {
        self.in_flight = false;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const AHEAD: Stick = Stick { ahead: 1.0, turn: 0.0, sideways: 0.0, down: 0.0 };

    #[test]
    fn a_resting_or_broken_gamepad_gives_no_thrust() {
        assert_eq!(of_gamepad(&[0.1, -0.14, f64::NAN]), Stick::default());
        assert_eq!(of_gamepad(&[0.0, -1.3]), AHEAD);
    }

    #[test]
    fn opposite_keys_cancel_and_the_sum_stays_in_range() {
        let held = [Control::Ahead, Control::Port, Control::Up, Control::Down];
        let stick = combine(|control| held.contains(&control), AHEAD, 0.5);
        assert_eq!(stick, Stick { ahead: 0.5, turn: -1.0, ..Stick::default() });
    }

    #[test]
    fn a_held_stick_repeats_and_a_released_one_is_sent_once() {
        let mut pacer = Pacer::default();
        let sent_ms = (0..1000).step_by(50).filter(|now_ms| {
            pacer.landed();
            pacer.take_off(if (100..450).contains(now_ms) { AHEAD } else { Stick::default() }, *now_ms)
        });
        assert_eq!(sent_ms.collect::<Vec<_>>(), [100, 250, 400, 450]);
    }

    #[test]
    fn a_release_waits_for_the_request_in_flight() {
        let mut pacer = Pacer::default();
        assert!(pacer.take_off(AHEAD, 0));
        assert!(!pacer.take_off(Stick::default(), 500));
        pacer.landed();
        assert!(pacer.take_off(Stick::default(), 501));
    }
}
