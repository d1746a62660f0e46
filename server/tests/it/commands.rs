use serde_json::{Value, json};

use crate::rig::{Rig, record};

const COMMANDS: &str = "/vehicles/boat/commands";

fn outcome(seq: i64, command: &str, refusal: Option<&str>) -> Value {
    record(seq, json!({ "type": "outcome", "command": command, "refusal": refusal }))
}

#[test]
fn a_command_is_sent_once_for_its_id_and_shows_its_answer() {
    let rig = Rig::serve();
    let mut boat = rig.vehicle();
    let start = r#"{"action": "start", "id": "a", "expires_in_s": 600}"#;
    let (status, first) = rig.call("POST", COMMANDS, start);
    assert_eq!((status, &first["status"]), (202, &json!("sent")));
    assert_eq!(rig.call("POST", COMMANDS, start).1, first);
    assert_eq!(rig.call("POST", COMMANDS, r#"{"action": "stop", "id": "a"}"#).0, 409);
    rig.call("POST", COMMANDS, r#"{"action": "stop", "id": "b", "expires_in_s": 600}"#);
    let sent = boat.expect("command");
    assert!(sent["id"] == "a" && (480_000..720_000).contains(&sent["deadline_ms"].as_u64().unwrap()), "{sent}");
    assert_eq!(boat.expect("command")["id"], "b");
    boat.log(outcome(1, "a", Some("There is no plan.")));
    boat.log(outcome(2, "b", None));
    assert_eq!(rig.column("/missions/m/commands", "status"), ["refused", "accepted"]);
    assert_eq!(rig.get("/commands/a")["reason"], "There is no plan.");
}

#[test]
fn an_emergency_stop_that_is_answered_before_it_is_stored_shows_as_accepted() {
    let rig = Rig::serve();
    rig.vehicle().log(outcome(1, "halt", None));
    assert_eq!(rig.call("POST", COMMANDS, r#"{"action": "emergency_stop", "id": "halt"}"#).1["status"], "accepted");
}

#[test]
fn a_behaviour_is_sent_with_an_area_and_no_waypoints() {
    let rig = Rig::serve();
    let _boat = rig.vehicle();
    let corners = json!([{"lat": 0, "lon": 0}, {"lat": 0, "lon": 0.001}, {"lat": 0.001, "lon": 0}]);
    let area = json!({"polygons": [{"outline": corners}]});
    for (plan, status) in [
        (json!({"behaviour": "surprise", "area": area}), 202),
        (json!({"behaviour": "surprise"}), 422),
        (json!({"behaviour": "surprise", "area": area, "waypoints": corners}), 422),
        (json!({"behaviour": "surprise", "area": area, "duration_s": -1}), 422),
        (json!({"area": area}), 422),
    ] {
        let (found, body) = rig.call("POST", COMMANDS, &json!({"action": "load_plan", "plan": plan}).to_string());
        assert_eq!(found, status, "{plan}: {body}");
    }
}

#[test]
fn after_a_restart_only_fresh_commands_are_sent_but_a_late_answer_counts() {
    let mut rig = Rig::serve();
    drop(rig.vehicle());
    let stale = r#"{"action": "start", "id": "stale", "expires_in_s": 0.1}"#;
    assert_eq!(rig.call("POST", &format!("{COMMANDS}?wait_s=100"), stale).1["status"], "expired");
    rig.call("POST", COMMANDS, r#"{"action": "stop", "id": "fresh", "expires_in_s": 600}"#);
    rig.crash_and_restart();
    let mut boat = rig.vehicle();
    assert_eq!(boat.expect("command")["id"], "fresh");
    boat.log(outcome(1, "stale", None));
    assert_eq!(rig.column(COMMANDS, "status"), ["sent", "accepted"]);
}
