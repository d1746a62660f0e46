//! Plans over what is missed or not yet seen.

use leadline_planning::seen::region_of;
use leadline_protocol::{Mode, VehicleId, Zone};

use super::*;

fn ask(site: &Site, ground: &str) -> Result<Plan, (u16, String)> {
    let body = serde_json::json!({ "vehicle": VehicleId::from_bits(1), "ground": ground }).to_string();
    let request = ureq::post(site.url("follow-up")).config().proxy(None).http_status_as_error(false).build();
    let mut response = request.header("Content-Type", "application/json").send(body).unwrap();
    let text = response.body_mut().read_to_string().unwrap();
    if response.status() == 200 {
        Ok(serde_json::from_str(&text).unwrap())
    } else {
        Err((response.status().as_u16(), text))
    }
}

#[test]
fn a_follow_up_covers_the_gaps_or_the_remainder_and_leaves_the_figures_of_the_whole_area() {
    let mut site = Site::at(EILAT);
    let local = site.local;
    let place = |(east_m, north_m)| local.to_lat_lon(Point::new(east_m, north_m));
    let strip = |west_m, east_m| Polygon {
        outline: [(west_m, -2.0), (east_m, -2.0), (east_m, 2.0), (west_m, 2.0)].map(place).to_vec(),
        holes: Vec::new(),
    };
    site.photograph(500, (2.0, 0.0), 0.0, &plain(RED));
    assert!(matches!(ask(&site, "gaps"), Err((409, text)) if text.contains("no plan")));

    let area = Area { skip_zones: vec![strip(50.0, 60.0)], outside: Zone::Skip, ..Area::of(vec![strip(0.0, 60.0)]) };
    let waypoints = [(0.0, 0.0), (60.0, 0.0)].map(|at| Waypoint::new(place(at), Leg::Survey)).to_vec();
    let plan = Plan { area, options: PlanOptions::with_spacing(4.0), waypoints, ..Plan::default() };
    site.log(1000, Entry::Plan(Box::new(plan)), &[]);
    assert!(matches!(ask(&site, "gaps"), Err((409, text)) if text.contains("no gaps")));

    for (time_ms, east_m) in [(2000, 6.0), (3000, 14.0), (4000, 18.0), (4500, 22.0)] {
        site.photograph(time_ms, (east_m, 0.0), 0.0, &plain(RED));
    }
    let telemetry = Telemetry {
        mode: Mode::Surveying,
        position: Some(place((25.0, 0.0))),
        cross_track_m: Some(-0.25),
        progress: Some(Progress { next_waypoint: 1, waypoints: 2, done_m: 25.0, remaining_m: 35.0 }),
        ..Telemetry::default()
    };
    site.log(5000, Entry::Telemetry(telemetry), &[]);
    let before = site.coverage("");
    assert!((before.area_m2 - 200.0).abs() < 4.0 && (before.missed_m2 - 16.0).abs() < 2.0, "{before:?}");

    let wanted = |plan: &Plan| {
        [2.0, 10.0, 40.0, 55.0].map(|east_m| region_of(&plan.only, &local).contains(Point::new(east_m, 0.0)))
    };
    assert_eq!(wanted(&ask(&site, "remainder").unwrap()), [false, true, true, false]);
    let gaps = ask(&site, "gaps").unwrap();
    assert_eq!((wanted(&gaps), gaps.options.spacing_m), ([false, true, false, false], 3.5));
    assert!((local.to_local(gaps.waypoints[0].position()) - Point::new(25.0, 0.0)).norm() < 0.01);

    // Flown without a picture, it changes nothing: the gap is still missed, and the rest is still ahead.
    let count = gaps.waypoints.len() as u32;
    site.log(6000, Entry::Plan(Box::new(gaps)), &[]);
    let progress = Some(Progress { next_waypoint: count, waypoints: count, done_m: 30.0, remaining_m: 0.0 });
    site.log(7000, Entry::Telemetry(Telemetry { progress, ..Telemetry::default() }), &[]);
    let after = site.coverage("");
    assert!(after.area_m2 == before.area_m2 && (after.missed_m2 - before.missed_m2).abs() < 2.0, "{after:?}");
    site.photograph(8000, (10.0, 0.0), 0.0, &plain(RED));
    assert!(site.coverage("").missed_m2 < 1.0);
}
