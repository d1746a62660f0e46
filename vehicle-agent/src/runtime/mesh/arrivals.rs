//! From packets off any socket to envelopes that are proved to be the fleet's.

use std::net::{IpAddr, SocketAddr};

use tokio::net::UdpSocket;
use tokio::sync::mpsc;

use super::seal::{FleetKey, Refusal};
use crate::peers::Envelope;

const MOST_DATAGRAM_BYTES: usize = 1 << 16;

pub enum Arrival {
    /// With where its sender listens.
    Sound(Box<Envelope>, SocketAddr),
    /// The code of a warning, and its sentence.
    Trouble(&'static str, String),
}

#[derive(Clone)]
pub struct Arrivals {
    pub key: FleetKey,
    pub queue: mpsc::Sender<Arrival>,
}

impl Arrivals {
    /// Returns whether the packet was made with the fleet key.
    pub async fn take(&self, packet: &[u8], host: IpAddr) -> bool {
        let opened = self.key.open(packet);
        let mismatch = |what: String| {
            let remedy = "Give every vehicle the same version of Leadline.";
            Arrival::Trouble("peer_version", format!("The vehicle at {host} {what}. {remedy}"))
        };
        let arrival = match &opened {
            Ok((port, json)) => match serde_json::from_slice(json) {
                Ok(envelope) => Arrival::Sound(envelope, SocketAddr::new(host, *port)),
                Err(_) => mismatch("sent a message that this one cannot read".into()),
            },
            Err(Refusal::Foreign) => return false,
            Err(Refusal::Version(version)) => mismatch(format!("speaks version {version} of the peer protocol")),
            Err(Refusal::WrongKey) => Arrival::Trouble(
                "peer_key",
                format!("Messages from {host} are ignored: they were not made with this vehicle's fleet key."),
            ),
        };
        self.queue.send(arrival).await.is_ok() && opened.is_ok()
    }

    pub async fn take_datagrams(&self, socket: &UdpSocket) {
        let mut buffer = vec![0; MOST_DATAGRAM_BYTES];
        loop {
            // An error is the echo of an earlier datagram that no one took.
            if let Ok((length, source)) = socket.recv_from(&mut buffer).await {
                self.take(&buffer[..length], source.ip()).await;
            }
        }
    }
}
