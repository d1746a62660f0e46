use leadline_program::{Checked, Executive, Goal, Vertical};
use leadline_protocol::state::Variable::*;

use crate::toy::{Toy, checked, diver, program};

const WRECK: &str = r#"
[[waypoints]]
name = "wreck"
at = { east_m = 40.0, north_m = 0.0 }      # any writable state variables
within_m = 2.0
code = 'log("on site"); wait(10);'

[regions]
low = { battery_pct = { max = 25.0 } }
far = { range_m = { min = 500.0 } }        # distance from home
unsafe = { any = ["low", "far"] }          # also: all, not

[[rules]]
when = "unsafe"
priority = 100                             # the higher number gets the helm
code = "return_home();"
"#;

#[test]
fn a_waypoints_code_runs_on_site_while_the_route_holds() {
    let mut toy = Toy::new(WRECK);
    assert!(toy.run(37.0).events.is_empty());
    assert_eq!(toy.run(2.0).said("program_log"), ["on site"]);
    assert_eq!(toy.goal(), Some(&Goal::Hold));
    let block = &toy.executive.status().blocks[0];
    assert_eq!((block.path.as_str(), block.doing.as_str(), block.line), ("waypoints[0]", "waiting 10 s", Some(1)));
    assert!(!toy.run(8.5).executive.is_finished());
    assert!(toy.run(1.0).executive.is_finished());
    assert_eq!((toy.said("program_finished").len(), toy.executive.status().next_waypoint), (1, 1));
}

#[test]
fn a_vehicle_sent_home_stays_there_for_as_long_as_the_region_holds() {
    let mut toy = Toy::new(WRECK);
    toy.run(20.0).set(BatteryPct, 24.0);
    assert!(toy.run(100.0).get(RangeM) < 0.2);
    assert_eq!(toy.executive.status().regions, ["low", "unsafe"]);
    toy.set(BatteryPct, 100.0);
    assert!(toy.run(60.0).executive.is_finished());
    assert_eq!(toy.said("rule_started").len(), 1);
}

const DIVE: &str = r#"
code = 'log("opening");'
variables = { stage = 0 }
waypoints = [
    { at = { east_m = 2, depth_m = 6, speed_m_s = 0.5, stage = 1 }, within = { depth_m = 1 }, code = 'log(round(depth_m));' },
    { at = { east_m = 1000 }, code = 'log("on land");' },
    { at = { north_m = 5 }, code = 'log(stage);' },
]"#;

#[test]
fn depth_is_waited_for_and_stays_and_an_unreachable_waypoint_is_skipped() {
    let mut toy = Toy::new(DIVE);
    assert_eq!(toy.run(40.0).said("program_log"), ["opening", "5.0", "1.0"]);
    assert_eq!(toy.said("waypoint_skipped"), ["Waypoint 2 was skipped. It is on land."]);
    assert_eq!((toy.orders.speed_m_s, toy.orders.vertical), (Some(0.5), Some(Vertical::DepthM(6.0))));
    assert!((toy.get(EastM) - 2.0).abs() < 0.2 && toy.executive.is_finished());
}

#[test]
fn a_depth_below_the_seabed_is_given_up() {
    let mut toy = Toy::new("waypoints = [{ at = { depth_m = 50 } }]");
    assert!(toy.run(70.0).events.is_empty());
    assert_eq!(toy.run(15.0).said("waypoint_skipped").len(), 1);
    assert_eq!(toy.orders.vertical, None);
}

#[test]
fn a_restart_goes_on_from_its_waypoint_with_its_variables_and_depth() {
    let mut toy = Toy::running(Executive::start(checked(DIVE), None, Some((2, [("stage".into(), 7.0)].into()))));
    assert_eq!(toy.run(20.0).said("program_log"), ["7.0"]);
    assert_eq!(toy.orders.vertical, Some(Vertical::DepthM(6.0)));
    assert!(
        Toy::running(Executive::start(checked(DIVE), None, Some((99, [].into())))).run(0.1).executive.is_finished()
    );
}

#[test]
fn every_template_runs_to_its_end() {
    let files = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../../examples/programs")).unwrap();
    let paths: Vec<_> =
        files.map(|file| file.unwrap().path()).filter(|path| path.extension().unwrap() == "toml").collect();
    assert!(paths.len() >= 4);
    for path in paths {
        let checked = Checked::new(&program(&std::fs::read_to_string(&path).unwrap()), &diver()).unwrap();
        let mut toy = Toy::running(Executive::start(checked, None, None));
        assert!(toy.run(900.0).executive.is_finished(), "{path:?}");
        assert_eq!(toy.said("block_failed"), [""; 0], "{path:?}");
    }
}
