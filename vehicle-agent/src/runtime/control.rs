//! The control loop. It waits for nothing but its next step.

use std::collections::VecDeque;
use std::sync::mpsc::{Receiver, RecvTimeoutError, SyncSender, TrySendError};
use std::time::{Duration, Instant};

use leadline_protocol::wire::VisualFix;
use leadline_protocol::{Action, DeviceHealth, Entry, Event, MissionId, Severity, UnixMs};
use tokio::sync::{oneshot, watch};

use super::clock::{Clock, time_of_day_ms};
use super::intake::Intake;
use super::{mesh::Port, notes::Notes, outside::Outside};
use crate::drivers::Exposure;
use crate::link::{Hearing, OVERTAKEN_RELEASE, Order};
use crate::outbox::Draft;
use crate::{Agent, Contact};

const STEP_MS: UnixMs = 100;
const STEP: Duration = Duration::from_millis(STEP_MS as u64);
/// A loop that is further behind than this does not try to catch up.
const MOST_LAG: Duration = Duration::from_secs(1);
const MOST_WAITING_EXPOSURES: usize = 8;
const REPORT_LOSSES_EVERY_MS: UnixMs = 10_000;

/// The time and mission that a record belongs to.
pub type Stamp = (UnixMs, MissionId);

pub type Verdict = (Result<(), String>, Stamp);

pub enum Call {
    /// `serial` rises in the order that the commands arrived.
    Apply {
        order: Order,
        serial: u64,
        reply: oneshot::Sender<Verdict>,
    },
    Stamp(oneshot::Sender<Stamp>),
}

/// The ways out to the other threads. None of them blocks.
pub struct Outlets {
    pub intake: Intake,
    pub darkroom: SyncSender<(Exposure, Stamp)>,
    pub notes: Notes,
    pub outside: Outside,
    pub peers: Option<Port>,
    pub radio: Option<watch::Receiver<DeviceHealth>>,
}

pub struct Control {
    agent: Agent,
    clock: Clock,
    time_scale: f64,
    intake: Intake,
    darkroom: SyncSender<(Exposure, Stamp)>,
    /// Those that the darkroom had no room for.
    waiting: VecDeque<(Exposure, Stamp)>,
    notes: Notes,
    outside: Outside,
    peers: Option<Port>,
    radio: Option<watch::Receiver<DeviceHealth>>,
    hearing: watch::Receiver<Hearing>,
    /// Of the last emergency stop.
    stop_serial: u64,
    now_ms: UnixMs,
    lost: u64,
    losses_reported_ms: UnixMs,
}

impl Control {
    pub fn new(
        agent: Agent,
        clock: Clock,
        time_scale: f64,
        outlets: Outlets,
        hearing: watch::Receiver<Hearing>,
    ) -> Self {
        let Outlets { intake, darkroom, notes, outside, peers, radio } = outlets;
        Self {
            agent,
            clock,
            time_scale,
            intake,
            darkroom,
            waiting: VecDeque::new(),
            notes,
            outside,
            peers,
            radio,
            hearing,
            stop_serial: 0,
            now_ms: time_of_day_ms(),
            lost: 0,
            losses_reported_ms: 0,
        }
    }

    /// Runs until no one is left to call it, then cuts the motors.
    pub fn run(mut self, calls: Receiver<Call>, fixes: watch::Receiver<Option<VisualFix>>) {
        let is_recording = !self.agent.equipment().steerable;
        let period = STEP.div_f64(self.time_scale);
        let (mut due, mut stepped) = (Instant::now(), Instant::now());
        loop {
            match calls.recv_timeout(due.saturating_duration_since(Instant::now())) {
                Ok(call) => self.answer(call),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => break,
            }
            let now = Instant::now();
            if now < due {
                continue;
            }
            if now - due > MOST_LAG {
                due = now;
            }
            due += period;
            self.pass_on_exposures();
            // A recording can wait for its pictures. So can simulated time, until it is no faster than real time.
            let behind = !self.waiting.is_empty() || self.intake.is_busy();
            if (is_recording && (behind || self.intake.is_crowded()))
                || (behind && period < STEP && now - stepped < STEP)
            {
                continue;
            }
            stepped = now;
            // The agent ignores a fix that it has had before.
            if let Some(fix) = *fixes.borrow() {
                self.agent.take_fix(fix);
            }
            self.step();
        }
        if !is_recording {
            self.agent.stand_down();
            self.step();
        }
        self.notes.keep_orders(&self.agent);
        let event = Event::new(Severity::Info, "agent_stopped", "The vehicle's agent was shut down.");
        self.record(Entry::Event(event));
        for exposure in self.waiting {
            let _ = self.darkroom.send(exposure);
        }
    }

    fn answer(&mut self, call: Call) {
        match call {
            Call::Apply { order, serial, reply } => {
                let result = order.action_at(self.clock.now_ms()).and_then(|action| self.apply(action, serial));
                let _ = reply.send((result, self.stamp()));
            }
            Call::Stamp(reply) => drop(reply.send(self.stamp())),
        }
    }

    fn apply(&mut self, action: Action, serial: u64) -> Result<(), String> {
        match action {
            Action::EmergencyStop => self.stop_serial = serial,
            Action::ReleaseStop if serial < self.stop_serial => {
                return Err(OVERTAKEN_RELEASE.to_owned());
            }
            _ => {}
        }
        self.listen();
        self.agent.apply(action)?;
        self.notes.keep_orders(&self.agent);
        Ok(())
    }

    /// These go by the wall clock, whatever the time scale, as the link and the operator do.
    fn listen(&mut self) {
        let (hearing, now_ms) = (*self.hearing.borrow(), self.clock.now_ms());
        self.agent
            .hear(Contact { link_age_s: hearing.link_age_s(now_ms), operator_age_s: hearing.operator_age_s(now_ms) });
        self.agent.take_stick(hearing.stick(now_ms));
    }

    fn step(&mut self) {
        self.listen();
        self.now_ms += STEP_MS;
        if self.time_scale >= 1.0 {
            // After a stall, or once the computer has learnt the time, records are not left in the past.
            self.now_ms = self.now_ms.max(time_of_day_ms() - MOST_LAG.as_millis() as UnixMs);
        }
        let warnings = self.peers.as_mut().map(|peers| peers.deliver(&mut self.agent)).unwrap_or_default();
        let output = self.agent.step(self.now_ms, STEP.as_secs_f64());
        if let Some(peers) = &mut self.peers {
            peers.after_step(output.envelopes, &output.entries);
        }
        self.outside.step(&mut self.agent, output.launches);
        output.entries.into_iter().chain(warnings).for_each(|entry| self.record(entry));
        match output.exposure {
            Some(_) if self.waiting.len() >= MOST_WAITING_EXPOSURES => self.lost += 1,
            Some(exposure) => self.waiting.push_back((exposure, self.stamp())),
            None => {}
        }
        self.pass_on_exposures();
        self.report_losses();
        self.notes.after_step(&self.agent);
    }

    fn pass_on_exposures(&mut self) {
        while let Some(exposure) = self.waiting.pop_front() {
            if let Err(TrySendError::Full(exposure)) = self.darkroom.try_send(exposure) {
                return self.waiting.push_front(exposure);
            }
        }
    }

    fn report_losses(&mut self) {
        if self.lost > 0 && self.now_ms >= self.losses_reported_ms + REPORT_LOSSES_EVERY_MS && !self.intake.is_full() {
            let lost = std::mem::take(&mut self.lost);
            let message =
                format!("The vehicle's processor or disk cannot keep up. Frames and records dropped: {lost}.");
            self.record(Entry::Event(Event::new(Severity::Warning, "records_dropped", message)));
            self.losses_reported_ms = self.now_ms;
        }
    }

    fn record(&mut self, mut entry: Entry) {
        if let (Entry::Telemetry(telemetry), Some(radio)) = (&mut entry, &self.radio) {
            telemetry.devices.push(radio.borrow().clone());
        }
        if self.intake.is_full() {
            self.lost += 1;
        } else {
            self.intake.put(Draft::new(self.now_ms, self.agent.mission().clone(), entry), None);
        }
    }

    fn stamp(&self) -> Stamp {
        (self.now_ms, self.agent.mission().clone())
    }
}
