//! The `[fleet]` of a vehicle's configuration.

use std::net::{Ipv4Addr, SocketAddr, SocketAddrV4};
use std::path::PathBuf;

use leadline_formats::FormatError;
use leadline_protocol::{LatLon, VehicleId, fleet::MAX_FLEET};
use serde::Deserialize;
use toml::Spanned;

use super::{Source, Table};
use crate::runtime::{FleetKey, FleetSettings};

const DEFAULT_BROADCAST: SocketAddrV4 = SocketAddrV4::new(Ipv4Addr::BROADCAST, 8751);

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct FleetKeys {
    key: Option<String>,
    key_file: Option<PathBuf>,
    listen: Option<String>,
    broadcast: Option<String>,
    peers: Option<Vec<Spanned<String>>>,
    #[serde(default)]
    members: Vec<VehicleId>,
    radio_range_m: Option<f64>,
    station_at: Option<LatLon>,
}

impl Source<'_> {
    pub(super) fn fleet(&self, root: &Table, keys: FleetKeys) -> Result<FleetSettings, FormatError> {
        let section = self.section(root, "fleet")?;
        let fail = |key: &str, cause: String| self.error_at(&section, key, cause);
        let lacking = "[fleet] needs either key or key_file, the same on every vehicle";
        let key = self.shared_key(&section, keys.key, keys.key_file, lacking)?;

        let listen = keys.listen.map_or(Ok((Ipv4Addr::UNSPECIFIED, 0).into()), |text| address(&text));
        let listen = listen.map_err(|cause| fail("listen", cause))?;
        let destination = |text: &str| match address(text)? {
            address if address.port() == 0 => Err(format!("{address} needs a port other than 0")),
            address if address.is_ipv4() != listen.is_ipv4() => {
                Err(format!("{address} and listen, which is {listen}, must both be IPv4 or both IPv6"))
            }
            address => Ok(address),
        };
        let broadcast = keys.broadcast.or_else(|| keys.peers.is_none().then(|| DEFAULT_BROADCAST.to_string()));
        let broadcast = broadcast.map(|text| match destination(&text)? {
            SocketAddr::V6(_) => Err("IPv6 has no broadcast; list the other vehicles in peers".to_owned()),
            address if address.port() == listen.port() => Err("broadcast and listen need different ports".to_owned()),
            SocketAddr::V4(address) => Ok(address),
        });
        let broadcast = broadcast.transpose().map_err(|cause| fail("broadcast", cause))?;
        let peers = keys.peers.unwrap_or_default();
        for (key, count) in [("peers", peers.len()), ("members", keys.members.len())] {
            if count > MAX_FLEET {
                return Err(fail(key, format!("list at most {MAX_FLEET} {key}")));
            }
        }
        let peers =
            peers.iter().map(|text| destination(text.get_ref()).map_err(|cause| self.error(text.span(), cause)));
        let peers = peers.collect::<Result<_, _>>()?;

        self.within(&section, "radio_range_m", keys.radio_range_m, 1.0..=1e6)?;
        if keys.station_at.is_some_and(|station| !station.is_on_earth() || keys.radio_range_m.is_none()) {
            return Err(fail("station_at", "station_at needs a lat and lon in degrees, and a radio_range_m".into()));
        }
        let FleetKeys { members, radio_range_m, station_at, .. } = keys;
        Ok(FleetSettings { key, listen, broadcast, peers, members, radio_range_m, station_at })
    }

    pub(super) fn shared_key(
        &self,
        section: &Table,
        key: Option<String>,
        key_file: Option<PathBuf>,
        lacking: &str,
    ) -> Result<FleetKey, FormatError> {
        let (name, key) = match (key, key_file) {
            (Some(key), None) => ("key", FleetKey::new(&key)),
            (None, Some(path)) => ("key_file", FleetKey::read(&self.folder.join(path))),
            _ => ("key_file", Err(lacking.to_owned())),
        };
        key.map_err(|cause| self.error_at(section, name, cause))
    }

    pub(super) fn section<'a>(&self, root: &Table<'a>, name: &str) -> Result<Table<'a>, FormatError> {
        let section = root.get_ref().get(name).and_then(|value| Some((value.span(), value.get_ref().as_table()?)));
        let (span, table) =
            section.ok_or_else(|| self.error_at(root, name, format!("{name} must be a section: [{name}]")))?;
        Ok(Spanned::new(span, table.clone()))
    }
}

fn address(text: &str) -> Result<SocketAddr, String> {
    text.parse().map_err(|_| format!("{text:?} is not an IP address and a port, such as \"192.168.1.20:8752\""))
}
