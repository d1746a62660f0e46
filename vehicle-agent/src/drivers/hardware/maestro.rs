//! A Pololu Maestro, whose servo pulses work two speed controllers.
//!
//! Its serial timeout cannot be set or read over the serial line. So before the motors may run, it is left alone for a
//! while, and must be seen to let go of them.

use super::{Controller, wire::Wire};

const START: u8 = 0xaa;
const SET_TARGET: u8 = 0x04;
const GET_POSITION: u8 = 0x10;
const GET_ERRORS: u8 = 0x21;

/// A little more than the longest timeout that is allowed.
const TRIAL_S: f64 = 1.3;
const ANSWER_S: f64 = 0.5;
/// In quarters of a microsecond. This much off neutral moves no motor, and is nobody's home position.
const MARK: u16 = 3;
const NEUTRAL_BAND: u16 = 100;
/// An input reads this at 5 V.
const FULL_SCALE: f64 = 1023.0;

const SILENT: &str = "It does not answer. Check that this is its command port, and its serial mode and device number.";
const UNSAFE: &str = "It would not stop the motors if the agent hung, so they are kept off. In the Maestro Control Center, \
                      set a serial timeout of 0.5 s, and have both channels go off or to neutral on error.";

#[derive(Debug, Clone, Copy)]
pub struct MaestroSettings {
    pub device: u8,
    /// Port and starboard.
    pub channels: [u8; 2],
    /// Full astern, stop and full ahead.
    pub pulses_us: [u16; 3],
    /// The input that reads the battery, and the battery's voltage when that input is at 5 V.
    pub battery: Option<(u8, f64)>,
}

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    Unknown,
    LeftAlone,
    Asked,
    Trusted,
}

pub struct Maestro {
    wire: Box<dyn Wire>,
    settings: MaestroSettings,
    stage: Stage,
    waited_s: f64,
    answer: Vec<u8>,
    /// Why it is not trusted.
    doubt: &'static str,
    volts: Option<f64>,
}

impl Maestro {
    pub fn new(wire: Box<dyn Wire>, settings: MaestroSettings) -> Self {
        let doubt = "Its timeout is being tried.";
        Self { wire, settings, stage: Stage::Unknown, waited_s: 0.0, answer: Vec::new(), doubt, volts: None }
    }

    fn send(&mut self, command: u8, data: &[u8]) {
        self.wire.write([&[START, self.settings.device, command], data].concat());
    }

    fn set_targets(&mut self, targets: [u16; 2]) {
        for (channel, target) in self.settings.channels.into_iter().zip(targets) {
            self.send(SET_TARGET, &[channel, (target & 0x7f) as u8, (target >> 7 & 0x7f) as u8]);
        }
    }

    fn enter(&mut self, stage: Stage) {
        (self.stage, self.waited_s) = (stage, 0.0);
        self.answer.clear();
    }

    /// Two words come back, as they do in the trial. Reading the errors also clears them.
    fn ask_after_health(&mut self) {
        self.enter(Stage::Trusted);
        self.send(GET_ERRORS, &[]);
        self.send(GET_POSITION, &[self.settings.battery.map_or(self.settings.channels[0], |(channel, _)| channel)]);
    }
}

impl Controller for Maestro {
    fn drive(&mut self, power: [f64; 2], step_s: f64) -> Option<String> {
        let bytes = self.wire.read();
        self.answer.extend(bytes.into_iter().take(4));
        self.waited_s += step_s;
        if let Some(fault) = self.wire.fault() {
            (self.stage, self.volts) = (Stage::Unknown, None);
            return Some(fault);
        }
        let [astern, stop, ahead] = self.settings.pulses_us.map(|pulse_us| 4 * pulse_us);
        let words = self.answer.first_chunk::<4>().map(|&[a, b, c, d]| [[a, b], [c, d]].map(u16::from_le_bytes));
        let has_let_go = |target: u16| target == 0 || (target != stop + MARK && target.abs_diff(stop) <= NEUTRAL_BAND);
        match (self.stage, words) {
            (Stage::Unknown, _) => {
                self.send(GET_ERRORS, &[]);
                self.set_targets([stop + MARK; 2]);
                self.enter(Stage::LeftAlone);
            }
            (Stage::LeftAlone, _) if self.waited_s >= TRIAL_S => {
                self.enter(Stage::Asked);
                self.settings.channels.into_iter().for_each(|channel| self.send(GET_POSITION, &[channel]));
            }
            (Stage::Asked, Some(targets)) if targets.into_iter().all(has_let_go) => self.ask_after_health(),
            (Stage::Asked, Some(_)) => (self.stage, self.doubt) = (Stage::Unknown, UNSAFE),
            (Stage::Trusted, Some([_, level])) => {
                let share = Some(f64::from(level) / FULL_SCALE).filter(|share| *share <= 1.0);
                self.volts = self.settings.battery.zip(share).map(|((_, full_scale_v), share)| share * full_scale_v);
                self.ask_after_health();
            }
            (Stage::Asked | Stage::Trusted, None) if self.waited_s >= ANSWER_S => {
                (self.stage, self.doubt, self.volts) = (Stage::Unknown, SILENT, None);
            }
            _ => {}
        }
        if self.stage != Stage::Trusted {
            return Some(self.doubt.to_owned());
        }
        self.set_targets(power.map(|power| {
            let span = f64::from(if power < 0.0 { stop - astern } else { ahead - stop });
            (f64::from(stop) + power.clamp(-1.0, 1.0) * span).round() as u16
        }));
        None
    }

    fn volts(&self) -> Option<f64> {
        self.volts
    }
}
