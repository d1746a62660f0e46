//! Whole surveys, from the planner to the ground that was seen.

use leadline_agent::simulation::{Report, Scenario, Simulation};
use leadline_planning::{geodesy::turn_deg, plan_survey};
use leadline_protocol::{Swath, Zone, api::PlanRequest};

use super::{zones::rectangle, *};

fn survey(options: PlanOptions) -> Plan {
    let area = Area { outside: Zone::Skip, ..Area::of(vec![rectangle([0.0, 0.0, 48.0, 80.0])]) };
    plan_survey(&PlanRequest { area, options, start: Some(place(0.0, 0.0)), ..PlanRequest::default() }).unwrap()
}

#[test]
fn adaptive_spacing_misses_less_in_rough_water_repeats_exactly_and_leaves_a_calm_survey_alone() {
    let swath = Swath { fov_deg: 90.0, altitude_m: 1.5, overlap_pct: 1.0, cross_track_m: 0.0 };
    let fly = |adaptive_spacing, swath: Swath, wind_m_s| {
        let options = PlanOptions {
            swath: Some(swath),
            adaptive_spacing,
            turn_radius_m: 2.0,
            direction_deg: Some(0.0),
            ..PlanOptions::default()
        };
        let simulator = SimulatorConfig { wind_m_s, ..config([0.0, 0.0]) };
        let scenario = Scenario {
            simulator,
            plan: survey(options),
            footprint_m: Some(swath.width_m()),
            duration_s: None,
            ..Scenario::default()
        };
        Simulation::new(scenario).unwrap().finish()
    };
    let replans = |report: &Report| report.events.iter().filter(|at| at.event.code == "spacing_tightened").count();
    let [fixed, adaptive] = [false, true].map(|adaptive| fly(adaptive, swath, [0.0, 16.0]));
    let [fixed_pct, adaptive_pct] = [&fixed, &adaptive].map(|report| report.coverage.unwrap().missed_pct);
    println!(
        "fixed: {fixed_pct:.2}% in {} s; adaptive: {adaptive_pct:.2}% in {} s",
        fixed.duration_s, adaptive.duration_s
    );
    assert!(adaptive.finished && replans(&fixed) == 0 && (1..4).contains(&replans(&adaptive)), "{adaptive:?}");
    assert!(fixed_pct > 0.1 && adaptive_pct < fixed_pct / 2.0, "{adaptive_pct}% against {fixed_pct}%");
    assert_eq!(adaptive, fly(true, swath, [0.0, 16.0]));
    assert_eq!(replans(&fly(true, Swath { overlap_pct: 10.0, ..swath }, [0.0, 0.0])), 0);
}

#[test]
fn an_rov_holds_one_heading_throughout_and_a_boat_refuses_to_try() {
    let plan =
        survey(PlanOptions { constant_heading: true, direction_deg: Some(20.0), ..PlanOptions::with_spacing(16.0) });
    let held_deg = plan.hold_heading_deg.unwrap();
    for turn_radius_m in [2.0, 0.0] {
        let refusal = Boat::new(&SimulatorConfig { turn_radius_m, ..config([0.0, 0.0]) }).load(plan.clone());
        assert!(refusal.unwrap_err().contains("cannot move sideways"));
    }
    let simulator = SimulatorConfig { rov: true, dvl_drift_pct: 0.0, ..config([0.2, 0.1]) };
    let mut rov = Boat::new(&simulator);
    rov.load(plan.clone()).unwrap();
    rov.agent.apply(Action::Start).unwrap();
    rov.run_until_holding();
    let surveying = rov.log.iter().filter(|(state, _)| state.mode == Mode::Surveying).skip(25);
    let worst_deg = surveying.map(|(state, _)| turn_deg(state.heading_deg.unwrap(), held_deg).abs()).reduce(f64::max);
    assert!(worst_deg.unwrap() < 3.0, "{worst_deg:?}");
    let report =
        Simulation::new(Scenario { simulator, plan, footprint_m: Some(17.0), duration_s: None, ..Scenario::default() })
            .unwrap()
            .finish();
    assert!(report.cross_track.unwrap().max_m < 0.4 && report.coverage.unwrap().seen_pct > 99.5, "{report:?}");
}

#[test]
fn a_vehicle_that_holds_still_keeps_few_frames() {
    let mut boat = Boat::new(&config([0.2, 0.0]));
    let frames = |boat: &mut Boat| {
        let first_ms = boat.now_ms;
        boat.now_ms += 60_000;
        (1..=600).filter(|step| boat.agent.step(first_ms + 100 * step, 0.1).exposure.is_some()).count()
    };
    boat.agent.apply(Action::GoTo { target: place(0.0, 80.0) }).unwrap();
    assert_eq!(frames(&mut boat), 120);
    boat.run(120);
    assert!((5..=8).contains(&frames(&mut boat)));
}
