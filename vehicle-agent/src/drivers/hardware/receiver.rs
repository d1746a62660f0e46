//! The receiver of the hand-held transmitter, whose switch takes the helm from the agent.

use leadline_formats::sensors::transmitter::{Channels, Decoder, Protocol};
use leadline_protocol::safety::Stick;

use super::wire::{Pulse, Wire};
use crate::drivers::{Device, Need};

/// With no frame for this long, the sticks count for nothing.
const SILENCE_S: f64 = 0.5;
const SWITCH_ON_US: f64 = 1700.0;
/// SBUS has no checksum, so one frame moves no switch.
const AGREEING_FRAMES: u32 = 3;
const MIDDLE_US: f64 = 1500.0;
const THROW_US: f64 = 500.0;
const DEAD_BAND: f64 = 0.06;

/// Counted from 1, as on the transmitter.
#[derive(Debug, Clone, Copy)]
pub struct ChannelMap {
    pub switch: usize,
    pub throttle: usize,
    pub steering: usize,
}

pub struct Receiver {
    wire: Box<dyn Wire>,
    decoder: Decoder,
    map: ChannelMap,
    pulse: Pulse,
    latest: Option<Channels>,
    is_on: bool,
    /// How many frames in a row have said otherwise.
    dissent: u32,
}

impl Receiver {
    pub fn new(wire: Box<dyn Wire>, protocol: Protocol, map: ChannelMap) -> Self {
        Self {
            wire,
            decoder: Decoder::new(protocol),
            map,
            pulse: Pulse::default(),
            latest: None,
            is_on: false,
            dissent: 0,
        }
    }

    /// The sticks, while the switch is on.
    pub fn step(&mut self, step_s: f64) -> (Option<Stick>, Device) {
        let bytes = self.wire.read();
        let frames = self.decoder.push(&bytes);
        self.pulse.note(&bytes, !frames.is_empty(), step_s);
        let pulse_us = |frame: &Channels, channel: usize| {
            frame.pulses_us.get(channel.wrapping_sub(1)).copied().unwrap_or(MIDDLE_US)
        };
        for frame in frames {
            let is_on = pulse_us(&frame, self.map.switch) > SWITCH_ON_US && !frame.is_failsafe;
            self.dissent = if is_on == self.is_on { 0 } else { self.dissent + 1 };
            if self.dissent >= AGREEING_FRAMES {
                (self.is_on, self.dissent) = (is_on, 0);
            }
            self.latest = Some(frame);
        }
        let is_lost = self.latest.as_ref().is_some_and(|frame| frame.is_failsafe);
        let lost = is_lost.then(|| "It does not hear the transmitter.".to_owned());
        let fault = self.pulse.fault(&*self.wire, SILENCE_S).or(lost);
        // A transmitter that is out of range must not keep the station from the helm.
        self.is_on &= fault.is_none();
        let [switch_us, throttle_us, steering_us] = [self.map.switch, self.map.throttle, self.map.steering]
            .map(|channel| self.latest.as_ref().map_or(MIDDLE_US, |frame| pulse_us(frame, channel)));
        let [ahead, turn] = [throttle_us, steering_us].map(|pulse_us| {
            let share = ((pulse_us - MIDDLE_US) / THROW_US).clamp(-1.0, 1.0);
            if share.abs() < DEAD_BAND { 0.0 } else { share }
        });
        let switch = if self.is_on { "on" } else { "off" };
        let reading = format!("switch {switch} ({switch_us:.0} µs), ahead {ahead:.2}, turn {turn:.2}");
        let device = Device { name: "rc".to_owned(), fault, need: Need::Optional, reading };
        (self.is_on.then_some(Stick { ahead, turn, ..Stick::default() }), device)
    }
}
