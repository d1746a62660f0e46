//! The first message of a connection.

use std::time::Duration;

use axum::extract::ws::{Message, WebSocket};
use leadline_protocol::{
    StreamId, VehicleInfo,
    wire::{self, LinkClockMs, PROTOCOL_VERSION, Uplink},
};
use serde::Deserialize;

use super::brief;

const PATIENCE: Duration = Duration::from_secs(15);
const MAX_HELLO_BYTES: usize = 16 << 10;

pub struct Hello {
    pub vehicle: VehicleInfo,
    pub stream: StreamId,
    pub clock_ms: LinkClockMs,
}

/// The error is a sentence for the vehicle.
pub async fn receive_hello(socket: &mut WebSocket) -> Result<Hello, String> {
    let first_text = async {
        loop {
            match socket.recv().await {
                Some(Ok(Message::Text(text))) => return Some(text),
                Some(Ok(Message::Ping(_) | Message::Pong(_))) => {}
                _ => return None,
            }
        }
    };
    match tokio::time::timeout(PATIENCE, first_text).await {
        Ok(Some(text)) => parse(&text),
        _ => Err(format!("A connection must begin with a hello, within {} s.", PATIENCE.as_secs())),
    }
}

fn parse(text: &str) -> Result<Hello, String> {
    /// All that a hello of any version is sure to hold.
    #[derive(Deserialize)]
    struct Version {
        protocol: u32,
    }

    if text.len() > MAX_HELLO_BYTES {
        return Err(format!("A connection must begin with a hello of at most {} KiB.", MAX_HELLO_BYTES >> 10));
    }
    if let Ok(Version { protocol }) = wire::decode(text)
        && protocol != PROTOCOL_VERSION
    {
        return Err(format!(
            "The vehicle speaks protocol version {protocol} and the station version {PROTOCOL_VERSION}. \
             Upgrade the older of the two."
        ));
    }
    match wire::decode(text) {
        Ok(Uplink::Hello { mut vehicle, stream, clock_ms, .. }) => {
            if vehicle.name.trim().is_empty() {
                vehicle.name = vehicle.id.to_string();
            }
            Ok(Hello { vehicle, stream, clock_ms })
        }
        Ok(_) => Err("A connection must begin with a hello.".into()),
        Err(error) => Err(format!("The hello cannot be read: {}.", brief(error))),
    }
}
