//! Identifiers. Each is checked when it is made, so it is safe in a URL, a header or a file name.

use std::{fmt, str::FromStr};

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

const MAX_ID_LENGTH: usize = 64;

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0:?} is not a valid id: use 1 to {MAX_ID_LENGTH} letters, digits, hyphens and underscores")]
pub struct InvalidId(String);

fn checked(text: String) -> Result<String, InvalidId> {
    let allowed = |byte: u8| byte.is_ascii_alphanumeric() || byte == b'-' || byte == b'_';
    if (1..=MAX_ID_LENGTH).contains(&text.len()) && text.bytes().all(allowed) {
        Ok(text)
    } else {
        Err(InvalidId(text.chars().take(2 * MAX_ID_LENGTH).collect()))
    }
}

macro_rules! id {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Debug, Clone, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize, ToSchema)]
        #[serde(try_from = "String")]
        #[schema(value_type = String, pattern = "^[A-Za-z0-9_-]{1,64}$")]
        pub struct $name(String);

        impl $name {
            /// An id spelled from 64 bits, which the caller draws at random.
            pub fn from_bits(bits: u64) -> Self {
                Self(format!("{bits:016x}"))
            }

            pub fn as_str(&self) -> &str {
                &self.0
            }
        }

        impl TryFrom<String> for $name {
            type Error = InvalidId;

            fn try_from(text: String) -> Result<Self, InvalidId> {
                checked(text).map(Self)
            }
        }

        impl FromStr for $name {
            type Err = InvalidId;

            fn from_str(text: &str) -> Result<Self, InvalidId> {
                text.to_owned().try_into()
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
                formatter.write_str(&self.0)
            }
        }
    };
}

id! {
    /// Names a base map.
    BaseMapId
}
id! {
    /// Names a vehicle. It comes from the vehicle's own configuration.
    VehicleId
}
id! {
    /// Names a mission. A vehicle can make one up with no link, and it is the same on every station.
    MissionId
}
id! {
    /// Names a command. A vehicle applies each id at most once.
    CommandId
}
id! {
    /// Names one life of a vehicle's outbox. Record numbers are unique within it.
    StreamId
}
id! {
    /// Names one search by a fleet.
    SearchId
}
id! {
    /// Names an object that is sought.
    ObjectId
}
id! {
    /// Names one find of an object.
    FindId
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_id_cannot_carry_a_path_or_markup() {
        for text in ["", "../etc", "a b", "<b>", "é", &"x".repeat(65)] {
            assert!(text.parse::<VehicleId>().is_err(), "{text:?}");
            assert!(serde_json::from_value::<MissionId>(text.into()).is_err(), "{text:?}");
        }
        assert_eq!("boat_1-A".parse::<VehicleId>().unwrap().as_str(), "boat_1-A");
    }
}
