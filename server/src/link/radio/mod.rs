//! The station's serial radio. It keeps in touch with every vehicle that has one, and carries those whose websocket is
//! silent.

mod session;

use std::{
    collections::HashMap,
    sync::{Arc, Mutex},
    time::{Duration, Instant},
};

use leadline_agent::{
    port::Port,
    radio::{Base, RadioSettings, Report},
};
use leadline_protocol::VehicleId;

use self::session::Session;
use crate::{Station, lock, random_bits};

const TICK: Duration = Duration::from_millis(5);

/// The state machine and its clock, which the sessions share.
struct Channel {
    base: Mutex<Base>,
    started: Instant,
}

impl Channel {
    fn now_ms(&self) -> u64 {
        self.started.elapsed().as_millis() as u64
    }
}

/// Runs until the station closes. It never waits for the store, so neither does an emergency stop.
pub async fn serve(station: Station, RadioSettings { port, baud, key }: RadioSettings) {
    let channel = Arc::new(Channel { base: Mutex::new(Base::new(key, baud, random_bits())), started: Instant::now() });
    let (mut port, mut sessions) = (Port::new(port), HashMap::<VehicleId, Session>::new());
    let mut logged_fault = port.fault();
    while tokio::time::timeout(TICK, station.closing()).await.is_err() {
        let reports = lock(&channel.base).receive(channel.now_ms(), &port.read());
        for report in reports {
            match report {
                Report::Joined { vehicle, stream, clock_ms } => {
                    let id = vehicle.id.clone();
                    sessions.insert(id, Session::start(&station, &channel, *vehicle, stream, clock_ms));
                }
                Report::Heard { vehicle, clock_ms, backlog } => {
                    sessions.get(&vehicle).into_iter().for_each(|session| session.hear(clock_ms, backlog));
                }
                Report::Record { vehicle, stream, json } => {
                    if let Some(session) = sessions.get(&vehicle) {
                        session.take_record(stream, json);
                    }
                }
                Report::Lost(vehicle) => drop(sessions.remove(&vehicle)),
                Report::TurnedAway(cause) => tracing::warn!("{cause}"),
            }
        }
        sessions.retain(|_, session| session.step());
        let operator_age_ms = station.operator_age().map(|age| age.as_millis() as u64);
        if let Some(frame) = lock(&channel.base).transmit(channel.now_ms(), operator_age_ms) {
            port.write(frame);
        }
        let fault = port.fault();
        if fault != logged_fault {
            match &fault {
                Some(fault) => tracing::warn!("The radio is out of action. {fault} The station keeps trying."),
                None => tracing::info!("The radio is open on {}.", port.address()),
            }
            logged_fault = fault;
        }
    }
    // The vehicles have not been lost, so the log must not say so.
    sessions.keys().for_each(|vehicle| station.fleet.drop_radio(vehicle));
}
