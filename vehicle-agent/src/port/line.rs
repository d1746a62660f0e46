//! One open connection to a device.

use std::{
    io::{self, ErrorKind, Read, Write},
    net::{Ipv4Addr, Ipv6Addr, SocketAddr, TcpStream, ToSocketAddrs, UdpSocket},
    time::Duration,
};

use serialport::{Parity, SerialPort, StopBits};

use super::PortAddress;

/// The longest that a read waits, and so the longest that a write waits for its turn.
const READ_WAIT: Duration = Duration::from_millis(10);
const WRITE_WAIT: Duration = Duration::from_secs(2);
const CONNECT_WAIT: Duration = Duration::from_secs(2);
/// A pulled network cable says nothing, so TCP must ask.
const KEEPALIVE: Duration = Duration::from_secs(3);
/// It does not ask while it has bytes to deliver. Those would be kept for many minutes, and then reach the motors.
#[cfg(target_os = "linux")]
const UNACKNOWLEDGED: Duration = Duration::from_secs(5);

/// Nothing else uses this rate, and nothing else here is not 8-N-1.
const SBUS_BAUD: u32 = 100_000;

pub enum Line {
    Serial(Box<dyn SerialPort>),
    Tcp(TcpStream),
    Udp { socket: UdpSocket, peer: Option<SocketAddr> },
}

fn resolve(peer: &str) -> io::Result<SocketAddr> {
    peer.to_socket_addrs()?.next().ok_or_else(|| io::Error::other("the host has no address"))
}

impl Line {
    pub fn open(address: &PortAddress) -> io::Result<Self> {
        let udp =
            |socket: UdpSocket, peer| socket.set_read_timeout(Some(READ_WAIT)).map(|()| Self::Udp { socket, peer });
        match address {
            PortAddress::Serial { path, baud } => {
                let port = serialport::new(path, *baud).timeout(READ_WAIT);
                let port = if *baud == SBUS_BAUD { port.parity(Parity::Even).stop_bits(StopBits::Two) } else { port };
                Ok(Self::Serial(port.open()?))
            }
            PortAddress::Tcp(peer) => {
                let stream = TcpStream::connect_timeout(&resolve(peer)?, CONNECT_WAIT)?;
                let keepalive = socket2::TcpKeepalive::new().with_time(KEEPALIVE).with_interval(KEEPALIVE / 3);
                socket2::SockRef::from(&stream).set_tcp_keepalive(&keepalive)?;
                #[cfg(target_os = "linux")]
                socket2::SockRef::from(&stream).set_tcp_user_timeout(Some(UNACKNOWLEDGED))?;
                stream.set_nodelay(true)?;
                stream.set_read_timeout(Some(READ_WAIT))?;
                stream.set_write_timeout(Some(WRITE_WAIT))?;
                Ok(Self::Tcp(stream))
            }
            PortAddress::Udp(peer) => {
                let peer = resolve(peer)?;
                let socket = match peer {
                    SocketAddr::V4(_) => UdpSocket::bind((Ipv4Addr::UNSPECIFIED, 0)),
                    SocketAddr::V6(_) => UdpSocket::bind((Ipv6Addr::UNSPECIFIED, 0)),
                }?;
                socket.connect(peer)?;
                udp(socket, Some(peer))
            }
            PortAddress::UdpIn(local) => udp(UdpSocket::bind(local)?, None),
        }
    }

    /// Zero if nothing came in time.
    pub fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let open = |count| if count == 0 { Err(io::Error::other("the other end closed it")) } else { Ok(count) };
        let read = match self {
            Self::Serial(port) => port.read(buffer).and_then(open),
            Self::Tcp(stream) => stream.read(buffer).and_then(open),
            Self::Udp { socket, peer } => socket.recv_from(buffer).map(|(count, from)| {
                *peer = Some(from);
                count
            }),
        };
        self.unless_passing(read)
    }

    pub fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        match self {
            Self::Serial(port) => {
                port.set_timeout(WRITE_WAIT)?;
                port.write_all(bytes)?;
                Ok(port.set_timeout(READ_WAIT)?)
            }
            Self::Tcp(stream) => stream.write_all(bytes),
            Self::Udp { socket, peer: Some(peer) } => {
                let sent = if socket.peer_addr().is_ok() { socket.send(bytes) } else { socket.send_to(bytes, *peer) };
                self.unless_passing(sent).map(drop)
            }
            Self::Udp { peer: None, .. } => Ok(()),
        }
    }

    /// A datagram that nobody took is no fault of the socket's.
    fn unless_passing(&self, result: io::Result<usize>) -> io::Result<usize> {
        result.or_else(|error| match error.kind() {
            ErrorKind::TimedOut | ErrorKind::WouldBlock | ErrorKind::Interrupted => Ok(0),
            ErrorKind::ConnectionRefused | ErrorKind::ConnectionReset if matches!(self, Self::Udp { .. }) => Ok(0),
            _ => Err(error),
        })
    }
}
