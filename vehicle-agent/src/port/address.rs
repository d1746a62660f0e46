//! Where a device is: `/dev/ttyUSB0`, `COM3`, `tcp://HOST:PORT`, `udp://HOST:PORT` or `udpin://ADDRESS:PORT`.

use std::{fmt, net::SocketAddr, ops::RangeInclusive};

const BAUDS: RangeInclusive<u32> = 300..=4_000_000;

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum PortAddress {
    Serial {
        path: String,
        baud: u32,
    },
    /// It connects to this host and port.
    Tcp(String),
    /// It sends to this host and port, and hears only that.
    Udp(String),
    /// It listens here, and answers whoever spoke last.
    UdpIn(SocketAddr),
}

impl PortAddress {
    /// `baud` counts only for a serial port. The error is a clause that gives the remedy.
    pub fn parse(text: &str, baud: u32) -> Result<Self, String> {
        let text = text.trim();
        let Some((scheme, rest)) = text.split_once("://") else {
            return if text.is_empty() || text.parse::<SocketAddr>().is_ok() || is_mavproxy_style(text) {
                Err(format!("the port `{text}` is neither a serial device nor tcp://, udp:// or udpin://HOST:PORT"))
            } else if !BAUDS.contains(&baud) {
                Err(format!("baud is {baud}; use {} to {}", BAUDS.start(), BAUDS.end()))
            } else {
                Ok(Self::Serial { path: text.to_owned(), baud })
            };
        };
        let rest = rest.trim_end_matches('/');
        let is_whole = |(host, port): (&str, &str)| !host.is_empty() && port.parse::<u16>().is_ok_and(|port| port > 0);
        if !rest.rsplit_once(':').is_some_and(is_whole) {
            return Err(format!(
                "the port `{text}` needs a host and a port number, as in {scheme}://192.168.2.2:14550"
            ));
        }
        match scheme.to_ascii_lowercase().as_str() {
            "tcp" => Ok(Self::Tcp(rest.to_owned())),
            "udp" | "udpout" => Ok(Self::Udp(rest.to_owned())),
            "udpin" => rest.parse().map(Self::UdpIn).map_err(|_| format!("`{text}` needs an IP address to listen on")),
            _ => Err(format!("the port `{text}` has an unknown scheme; use tcp://, udp:// or udpin://")),
        }
    }
}

fn is_mavproxy_style(text: &str) -> bool {
    text.split_once(':').is_some_and(|(scheme, _)| scheme.starts_with("tcp") || scheme.starts_with("udp"))
}

impl fmt::Display for PortAddress {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Serial { path, baud } => write!(formatter, "{path} at {baud} baud"),
            Self::Tcp(peer) => write!(formatter, "tcp://{peer}"),
            Self::Udp(peer) => write!(formatter, "udp://{peer}"),
            Self::UdpIn(local) => write!(formatter, "udpin://{local}"),
        }
    }
}
