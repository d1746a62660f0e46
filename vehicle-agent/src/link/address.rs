//! From the station's address, as people write it, to the URL of its link.

use leadline_protocol::wire::LINK_PATH;
use tokio_tungstenite::tungstenite::http::Uri;

#[derive(Debug, thiserror::Error)]
#[error(
    "{address:?} is not a station address: {cause}. Give the one that the station prints, such as http://127.0.0.1:8750"
)]
pub struct AddressError {
    address: String,
    cause: &'static str,
}

/// Takes `http://host:port`, `ws://host:port` or `host:port`. A path is kept as a prefix, for a station behind a proxy.
pub fn link_url(address: &str) -> Result<String, AddressError> {
    let failed = |cause| AddressError { address: address.to_owned(), cause };
    let (scheme, rest) = address.trim().split_once("://").unwrap_or(("ws", address.trim()));
    match scheme.to_ascii_lowercase().as_str() {
        "http" | "ws" => {}
        "https" | "wss" => return Err(failed("this agent does not speak TLS")),
        _ => return Err(failed("it must begin with http:// or ws://")),
    }
    let uri: Uri = format!("ws://{rest}").parse().map_err(|_| failed("it is not a URL"))?;
    let authority = uri.authority().filter(|authority| !authority.host().is_empty());
    let authority = authority.ok_or_else(|| failed("it names no host"))?;
    if authority.as_str().contains('@') {
        return Err(failed("it cannot hold a user name"));
    }
    if authority.as_str() != authority.host() && authority.port_u16().is_none_or(|port| port == 0) {
        return Err(failed("its port must be a number from 1 to 65535"));
    }
    Ok(format!("ws://{authority}{}{LINK_PATH}", uri.path().trim_end_matches('/').trim_end_matches(LINK_PATH)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_usual_spelling_gives_the_same_link() {
        for address in ["ship:81", "http://ship:81/", " HTTP://ship:81/#map", "ws://ship:81/api/v1/link"] {
            assert_eq!(link_url(address).unwrap(), "ws://ship:81/api/v1/link", "{address}");
        }
        assert_eq!(link_url("[::1]:81/gcs/").unwrap(), "ws://[::1]:81/gcs/api/v1/link");
    }

    #[test]
    fn an_address_that_cannot_work_is_refused_at_once() {
        for address in ["", ":81", "ship:99999", "ship:port", "ftp://ship", "https://ship", "a b"] {
            assert!(link_url(address).is_err(), "{address}");
        }
    }
}
