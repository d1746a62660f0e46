use leadline_planning::geometry::{Edge, crossing, nearest_on_edges};
use leadline_protocol::Ranges;

use super::*;

const RANGE_M: f64 = 15.0;

/// The simulator, with a perfect scanner that sees some walls.
struct AmongWalls(SimulatorDriver, Vec<Edge>);

impl Driver for AmongWalls {
    fn equipment(&self) -> Equipment {
        self.0.equipment()
    }

    fn step(&mut self, now_ms: UnixMs, step_s: f64, helm: Helm) -> Sensed {
        let (sensed, truth) = (self.0.step(now_ms, step_s, helm), self.0.truth_probe().read());
        let range_m = |beam: i32| {
            let ray =
                [truth.position, truth.position + heading_vector(truth.heading_deg + 2.0 * f64::from(beam)) * RANGE_M];
            Some((RANGE_M * self.1.iter().filter_map(|&wall| crossing(ray, wall)).fold(1.0, f64::min)) as f32)
        };
        let scan = || Ranges {
            first_deg: 0.0,
            step_deg: 2.0,
            max_range_m: RANGE_M,
            ranges_m: (0..180).map(range_m).collect(),
        };
        Sensed { ranges: (now_ms % 200 == 0).then(scan), ..sensed }
    }
}

fn walls(corners: &[[f64; 2]]) -> Vec<Edge> {
    corners.windows(2).map(|pair| [pair[0].into(), pair[1].into()]).collect()
}

/// The airboat, and the round hull.
fn boats_among(walls: &[Edge]) -> [Boat; 2] {
    [2.0, 0.0].map(|turn_radius_m| {
        let simulator = SimulatorDriver::new(&SimulatorConfig { turn_radius_m, ..config([0.1, 0.05]) }).unwrap();
        let truth = simulator.truth_probe();
        let agent = Agent::new(Box::new(AmongWalls(simulator, walls.to_vec())), 1);
        let mut boat = Boat { agent, truth, ..Boat::unstarted(&config([0.0; 2]), true) };
        boat.run(1);
        boat
    })
}

fn assert_clear(boat: &Boat, walls: &[Edge]) {
    let room_m = |at: Point| (nearest_on_edges(walls.iter().copied(), at).unwrap() - at).norm();
    let least_m = boat.log.iter().map(|(_, at)| room_m(*at)).fold(f64::INFINITY, f64::min);
    assert!(least_m > 0.4 * boat.agent.equipment().hull.length_m, "{least_m} m after {:?}", boat.event_codes);
}

#[test]
fn it_finds_its_way_out_of_a_bay_that_was_not_on_the_chart() {
    let bay = walls(&[[-18.0, 12.0], [-18.0, 35.0], [18.0, 35.0], [18.0, 12.0]]);
    for mut boat in boats_among(&bay) {
        boat.agent.apply(Action::GoTo { target: place(0.0, 50.0) }).unwrap();
        boat.run_until_holding();
        assert!(boat.distance_m([0.0, 50.0]) < 3.0 && boat.reported("detour") == 1, "{:?}", boat.event_codes);
        assert_clear(&boat, &bay);
    }
}

#[test]
fn a_survey_goes_round_a_barge_and_says_what_it_left_out() {
    let barge = walls(&[[-4.0, 25.0], [5.0, 25.0], [5.0, 40.0], [-4.0, 40.0], [-4.0, 25.0]]);
    for mut boat in boats_among(&barge) {
        boat.load(plan(&[[0.0, 0.0], [0.0, 80.0]])).unwrap();
        boat.agent.apply(Action::Start).unwrap();
        boat.run_until_holding();
        assert!(boat.reported("route_skipped") > 0 && boat.reported("plan_finished") == 1, "{:?}", boat.event_codes);
        assert!(boat.nearest_pass_m([0.0, 10.0]).max(boat.nearest_pass_m([0.0, 65.0])) < 1.0, "{:?}", boat.event_codes);
        assert_clear(&boat, &barge);
    }
}

#[test]
fn a_set_heading_is_turned_away_from_a_wall_and_a_walled_in_target_is_given_up() {
    let pen = walls(&[[-6.0, 20.0], [6.0, 20.0], [6.0, 32.0], [-6.0, 32.0], [-6.0, 20.0]]);
    for mut boat in boats_among(&pen) {
        boat.load_program("code = 'steer(0, 30); go_to(0, 26);'").unwrap();
        boat.agent.apply(Action::StartProgram).unwrap();
        boat.run_until("no_way");
        assert!(boat.reported("failsafe_geofence") > 0);
        assert_clear(&boat, &pen);
    }
}

#[test]
fn a_detour_respects_zones_that_came_after_it_was_found() {
    let wall = walls(&[[-6.0, 20.0], [14.0, 20.0]]);
    let [_, mut boat] = boats_among(&wall);
    boat.agent.apply(Action::GoTo { target: place(0.0, 40.0) }).unwrap();
    boat.run_until("detour");
    boat.run(5);
    let area = Area {
        keep_out_zones: vec![zones::rectangle([-30.0, 19.5, -5.0, 24.0])],
        outside: leadline_protocol::Zone::Skip,
        ..Area::default()
    };
    boat.load(Plan { area, ..plan(&[[0.0, 50.0], [0.0, 70.0]]) }).unwrap();
    boat.run_until_holding();
    assert!(boat.distance_m([0.0, 40.0]) < 1.0 && boat.reported("failsafe_geofence") == 0, "{:?}", boat.event_codes);
}
