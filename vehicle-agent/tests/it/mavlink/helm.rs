//! Steering through the autopilot, and giving way to it.

use leadline_formats::mavlink::messages::{Heartbeat, ParamValue};
use leadline_planning::geometry::nearest_on_edges;
use leadline_protocol::{Mode, Severity, safety::Authority};

use super::{fake::*, *};

const HOLD: u32 = 4;
const RTL: u32 = 11;
const SEEDS: std::ops::Range<u64> = 0..25;

fn submarine(config: MavlinkConfig) -> Deck {
    Deck::new(MavlinkConfig { firmware: Firmware::Sub, ..config }, 1)
}

#[test]
fn nothing_is_armed_or_changed_until_an_operator_says_so() {
    let mut deck = Deck::boat(1);
    deck.load(plan(&HOOK));
    assert!(deck.agent.apply(Action::Start).unwrap_err().contains("Take the helm and arm it"));
    deck.world().fake.is_armed = true;
    deck.run(20);
    deck.agent.stand_down();
    deck.run(2);
    assert_eq!(deck.fake().orders, 0);
    assert_eq!(deck.status().mode.as_deref(), Some("MANUAL"));
}

#[test]
fn a_boat_flies_a_plan_over_a_bad_link() {
    for seed in 0..5 {
        let mut deck = Deck::boat(seed).surveying();
        let mut worst_m = 0.0_f64;
        for _ in 0..1500 {
            deck.step();
            let (at, legs) = (deck.fake().position, HOOK.windows(2).map(|leg| [leg[0].into(), leg[1].into()]));
            worst_m = worst_m.max((nearest_on_edges(legs, at).unwrap() - at).norm());
        }
        assert!(deck.has_logged("plan_finished") && !deck.has_logged("helm_yielded"), "{:#?}", deck.messages());
        assert!(worst_m < 1.0 && (deck.fake().position - Point::new(8.0, 0.0)).norm() < 1.5, "{worst_m}");
    }
}

#[test]
fn a_submarine_keeps_its_altitude_and_a_program_cannot_drive_it_into_the_seabed() {
    let mut deck = submarine(MavlinkConfig { altitude_m: Some(2.0), ..Default::default() }).surveying();
    deck.event(&["plan_finished"]);
    assert!((deck.fake().depth_m - (SEABED_M - 2.0)).abs() < 0.1);
    let program = "[[waypoints]]\nname = 'deep'\nat = { east_m = 0.0, north_m = 0.0, depth_m = 30.0 }";
    deck.agent.apply(Action::LoadProgram { program: Box::new(toml::from_str(program).unwrap()) }).unwrap();
    deck.agent.apply(Action::StartProgram).unwrap();
    deck.run(40);
    assert!((deck.fake().depth_m - (SEABED_M - 0.5)).abs() < 0.1, "{}", deck.fake().depth_m);
    deck.agent.apply(Action::Stop).unwrap();
    deck.run(3);
    assert_eq!(deck.status().mode.as_deref(), Some("MANUAL"));
}

#[test]
fn a_stop_parks_it_even_hard_on_a_start_and_resume_goes_on() {
    for seed in SEEDS {
        let mut deck = Deck::boat(seed).surveying();
        for action in [Action::Stop, Action::Resume, Action::Stop, Action::Resume, Action::Stop] {
            deck.agent.apply(action).unwrap();
            (0..=seed % 5).for_each(|_| deck.step());
        }
        deck.run(4);
        assert!(deck.fake().mode == HOLD && deck.status().has_helm, "{seed} {:#?}", deck.messages());
        deck.agent.apply(Action::Resume).unwrap();
        deck.until("way", |deck| deck.fake().is_driving());
    }
}

#[test]
fn a_stop_ends_the_autopilots_own_mission() {
    let mut deck = Deck::boat(1);
    deck.take_command();
    deck.order(AutopilotOrder::SetMode("auto".into())).unwrap();
    deck.until("AUTO", |deck| deck.status().mode.as_deref() == Some("AUTO"));
    assert!(!deck.status().has_helm && !deck.has_logged("helm_yielded"));
    deck.agent.apply(Action::Stop).unwrap();
    deck.run(3);
    assert_eq!(deck.fake().mode, HOLD);
    assert!(deck.order(AutopilotOrder::SetMode("FLIP".into())).unwrap_err().contains("HOLD, LOITER"));
}

#[test]
fn an_emergency_stop_disarms_and_keeps_it_so_until_it_is_released() {
    for seed in SEEDS {
        let mut deck = Deck::boat(seed).surveying();
        deck.agent.apply(Action::EmergencyStop).unwrap();
        deck.run(3);
        assert!(!deck.fake().is_armed && deck.fake().mode == HOLD);
        assert!(deck.order(AutopilotOrder::Arm).unwrap_err().contains("latched"));
        deck.world().fake.is_armed = true;
        deck.run(4);
        deck.agent.apply(Action::ReleaseStop).unwrap();
        deck.run(3);
        assert!(!deck.fake().is_armed);
    }
}

#[test]
fn a_stop_that_does_not_get_through_raises_an_alarm_and_is_obeyed_when_it_does() {
    let mut deck = Deck::boat(1).surveying();
    deck.world().loss = 1.0;
    deck.agent.apply(Action::Stop).unwrap();
    assert_eq!(deck.event(&["stop_unconfirmed"]).severity, Severity::Alarm);
    deck.run(10);
    assert_eq!((deck.status().mode, deck.telemetry.position), (None, None));
    deck.world().loss = 0.2;
    deck.run(3);
    assert_eq!(deck.fake().mode, HOLD);
}

#[test]
fn it_yields_to_a_change_of_mode_and_stays_out_until_it_is_told() {
    for seed in SEEDS {
        let mut deck = Deck::boat(seed).surveying();
        deck.run(3);
        // To HOLD, which it uses itself, or to another.
        let mode = [0, HOLD, RTL][seed as usize % 3];
        deck.world().fake.mode = mode;
        let orders = deck.fake().orders;
        deck.event(&["helm_yielded"]);
        deck.run(3);
        assert_eq!((deck.fake().mode, deck.telemetry.mode), (mode, Mode::Manual));
        assert_eq!(deck.telemetry.helm.as_ref().unwrap().authority, Authority::RemoteControl);
        deck.world().fake.mode = 15;
        deck.run(3);
        assert!(deck.agent.apply(Action::Resume).unwrap_err().contains("Take the helm"));
        assert_eq!(deck.fake().orders, orders);

        deck.take_command();
        deck.run(3);
        assert_eq!((deck.fake().mode, deck.telemetry.mode), (HOLD, Mode::Stopped));
        deck.agent.apply(Action::Resume).unwrap();
        deck.until("way", |deck| deck.fake().is_driving());
    }
}

#[test]
fn arming_again_does_not_restart_the_motors() {
    let mut deck = Deck::boat(1).surveying();
    deck.world().fake.is_armed = false;
    assert_eq!(deck.event(&["disarmed"]).severity, Severity::Warning);
    deck.run(2);
    deck.world().fake.is_armed = true;
    deck.run(3);
    assert_eq!((deck.fake().mode, deck.telemetry.mode), (HOLD, Mode::Stopped));
}

#[test]
fn a_refusal_to_arm_gives_the_autopilots_reason() {
    let mut deck = Deck::boat(1);
    deck.world().loss = 0.0;
    deck.world().fake.refuses_to_arm = true;
    deck.order(AutopilotOrder::Arm).unwrap();
    let message = deck.event(&["autopilot_refused"]).message;
    assert_eq!(message, "The autopilot refused to arm. It says: PreArm: Compass not calibrated");
    assert!(!deck.fake().is_armed);
}

#[test]
fn losing_the_station_trips_the_autopilots_own_failsafe() {
    let mut deck = Deck::boat(1).surveying();
    deck.world().fake.failsafe_mode = Some(RTL);
    deck.run(20);
    assert!(deck.fake().is_driving());
    deck.is_linked = false;
    deck.run(9);
    assert_eq!(deck.fake().mode, RTL);
    deck.is_linked = true;
    deck.run(5);
    assert!(deck.fake().mode == RTL && deck.has_logged("helm_yielded"));
}

#[test]
fn a_failsafe_that_would_leave_the_boat_adrift_is_warned_of() {
    for (value, is_warned) in [(1.0, false), (2.0, true), (3.0, false)] {
        let mut deck = Deck::boat(1);
        let name = *b"FS_ACTION\0\0\0\0\0\0\0";
        deck.world().inject([1, 1], ParamValue { name, value, ..Default::default() }.into());
        deck.run(1);
        assert_eq!(deck.has_logged("autopilot_parameter"), is_warned, "{value}");
    }
}

#[test]
fn no_heartbeat_is_sent_for_a_station_that_was_never_heard() {
    let mut deck = Deck::unheard(MavlinkConfig::default(), 1);
    deck.is_linked = false;
    deck.run(10);
    assert_eq!(deck.fake().station_heard_step, None);
}

#[test]
fn our_heartbeat_does_not_hide_the_loss_of_another_station_that_steers() {
    let mut deck = Deck::boat(1);
    deck.world().fake.is_armed = true;
    deck.world().fake.failsafe_mode = Some(RTL);
    deck.run(10);
    assert_eq!(deck.fake().mode, 0);
    deck.world().inject([255, 190], Heartbeat { kind: 6, autopilot: 8, ..Default::default() }.into());
    deck.run(7);
    assert!(deck.fake().mode == RTL && deck.has_logged("other_station"));
}

#[test]
fn a_position_that_the_estimator_disowns_is_not_used() {
    let mut deck = Deck::boat(1);
    deck.world().fake.is_lost = true;
    deck.run(3);
    assert!(deck.telemetry.position.is_none() && deck.telemetry.heading_deg.is_some());
}

#[test]
fn the_wrong_autopilot_is_named_and_not_commanded() {
    let mut deck = Deck::unheard(MavlinkConfig::default(), 1);
    *deck.world() = World::new(true, 1);
    deck.run(3);
    assert!(deck.order(AutopilotOrder::Arm).unwrap_err().contains("firmware = \"sub\""));
    let mut deck = Deck::unheard(MavlinkConfig { autopilot_id: 2, ..Default::default() }, 1);
    deck.run(3);
    assert_eq!(deck.order(AutopilotOrder::Arm).unwrap_err(), "System 1 is heard, but autopilot_id is 2.");
}

#[test]
fn a_long_text_is_joined_and_a_repeated_one_is_logged_once() {
    let mut deck = Deck::boat(1);
    for message in [text(4, &"a".repeat(50), 7, 0), text(4, "bc", 7, 1), text(2, "Leak", 0, 0), text(2, "Leak", 0, 0)] {
        deck.world().inject([1, 1], message);
    }
    deck.run(1);
    let texts = deck.events.iter().filter(|event| event.code == "autopilot_text");
    let texts: Vec<_> = texts.map(|event| (event.severity, event.message.clone())).collect();
    let long = format!("Autopilot: {}bc", "a".repeat(50));
    assert_eq!(texts, [(Severity::Warning, long), (Severity::Alarm, "Autopilot: Leak".to_owned())]);
}

#[test]
fn the_examples_load_and_a_mistake_is_reported_with_its_line() {
    use leadline_agent::config::Config;
    for (name, dives) in [("blueboat", false), ("bluerov2", true)] {
        let path = format!("{}/examples/{name}.toml", env!("CARGO_MANIFEST_DIR"));
        let mut driver = Config::load(path.as_ref()).unwrap().driver;
        assert!(driver.equipment().hull.dives == dives && driver.autopilot().is_some());
    }
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("boat.toml");
    for (keys, line, cause) in [
        ("", 2, "needs a port"),
        ("port = 'udp:127.0.0.1:14550'", 4, "udp://"),
        ("port = 'COM3'\nfirmware = 'copter'", 5, "rover"),
        ("port = 'COM3'\ndepth_m = 2", 5, "firmware = \"sub\""),
        ("port = 'COM3'\nstation_id = 1", 5, "must differ"),
        ("port = 'COM3'\ntolerance_m = nan", 5, "tolerance_m is NaN"),
    ] {
        std::fs::write(&path, format!("id = 'a'\n[driver]\nkind = 'mavlink'\n{keys}")).unwrap();
        let error = Config::load(&path).err().unwrap().to_string();
        assert!(error.contains(&format!("line {line}: ")) && error.contains(cause), "{error}");
    }
}
