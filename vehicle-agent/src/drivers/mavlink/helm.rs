//! Who steers the autopilot, and the changes of mode and arming that are under way.
//!
//! Leadline has the helm only from an operator's order until the mode changes to one that it did not ask for.
//! Meanwhile it keeps the autopilot guided while the pilot has a task, and parked while it has none.

use leadline_formats::mavlink::{
    Message,
    messages::{CommandAck, Heartbeat},
};
use leadline_protocol::{Event, Severity};

use super::{
    Firmware,
    command::{Failure, Request, Wish},
};
use crate::drivers::Situation;

/// A stop that is not confirmed in this time raises an alarm, and is still asked for.
const SLOW_STOP_S: f64 = 3.0;
/// A request that was overtaken may yet be obeyed, for this long.
const IN_FLIGHT_S: f64 = 1.5;
const RECENT_S: f64 = 0.5;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Holder {
    Others,
    /// Leadline's, once the autopilot is parked.
    Claimed,
    Leadline,
}

pub struct Helmsman {
    firmware: Firmware,
    target: [u8; 2],
    holder: Holder,
    /// The latest heartbeat, however old.
    heard: Option<Heartbeat>,
    heard_s: f64,
    mode: Option<Request>,
    arming: Option<Request>,
    /// The last wishes for a mode and for arming that were overtaken, and until when each may be obeyed.
    overtaken: [Option<(Wish, f64)>; 2],
    /// Whether `mode` is an operator's stop, which is asked for whatever others do.
    is_stop_ordered: bool,
    has_warned_of_stop: bool,
    pub events: Vec<Event>,
}

impl Helmsman {
    pub fn new(firmware: Firmware, target: [u8; 2]) -> Self {
        Self {
            firmware,
            target,
            holder: Holder::Others,
            heard: None,
            heard_s: 0.0,
            mode: None,
            arming: None,
            overtaken: [None; 2],
            is_stop_ordered: false,
            has_warned_of_stop: false,
            events: Vec::new(),
        }
    }

    pub fn has_helm(&self) -> bool {
        self.holder == Holder::Leadline
    }

    pub fn mode(&self) -> Option<u32> {
        self.heard.map(|heartbeat| heartbeat.custom_mode)
    }

    pub fn is_armed(&self) -> bool {
        self.heard.is_some_and(|heartbeat| heartbeat.is_armed())
    }

    /// Whether it is in that mode, or has been asked to be.
    pub fn is_bound_for(&self, mode: u32) -> bool {
        self.mode() == Some(mode) || self.mode.as_ref().is_some_and(|request| request.wish == Wish::Mode(mode))
    }

    pub fn take_helm(&mut self, now_s: f64) {
        if !self.has_helm() {
            self.holder = Holder::Claimed;
            self.ask(Wish::Mode(self.firmware.parked()), now_s);
        }
    }

    pub fn hand_over(&mut self, mode: u32, now_s: f64) {
        self.holder = Holder::Others;
        self.ask(Wish::Mode(mode), now_s);
    }

    pub fn stop(&mut self, now_s: f64) {
        if self.arming.as_ref().is_some_and(|request| request.wish == Wish::Arm) {
            self.ask(Wish::Disarm, now_s);
        }
        if self.heard.is_some() {
            self.ask(Wish::Park(self.firmware.parked()), now_s);
            self.is_stop_ordered = true;
        }
    }

    pub fn ask(&mut self, wish: Wish, now_s: f64) {
        let is_mode = matches!(wish, Wish::Mode(_) | Wish::Park(_));
        let slot = if is_mode { &mut self.mode } else { &mut self.arming };
        if slot.as_ref().is_some_and(|request| request.wish == wish) {
            return;
        }
        self.is_stop_ordered &= !is_mode;
        let earlier = slot.replace(Request::new(wish, now_s)).map(|request| request.wish);
        // A late copy of the order that started it must not undo a stop.
        let start = matches!(wish, Wish::Park(_)).then(|| Wish::Mode(self.firmware.guided()));
        if let Some(earlier) = earlier.or(start) {
            self.overtaken[usize::from(is_mode)] = Some((earlier, now_s + IN_FLIGHT_S));
        }
    }

    pub fn hear_ack(&mut self, ack: &CommandAck) {
        self.mode.iter_mut().chain(&mut self.arming).for_each(|request| request.hear(ack));
    }

    pub fn hear(&mut self, heartbeat: Heartbeat, now_s: f64) {
        let is_shown = |request: &Request| request.wish.is_shown_by(&heartbeat);
        let in_flight = self.overtaken.map(|slot| slot.filter(|(_, until_s)| now_s < *until_s).map(|(wish, _)| wish));
        let was_asked = |request: &Option<Request>, in_flight: Option<Wish>| {
            request.as_ref().is_some_and(is_shown) || in_flight.is_some_and(|wish| wish.is_shown_by(&heartbeat))
        };
        let (is_arming_ours, is_mode_ours) =
            (was_asked(&self.arming, in_flight[0]), was_asked(&self.mode, in_flight[1]));
        self.heard_s = now_s;
        if let Some(before) = self.heard.replace(heartbeat) {
            if before.is_armed() != heartbeat.is_armed() {
                self.note_arming(is_arming_ours);
            }
            if before.custom_mode != heartbeat.custom_mode {
                self.note_mode(heartbeat.custom_mode, is_mode_ours);
            }
        }
        self.is_stop_ordered &= !self.mode.as_ref().is_some_and(is_shown);
        self.arming.take_if(|request| is_shown(request) && in_flight[0].is_none());
        let is_done = self.mode.take_if(|request| is_shown(request) && in_flight[1].is_none()).is_some();
        if is_done && self.holder == Holder::Claimed {
            self.holder = Holder::Leadline;
            self.report(Severity::Info, "helm_granted", "Leadline has the helm. The vehicle is stopped.".to_owned());
        }
    }

    fn note_arming(&mut self, is_ours: bool) {
        let state = if self.is_armed() { "armed" } else { "disarmed" };
        match is_ours {
            true => self.report(Severity::Info, state, format!("The autopilot is {state}.")),
            false => self.report(Severity::Warning, state, format!("The autopilot was {state}, and not by Leadline.")),
        }
    }

    fn note_mode(&mut self, mode: u32, is_ours: bool) {
        let name = self.firmware.mode_name(mode);
        if self.holder == Holder::Others {
            self.report(Severity::Info, "autopilot_mode", format!("The autopilot is in {name}."));
        } else if !is_ours {
            self.holder = Holder::Others;
            let message = format!(
                "The autopilot was put in {name} by a transmitter, another station or its own failsafe. Leadline has \
                 let go. Take the helm to steer again."
            );
            self.report(Severity::Alarm, "helm_yielded", message);
        }
        if !is_ours && !self.is_stop_ordered {
            self.mode = None;
        }
    }

    /// `complaint` is what the autopilot has just said is wrong, if anything.
    pub fn poll(&mut self, now_s: f64, situation: Situation, complaint: Option<&str>, outgoing: &mut Vec<Message>) {
        if situation.is_latched && self.is_armed() {
            self.ask(Wish::ForceDisarm, now_s);
        }
        if self.has_helm() {
            let (guided, parked) = (self.firmware.guided(), self.firmware.parked());
            let (mode, wish) =
                if situation.is_steering { (guided, Wish::Mode(guided)) } else { (parked, Wish::Park(parked)) };
            if self.mode.is_some() || self.mode() != Some(mode) {
                self.ask(wish, now_s);
            }
        }
        let recent = self.heard.filter(|_| now_s - self.heard_s < RECENT_S);
        let mut failures = Vec::new();
        for slot in [&mut self.arming, &mut self.mode] {
            match slot.as_mut().map(|request| request.poll(now_s, recent.as_ref(), self.target)) {
                Some(Ok(message)) => outgoing.extend(message.map(Message::from)),
                Some(Err(failure)) => failures.extend(slot.take().map(|request| (request.wish, failure))),
                None => {}
            }
        }
        failures.into_iter().for_each(|(wish, failure)| self.fail(wish, failure, complaint));
        self.watch_stop(now_s);
    }

    fn fail(&mut self, wish: Wish, failure: Failure, complaint: Option<&str>) {
        let (what, is_mode) = match wish {
            Wish::Mode(mode) | Wish::Park(mode) => (format!("change to {}", self.firmware.mode_name(mode)), true),
            Wish::Arm => ("arm".to_owned(), false),
            Wish::Disarm | Wish::ForceDisarm => ("disarm".to_owned(), false),
        };
        let mut message = match failure {
            Failure::Refused => format!("The autopilot refused to {what}."),
            Failure::Unanswered => format!("The autopilot did not confirm the order to {what}."),
        };
        message.extend(complaint.map(|complaint| format!(" It says: {complaint}")));
        if is_mode && std::mem::replace(&mut self.holder, Holder::Others) == Holder::Leadline {
            message.insert_str(0, "Leadline has let go of the helm. ");
        }
        self.report(Severity::Warning, "autopilot_refused", message);
    }

    fn watch_stop(&mut self, now_s: f64) {
        let is_slow = |request: &Request| request.wish.is_stop() && request.age_s(now_s) > SLOW_STOP_S;
        let is_slow = self.mode.iter().chain(&self.arming).any(is_slow);
        if !std::mem::replace(&mut self.has_warned_of_stop, is_slow) && is_slow {
            let message = "The autopilot has not confirmed the stop. Its motors may be running.";
            self.report(Severity::Alarm, "stop_unconfirmed", message.to_owned());
        }
    }

    fn report(&mut self, severity: Severity, code: &str, message: String) {
        self.events.push(Event::new(severity, code, message));
    }
}
