//! A serial, TCP or UDP connection to a device. It has a thread of its own, so it never blocks, and it reconnects by itself.

mod address;
mod line;

use std::{
    collections::VecDeque,
    io,
    sync::{Arc, Mutex, MutexGuard, PoisonError},
    thread::{self, JoinHandle},
    time::{Duration, Instant},
};

pub use self::address::PortAddress;
use self::line::Line;

const RETRY: Duration = Duration::from_millis(500);
/// The oldest are dropped beyond these.
const MOST_UNREAD_BYTES: usize = 1 << 20;
const MOST_UNSENT: usize = 256;
/// How long closing waits for the last writes, such as the one that stops the motors.
const CLOSING: Duration = Duration::from_millis(300);

#[derive(Default)]
struct Shared {
    unread: VecDeque<u8>,
    unsent: VecDeque<Vec<u8>>,
    fault: Option<String>,
    connections: u64,
    is_closed: bool,
}

fn lock(shared: &Mutex<Shared>) -> MutexGuard<'_, Shared> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}

pub struct Port {
    address: PortAddress,
    shared: Arc<Mutex<Shared>>,
    /// Absent until it is first used, so that reading a configuration touches no device.
    thread: Option<JoinHandle<()>>,
}

impl Port {
    /// It connects at the first `read`.
    pub fn new(address: PortAddress) -> Self {
        let shared = Shared { fault: Some(format!("It is not yet connected on {address}.")), ..Shared::default() };
        Self { address, shared: Arc::new(Mutex::new(shared)), thread: None }
    }

    pub fn address(&self) -> &PortAddress {
        &self.address
    }

    /// All that has come since the last call.
    pub fn read(&mut self) -> Vec<u8> {
        self.thread.get_or_insert_with(|| {
            let (address, shared) = (self.address.clone(), self.shared.clone());
            thread::spawn(move || stay_connected(&address, &shared))
        });
        lock(&self.shared).unread.drain(..).collect()
    }

    /// On UDP, one datagram. It is dropped while there is no connection, as it would be stale by the time of the next.
    pub fn write(&self, bytes: Vec<u8>) {
        let mut shared = lock(&self.shared);
        if shared.fault.is_none() {
            if shared.unsent.len() >= MOST_UNSENT {
                shared.unsent.pop_front();
            }
            shared.unsent.push_back(bytes);
        }
    }

    /// Whether everything written has been handed to the system.
    pub fn is_flushed(&self) -> bool {
        lock(&self.shared).unsent.is_empty()
    }

    /// Why there is no connection, as a sentence.
    pub fn fault(&self) -> Option<String> {
        lock(&self.shared).fault.clone()
    }

    /// How many times it has connected. A device may need setting up after each.
    pub fn connections(&self) -> u64 {
        lock(&self.shared).connections
    }
}

impl Drop for Port {
    fn drop(&mut self) {
        lock(&self.shared).is_closed = true;
        let began = Instant::now();
        while self.thread.as_ref().is_some_and(|thread| !thread.is_finished()) && began.elapsed() < CLOSING {
            thread::park_timeout(Duration::from_millis(2));
            self.thread.iter().for_each(|thread| thread.thread().unpark());
        }
    }
}

fn stay_connected(address: &PortAddress, shared: &Mutex<Shared>) {
    while !lock(shared).is_closed {
        let fault = match Line::open(address).map(|line| carry(line, shared)) {
            Ok(Ok(())) => return,
            Ok(Err(error)) => format!("The connection on {address} broke: {error}."),
            Err(error) if error.kind() == io::ErrorKind::PermissionDenied => {
                format!("It cannot open {address}: permission denied. On Linux, add the user to the dialout group.")
            }
            Err(error) => format!("It cannot open {address}: {error}."),
        };
        let mut state = lock(shared);
        state.fault = Some(fault);
        state.unsent.clear();
        drop(state);
        thread::park_timeout(RETRY);
    }
}

/// Until the port is closed or the line breaks.
fn carry(mut line: Line, shared: &Mutex<Shared>) -> io::Result<()> {
    let mut state = lock(shared);
    (state.fault, state.connections) = (None, state.connections + 1);
    drop(state);
    let mut buffer = vec![0; 1 << 16];
    loop {
        let mut state = lock(shared);
        let (unsent, is_closed) = (std::mem::take(&mut state.unsent), state.is_closed);
        drop(state);
        unsent.iter().try_for_each(|bytes| line.write(bytes))?;
        if is_closed {
            return Ok(());
        }
        let count = line.read(&mut buffer)?;
        let unread = &mut lock(shared).unread;
        unread.extend(&buffer[..count]);
        unread.drain(..unread.len().saturating_sub(MOST_UNREAD_BYTES));
    }
}
