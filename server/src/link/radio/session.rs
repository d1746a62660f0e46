//! One vehicle on the radio: its commands down, its records into the log, and the events that tell of the link.

use std::{convert::Infallible, sync::Arc, time::Duration};

use leadline_agent::{
    link::{OVERTAKEN_RELEASE, Order},
    radio::{Urgency, check_size},
};
use leadline_protocol::{
    Action, CommandId, Event, Severity, StreamId, UnixMs, VehicleId, VehicleInfo, api::Link, wire::LinkClockMs,
};
use tokio::sync::{mpsc, watch};

use super::Channel;
use crate::{
    Station,
    clock::now_ms,
    fleet::{Halt, Presence},
    link::inspect::{self, Inspected},
    lock,
    store::{Arrival, Source, StoreError},
};

/// Beyond this a record is dropped, and comes later by the websocket.
const QUEUE_RECORDS: usize = 256;
const TOOK_OVER: &str =
    "The radio has taken over from the websocket. It carries telemetry, events and commands, but no pictures.";
const HANDED_BACK: &str = "The websocket is back, and the radio is on standby.";

/// Dropping it ends the session.
pub struct Session {
    shared: Arc<Shared>,
    records: mpsc::Sender<(StreamId, String)>,
    halts: watch::Receiver<Option<Halt>>,
}

struct Shared {
    station: Station,
    channel: Arc<Channel>,
    vehicle: VehicleId,
    presence: Arc<Presence>,
    is_carrying: watch::Sender<bool>,
}

impl Session {
    pub fn start(
        station: &Station,
        channel: &Arc<Channel>,
        mut info: VehicleInfo,
        stream: StreamId,
        clock_ms: LinkClockMs,
    ) -> Self {
        if info.name.trim().is_empty() {
            info.name = info.id.to_string();
        }
        tracing::info!("Vehicle {} is in reach of the radio.", info.id);
        let presence = station.fleet.join(&info.id, Link::Radio, clock_ms);
        let (halts, (records, arrivals)) = (presence.halt.subscribe(), mpsc::channel(QUEUE_RECORDS));
        let (station, channel, is_carrying) = (station.clone(), channel.clone(), watch::Sender::new(false));
        let shared = Arc::new(Shared { station, channel, vehicle: info.id.clone(), presence, is_carrying });
        let working = shared.clone();
        tokio::spawn(async move {
            tokio::select! {
                () = working.log_records(info, stream, arrivals) => {}
                never = working.send_commands() => match never {},
                () = working.station.closing() => {}
            }
        });
        Self { shared, records, halts }
    }

    pub fn hear(&self, clock_ms: LinkClockMs, backlog: u64) {
        self.shared.presence.hear();
        self.shared.presence.hear_heartbeat(clock_ms, backlog);
    }

    pub fn take_record(&self, stream: StreamId, json: String) {
        let _ = self.records.try_send((stream, json));
    }

    /// False once the vehicle has said goodbye on its websocket.
    pub fn step(&mut self) -> bool {
        let Shared { station, channel, vehicle, presence, is_carrying } = &*self.shared;
        if !station.fleet.holds(vehicle, presence) {
            lock(&channel.base).dismiss(vehicle);
            return false;
        }
        let carries = station.fleet.link(vehicle) == Some(Link::Radio);
        lock(&channel.base).set_active(vehicle, carries);
        if is_carrying.send_if_modified(|was| std::mem::replace(was, carries) != carries) {
            presence.commands_waiting.notify_one();
        }
        // Even on standby, for the websocket may have died this very second.
        if self.halts.has_changed().unwrap_or(false)
            && let Some(Halt { id, sent_ms, expires_ms, .. }) = self.halts.borrow_and_update().clone()
        {
            self.shared.send(id, Ok(Action::EmergencyStop), sent_ms, expires_ms);
        }
        true
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        let Shared { station, vehicle, presence, .. } = &*self.shared;
        let was_in_use = station.fleet.link(vehicle) == Some(Link::Radio);
        if station.fleet.leave(vehicle, presence) {
            tracing::info!("Vehicle {vehicle} is out of reach of the radio.");
            let shared = self.shared.clone();
            tokio::spawn(async move { report(shared.log_loss(was_in_use).await) });
        }
    }
}

impl Shared {
    /// The error of `action` is a refusal, which the vehicle logs as the command's outcome.
    fn send(&self, id: CommandId, action: Result<Action, String>, sent_ms: UnixMs, expires_ms: UnixMs) {
        // Should the station's clock be set back, a command still gets no more than its whole life.
        let Ok(left_ms @ 1..) = u64::try_from(expires_ms - now_ms().max(sent_ms)) else { return };
        let (mut urgency, mut orders) = (Urgency::Ordinary, Vec::new());
        if action == Ok(Action::EmergencyStop) {
            let releases = self.station.fleet.releases_until(&self.vehicle, sent_ms).into_iter();
            orders.extend(releases.map(|release| Order::refused(release.id, OVERTAKEN_RELEASE.to_owned())));
            urgency = Urgency::Emergency;
        }
        orders.push(Order { id, deadline_ms: self.presence.deadline_ms(Duration::from_millis(left_ms)), action });
        lock(&self.channel.base).send(&self.vehicle, urgency, &orders, self.channel.now_ms() + left_ms);
    }

    /// Each link sends every unanswered command in order, so they keep their order whichever link is the quicker.
    async fn send_commands(&self) -> Infallible {
        let mut last_number = 0;
        loop {
            self.presence.commands_waiting.notified().await;
            if !*self.is_carrying.borrow() {
                continue;
            }
            let fresh = self.station.store.fresh_commands(&self.vehicle, last_number, now_ms()).await;
            for command in fresh.inspect_err(|error| tracing::error!("{error}")).unwrap_or_default() {
                last_number = command.number;
                if self.station.fleet.may_send(&self.vehicle, &self.presence, &command) {
                    // To pass over a large one would let its copy on the websocket arrive out of order.
                    let fits = check_size(&serde_json::to_string(&command.action).unwrap_or_default());
                    self.send(command.id, fits.map(|()| command.action), command.sent_ms, command.expires_ms);
                }
            }
        }
    }

    /// Until the session ends.
    async fn log_records(&self, info: VehicleInfo, stream: StreamId, mut arrivals: mpsc::Receiver<(StreamId, String)>) {
        let (store, mut is_carrying) = (&self.station.store, self.is_carrying.subscribe());
        let mut source = report(store.register(&info, &stream).await).map(|source| (stream, source));
        // The event waits for a record, which says what mission it belongs in, and when.
        let mut has_told = false;
        loop {
            tokio::select! {
                arrival = arrivals.recv() => {
                    let Some((stream, json)) = arrival else { return };
                    if source.as_ref().is_none_or(|(known, _)| *known != stream) {
                        source = report(store.register(&info, &stream).await).map(|source| (stream, source));
                    }
                    if let Some((_, source)) = &source {
                        report(self.log_record(source, json).await);
                    }
                    if !has_told && *self.is_carrying.borrow() {
                        has_told = true;
                        report(self.raise(Severity::Warning, "radio_took_over", TOOK_OVER).await);
                    }
                }
                Ok(()) = is_carrying.changed() => {
                    self.station.announce_vehicles().await;
                    if has_told && !*self.is_carrying.borrow() {
                        has_told = false;
                        report(self.raise(Severity::Info, "radio_standby", HANDED_BACK).await);
                    }
                }
            }
        }
    }

    /// What is not sound is left for the websocket to explain.
    async fn log_record(&self, source: &Source, json: String) -> Result<(), StoreError> {
        match inspect::text(json.into()) {
            Inspected::Numbered(arrival @ Arrival::Sound { .. }) => {
                self.station.store.append(source, Arc::new(vec![arrival])).await
            }
            _ => Ok(()),
        }
    }

    async fn log_loss(&self, was_in_use: bool) -> Result<(), StoreError> {
        if self.station.fleet.get(&self.vehicle).is_some() {
            let message = if was_in_use { "The radio is lost too." } else { "The standby radio is out of reach." };
            return self.raise(Severity::Warning, "radio_lost", message).await;
        }
        let heard_ms = now_ms() - self.presence.silence().as_millis() as UnixMs;
        self.station.store.set_last_heard(&self.vehicle, heard_ms).await?;
        self.station.announce_vehicles().await;
        self.raise(Severity::Warning, "link_lost", "Link lost: the radio fell silent.").await
    }

    async fn raise(&self, severity: Severity, code: &str, message: &str) -> Result<(), StoreError> {
        self.station.store.raise(&self.vehicle, Event::new(severity, code, message)).await
    }
}

fn report<T>(result: Result<T, StoreError>) -> Option<T> {
    result.inspect_err(|error| tracing::error!("{error}")).ok()
}
