//! The station's end of a vehicle's websocket, as [`leadline_protocol::wire`] defines it, and of its [`radio`].

mod handshake;
mod inspect;
pub mod radio;
mod sender;
mod session;

use std::time::Duration;

use axum::extract::ws::{Message, WebSocket};
use futures_util::{Sink, SinkExt};
use leadline_protocol::{
    Event, Severity,
    api::Link,
    wire::{self, Downlink},
};

use self::session::{Ending, Session};
use crate::{Station, clock::now_ms, http::BytesRead};

/// How long a parting message may take before the socket is dropped without it.
const FAREWELL_PATIENCE: Duration = Duration::from_secs(1);

/// Serves one connection until it ends.
pub async fn serve(station: Station, mut socket: WebSocket, bytes_read: BytesRead) {
    let hello = match handshake::receive_hello(&mut socket).await {
        Ok(hello) => hello,
        Err(cause) => return turn_away(socket, cause).await,
    };
    let source = match station.store.register(&hello.vehicle, &hello.stream).await {
        Ok(source) => source,
        Err(error) => return turn_away(socket, error.to_string()).await,
    };
    let vehicle = hello.vehicle.id;
    let presence = station.fleet.join(&vehicle, Link::Websocket, hello.clock_ms);
    tracing::info!("Vehicle {vehicle} connected.");
    station.announce_vehicles().await;

    let session = Session { station: &station, source, presence: &presence, bytes_read };
    let ending = session.run(&mut socket).await;

    let was_current = station.fleet.leave(&vehicle, &presence);
    let event = match ending {
        Ending::Replaced => {
            let cause = format!("Another connection has taken the id {vehicle}. Give each vehicle an id of its own.");
            return turn_away(socket, cause).await;
        }
        Ending::StationClosing => None,
        Ending::Closed => {
            if was_current {
                station.fleet.drop_radio(&vehicle);
            }
            Some(Event::new(Severity::Info, "link_closed", "The vehicle closed its link."))
        }
        Ending::Lost(cause) if station.fleet.link(&vehicle) == Some(Link::Radio) => {
            Some(Event::new(Severity::Info, "websocket_lost", format!("Websocket lost: {cause}.")))
        }
        Ending::Lost(cause) => Some(Event::new(Severity::Warning, "link_lost", format!("Link lost: {cause}."))),
    };
    if let Some(event) = event.filter(|_| was_current) {
        tracing::info!("Vehicle {vehicle} disconnected. {}", event.message);
        station.announce_vehicles().await;
        let heard_ms = now_ms() - presence.silence().as_millis() as i64;
        let store = &station.store;
        if let Err(error) = tokio::try_join!(store.set_last_heard(&vehicle, heard_ms), store.raise(&vehicle, event)) {
            tracing::error!("{error}");
        }
    }
    let _ = tokio::time::timeout(FAREWELL_PATIENCE, socket.close()).await;
}

async fn turn_away(mut socket: WebSocket, cause: String) {
    tracing::warn!("A vehicle's link was closed. {cause}");
    let farewell = async {
        send(&mut socket, &Downlink::Problem { message: cause, fatal: true }).await?;
        socket.close().await.map_err(|error| error.to_string())
    };
    let _ = tokio::time::timeout(FAREWELL_PATIENCE, farewell).await;
}

async fn send(sink: &mut (impl Sink<Message, Error = axum::Error> + Unpin), message: &Downlink) -> Result<(), String> {
    let text = wire::encode(message).map_err(|error| error.to_string())?;
    sink.send(Message::text(text)).await.map_err(|_| "the connection broke".to_owned())
}

/// An error can quote any amount of what a vehicle sent.
fn brief(cause: impl ToString) -> String {
    const MOST_CHARS: usize = 400;
    cause.to_string().chars().take(MOST_CHARS).collect()
}
