//! A connection after its hello.
//!
//! Reading, committing and sending run side by side, so a slow disk never holds up a command. When the disk falls
//! behind, reading stops, and the records wait in the vehicle's outbox instead of in the station's memory.

use std::{convert::Infallible, sync::Arc, time::Duration};

use axum::extract::ws::{Message, WebSocket};
use futures_util::{StreamExt, stream::SplitStream};
use leadline_protocol::{
    Event, Severity,
    wire::{self, Downlink},
};
use tokio::{
    sync::{Notify, Semaphore, SemaphorePermit, mpsc},
    time::{sleep, timeout},
};

use super::{
    inspect::{self, Inspected},
    sender::Sender,
};
use crate::{
    Station,
    fleet::Presence,
    http::BytesRead,
    store::{Arrival, Source},
};

/// A vehicle sends a heartbeat every second. After this many seconds with not one byte, its link is dead.
const DEAD_AFTER_S: u32 = 10;
/// How much may wait for a commit. One commit of a backlog must stay short, for live records share the writer.
const QUEUE_RECORDS: usize = 256;
const QUEUE_BYTES: usize = 4 << 20;
/// Larger text is parsed off the async threads.
const INLINE_TEXT_BYTES: usize = 64 << 10;
/// The least time between two events about malformed messages.
const WARNING_INTERVAL: Duration = Duration::from_secs(10);
const SECOND: Duration = Duration::from_secs(1);

pub enum Ending {
    Lost(String),
    /// The vehicle said goodbye.
    Closed,
    Replaced,
    StationClosing,
}

pub struct Session<'a> {
    pub station: &'a Station,
    pub source: Source,
    pub presence: &'a Presence,
    pub bytes_read: BytesRead,
}

/// A record with its share of [`QUEUE_BYTES`].
type Queued<'a> = (Arrival, SemaphorePermit<'a>);

impl Session<'_> {
    pub async fn run(&self, socket: &mut WebSocket) -> Ending {
        let (sink, stream) = socket.split();
        let room = Semaphore::new(QUEUE_BYTES);
        let (queue, queued) = mpsc::channel(QUEUE_RECORDS);
        let (replies, unsent) = mpsc::channel(QUEUE_RECORDS);
        let (complaints, unlogged) = mpsc::channel(1);
        let committed = Notify::new();
        tokio::select! {
            read = self.read(stream, &room, queue, &replies, complaints) => {
                read.map_or_else(Ending::Lost, |()| Ending::Closed)
            }
            Err(cause) = Sender::new(self, sink).run(unsent) => Ending::Lost(cause),
            never = self.commit(queued, &replies, &committed) => match never {},
            never = self.log_link_up(&committed) => match never {},
            never = self.log_complaints(unlogged) => match never {},
            () = self.presence.replaced.notified() => Ending::Replaced,
            () = self.station.closing() => Ending::StationClosing,
        }
    }

    async fn read<'room>(
        &self,
        mut stream: SplitStream<&mut WebSocket>,
        room: &'room Semaphore,
        queue: mpsc::Sender<Queued<'room>>,
        replies: &mpsc::Sender<Downlink>,
        complaints: mpsc::Sender<String>,
    ) -> Result<(), String> {
        // These replies are only advice, so they are dropped when the vehicle is not reading.
        let advise = |reply| drop(replies.try_send(reply));
        loop {
            let (size, inspected) = match self.next_message(&mut stream).await? {
                Message::Text(text) if text.len() <= INLINE_TEXT_BYTES => (text.len(), inspect::text(text.into())),
                Message::Text(text) => (text.len(), off_thread(move || inspect::text(text.into())).await),
                Message::Binary(bytes) => (bytes.len(), off_thread(move || inspect::binary(bytes)).await),
                Message::Ping(_) | Message::Pong(_) => continue,
                Message::Close(_) => return Ok(()),
            };
            match inspected {
                Inspected::Heartbeat { clock_ms, backlog } => {
                    self.presence.hear_heartbeat(clock_ms, backlog);
                    advise(Downlink::Heartbeat);
                }
                Inspected::Malformed(cause) => {
                    let message = format!("A malformed message was dropped: {cause}.");
                    let _ = complaints.try_send(message.clone());
                    advise(Downlink::Problem { message, fatal: false });
                }
                Inspected::Numbered(arrival) => {
                    if let Arrival::Rejected(rejected) = &arrival {
                        advise(Downlink::Problem { message: rejected.sentence(), fatal: false });
                    }
                    let share = room.acquire_many(size.min(QUEUE_BYTES) as u32).await;
                    let share = share.map_err(|error| error.to_string())?;
                    queue.send((arrival, share)).await.map_err(|error| error.to_string())?;
                }
            }
        }
    }

    /// Bytes count as a sign of life, not only whole messages: one picture can take minutes on a poor link.
    async fn next_message(&self, stream: &mut SplitStream<&mut WebSocket>) -> Result<Message, String> {
        let mut silent_s = 0;
        while silent_s < DEAD_AFTER_S {
            let bytes_before = self.bytes_read.get();
            match timeout(SECOND, stream.next()).await {
                Ok(Some(Ok(message))) => {
                    self.presence.hear();
                    return Ok(message);
                }
                Ok(Some(Err(error))) => return Err(format!("the connection broke ({error})")),
                Ok(None) => return Err("the connection broke".into()),
                Err(_) if self.bytes_read.get() == bytes_before => silent_s += 1,
                Err(_) => {
                    self.presence.hear();
                    silent_s = 0;
                }
            }
        }
        Err(format!("nothing was heard for {DEAD_AFTER_S} s"))
    }

    async fn commit(
        &self,
        mut queued: mpsc::Receiver<Queued<'_>>,
        replies: &mpsc::Sender<Downlink>,
        committed: &Notify,
    ) -> Infallible {
        let mut batch = Vec::new();
        while queued.recv_many(&mut batch, QUEUE_RECORDS).await > 0 {
            let (arrivals, shares): (Vec<_>, Vec<_>) = batch.drain(..).unzip();
            let ranges = wire::ranges(arrivals.iter().map(Arrival::seq));
            let arrivals = Arc::new(arrivals);
            while let Err(error) = self.station.store.append(&self.source, arrivals.clone()).await {
                tracing::error!("Records from {} are waiting on the vehicle. {error}", self.source.vehicle);
                sleep(2 * SECOND).await;
            }
            drop(shares);
            committed.notify_one();
            let _ = replies.send(Downlink::Ack { ranges }).await;
        }
        std::future::pending().await
    }

    /// Waits for the connection's live records, which say what mission the event belongs in, and when.
    async fn log_link_up(&self, committed: &Notify) -> Infallible {
        committed.notified().await;
        sleep(SECOND / 2).await;
        self.raise(Event::new(Severity::Info, "link_up", "Link up.")).await;
        std::future::pending().await
    }

    async fn log_complaints(&self, mut unlogged: mpsc::Receiver<String>) -> Infallible {
        while let Some(message) = unlogged.recv().await {
            tracing::warn!("Vehicle {}: {message:?}", self.source.vehicle);
            while self.station.store.vehicle(&self.source.vehicle).await.is_ok_and(|vehicle| vehicle.mission.is_none())
            {
                sleep(SECOND / 2).await;
            }
            self.raise(Event::new(Severity::Warning, "malformed_message", message)).await;
            sleep(WARNING_INTERVAL).await;
        }
        std::future::pending().await
    }

    async fn raise(&self, event: Event) {
        if let Err(error) = self.station.store.raise(&self.source.vehicle, event).await {
            tracing::error!("{error}");
        }
    }
}

async fn off_thread(inspect: impl FnOnce() -> Inspected + Send + 'static) -> Inspected {
    tokio::task::spawn_blocking(inspect).await.unwrap_or_else(|error| Inspected::Malformed(error.to_string()))
}
