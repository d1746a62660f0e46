//! The two websockets: live updates for viewers, and the vehicles' link.

use std::time::Duration;

use axum::{
    extract::{
        ConnectInfo, State, WebSocketUpgrade,
        ws::{Message, WebSocket},
    },
    response::Response,
};
use futures_util::{SinkExt, StreamExt, stream::SplitSink};
use leadline_protocol::{api::LiveUpdate, wire::MAX_MESSAGE_BYTES};
use tokio::{sync::broadcast::error::RecvError, time::timeout};
use utoipa_axum::{router::OpenApiRouter, routes};

use crate::{Station, http::BytesRead, link};

/// A viewer that takes nothing for this long is dropped.
const STALL_LIMIT: Duration = Duration::from_secs(60);
/// Viewers have nothing to say.
const MAX_VIEWER_MESSAGE_BYTES: usize = 4 << 10;

pub fn routes() -> OpenApiRouter<Station> {
    OpenApiRouter::new().routes(routes!(watch_live)).routes(routes!(link_vehicle))
}

/// Watch everything live
///
/// A websocket that sends each change as JSON once it is committed. It begins with the list of vehicles. A listener
/// that falls behind holds up nobody: it gets `lagged` in place of what it missed.
#[utoipa::path(get, path = "/api/v1/live", tag = "Websockets",
    responses((status = SWITCHING_PROTOCOLS, description = "Each text message is one update.", body = LiveUpdate)))]
async fn watch_live(State(station): State<Station>, upgrade: WebSocketUpgrade) -> Response {
    let upgrade = upgrade.read_buffer_size(MAX_VIEWER_MESSAGE_BYTES).max_frame_size(MAX_VIEWER_MESSAGE_BYTES);
    upgrade.max_message_size(MAX_VIEWER_MESSAGE_BYTES).on_upgrade(|socket| async move {
        let (sink, mut incoming) = socket.split();
        tokio::select! {
            _ = forward_updates(&station, sink) => {}
            () = async { while let Some(Ok(_)) = incoming.next().await {} } => {}
            () = station.closing() => {}
        }
    })
}

async fn forward_updates(station: &Station, mut sink: SplitSink<WebSocket, Message>) -> anyhow::Result<()> {
    let mut updates = station.subscribe();
    let mut update = LiveUpdate::Vehicles(station.store.vehicles().await?);
    loop {
        timeout(STALL_LIMIT, sink.feed(Message::text(serde_json::to_string(&update)?))).await??;
        if updates.is_empty() {
            timeout(STALL_LIMIT, sink.flush()).await??;
        }
        update = match updates.recv().await {
            Ok(update) => update,
            Err(RecvError::Lagged(_)) => {
                updates = updates.resubscribe();
                LiveUpdate::Lagged
            }
            Err(RecvError::Closed) => return Ok(()),
        };
    }
}

/// Connect a vehicle
///
/// The websocket that `leadline-agent` uses. The manual's page on the protocol describes its messages.
#[utoipa::path(get, path = "/api/v1/link", tag = "Websockets",
    responses((status = SWITCHING_PROTOCOLS, description = "The vehicle speaks first, with a hello.")))]
async fn link_vehicle(
    State(station): State<Station>,
    ConnectInfo(bytes_read): ConnectInfo<BytesRead>,
    upgrade: WebSocketUpgrade,
) -> Response {
    let upgrade = upgrade.max_message_size(MAX_MESSAGE_BYTES).max_frame_size(MAX_MESSAGE_BYTES);
    upgrade.on_upgrade(|socket| link::serve(station, socket, bytes_read))
}
