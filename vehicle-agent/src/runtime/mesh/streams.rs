//! Packets over TCP, each after its length. A connection carries them one way, from the vehicle that made it.

use std::io;
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::{OwnedSemaphorePermit, Semaphore, mpsc};
use tokio::task::JoinSet;
use tokio::time::{sleep, timeout};

use super::arrivals::Arrivals;

pub const MOST_PACKET_BYTES: usize = 2 << 20;
/// For each peer. What does not fit is dropped, as if the radio had lost it.
const MOST_QUEUED_BYTES: usize = 2 * MOST_PACKET_BYTES;
const MOST_QUEUED_PACKETS: usize = 256;
const MOST_CONNECTIONS: usize = 128;
/// So that one host cannot take them all. It is enough for a fleet that is simulated on one.
const MOST_FROM_ONE_HOST: usize = 32;
const CONNECT_PATIENCE: Duration = Duration::from_secs(3);
/// For a packet to cross. A connection that has proved nothing by then is closed.
const PACKET_PATIENCE: Duration = Duration::from_secs(10);
/// The sender hangs up after this, and the receiver after twice this.
const IDLE: Duration = Duration::from_secs(15);

type Queued = (Vec<u8>, OwnedSemaphorePermit);

/// The queue to one peer. Dropping it ends the connection once the queue is sent.
pub struct Sender {
    queue: mpsc::Sender<Queued>,
    room: Arc<Semaphore>,
}

impl Sender {
    pub fn new(address: SocketAddr) -> Self {
        let (queue, queued) = mpsc::channel(MOST_QUEUED_PACKETS);
        tokio::spawn(send_all(address, queued));
        Self { queue, room: Arc::new(Semaphore::new(MOST_QUEUED_BYTES)) }
    }

    pub fn send(&self, packet: &[u8]) {
        let length = packet.len() as u32;
        if let Ok(room) = self.room.clone().try_acquire_many_owned(length) {
            let _ = self.queue.try_send(([&length.to_be_bytes(), packet].concat(), room));
        }
    }
}

async fn send_all(address: SocketAddr, mut queued: mpsc::Receiver<Queued>) {
    while let Some(first) = queued.recv().await {
        if let Err(error) = send_until_idle(address, first, &mut queued).await {
            tracing::debug!("No connection to the peer at {address}: {error}");
            // They are stale by now, and the protocol sends again what matters.
            while queued.try_recv().is_ok() {}
        }
    }
}

async fn send_until_idle(address: SocketAddr, mut next: Queued, queued: &mut mpsc::Receiver<Queued>) -> io::Result<()> {
    let mut stream = timeout(CONNECT_PATIENCE, TcpStream::connect(address)).await??;
    stream.set_nodelay(true)?;
    loop {
        timeout(PACKET_PATIENCE, stream.write_all(&next.0)).await??;
        drop(next);
        next = tokio::select! {
            biased;
            // A peer never writes, so it has hung up.
            _ = stream.read_u8() => return Ok(()),
            more = timeout(IDLE, queued.recv()) => match more {
                Ok(Some(more)) => more,
                _ => return Ok(()),
            },
        };
    }
}

pub async fn accept_all(listener: TcpListener, arrivals: Arrivals) {
    let (mut connections, mut hosts) = (JoinSet::new(), Vec::new());
    loop {
        let Ok((stream, source)) = listener.accept().await else {
            // Out of file handles, most likely.
            sleep(Duration::from_millis(200)).await;
            continue;
        };
        while let Some(ended) = connections.try_join_next_with_id() {
            let ended = ended.map_or_else(|error: tokio::task::JoinError| error.id(), |(id, _)| id);
            hosts.retain(|(id, _)| *id != ended);
        }
        let from_host = hosts.iter().filter(|(_, host)| *host == source.ip()).count();
        if hosts.len() < MOST_CONNECTIONS && from_host < MOST_FROM_ONE_HOST {
            hosts.push((connections.spawn(receive_all(stream, source, arrivals.clone())).id(), source.ip()));
        }
    }
}

/// Ends at the first packet that is too long, too slow or not the fleet's.
async fn receive_all(mut stream: TcpStream, source: SocketAddr, arrivals: Arrivals) -> io::Result<()> {
    let mut patience = CONNECT_PATIENCE;
    loop {
        let length = timeout(patience, stream.read_u32()).await??;
        if length as usize > MOST_PACKET_BYTES {
            return Ok(());
        }
        // It grows with what comes, not with what was promised.
        let mut packet = Vec::new();
        timeout(PACKET_PATIENCE, (&mut stream).take(length.into()).read_to_end(&mut packet)).await??;
        if packet.len() < length as usize || !arrivals.take(&packet, source.ip()).await {
            return Ok(());
        }
        patience = 2 * IDLE;
    }
}
