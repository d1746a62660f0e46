//! Behaviours: the fence, the commands, the camera, and the paper's three trials.

use std::sync::mpsc::{Receiver, channel};

use leadline_agent::{
    drivers::{Exposure, simulator::CameraConfig},
    simulation::trial::{Trial, TrialRun},
};
use leadline_planning::{geometry::nearest_on_edges, seen::ground_to_see};
use leadline_protocol::{Behaviour, Polygon, Zone};

use super::*;

const SMALL_CAMERA: CameraConfig = CameraConfig { width_px: 64, height_px: 48, fov_deg: 60.0, rate_hz: 1.0 };

fn polygon(corners: &[[f64; 2]]) -> Polygon {
    Polygon { outline: corners.iter().map(|[east_m, north_m]| place(*east_m, *north_m)).collect(), holes: Vec::new() }
}

/// An L round the origin with a sharp corner, a thin wall and a skip zone.
fn exploring(behaviour: Behaviour) -> Plan {
    let area = Area {
        polygons: vec![polygon(&[[-10.0, -10.0], [34.0, -10.0], [22.0, 6.0], [8.0, 6.0], [8.0, 22.0], [-10.0, 22.0]])],
        keep_out_zones: vec![polygon(&[[-12.0, 9.0], [-3.0, 9.0], [-3.0, 9.1], [-12.0, 9.1]])],
        skip_zones: vec![polygon(&[[10.0, -11.0], [13.0, -11.0], [13.0, -6.0], [10.0, -6.0]])],
        outside: Zone::Skip,
    };
    let options = PlanOptions { clearance_m: 0.5, ..PlanOptions::default() };
    Plan { area, options, behaviour: Some(behaviour), ..Plan::default() }
}

fn launched(config: &SimulatorConfig, plan: Plan) -> Boat {
    let mut boat = Boat::new(config);
    boat.load(plan).unwrap();
    boat.agent.apply(Action::Start).unwrap();
    boat
}

/// How far inside its area each true position was.
fn depths_m(boat: &Boat) -> Vec<f64> {
    let ground = ground_to_see(&exploring(Behaviour::Brownian).area, &LocalFrame::new(place(0.0, 0.0)));
    let depth_m = |at: Point| {
        (nearest_on_edges(ground.edges(), at).unwrap() - at).norm() * if ground.contains(at) { 1.0 } else { -1.0 }
    };
    boat.log.iter().map(|(_, at)| depth_m(*at)).collect()
}

#[test]
fn every_behaviour_on_every_hull_keeps_moving_and_keeps_its_clearance_in_a_current() {
    for behaviour in Behaviour::ALL.into_iter().filter(|behaviour| !behaviour.is_sweep()) {
        for (rov, turn_radius_m) in [(false, 2.0), (false, 0.0), (true, 0.0)] {
            let camera = CameraConfig { rate_hz: 0.2, ..SMALL_CAMERA };
            let config = SimulatorConfig { rov, turn_radius_m, camera, dvl_drift_pct: 0.0, ..config([0.25, -0.1]) };
            let mut boat = launched(&config, exploring(behaviour));
            boat.run(if behaviour.needs_camera() { 120 } else { 900 });
            let least_m = depths_m(&boat).into_iter().fold(f64::INFINITY, f64::min);
            let furthest_m = boat.log.iter().map(|(_, at)| at.coords.norm()).fold(0.0, f64::max);
            let case = format!("{behaviour:?}, ROV {rov}, radius {turn_radius_m}: {least_m} m in, {furthest_m} m out");
            assert!(least_m >= 0.5 && furthest_m > 4.0, "{case}");
            assert_eq!(boat.telemetry().mode, Mode::Exploring, "{case}");
        }
    }
}

#[test]
fn it_makes_its_own_way_in_pauses_and_ends_on_time() {
    let outside = SimulatorConfig { start_m: Some([-25.0, 0.0]), ..config([0.0, 0.0]) };
    let mut boat = launched(&outside, Plan { duration_s: 100.0, ..exploring(Behaviour::Stochastic) });
    boat.run(60);
    assert!(depths_m(&boat).iter().rev().take(100).all(|depth_m| *depth_m > 0.5));
    boat.agent.apply(Action::Pause).unwrap();
    boat.run(100);
    assert_eq!(boat.telemetry().mode, Mode::Paused);

    let mut restarted = Boat::new(&config([0.0, 0.0]));
    restarted.agent.recall(Ok(boat.agent.memory().unwrap()));
    for boat in [&mut boat, &mut restarted] {
        boat.agent.apply(Action::Resume).unwrap();
        boat.run(39);
        assert_eq!(boat.telemetry().mode, Mode::Exploring);
        boat.run(2);
        assert_eq!((boat.telemetry().mode, boat.reported("plan_finished")), (Mode::Holding, 1));
    }
}

#[test]
fn a_behaviour_that_cannot_be_run_is_refused_with_the_cause() {
    let mut boat =
        Boat::new(&SimulatorConfig { camera: CameraConfig { rate_hz: 0.0, ..SMALL_CAMERA }, ..config([0.0; 2]) });
    let within =
        |corners: &[[f64; 2]]| Plan { area: Area::of(vec![polygon(corners)]), ..exploring(Behaviour::Brownian) };
    for (plan, cause) in [
        (exploring(Behaviour::Curiosity), "needs a camera"),
        (within(&[]), "needs an area"),
        (within(&[[0.0, 0.0]]), "no room"),
        (within(&[[0.0, 0.0], [50.0, 0.0], [50.0, 5.0], [0.0, 5.0]]), "6.6 m across"),
        (within(&[[0.0, 0.0], [90_000.0, 0.0], [0.0, 50.0]]), "90 km away"),
        (Plan { duration_s: f64::NAN, ..exploring(Behaviour::Brownian) }, "not a number"),
        (Plan { behaviour: Some(Behaviour::Brownian), ..plan(&[[0.0, 0.0], [9.0, 0.0]]) }, "both"),
    ] {
        let refusal = boat.load(plan).unwrap_err();
        assert!(refusal.contains(cause), "{refusal}");
    }
}

#[test]
fn a_seeded_run_repeats_exactly_and_reports_the_scores_of_its_cells() {
    let config = SimulatorConfig { camera: SMALL_CAMERA, ..config([0.0, 0.0]) };
    for (behaviour, grid) in [(Behaviour::Surprise, (3, 2)), (Behaviour::CameraCuriosity, (8, 4))] {
        let [first, second] = [(); 2].map(|()| {
            let mut boat = launched(&config, exploring(behaviour));
            boat.run(5);
            boat
        });
        assert_eq!(first.log, second.log);
        let attention = first.telemetry().attention.as_ref().unwrap();
        assert_eq!((attention.columns, attention.rows), grid);
        assert_eq!(attention.scores.len() as u32, grid.0 * grid.1);
        assert_eq!(attention.scores.iter().max(), Some(&Some(100)));
        assert!(attention.chosen.is_none_or(|chosen| attention.scores[chosen as usize] == Some(100)));
    }
}

/// A camera whose pictures do not come until the test ends.
struct Stuck(SimulatorDriver, Arc<Mutex<Receiver<()>>>);

impl Driver for Stuck {
    fn equipment(&self) -> Equipment {
        self.0.equipment()
    }

    fn step(&mut self, now_ms: UnixMs, step_s: f64, helm: Helm) -> Sensed {
        let (sensed, gate) = (self.0.step(now_ms, step_s, helm), self.1.clone());
        let develop = Box::new(move || Err(format!("{:?}", gate.lock().unwrap().recv())));
        Sensed { exposure: sensed.exposure.map(|exposure| Exposure { develop, ..exposure }), ..sensed }
    }
}

#[test]
fn steering_goes_on_inside_the_fence_while_a_picture_is_stuck() {
    let (_shut, gate) = channel();
    let simulator = SimulatorDriver::new(&config([0.0, 0.0])).unwrap();
    let mut boat = Boat { truth: simulator.truth_probe(), ..Boat::unstarted(&config([0.0, 0.0]), true) };
    boat.agent = Agent::new(Box::new(Stuck(simulator, Arc::new(Mutex::new(gate)))), 1).planning_on_threads();
    boat.run(1);
    boat.load(exploring(Behaviour::CameraCuriosity)).unwrap();
    boat.agent.apply(Action::Start).unwrap();
    boat.run(300);
    assert_eq!((boat.telemetry().mode, boat.reported("exploring_blind")), (Mode::Exploring, 1));
    assert!(depths_m(&boat).iter().all(|depth_m| *depth_m > 0.5));
}

/// The share of time by the subject: of camera curiosity, and the mean of the better baseline over three seeds.
fn trial(trial: Trial, rov: bool) -> (f64, f64) {
    let share = |behaviour, seed| {
        let run = TrialRun { trial, behaviour, rov, duration_s: 45.0, seed };
        run.share_near(&run.track().unwrap())
    };
    let baseline = |behaviour| (0..3).map(|seed| share(behaviour, seed) / 3.0).sum::<f64>();
    (share(Behaviour::CameraCuriosity, 0), baseline(Behaviour::Brownian).max(baseline(Behaviour::Stochastic)))
}

#[test]
fn curiosity_stays_round_a_coral_head_in_sand() {
    let (curious, baseline) = trial(Trial::CoralHead, true);
    assert!(curious > 0.6 && curious > 1.5 * baseline, "{curious} against {baseline}");
}

#[test]
fn curiosity_follows_a_diver() {
    let (curious, baseline) = trial(Trial::Diver, true);
    assert!(curious > 0.7 && curious > 2.0 * baseline, "{curious} against {baseline}");
}

#[test]
fn curiosity_favours_sparse_life_over_bare_floor() {
    let (curious, baseline) = trial(Trial::SparseLife, true);
    assert!(curious > 0.6 && curious > 1.5 * baseline, "{curious} against {baseline}");
}
