//! The library of objects, searches of a stored mission, and sightings.

use leadline_agent::seeker::jpeg;
use leadline_planning::geodesy::{LocalFrame, distance_m};
use leadline_protocol::{LatLon, wire};
use leadline_sim::{
    Point,
    camera::{Camera, Shot},
    objects::{Object, design},
    seabed::{Reef, Seabed},
};
use serde_json::{Value, json};
use tokio_tungstenite::tungstenite::Message;

use crate::rig::{EPOCH_MS, Rig, Socket, eventually, record};

fn place(east_m: f64, north_m: f64) -> LatLon {
    LocalFrame::new(LatLon::new(10.0, 20.0)).to_lat_lon(Point::new(east_m, north_m))
}

/// A centimetre to a pixel, north up, of a reef with a case at 0.5, 0.
fn photograph(boat: &mut Socket, seq: i64, north_m: f64) {
    let position = Point::new(0.0, north_m);
    let shot = Shot { position, heading_rad: 0.0, altitude_m: 1.6, time_s: 0.0, noise_seed: seq as u64 };
    let (camera, case) = (
        Camera { width_px: 320, height_px: 240, fov_deg: 90.0 },
        Object::new(design(0), Point::new(0.5, 0.0), 1.0, 0.0),
    );
    let picture = jpeg(&camera.render_with(&Seabed::Reef(Reef::new(0)), &[case], &shot), 90);
    let frame = json!({ "type": "frame", "width_px": 320, "height_px": 240, "position": place(0.0, north_m),
        "heading_deg": 0, "altitude_m": 1.6, "fov_deg": 90 });
    let record = serde_json::from_value(record(seq, frame)).unwrap();
    let Ok(wire::Packet::Binary(bytes)) = wire::encode_record(record, &picture) else { panic!("a frame is binary") };
    boat.0.send(Message::binary(bytes)).unwrap();
    boat.expect("ack");
}

fn find(id: &str, object: &Value, by: &str, east_m: f64, matches: u32) -> Value {
    json!({ "type": "find", "id": id, "object": object, "object_name": "=Case", "by": by, "time_ms": EPOCH_MS + 5000,
        "place": place(east_m, 0.0), "matches": matches, "outline_px": [[0, 0], [9, 0], [9, 9], [0, 9]],
        "thumbnail": "AAEC" })
}

fn search(rig: &Rig) -> Value {
    assert_eq!(rig.call("POST", "/missions/m/seek", "{}").0, 202);
    let progress = eventually("the search", || Some(rig.get("/missions/m/seek")).filter(|it| it["running"] == false));
    assert_eq!(progress, json!({ "running": false, "frames_done": 3, "frames": 3, "problem": null }));
    rig.get("/missions/m/sightings")
}

#[test]
fn a_crop_is_found_again_and_its_verdict_outlasts_later_finds_a_restart_and_a_new_search() {
    let mut rig = Rig::serve();
    let mut boat = rig.vehicle();
    [(2, 0.0), (4, 0.5), (6, 9.0)].into_iter().for_each(|(seq, north_m)| photograph(&mut boat, seq, north_m));
    let id = rig.call("POST", "/objects", r#"{"name": "Case"}"#).1["id"].clone();
    let path = format!("/objects/{}", id.as_str().unwrap());
    assert_eq!(rig.call("POST", "/missions/m/seek", "{}").0, 422);
    let crop = |left_px: u32, width_px: u32| {
        let crop = json!({ "frame": 2, "left_px": left_px, "top_px": 133, "width_px": width_px, "height_px": 74 });
        rig.call("POST", &format!("{path}/crops"), &crop.to_string())
    };
    assert_eq!([crop(300, 100).0, crop(u32::MAX, 2).0, crop(160, 2).0, crop(160, 100).0], [422, 422, 422, 200]);

    let seen = search(&rig)[0].clone();
    assert!(distance_m(serde_json::from_value(seen["place"].clone()).unwrap(), place(0.5, 0.0)) < 0.05, "{seen}");
    assert_eq!((&seen["frame"], &seen["finds"]), (&json!(1), &json!(1)));
    let picture = rig.request("GET", seen["picture_url"].as_str().unwrap(), &[], "");
    assert!(image::load_from_memory(picture.body()).unwrap().width() > 100);
    let judge = |sighting: &Value| {
        rig.call("PATCH", &format!("/missions/m/sightings/{sighting}"), r#"{"verdict": "confirmed"}"#).0
    };
    assert_eq!([judge(&seen["id"]), judge(&json!(99))], [200, 404]);

    // One that is near, relayed twice, and one that is not.
    for (seq, name, east_m) in [(7, "near", 1.5), (8, "near", 1.5), (9, "far", 20.0)] {
        boat.log(record(seq, find(name, &id, "peer", east_m, 9)));
    }
    rig.call("PATCH", &path, r#"{"name": "Lost case"}"#);
    rig.crash_and_restart();
    let sightings = search(&rig);
    assert_eq!(rig.column("/missions/m/sightings", "verdict"), ["confirmed", "unreviewed"]);
    assert_eq!(rig.column("/missions/m/sightings", "finds"), [2, 1]);
    assert_eq!(sightings[0]["vehicles"], json!(["boat", "peer"]));
    assert_eq!((&sightings[1]["object_name"], &sightings[1]["frame"]), (&json!("Lost case"), &Value::Null));
    assert_eq!(rig.column(&format!("/missions/m/sightings?until_ms={}", EPOCH_MS + 4999), "finds"), [1]);

    assert_eq!(rig.call("DELETE", &path, "").0, 204);
    let csv = rig.request("GET", "/api/v1/missions/m/sightings?format=csv", &[], "").into_body();
    assert!(String::from_utf8(csv).unwrap().lines().nth(2).unwrap().starts_with("2,'=Case,2027-01-15T08:00:05Z,"));
    let geojson = rig.get("/missions/m/sightings?format=geojson");
    assert_eq!(geojson["features"][0]["geometry"]["coordinates"][1], seen["place"]["lat"]);
}

#[test]
fn an_uploaded_view_reaches_the_vehicle_and_nonsense_is_refused() {
    let rig = Rig::serve();
    let mut boat = rig.vehicle();
    assert_eq!(rig.call("POST", "/objects", r#"{"name": " "}"#).0, 422);
    let id = rig.call("POST", "/objects", r#"{"name": "Crate"}"#).1["id"].clone();
    let views = format!("/objects/{}/views", id.as_str().unwrap());
    assert!(rig.call("POST", &views, "text").1["error"].as_str().unwrap().contains("neither a JPEG nor a PNG"));
    let seek = |objects: Value| rig.call("POST", "/vehicles/boat/seek", &json!({ "objects": objects }).to_string()).0;
    assert_eq!([seek(json!([id])), seek(json!(["other"]))], [422, 404]);

    let client = ureq::Agent::config_builder().proxy(None).build().new_agent();
    client.post(format!("http://{}/api/v1{views}", rig.address)).send(jpeg(&design(1), 90)).unwrap();
    assert!(rig.get("/objects")[0]["views"][0]["keypoints"].as_u64().unwrap() > 100);
    assert_eq!(seek(Value::Null), 202);
    assert!(boat.expect("command").to_string().contains(r#""views":["/9j/"#));
    assert_eq!([(); 2].map(|()| rig.call("DELETE", &format!("{views}/1"), "").0), [204, 404]);

    let mut lost = find("lost", &id, "boat", 0.0, 9);
    lost["place"]["lat"] = json!(95);
    boat.log(record(1, lost));
    assert_eq!((rig.sql("SELECT count(*) FROM rejected_records"), rig.sql("SELECT count(*) FROM finds")), (1, 0));
}
