//! What the tests of the outbox, the link and the runtime share.

use std::path::{Path, PathBuf};

use leadline_agent::outbox::{Draft, Parcel};
use leadline_protocol::wire::{self, Packet, Uplink};
use leadline_protocol::{Entry, Frame, MissionId, Telemetry};
use proptest::test_runner::{Config, RngSeed};

pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

pub fn telemetry(time_ms: i64) -> Draft {
    Draft::new(time_ms, MissionId::from_bits(1), Entry::Telemetry(Telemetry::default()))
}

pub fn picture(time_ms: i64, bytes: usize) -> Draft {
    Draft { entry: Entry::Frame(Frame::default()), picture: vec![time_ms as u8; bytes], ..telemetry(time_ms) }
}

pub fn parcel(draft: Draft, seq: u64) -> Parcel {
    draft.numbered(seq).unwrap()
}

pub fn uplink(packet: &Packet) -> Uplink {
    match packet {
        Packet::Text(text) => wire::decode(text).unwrap(),
        Packet::Binary(bytes) => Uplink::Record(wire::decode_frame(bytes).unwrap().0),
    }
}

pub fn shared(path: &str) -> Option<PathBuf> {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared").join(path);
    if !path.exists() {
        assert!(std::env::var("CI").as_deref() != Ok("true"), "{} is missing", path.display());
        eprintln!("skipped: {} is missing", path.display());
    }
    path.exists().then_some(path)
}

pub fn write_picture(path: &Path) {
    image::RgbImage::from_fn(64, 48, |x, y| image::Rgb([(x * y) as u8, 90, (x * 4) as u8])).save(path).unwrap();
}
