//! The sockets under the [peer protocol](crate::peers): UDP to find the other vehicles, and TCP to tell them things.

mod arrivals;
mod exchange;
mod port;
mod seal;
mod streams;

use std::collections::HashMap;
use std::io;
use std::net::{Ipv4Addr, SocketAddr, SocketAddrV4, TcpListener, UdpSocket};
use std::sync::Arc;

use leadline_protocol::{LatLon, VehicleId};
use socket2::{Domain, Socket, Type};
use tokio::sync::{mpsc, watch};

pub(super) use self::port::Port;
pub use self::seal::FleetKey;
use self::{arrivals::Arrivals, exchange::Exchange};

/// Of envelopes between the control loop and the sockets, each way.
const MOST_WAITING: usize = 1024;
const MOST_WAITING_ARRIVALS: usize = 32;
/// A port that the system finds free for TCP may be taken for UDP.
const PORT_TRIES: usize = 16;

/// A vehicle's place in the peer network.
#[derive(Clone)]
pub struct FleetSettings {
    pub key: FleetKey,
    /// For both UDP and TCP. Port 0 takes any that is free.
    pub listen: SocketAddr,
    /// Where discovery is broadcast and heard. Agents on one host share its port.
    pub broadcast: Option<SocketAddrV4>,
    /// Where others listen, for a network that passes no broadcasts.
    pub peers: Vec<SocketAddr>,
    /// Vehicles to write to even before they have been heard of.
    pub members: Vec<VehicleId>,
    /// A simulated radio's range. Envelopes from further away are dropped.
    pub radio_range_m: Option<f64>,
    /// With it, the link to the station has that range too.
    pub station_at: Option<LatLon>,
}

#[derive(Debug, thiserror::Error)]
#[error("cannot listen for peers at {address}: {cause}. Choose another `{setting}` in [fleet].")]
pub struct MeshError {
    setting: &'static str,
    address: SocketAddr,
    cause: io::Error,
}

/// Sockets that are bound, and not yet read.
pub struct Mesh {
    settings: FleetSettings,
    address: SocketAddr,
    listener: TcpListener,
    own: UdpSocket,
    shared: Option<UdpSocket>,
    station_at: watch::Sender<Option<LatLon>>,
}

impl Mesh {
    pub fn open(settings: FleetSettings) -> Result<Self, MeshError> {
        let failed = |setting, address| move |cause| MeshError { setting, address, cause };
        let bind = || bind_own(settings.listen, settings.broadcast.is_some());
        let (address, listener, own) = (1..PORT_TRIES)
            .fold(bind(), |bound, _| bound.or_else(|_| bind()))
            .map_err(failed("listen", settings.listen))?;
        let shared =
            settings.broadcast.map(|address| bind_shared(address).map_err(failed("broadcast", address.into())));
        let station_at = watch::Sender::new(settings.station_at);
        Ok(Self { address, listener, own, shared: shared.transpose()?, station_at, settings })
    }

    /// Where it listens, with the port that it was given.
    pub fn address(&self) -> SocketAddr {
        self.address
    }

    /// For agents in one process, whose addresses are known only once all are open.
    pub fn add_peers(&mut self, addresses: &[SocketAddr]) {
        self.settings.peers.extend(addresses.iter().filter(|address| **address != self.address));
    }

    /// Moves the station of a simulated radio while the vehicle runs.
    pub fn station_at(&self) -> watch::Sender<Option<LatLon>> {
        self.station_at.clone()
    }

    pub(super) fn members(&self) -> Vec<VehicleId> {
        self.settings.members.clone()
    }

    /// The sockets are served until the port is dropped.
    pub(super) fn start(
        self,
        id: VehicleId,
        run: u64,
        station_in_reach: watch::Sender<bool>,
    ) -> Result<Port, MeshError> {
        let Self { settings, address, listener, own, shared, station_at } = self;
        let FleetSettings { key, broadcast, peers, radio_range_m, .. } = settings;
        let failed = |cause| MeshError { setting: "listen", address, cause };
        let listener = tokio::net::TcpListener::from_std(listener).map_err(failed)?;
        let own = Arc::new(tokio::net::UdpSocket::from_std(own).map_err(failed)?);
        let shared = shared.map(tokio::net::UdpSocket::from_std).transpose().map_err(failed)?;

        let (control, heard) = mpsc::channel(MOST_WAITING);
        let (outgoing, to_send) = mpsc::channel(MOST_WAITING);
        let (queue, arrived) = mpsc::channel(MOST_WAITING_ARRIVALS);
        let arrivals = Arrivals { key: key.clone(), queue };
        let targets = broadcast.map(SocketAddr::V4).into_iter().chain(peers).collect();
        let (socket, port, routes, warned) = (own.clone(), address.port(), HashMap::new(), HashMap::new());
        let exchange = Exchange { id, run, key, socket, port, targets, control, routes, warned };
        tokio::spawn(async move {
            let broadcasts = async {
                match &shared {
                    Some(shared) => arrivals.take_datagrams(shared).await,
                    None => std::future::pending().await,
                }
            };
            tokio::select! {
                () = exchange.run(to_send, arrived) => {}
                () = streams::accept_all(listener, arrivals.clone()) => {}
                () = arrivals.take_datagrams(&own) => {}
                () = broadcasts => {}
            }
        });
        Ok(Port {
            heard,
            outgoing,
            radio_range_m,
            station_at: station_at.subscribe(),
            position: None,
            station_in_reach,
        })
    }
}

fn bind_own(listen: SocketAddr, broadcasts: bool) -> io::Result<(SocketAddr, TcpListener, UdpSocket)> {
    let listener = TcpListener::bind(listen)?;
    let address = listener.local_addr()?;
    let socket = UdpSocket::bind(address)?;
    if broadcasts {
        socket.set_broadcast(true)?;
    }
    listener.set_nonblocking(true)?;
    socket.set_nonblocking(true)?;
    Ok((address, listener, socket))
}

/// Every socket on a shared port gets each broadcast, but only one gets a unicast. So answers go to the own socket.
fn bind_shared(broadcast: SocketAddrV4) -> io::Result<UdpSocket> {
    let socket = Socket::new(Domain::IPV4, Type::DGRAM, None)?;
    socket.set_reuse_address(true)?;
    #[cfg(unix)]
    socket.set_reuse_port(true)?;
    socket.set_nonblocking(true)?;
    // Any interface, as the radio's may not be up yet. A fleet on loopback stays there.
    let host = if cfg!(unix) && broadcast.ip().is_loopback() { *broadcast.ip() } else { Ipv4Addr::UNSPECIFIED };
    socket.bind(&SocketAddrV4::new(host, broadcast.port()).into())?;
    Ok(socket.into())
}
