//! The fleet's routes, with vehicles that say what a test tells them to, and the demo of a search.

use serde_json::{Value, json};

use crate::rig::{EPOCH_MS, Rig, Socket, eventually};

struct Boat {
    socket: Socket,
    seq: u64,
    mission: Value,
}

impl Boat {
    fn connect(rig: &Rig, id: &str, east_m: f64) -> Self {
        let mut socket = rig.socket("/link");
        let hull = json!({ "kind": "airboat", "length_m": 1, "cruise_speed_m_s": 0.8, "max_speed_m_s": 2,
            "turn_radius_m": 1, "endurance_s": 10_000 });
        let vehicle = json!({ "id": id, "name": id.to_uppercase(), "driver": "test", "hull": hull });
        socket.send(json!({ "type": "hello", "protocol": 1, "vehicle": vehicle, "stream": "s", "clock_ms": 1000 }));
        socket.expect("welcome");
        let mut boat = Self { socket, seq: 0, mission: json!("m") };
        boat.log(
            0,
            json!({ "type": "telemetry", "mode": "holding", "position": place(east_m, 5.0), "battery_pct": 50 }),
        );
        boat
    }

    fn send(&mut self, time_s: i64, entry: Value) {
        self.seq += 1;
        let (seq, time_ms, mission) = (self.seq, EPOCH_MS + time_s * 1000, &self.mission);
        self.socket
            .send(json!({ "type": "record", "seq": seq, "time_ms": time_ms, "mission": mission, "entry": entry }));
    }

    fn log(&mut self, time_s: i64, entry: Value) {
        self.send(time_s, entry);
        while self.socket.expect("ack")["ranges"].as_array().unwrap().last().unwrap()[1] != self.seq {}
    }

    /// Answers the next command, and returns it.
    fn answer(&mut self, refusal: Option<&str>) -> Value {
        let message = self.socket.expect("command");
        let command = message["command"].clone();
        if command["action"] == "load_plan" && refusal.is_none() {
            let mut plan = command["plan"].clone();
            (self.mission, plan["type"]) = (command["mission"].clone(), json!("plan"));
            self.send(1, plan);
        }
        self.send(1, json!({ "type": "outcome", "command": message["id"], "refusal": refusal }));
        command
    }
}

/// Near enough to metres, on the equator.
fn place(east_m: f64, north_m: f64) -> Value {
    json!({ "lat": north_m / 1e5, "lon": east_m / 1e5 })
}

fn square(side_m: f64) -> Value {
    json!([{ "outline": [place(0.0, 0.0), place(side_m, 0.0), place(side_m, side_m), place(0.0, side_m)] }])
}

/// Posts while the boats answer.
fn post<T>(rig: &Rig, path: &str, body: Value, boats: impl FnOnce() -> T) -> (Value, T) {
    std::thread::scope(|scope| {
        let call = scope.spawn(|| rig.call("POST", path, &body.to_string()));
        let answered = boats();
        let (status, body) = call.join().unwrap();
        assert_eq!(status, 202, "{body}");
        (body, answered)
    })
}

#[test]
fn a_search_is_planned_started_only_when_all_accept_and_joined() {
    let rig = Rig::serve();
    let [mut a, mut b, mut c] =
        [("a", 5.0), ("b", 35.0), ("c", 20.0)].map(|(id, east_m)| Boat::connect(&rig, id, east_m));
    let request = json!({ "area": { "polygons": square(40.0) }, "spacing_m": 4, "speed_m_s": 1, "quick": true,
        "vehicles": [{ "vehicle": "a" }, { "vehicle": "b", "speed_m_s": 0.5 }] });
    let (status, shared) = rig.call("POST", "/fleet/plans", &request.to_string());
    assert_eq!(status, 200, "{shared}");
    let (plans, shares) = (&shared["plans"], &shared["plans"][0]["plan"]["search"]["shares"]);
    assert_eq!([&shares[0]["speed_m_s"], &shares[1]["speed_m_s"], &shares[0]["endurance_s"]], [0.8, 0.5, 5000.0]);
    assert!((shares[1]["start"]["lon"].as_f64().unwrap() - 35e-5).abs() < 1e-5);

    for (plans, cause) in [(json!([]), "1 to 100"), (json!([plans[0], plans[0]]), "second plan")] {
        let (status, body) = rig.call("POST", "/fleet/searches", &json!({ "plans": plans }).to_string());
        assert!(status == 422 && body["error"].as_str().unwrap().contains(cause), "{body}");
    }
    assert_eq!(rig.call("POST", "/missions/m/fleet/join", r#"{"vehicle": "c"}"#).0, 409);

    let search = json!({ "plans": plans, "start": true });
    let (sent, [first, _]) = post(&rig, "/fleet/searches", search.clone(), || [a.answer(None), b.answer(Some("No."))]);
    assert_eq!(sent["problems"], json!(["B did not take its plan, so no vehicle was started. No."]));
    assert_eq!(sent["commands"].as_array().unwrap().len(), 2);

    let all = || [a.answer(None), b.answer(None), a.answer(None), b.answer(None)];
    let (sent, [plan_a, plan_b, start, _]) = post(&rig, "/fleet/searches", search, all);
    assert_eq!(
        [&plan_a["mission"], &plan_b["mission"], &start["action"]],
        [&sent["mission"], &sent["mission"], &json!("start")]
    );
    let id = &plan_a["plan"]["search"]["id"];
    assert_ne!(*id, first["plan"]["search"]["id"]);

    let fleet = format!("/missions/{}/fleet", sent["mission"].as_str().unwrap());
    let (_, [joined, _]) =
        post(&rig, &format!("{fleet}/join"), json!({ "vehicle": "c" }), || [c.answer(None), c.answer(None)]);
    let plan = &joined["plan"];
    assert_eq!(
        [&plan["waypoints"], &plan["search"]["shares"][2]["region"], &plan["search"]["id"]],
        [&json!([]), &json!([]), id]
    );
    let view = rig.get(&fleet);
    assert_eq!(
        [&view["search"], &view["members"][1]["region"]],
        [id, &plan_b["plan"]["search"]["shares"][1]["region"]]
    );

    drop(b);
    eventually("B to go", || rig.column("/vehicles", "connected").contains(&json!(false)).then_some(()));
    let (sent, heard) =
        post(&rig, "/fleet/commands", json!({ "action": "pause" }), || [a.answer(None), c.answer(None)]);
    assert!(heard.iter().all(|command| command["action"] == "pause"));
    assert_eq!(sent["problems"], json!(["B has no link, so \"Pause\" was not sent to it."]));
    assert_eq!(rig.call("POST", "/fleet/searches", &json!({ "plans": plans }).to_string()).0, 409);
    assert_eq!(rig.call("POST", "/fleet/commands", r#"{"action": "manual"}"#).0, 422);

    drop(c);
    eventually("C to go", || (rig.column("/vehicles", "connected") == [true, false, false]).then_some(()));
    let (sent, _) = post(&rig, "/fleet/commands", json!({ "action": "stop" }), || a.answer(None));
    assert_eq!(sent["problems"], json!(["B and C have no link, so \"Stop\" was not sent to them."]));
}

#[test]
fn the_view_takes_the_newest_word_of_each_vehicle_at_any_moment() {
    let rig = Rig::serve();
    let (mut a, _b) = (Boat::connect(&rig, "a", 5.0), Boat::connect(&rig, "b", 35.0));
    let share = |id| json!({ "vehicle": id, "region": square(10.0), "duration_s": 60 });
    a.log(1, json!({ "type": "plan", "search": { "id": "s", "shares": [share("a"), share("b"), share("c")] } }));
    let status =
        json!({ "id": "s", "stage": "searching", "done_share": 0.5, "left_s": 9, "speed_m_s": 1, "allotment": 0 });
    let report = |age_s: f64, lost: Value| {
        let peers = json!([{ "vehicle": "b", "age_s": age_s, "state": { "position": place(90.0, 5.0) } }]);
        json!({ "type": "fleet", "own": { "search": status }, "peers": peers, "lost": lost, "seen_share": 0.25 })
    };
    a.log(20, report(3.0, json!([])));
    a.log(100, report(83.0, json!(["b"])));
    // A backlog brings the lower number last.
    for (time_s, number, side_m) in [(100, 2, 30.0), (50, 1, 20.0)] {
        let regions = json!([{ "vehicle": "a", "region": square(side_m) }]);
        a.log(time_s, json!({ "type": "allotment", "search": "s", "number": number, "by": "a", "reason": "", "regions": regions }));
    }
    a.log(101, json!({ "type": "fleet", "own": { "position": { "lat": 99, "lon": 0 } } }));
    assert_eq!(rig.sql("SELECT count(*) FROM rejected_records"), 1);

    let at = |time_s: i64| rig.get(&format!("/missions/m/fleet?until_ms={}", EPOCH_MS + time_s * 1000));
    let word_of_b = |view: &Value| {
        let b = &view["members"][1];
        json!([b["state"]["position"], b["age_s"], b["relayed_by"], b["lost"]])
    };
    assert_eq!(word_of_b(&at(10)), json!([place(35.0, 5.0), 10.0, null, false]));
    assert_eq!(word_of_b(&at(22)), json!([place(90.0, 5.0), 5.0, "a", false]));
    assert_eq!(word_of_b(&at(100)), json!([place(90.0, 5.0), 83.0, "a", true]));
    for (time_s, side_m) in [(10, 10.0), (60, 20.0), (100, 30.0)] {
        assert_eq!(at(time_s)["members"][0]["region"][0]["outline"][1], place(side_m, 0.0));
    }
    let view = at(100);
    assert_eq!(
        [&view["seen_share"], &view["members"][2]["name"], &view["members"][2]["state"]],
        [&json!(0.25), &json!("c"), &Value::Null]
    );
}

#[test]
fn in_the_demo_a_boat_out_of_range_is_known_through_its_peers() {
    let rig = Rig::start(&["demo", "--no-open", "--vehicles", "3", "--radio-range", "30", "--time-scale", "10"]);
    let mission = rig.column("/missions", "id").remove(0);
    eventually("a relayed position", || {
        let view = rig.get(&format!("/missions/{}/fleet", mission.as_str().unwrap()));
        let unlinked =
            rig.column("/vehicles", "connected").iter().map(|connected| *connected == false).collect::<Vec<_>>();
        let is_relayed =
            |member: &Value| member["relayed_by"].is_string() && member["state"]["search"]["stage"] == "searching";
        view["members"]
            .as_array()?
            .iter()
            .zip(unlinked)
            .any(|(member, unlinked)| unlinked && is_relayed(member))
            .then_some(())
    });
}
