//! One websocket connection, on a task of its own.

use futures_util::{SinkExt, StreamExt};
use leadline_protocol::wire::{MAX_MESSAGE_BYTES, Packet};
use tokio::sync::mpsc;
use tokio::task::JoinHandle;
use tokio_tungstenite::tungstenite::protocol::WebSocketConfig;
use tokio_tungstenite::tungstenite::{Error, Message};

pub enum SocketEvent {
    Connected,
    Text(String),
    Closed(String),
}

/// Dropping it cuts the connection.
pub struct Socket {
    /// The session's window bounds it.
    outgoing: mpsc::UnboundedSender<Message>,
    incoming: mpsc::Receiver<SocketEvent>,
    task: JoinHandle<()>,
}

impl Socket {
    pub fn connect(url: String) -> Self {
        let (outgoing, to_send) = mpsc::unbounded_channel();
        let (events, incoming) = mpsc::channel(16);
        let task = tokio::spawn(async move {
            let cause = match converse(&url, to_send, &events).await {
                Ok(()) => "it closed the connection".to_owned(),
                Err(Error::Http(response)) => {
                    format!("{url} answered {}; is it a Leadline station?", response.status())
                }
                Err(Error::Io(error)) => format!("{url}: {error}"),
                Err(error) => error.to_string(),
            };
            let _ = events.send(SocketEvent::Closed(cause)).await;
        });
        Self { outgoing, incoming, task }
    }

    /// A failure comes back as [`SocketEvent::Closed`].
    pub fn send(&self, packet: Packet) {
        let _ = self.outgoing.send(match packet {
            Packet::Text(text) => Message::text(text),
            Packet::Binary(bytes) => Message::binary(bytes),
        });
    }

    pub async fn next(&mut self) -> SocketEvent {
        self.incoming.recv().await.unwrap_or_else(|| SocketEvent::Closed("the connection ended".to_owned()))
    }

    /// Says goodbye, and waits for the station to hang up.
    pub async fn close(mut self) {
        let _ = self.outgoing.send(Message::Close(None));
        while !matches!(self.next().await, SocketEvent::Closed(_)) {}
    }
}

impl Drop for Socket {
    fn drop(&mut self) {
        self.task.abort();
    }
}

async fn converse(
    url: &str,
    mut to_send: mpsc::UnboundedReceiver<Message>,
    events: &mpsc::Sender<SocketEvent>,
) -> Result<(), Error> {
    let limit = Some(MAX_MESSAGE_BYTES);
    let config = WebSocketConfig::default().max_message_size(limit).max_frame_size(limit);
    let disable_nagle = true;
    let (socket, _) = tokio_tungstenite::connect_async_with_config(url, Some(config), disable_nagle).await?;
    let _ = events.send(SocketEvent::Connected).await;
    let (mut sink, mut stream) = socket.split();
    let write = async {
        while let Some(message) = to_send.recv().await {
            sink.send(message).await?;
        }
        Ok(())
    };
    let read = async {
        while let Some(message) = stream.next().await {
            if let Message::Text(text) = message? {
                let _ = events.send(SocketEvent::Text(text.as_str().to_owned())).await;
            }
        }
        Ok(())
    };
    // Side by side, so that commands still arrive while a picture is stuck on its way out.
    tokio::select! {
        biased;
        result = read => result,
        result = write => result,
    }
}
