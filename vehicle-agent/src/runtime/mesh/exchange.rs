//! Knows where each peer listens, and passes envelopes between the sockets and the control loop.

use std::collections::HashMap;
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::{Duration, Instant};

use leadline_protocol::{Event, Severity, VehicleId, fleet::MAX_FLEET};
use tokio::net::UdpSocket;
use tokio::sync::mpsc;

use super::arrivals::Arrival;
use super::seal::FleetKey;
use super::streams::{MOST_PACKET_BYTES, Sender};
use crate::peers::Envelope;

const WARN_EVERY: Duration = Duration::from_secs(60);

pub enum Heard {
    Envelope(Box<Envelope>),
    Warning(Event),
}

pub struct Route {
    address: SocketAddr,
    /// The run and count of the newest envelope, so that a recording of an old one cannot move the address.
    newest: (u64, u64),
    heard: Instant,
    stream: Option<Sender>,
}

pub struct Exchange {
    pub id: VehicleId,
    pub run: u64,
    pub key: FleetKey,
    pub socket: Arc<UdpSocket>,
    pub port: u16,
    /// Where discovery goes.
    pub targets: Vec<SocketAddr>,
    pub control: mpsc::Sender<Heard>,
    pub routes: HashMap<VehicleId, Route>,
    pub warned: HashMap<&'static str, Instant>,
}

impl Exchange {
    /// Ends when the control loop has.
    pub async fn run(mut self, mut outgoing: mpsc::Receiver<Envelope>, mut arrivals: mpsc::Receiver<Arrival>) {
        loop {
            tokio::select! {
                envelope = outgoing.recv() => match envelope {
                    Some(envelope) => self.send(&envelope).await,
                    None => return,
                },
                Some(arrival) = arrivals.recv() => match arrival {
                    Arrival::Sound(envelope, address) => self.receive(envelope, address),
                    Arrival::Trouble(code, message) => self.warn(code, message),
                },
            }
        }
    }

    fn receive(&mut self, envelope: Box<Envelope>, address: SocketAddr) {
        if envelope.from == self.id {
            // Its own broadcasts come back to it.
            if envelope.run != self.run {
                let message = format!("The vehicle at {address} is also called {}. Give each its own id.", self.id);
                self.warn("peer_id", message);
            }
            return;
        }
        let (newest, heard) = ((envelope.run, envelope.count), Instant::now());
        match self.routes.get_mut(&envelope.from) {
            Some(route) if newest <= route.newest => {}
            Some(route) if route.address == address => (route.newest, route.heard) = (newest, heard),
            _ => drop(self.routes.insert(envelope.from.clone(), Route { address, newest, heard, stream: None })),
        }
        if self.routes.len() > MAX_FLEET {
            let oldest = self.routes.values().map(|route| route.heard).min();
            self.routes.retain(|_, route| Some(route.heard) != oldest);
        }
        let _ = self.control.try_send(Heard::Envelope(envelope));
    }

    async fn send(&mut self, envelope: &Envelope) {
        let Ok(json) = serde_json::to_vec(envelope) else { return };
        let packet = self.key.seal(self.port, &json);
        if packet.len() > MOST_PACKET_BYTES {
            let message = format!("A message for a peer was dropped: it is over {} MiB.", MOST_PACKET_BYTES >> 20);
            return self.warn("peer_message_size", message);
        }
        let Some(to) = &envelope.to else { return self.discover(&packet).await };
        let Some(route) = self.routes.get_mut(to) else { return };
        if envelope.is_datagram() {
            let _ = self.socket.send_to(&packet, route.address).await;
        } else {
            route.stream.get_or_insert_with(|| Sender::new(route.address)).send(&packet);
        }
    }

    async fn discover(&mut self, packet: &[u8]) {
        for target in self.targets.clone() {
            if let Err(error) = self.socket.send_to(packet, target).await {
                self.warn("peer_network", format!("Cannot look for peers at {target}: {error}. It keeps trying."));
            }
        }
    }

    fn warn(&mut self, code: &'static str, message: String) {
        if self.warned.get(code).is_none_or(|last| last.elapsed() >= WARN_EVERY) {
            self.warned.insert(code, Instant::now());
            tracing::warn!("{message}");
            let _ = self.control.try_send(Heard::Warning(Event::new(Severity::Warning, code, message)));
        }
    }
}
