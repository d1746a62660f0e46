use std::{fs, path::Path};

use serde_json::{Value, json};

use crate::rig::{EPOCH_MS, Rig, leadline, record, sample};

#[test]
fn following_next_links_gives_each_sample_once_in_order_of_time() {
    let rig = Rig::serve();
    let mut boat = rig.vehicle();
    [6, 7, 8, 9, 1, 2, 3, 4, 5].into_iter().for_each(|seq| boat.log(sample(seq)));
    let walk = |query: &str| {
        let (mut next, mut seen) = (Some(format!("/api/v1/missions/m/telemetry?{query}")), Vec::new());
        while let Some(path) = next {
            let page = rig.request("GET", &path, &[], "");
            let items: Vec<Value> = serde_json::from_slice(page.body()).unwrap();
            seen.extend(items.iter().map(|item| item["seq"].as_i64().unwrap()));
            next =
                page.headers().get("link").map(|link| link.to_str().unwrap().split(['<', '>']).nth(1).unwrap().into());
        }
        seen
    };
    assert_eq!(walk("limit=2"), [1, 2, 3, 4, 5, 6, 7, 8, 9]);
    assert_eq!(walk("limit=3&order=desc"), [9, 8, 7, 6, 5, 4, 3, 2, 1]);
    assert_eq!(walk(&format!("from_ms={}&until_ms={}", EPOCH_MS + 100, EPOCH_MS + 200)), [2, 3, 4, 5]);
    assert_eq!(walk("limit=1&every_ms=200"), [1, 4, 8]);
    assert_eq!(walk("limit=1&every_ms=200&order=desc"), [9, 7, 3]);
    assert!(walk("vehicle=other").is_empty());
    assert_eq!(rig.get(&format!("/missions/m/snapshot?at_ms={}", EPOCH_MS + 250))[0]["telemetry"]["seq"], 5);
}

#[test]
fn a_mission_is_named_by_its_first_plan_or_its_operator_and_outlives_a_crash() {
    let mut rig = Rig::serve();
    let plan = |seq, name| {
        record(seq, json!({ "type": "plan", "name": name, "options": { "spacing_m": 1 }, "waypoints": [] }))
    };
    let mut boat = rig.vehicle();
    [1, 2].into_iter().for_each(|seq| boat.log(sample(seq)));
    assert_eq!(rig.get("/missions/m")["name"], "Boat, 2027-01-15 08:00 UTC");
    [plan(8, "Second"), plan(6, "First"), plan(10, "Third")].into_iter().for_each(|plan| boat.log(plan));
    assert_eq!(rig.get("/missions/m")["name"], "First");
    assert_eq!(rig.call("PATCH", "/missions/m", r#"{"name": "<b>'Reef'"}"#).1["live"], true);
    boat.log(plan(4, "Earlier"));

    rig.crash_and_restart();
    let mission = &rig.get("/missions")[0];
    assert_eq!(
        [&mission["name"], &mission["live"], &mission["telemetry_count"]],
        [&json!("<b>'Reef'"), &json!(false), &json!(2)]
    );
    assert_eq!(mission["bounds"], json!({ "west": 20.0, "south": 1.0, "east": 20.0, "north": 2.0 }));
    assert_eq!(rig.column("/missions/m/plans", "seq"), [4, 6, 8, 10]);
    assert_eq!(rig.get("/vehicles/boat")["telemetry"]["seq"], 2);
}

#[test]
fn every_error_is_json_that_names_its_cause() {
    let rig = Rig::serve();
    let _boat = rig.vehicle();
    let commands = "/vehicles/boat/commands";
    let oversized = " ".repeat((32 << 20) + 1);
    for (method, path, body, status, cause) in [
        ("GET", "/nothing", "", 404, "/api/v1/nothing"),
        ("GET", "/missions/none/frames", "", 404, "mission none"),
        ("GET", "/missions/a%20b", "", 400, "not a valid id"),
        ("GET", "/missions/m/events?limit=0", "", 400, "limit"),
        ("GET", "/missions/m/events?from_ms=noon", "", 400, "from_ms"),
        ("DELETE", "/vehicles", "", 405, "method"),
        ("PATCH", "/missions/m", r#"{"name": 7}"#, 422, "`name`"),
        ("POST", commands, "{", 400, "not valid JSON"),
        ("POST", commands, r#"{"action": "dance"}"#, 422, "`action`"),
        ("POST", commands, r#"{"action": "go_to", "target": {"lat": "x", "lon": 0}}"#, 422, "`target.lat`"),
        ("POST", commands, r#"{"action": "go_to", "target": {"lat": 91, "lon": 0}}"#, 422, "not on Earth"),
        ("POST", commands, r#"{"action": "stop", "expires_in_s": 0}"#, 422, "expires_in_s"),
        ("POST", commands, oversized.as_str(), 413, "32 MiB"),
    ] {
        let (got, error) = rig.call(method, path, body);
        assert!(got == status && error["error"].as_str().unwrap().contains(cause), "{method} {path}: {got} {error}");
    }
}

#[test]
fn another_site_s_page_is_refused() {
    let rig = Rig::serve();
    let status = |path, header| rig.request("GET", path, &[header], "").status();
    for path in ["/api/v1/vehicles", "/api/v1/live", "/api/v1/link", "/"] {
        for header in [("origin", "http://site.example"), ("origin", "null"), ("host", "site.example")] {
            assert_eq!(status(path, header), 403, "{path} {header:?}");
        }
    }
    assert_eq!(status("/api/v1/vehicles", ("origin", &format!("http://{}", rig.address))), 200);
}

#[test]
fn a_station_that_cannot_start_says_why() {
    let mut rig = Rig::serve();
    let refusal = |listen: &str, data: &Path, cause: &str| {
        let output = leadline(&["serve", "--listen", listen], data).output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(!output.status.success() && message.contains(cause), "{message}");
    };
    refusal("0.0.0.0:0", rig.data.path(), "no logins");
    refusal(&rig.address, rig.data.path(), "port is in use");
    refusal("127.0.0.1:0", rig.data.path(), "Another station is using");
    refusal("127.0.0.1:0", &rig.data.path().join("station.lock/below"), "Cannot write");
    rig.process.kill().unwrap();
    rig.process.wait().unwrap();
    rig.sql("UPDATE _sqlx_migrations SET version = version + 9000 RETURNING version");
    refusal("127.0.0.1:0", rig.data.path(), "newer version");
}

#[test]
fn the_checked_in_openapi_description_is_the_generated_one() {
    let served = Rig::serve().request("GET", "/api/openapi.json", &[], "").into_body();
    let file = Path::new(env!("CARGO_MANIFEST_DIR")).join("../docs/openapi.json");
    if std::env::var_os("LEADLINE_UPDATE_OPENAPI").is_some() {
        fs::write(&file, &served).unwrap();
    }
    assert!(
        fs::read(file).unwrap() == served,
        "docs/openapi.json is stale: run this test with LEADLINE_UPDATE_OPENAPI=1"
    );
}
