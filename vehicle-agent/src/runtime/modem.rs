//! Joins the serial radio's state machine to its port.

use leadline_protocol::{DeviceHealth, StreamId, VehicleInfo, wire::LinkClockMs};
use tokio::sync::watch;

use super::clock::random_bits;
use crate::link::News;
use crate::port::Port;
use crate::radio::{Call, RadioSettings, Remote};

/// The time that it is given to find the station, before the lack of one is a fault.
const WARM_UP_MS: u64 = 10_000;

pub struct Modem {
    pub remote: Remote,
    port: Port,
    stream: Option<StreamId>,
    started_ms: LinkClockMs,
    health: watch::Sender<DeviceHealth>,
}

impl Modem {
    pub fn new(RadioSettings { port, baud, key }: RadioSettings, vehicle: VehicleInfo, now_ms: LinkClockMs) -> Self {
        Self {
            remote: Remote::new(vehicle, key, baud, random_bits()),
            port: Port::new(port),
            stream: None,
            started_ms: now_ms,
            health: watch::Sender::new(DeviceHealth { name: crate::radio::NAME.to_owned(), fault: None }),
        }
    }

    pub fn health(&self) -> watch::Receiver<DeviceHealth> {
        self.health.subscribe()
    }

    pub fn outbox_said(&mut self, news: &News) {
        match (news, &self.stream) {
            (News::Stream { id, .. }, _) => {
                self.stream = Some(id.clone());
                self.remote.set_stream(id.clone());
            }
            (News::Committed(parcels), Some(stream)) | (News::Deferred { stream, parcels }, _) => {
                parcels.iter().for_each(|parcel| self.remote.offer(stream, parcel));
            }
            _ => {}
        }
    }

    pub fn step(&mut self, now_ms: LinkClockMs, backlog: u64) -> Vec<Call> {
        let calls = self.remote.receive(now_ms, &self.port.read());
        if let Some(frame) = self.remote.transmit(now_ms, backlog) {
            self.port.write(frame);
        }
        let is_warm = now_ms > self.started_ms + WARM_UP_MS;
        let fault = is_warm.then(|| self.port.fault().or_else(|| self.remote.fault(now_ms))).flatten();
        if fault != self.health.borrow().fault {
            match &fault {
                Some(fault) => tracing::warn!("The radio has no link. {fault}"),
                None => tracing::info!("The radio has a link."),
            }
            self.health.send_modify(|health| health.fault = fault);
        }
        calls
    }
}
