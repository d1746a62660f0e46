//! What lies between the station and a vehicle: a pair of radios, and a network that can be cut or throttled.

use std::{
    collections::VecDeque,
    fs,
    io::{Read, Write},
    net::{TcpListener, TcpStream},
    path::{Path, PathBuf},
    sync::{
        Arc, Mutex,
        atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed},
    },
    thread::{sleep, spawn},
    time::{Duration, Instant},
};

use serialport::{SerialPort, TTYPort};

const BYTES_PER_S: f64 = 960.0;
/// One byte in so many is changed.
const NOISE_PERIOD: usize = 1999;

/// Two pseudo-terminals on one noisy half-duplex channel at 9,600 baud. Each has a path that outlives an unplugging.
pub struct Radios {
    pub paths: [PathBuf; 2],
    ports: Arc<Mutex<[Option<TTYPort>; 2]>>,
    /// The most that has waited for the channel.
    pub deepest_queue_bytes: Arc<AtomicUsize>,
}

impl Radios {
    pub fn new(folder: &Path) -> Self {
        let paths = ["station-radio", "boat-radio"].map(|name| folder.join(name));
        let radios = Self { paths, ports: Arc::default(), deepest_queue_bytes: Arc::default() };
        (0..2).for_each(|end| radios.plug(end));
        let (ports, deepest) = (Arc::downgrade(&radios.ports), radios.deepest_queue_bytes.clone());
        spawn(move || {
            let (mut queue, mut carried, mut paced) = (VecDeque::new(), 0, Instant::now());
            while let Some(ports) = ports.upgrade() {
                sleep(Duration::from_millis(3));
                let mut ports = ports.lock().unwrap();
                if queue.is_empty() {
                    paced = Instant::now();
                }
                let due = ((paced.elapsed().as_secs_f64() * BYTES_PER_S) as usize).min(queue.len());
                paced += Duration::from_secs_f64(due as f64 / BYTES_PER_S);
                for (to, byte) in queue.drain(..due) {
                    carried += 1;
                    let byte: u8 = if carried % NOISE_PERIOD == 0 { byte ^ 0x10 } else { byte };
                    let port: &mut Option<TTYPort> = &mut ports[to];
                    port.iter_mut().for_each(|port| drop(port.write(&[byte])));
                }
                for (end, port) in ports.iter_mut().enumerate() {
                    let mut bytes = [0; 4096];
                    let count = port.as_mut().and_then(|port| port.read(&mut bytes).ok()).unwrap_or(0);
                    queue.extend(bytes[..count].iter().map(|&byte| (1 - end, byte)));
                }
                deepest.fetch_max(queue.len(), Relaxed);
            }
        });
        radios
    }

    pub fn plug(&self, end: usize) {
        let (ours, theirs) = TTYPort::pair().unwrap();
        std::os::unix::fs::symlink(theirs.name().unwrap(), &self.paths[end]).unwrap();
        // Unlike the original, a clone is not inherited by the programs that tests start.
        let mut ours = ours.try_clone_native().unwrap();
        ours.set_timeout(Duration::ZERO).unwrap();
        self.ports.lock().unwrap()[end] = Some(ours);
    }

    pub fn unplug(&self, end: usize) {
        fs::remove_file(&self.paths[end]).unwrap();
        self.ports.lock().unwrap()[end] = None;
    }
}

/// A relay on loopback. Cut, it holds what it is given and tells neither end, as a fading Wi-Fi link does.
pub struct Network {
    pub address: String,
    is_cut: Arc<AtomicBool>,
}

impl Network {
    pub fn to(station: &str, uplink_bytes_per_s: f64) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let network = Self { address: listener.local_addr().unwrap().to_string(), is_cut: Arc::default() };
        let (station, is_cut) = (station.to_owned(), network.is_cut.clone());
        spawn(move || {
            for boat in listener.incoming().flatten().take_while(|_| Arc::strong_count(&is_cut) > 1) {
                let station = TcpStream::connect(&station).unwrap();
                for (from, to, rate) in [(&boat, &station, uplink_bytes_per_s), (&station, &boat, f64::INFINITY)] {
                    let (from, to, is_cut) = (from.try_clone().unwrap(), to.try_clone().unwrap(), is_cut.clone());
                    spawn(move || relay(from, to, rate, &is_cut));
                }
            }
        });
        network
    }

    pub fn cut(&self, is_cut: bool) {
        self.is_cut.store(is_cut, Relaxed);
    }
}

impl Drop for Network {
    fn drop(&mut self) {
        self.cut(false);
    }
}

fn relay(mut from: TcpStream, mut to: TcpStream, bytes_per_s: f64, is_cut: &AtomicBool) {
    let mut bytes = [0; 4096];
    loop {
        let count = from.read(&mut bytes).unwrap_or(0);
        while is_cut.load(Relaxed) {
            sleep(Duration::from_millis(10));
        }
        if count == 0 || to.write_all(&bytes[..count]).is_err() {
            return drop(to.shutdown(std::net::Shutdown::Both));
        }
        sleep(Duration::from_secs_f64(count as f64 / bytes_per_s));
    }
}
