//! Asking a tile server for one tile. Only a picture ever comes back, so the station is nobody's proxy. It all blocks.

use std::{
    net::{IpAddr, Ipv4Addr, Ipv6Addr},
    time::Duration,
};

use leadline_formats::tile_picture::MAX_TILE_BYTES;
use ureq::{
    Agent, Error,
    config::Config,
    http::{HeaderMap, Uri, header},
    unversioned::{
        resolver::{DefaultResolver, ResolvedSocketAddrs, Resolver},
        transport::{DefaultConnector, NextTimeout},
    },
};

use super::Picture;

const USER_AGENT: &str = concat!("Leadline/", env!("CARGO_PKG_VERSION"), " (marine survey ground station)");
const CONNECT_PATIENCE: Duration = Duration::from_secs(3);
const PATIENCE: Duration = Duration::from_secs(8);
const MAX_REDIRECTS: usize = 2;
/// For a tile whose server does not say.
const USUAL_MAX_AGE_S: u32 = 7 * 86_400;
/// Where clouds that do not use a link-local address keep a machine's secrets.
const METADATA_V4: Ipv4Addr = Ipv4Addr::new(100, 100, 100, 200);
const METADATA_V6: Ipv6Addr = Ipv6Addr::new(0xfd00, 0xec2, 0, 0, 0, 0, 0, 0x254);

/// Loopback and private addresses are allowed, because a ship may have a tile server of its own.
pub fn may_connect_to(address: IpAddr) -> bool {
    match address.to_canonical() {
        IpAddr::V4(v4) => !(v4.is_link_local() || matches!(v4.octets()[0], 0 | 224..) || v4 == METADATA_V4),
        // NAT64 carries an IPv4 address in its last bits.
        IpAddr::V6(v6) if v6.segments()[..2] == [0x64, 0xff9b] => {
            may_connect_to(Ipv4Addr::from(v6.to_bits() as u32).into())
        }
        IpAddr::V6(v6) => {
            !(v6.is_unicast_link_local() || v6.is_multicast() || v6.is_unspecified() || v6 == METADATA_V6)
        }
    }
}

/// Checks the very addresses that are then connected to, so a name cannot change its answer in between.
#[derive(Debug, Default)]
struct CheckedResolver(DefaultResolver);

impl Resolver for CheckedResolver {
    fn resolve(&self, uri: &Uri, config: &Config, timeout: NextTimeout) -> Result<ResolvedSocketAddrs, Error> {
        let mut allowed = self.empty();
        for address in self.0.resolve(uri, config, timeout)?.iter().filter(|address| may_connect_to(address.ip())) {
            allowed.push(*address);
        }
        if allowed.is_empty() { Err(Error::Other("its address is link-local or reserved".into())) } else { Ok(allowed) }
    }
}

pub fn agent() -> Agent {
    let config = Agent::config_builder()
        .user_agent(USER_AGENT)
        .accept("image/png, image/jpeg, image/webp")
        .proxy(None)
        .max_redirects(0)
        .http_status_as_error(false)
        .timeout_resolve(Some(CONNECT_PATIENCE))
        .timeout_connect(Some(CONNECT_PATIENCE))
        .timeout_global(Some(PATIENCE));
    Agent::with_parts(config.build(), DefaultConnector::new(), CheckedResolver::default())
}

pub struct Fetched {
    pub picture: Picture,
    pub may_be_stored: bool,
}

pub struct Trouble {
    /// Completes a sentence that begins with the server's name.
    pub cause: String,
    /// Other tiles would fare no better just now.
    pub is_outage: bool,
}

impl From<Error> for Trouble {
    fn from(error: Error) -> Self {
        // Some of the library's own messages quote the URL.
        let (cause, is_outage) = match error {
            Error::BodyExceedsLimit(_) => (format!("sent a tile of over {} MiB", MAX_TILE_BYTES >> 20), false),
            Error::Timeout(_) => ("did not answer in time".into(), true),
            Error::Other(cause) => (format!("is not asked, because {cause}"), true),
            Error::Io(error) if error.kind() == std::io::ErrorKind::InvalidData => {
                ("has no certificate that can be trusted, or does not speak https".into(), true)
            }
            _ => ("cannot be reached".into(), true),
        };
        Self { cause, is_outage }
    }
}

/// `None` if the server has no such tile.
pub fn fetch(agent: &Agent, mut url: String) -> Result<Option<Fetched>, Trouble> {
    let trouble = |cause: String, is_outage| Err(Trouble { cause, is_outage });
    for _ in 0..=MAX_REDIRECTS {
        let mut response = agent.get(&url).call()?;
        match response.status().as_u16() {
            200 => {}
            204 | 404 => return Ok(None),
            301 | 302 | 303 | 307 | 308 => match redirected(&url, response.headers()) {
                Some(next) => {
                    url = next;
                    continue;
                }
                None => return trouble("redirects to another host, which is not followed".into(), false),
            },
            status @ (401 | 403) => {
                return trouble(format!("refused with {status}; check the key and the terms"), false);
            }
            status @ (429 | 503) => return trouble(format!("is too busy ({status})"), true),
            status => return trouble(format!("answered with error {status}"), false),
        }
        let lists = response.headers().get_all(header::CACHE_CONTROL).iter().filter_map(|list| list.to_str().ok());
        let rules: Vec<String> =
            lists.flat_map(|list| list.split(',')).map(|rule| rule.trim().to_lowercase()).collect();
        let has = |wanted: &str| rules.iter().any(|rule| rule == wanted);
        let max_age_s = rules.iter().find_map(|rule| rule.strip_prefix("max-age=")?.parse().ok());
        let max_age_s = if has("no-store") || has("no-cache") { 0 } else { max_age_s.unwrap_or(USUAL_MAX_AGE_S) };
        let bytes = response.body_mut().with_config().limit(MAX_TILE_BYTES as u64).read_to_vec()?;
        return match Picture::of(bytes) {
            Some(picture) => {
                Ok(Some(Fetched { picture: Picture { max_age_s, ..picture }, may_be_stored: !has("no-store") }))
            }
            None => trouble("sent something that is not a PNG, JPEG or WebP tile".into(), false),
        };
    }
    trouble("redirects again and again".into(), false)
}

/// Only within the same server, or from its http to its https.
fn redirected(from: &str, headers: &HeaderMap) -> Option<String> {
    let (from, location) = (from.parse::<Uri>().ok()?, headers.get(header::LOCATION)?.to_str().ok()?);
    let (scheme, authority) = (from.scheme_str()?, from.authority()?);
    let next = match location.as_bytes() {
        [b'/', b'/', ..] => format!("{scheme}:{location}"),
        [b'/', ..] => format!("{scheme}://{authority}{location}"),
        _ if location.contains("://") => location.to_owned(),
        _ => format!("{scheme}://{authority}{}/{location}", from.path().rsplit_once('/')?.0),
    };
    let to = next.parse::<Uri>().ok()?;
    let is_same_server = to.host()?.eq_ignore_ascii_case(from.host()?) && to.port_u16() == from.port_u16();
    (is_same_server && [scheme, "https"].contains(&to.scheme_str()?)).then_some(next)
}
