use serde_json::json;
use tokio_tungstenite::tungstenite::Message;

use crate::rig::{Rig, eventually, record, sample};

#[test]
fn a_repeated_record_is_acknowledged_again_and_a_backlog_does_not_hide_the_newest() {
    let rig = Rig::serve();
    let mut viewer = rig.socket("/live");
    viewer.expect("vehicles");
    let mut boat = rig.vehicle();
    [5, 5, 1, 5].into_iter().for_each(|seq| boat.log(sample(seq)));
    assert_eq!(rig.column("/missions/m/telemetry", "seq"), [1, 5]);
    assert_eq!(rig.get("/vehicles/boat")["telemetry"]["seq"], 5);
    assert_eq!(viewer.expect("mission")["data"]["id"], "m");
    for seq in [5, 1] {
        assert_eq!(viewer.expect("telemetry")["data"]["seq"], seq);
    }
}

#[test]
fn bad_messages_are_explained_and_the_mission_goes_on() {
    let rig = Rig::serve();
    let mut boat = rig.vehicle();
    boat.log(sample(1));
    boat.0.send(Message::text("{ not json")).unwrap();
    assert_eq!(boat.expect("problem")["fatal"], false);
    boat.log(record(2, json!({ "type": "sonar" })));
    boat.log(sample(91));
    let mut before_time = sample(3);
    before_time["time_ms"] = json!(-1);
    boat.log(before_time);

    let mut jpeg = Vec::new();
    let picture = image::RgbImage::from_fn(64, 48, |x, y| image::Rgb([(x * y) as u8, x as u8, y as u8]));
    image::codecs::jpeg::JpegEncoder::new(&mut jpeg).encode_image(&picture).unwrap();
    for (seq, width_px, bytes) in [(4, 64, &jpeg[..jpeg.len() * 2 / 3]), (5, 65, &jpeg), (6, 64, &jpeg)] {
        let header = record(seq, json!({ "type": "frame", "width_px": width_px, "height_px": 48 })).to_string();
        let message = [&(header.len() as u32).to_be_bytes(), header.as_bytes(), bytes].concat();
        boat.0.send(Message::binary(message)).unwrap();
        assert_eq!(boat.expect("ack")["ranges"], json!([[seq, seq]]));
    }

    assert_eq!(rig.column("/missions/m/frames", "seq"), [6]);
    let url = rig.get("/missions/m/frames")[0]["picture_url"].clone();
    assert_eq!(rig.request("GET", url.as_str().unwrap(), &[], "").into_body(), jpeg);
    assert_eq!(rig.sql("SELECT count(*) FROM rejected_records"), 5);
    let count = |code: &str| rig.column("/missions/m/events", "code").iter().filter(|found| *found == code).count();
    assert_eq!(count("record_rejected"), 5);
    eventually("the warning", || (count("malformed_message") == 1).then_some(()));
}

#[test]
fn another_protocol_version_is_turned_away() {
    let rig = Rig::serve();
    let mut socket = rig.socket("/link");
    socket.send(json!({ "type": "hello", "protocol": 99 }));
    assert!(socket.expect("problem")["message"].as_str().unwrap().contains("version 99"));
}

#[test]
fn a_new_connection_replaces_the_old_and_a_silent_one_is_dropped() {
    let rig = Rig::serve();
    let mut old = rig.vehicle();
    let mut new = rig.vehicle();
    assert_eq!(old.expect("problem")["fatal"], true);
    new.log(sample(1));
    assert_eq!(rig.get("/vehicles/boat")["connected"], true);
    eventually("the loss", || (rig.column("/missions/m/events", "code") == ["link_up", "link_lost"]).then_some(()));
    assert_eq!(rig.get("/vehicles/boat")["connected"], false);
}
