//! Checking, saving and rehearsing programs through the API.

use serde_json::{Value, json};

use crate::rig::{Rig, record};

fn post(rig: &Rig, path: &str, body: Value) -> (u16, Value) {
    rig.call("POST", path, &body.to_string())
}

#[test]
fn a_bad_program_is_refused_with_its_place_and_never_sent() {
    let rig = Rig::serve();
    let _boat = rig.vehicle();
    for (program, place, cause) in [
        (json!({"regions": {"low": {"batery": {"max": 1}}}}), "regions.low", "batery"),
        (json!({"regions": {"a": {"not": "b"}, "b": {"any": ["a"]}}}), "regions.", "b"),
        (json!({"code": "wait(1);\nlet = 3;"}), "code, line 2", ""),
        (json!({"waypoints": [{"at": {"depth_m": 2}}]}), "waypoints[0]", "depth_m"),
    ] {
        let (status, body) =
            post(&rig, "/vehicles/boat/commands", json!({"action": "load_program", "program": program}));
        let error = body["error"].as_str().unwrap_or_default();
        assert!(status == 422 && error.starts_with(place) && error.contains(cause), "{body}");
        assert!(post(&rig, "/programs/check", json!({"program": program, "vehicle": "boat"})).1[0]["path"].is_string());
    }
    assert_eq!(rig.get("/vehicles/boat/commands"), json!([]));
    let dive = json!({"program": {"waypoints": [{"at": {"depth_m": 2}}]}});
    assert_eq!(post(&rig, "/programs/check", dive).1, json!([]));
}

#[test]
fn a_vehicle_has_the_program_that_it_last_accepted() {
    let rig = Rig::serve();
    let mut boat = rig.vehicle();
    let load = |name| json!({"action": "load_program", "id": name, "program": {"name": name, "code": "hold(1);"}});
    let steps = [(load("a"), None, json!("a")), (load("b"), Some("No."), json!("a"))];
    let unload = (json!({"action": "unload_program", "id": "c"}), None, Value::Null);
    for (seq, (command, refusal, held)) in (1..).zip(steps.into_iter().chain([unload])) {
        post(&rig, "/vehicles/boat/commands", command.clone());
        boat.log(record(seq, json!({"type": "outcome", "command": command["id"], "refusal": refusal})));
        assert_eq!(rig.get("/vehicles/boat/program")["name"], held);
    }
}

#[test]
fn saved_versions_outlive_a_crash_and_a_draft_may_be_broken() {
    let mut rig = Rig::serve();
    let path = "/programs/R%C3%A9cif%201%2F2";
    for (code, version) in [("wait(", 1), ("wait(1);", 2), ("wait(1);", 2), ("wait(", 3)] {
        assert_eq!(rig.call("PUT", path, &json!({"code": code}).to_string()).1["version"], version);
    }
    assert_eq!(rig.call("PUT", "/programs/%20", "{}").0, 422);
    rig.crash_and_restart();
    assert_eq!(
        (rig.column("/programs", "name"), rig.column("/programs", "version")),
        (vec![json!("Récif 1/2")], vec![json!(3)])
    );
    assert_eq!(rig.column(&format!("{path}/versions"), "version"), [3, 2, 1]);
    assert_eq!(rig.get(&format!("{path}?version=2"))["program"]["code"], "wait(1);");
    assert_eq!(rig.call("GET", &format!("{path}?version=4"), "").0, 404);
    assert_eq!((rig.call("DELETE", path, "").0, rig.call("GET", path, "").0), (204, 404));
}

#[test]
fn every_template_is_described_and_survives_a_file() {
    let rig = Rig::serve();
    let templates = rig.get("/program-templates");
    assert!(templates[0].is_object());
    for template in templates.as_array().unwrap() {
        assert_ne!(template["description"], "", "{}", template["name"]);
        let file = post(&rig, "/programs/format", template["program"].clone()).1;
        assert_eq!(post(&rig, "/programs/parse", file).1, template["program"]);
    }
    let (status, body) = post(&rig, "/programs/parse", json!({"text": "name = 'a'\nrulez = []", "file": "a.toml"}));
    assert!(status == 422 && body["error"].as_str().unwrap().starts_with("a.toml, line 2"), "{body}");
}

#[test]
fn a_rehearsal_starts_where_the_vehicle_is_and_shows_who_has_the_helm() {
    let rig = Rig::serve();
    let here = json!({"lat": -33.9, "lon": 151.3});
    let telemetry = json!({"type": "telemetry", "mode": "holding", "position": here, "home": here, "battery_pct": 80});
    let mut boat = rig.vehicle();
    boat.log(record(1, telemetry));
    let program = json!({"waypoints": [{"at": {"east_m": 400, "north_m": 0}}]});
    let rehearse = |more: Value| {
        let mut request = json!({"program": program, "vehicle": "boat"});
        request.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
        post(&rig, "/programs/rehearse", request)
    };
    let calm = rehearse(json!({})).1;
    assert_eq!((&calm["ending"], &calm["origin"]), (&json!("program_finished"), &here), "{}", calm["error"]);
    let track = calm["track"].as_array().unwrap();
    assert!((500..=1501).contains(&track.len()) && track.last().unwrap()["state"]["east_m"].as_f64().unwrap() > 390.0);
    assert!(track[9]["helm"]["authority"] == "program" && calm["battery_pct"].as_f64().unwrap() < 80.0);

    let cut = rehearse(json!({"faults": ["link@10"], "hull": "rov"})).1;
    assert_eq!((&cut["ending"], &cut["hull"]), (&json!("failsafe"), &json!("rov")));
    assert!(cut["events"].as_array().unwrap().iter().any(|event| event["code"] == "failsafe_link"));
    for bad in [json!({"faults": ["kraken@1"]}), json!({"hull": "raft"}), json!({"duration_s": 1e9})] {
        assert_eq!(rehearse(bad).0, 422);
    }
}
