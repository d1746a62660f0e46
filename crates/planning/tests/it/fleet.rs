//! A tour for each vehicle of a fleet.

use leadline_planning::Point;
use leadline_planning::coverage::{self, Site};
use leadline_planning::fleet::{self, Balance, FleetSurvey, Member, Settings, Tour, plan_fleet, share_ground};
use leadline_planning::geodesy::{LocalFrame, distance_m};
use leadline_planning::geometry::{Region, Shape};
use leadline_protocol::fleet::Searcher;
use leadline_protocol::fleet_api::FleetPlanRequest;
use leadline_protocol::{Area, LatLon, PlanOptions, api::PlanRequest};

use crate::measure::{area_m2, clearance_m, seen_share, tightest_turn_m};
use crate::shapes::{rectangle, site};

fn bay() -> Site {
    site(rectangle([0.0, 0.0], [200.0, 160.0]), vec![rectangle([60.0, 50.0], [90.0, 90.0])])
}

fn patch(low: [f64; 2], high: [f64; 2]) -> Shape {
    Shape { outline: rectangle(low, high), holes: Vec::new() }
}

fn planned(site: &Site, members: &[Member]) -> FleetSurvey {
    fleet::plan(site, &PlanOptions::with_spacing(5.0), members, Settings::default())
        .expect("the fleet can be planned for")
}

fn route(tour: &Tour) -> &[Point] {
    tour.survey.as_ref().expect("the vehicle has a tour").route.points()
}

/// The longest tour over the mean.
fn lateness(tours: &[Tour]) -> f64 {
    let durations_s = || tours.iter().map(Tour::duration_s);
    durations_s().fold(0.0, f64::max) * tours.len() as f64 / durations_s().sum::<f64>()
}

#[test]
fn four_vehicles_see_everything_in_under_three_tenths_of_the_time_of_one() {
    let one_s = coverage::plan(&bay(), &PlanOptions::with_spacing(5.0)).unwrap().duration_s;
    for tour in planned(&bay(), &[Member::default(); 4]).tours {
        assert!(tour.duration_s() < 0.3 * one_s, "{} of {one_s}", tour.duration_s());
        assert!(seen_share(tour.region.shapes(), route(&tour), 5.0) > 0.998);
        assert!(clearance_m(&bay().area, route(&tour)) >= 0.0);
    }
}

#[test]
fn unlike_vehicles_from_one_ship_finish_together_and_keep_their_own_turns() {
    let site = Site { start: Some(Point::new(20.0, 20.0)), ..bay() };
    let members = [(1.0, 0.0), (2.0, 4.0), (4.0, 0.0)].map(|(speed, radius)| Member {
        speed_m_s: Some(speed),
        turn_radius_m: Some(radius),
        ..Member::default()
    });
    // The fastest is slow to stop and start, so its speed promises more than it does.
    let options = PlanOptions { acceleration_m_s2: 0.3, ..PlanOptions::with_spacing(5.0) };
    let tours = fleet::plan(&site, &options, &members, Settings::default()).unwrap().tours;
    assert!(lateness(&tours) < 1.05, "{}", lateness(&tours));
    assert!(tours.iter().all(|tour| route(tour).first() == site.start.as_ref()));
    assert!(tightest_turn_m(route(&tours[1])) >= 4.0);

    let by_area = Settings { balance: Balance::Area, ..Settings::default() };
    let even = fleet::plan(&site, &options, &members, by_area).unwrap().tours;
    for (tour, share) in even.iter().zip([1.0, 2.0, 4.0]) {
        assert!((tour.region.area_m2() / area_m2(&site.area) * 7.0 / share - 1.0).abs() < 0.02);
    }
    assert!(lateness(&even) > 1.1, "{}", lateness(&even));
}

#[test]
fn a_weak_battery_gets_only_what_it_can_finish_and_too_weak_a_fleet_is_warned() {
    let lasting = |endurance_s: f64| Member { endurance_s: Some(endurance_s), ..Member::default() };
    let tours = planned(&bay(), &[lasting(900.0), Member::default(), Member::default()]).tours;
    assert!((700.0..=900.0).contains(&tours[0].duration_s()), "{}", tours[0].duration_s());

    let weak = planned(&bay(), &[lasting(600.0), lasting(1200.0)]);
    assert!((weak.tours[1].duration_s() / weak.tours[0].duration_s() - 2.0).abs() < 0.15);
    assert!(weak.tours.iter().all(|tour| tour.warnings()[0].contains("battery lasts")));
}

#[test]
fn vehicles_stay_in_their_own_water_and_an_empty_pond_is_told_of() {
    let area = [0.0, 100.0, 200.0].map(|west| patch([west, 0.0], [west + 60.0, 40.0])).to_vec();
    let members = [130.0, 30.0, 110.0].map(|x| Member { start: Some(Point::new(x, 20.0)), ..Member::default() });
    let survey = planned(&Site { area, ..Site::default() }, &members);
    assert!((survey.tours[1].region.area_m2() - 2400.0).abs() < 1.0);
    assert!([0, 2].iter().flat_map(|&vehicle| route(&survey.tours[vehicle])).all(|at| (100.0..160.0).contains(&at.x)));
    assert!(survey.warnings(|vehicle| vehicle.to_string())[0].starts_with("2400 m² lie in separate water"));
}

#[test]
fn scattered_leftovers_are_all_shared_and_a_scrap_goes_to_one_vehicle() {
    let options = PlanOptions::with_spacing(5.0);
    let members = [20.0, 180.0, 100.0].map(|x| Member { start: Some(Point::new(x, 120.0)), ..Member::default() });
    let only =
        vec![patch([0.0, 100.0], [200.0, 140.0]), patch([150.0, 0.0], [151.0, 80.0]), patch([5.0, 5.0], [6.0, 6.0])];
    let regions = fleet::share(&Site { only, ..bay() }, &options, &members, 1).unwrap();
    assert!(regions.iter().all(|region| (region.area_m2() * 3.0 / 8081.0 - 1.0).abs() < 0.02));
    assert!((Region::unite(regions).area_m2() - 8081.0).abs() < 0.1);

    let scrap = Site { only: vec![patch([170.0, 100.0], [173.0, 103.0])], ..bay() };
    let regions = fleet::share(&scrap, &options, &members, 1).unwrap();
    assert_eq!(Vec::from_iter(regions.iter().map(|region| region.area_m2().round())), [0.0, 9.0, 0.0]);
    let idle = &planned(&scrap, &members).tours[0];
    assert!(idle.survey.is_none() && idle.warnings()[0].contains("no ground"));
}

fn request(names: &[&str]) -> FleetPlanRequest {
    let area = Area::of(LocalFrame::new(LatLon::new(41.5, -70.7)).to_polygons(&bay().area));
    let searcher = |name: &&str| Searcher {
        vehicle: name.parse().expect("a vehicle's name"),
        start: None,
        speed_m_s: None,
        endurance_s: None,
        turn_radius_m: None,
    };
    FleetPlanRequest {
        survey: PlanRequest { area, options: PlanOptions::with_spacing(10.0), quick: true, ..PlanRequest::default() },
        vehicles: names.iter().map(searcher).collect(),
        ..FleetPlanRequest::default()
    }
}

#[test]
fn plans_in_degrees_carry_one_search_which_the_seed_names() {
    let request = request(&["ant", "bee"]);
    let fleet = plan_fleet(&request).unwrap();
    let search = fleet.plans[0].plan.search.clone().unwrap();
    for (part, share) in fleet.plans.iter().zip(&search.shares) {
        assert_eq!((&part.vehicle, &part.plan.only), (&share.searcher.vehicle, &share.region));
        assert_eq!((&part.plan.area, part.plan.search.as_ref()), (&request.survey.area, Some(&search)));
        assert!(distance_m(share.searcher.start.unwrap(), part.plan.waypoints[0].position()) < 1e-6);
    }
    assert_eq!(plan_fleet(&request).unwrap(), fleet);
    assert!(share_ground(&request).unwrap().iter().all(|region| region.len() == 1));
    let other = plan_fleet(&FleetPlanRequest { seed: 1, ..request }).unwrap();
    assert_ne!(other.plans[0].plan.search.as_ref().unwrap().id, search.id);
}

#[test]
fn a_bad_fleet_is_refused_with_the_vehicle_and_the_cause() {
    let refusal = |change: fn(&mut Searcher)| {
        let mut request = request(&["ant", "bee"]);
        change(&mut request.vehicles[1]);
        plan_fleet(&request).unwrap_err().to_string()
    };
    assert!(refusal(|bee| bee.speed_m_s = Some(f64::NAN)).starts_with("bee: the speed is NaN"));
    assert!(refusal(|bee| bee.turn_radius_m = Some(-1.0)).starts_with("bee: the turn radius is -1"));
    assert!(refusal(|bee| bee.start = Some(LatLon::new(0.0, 0.0))).starts_with("bee: the start is more than 2000 km"));
    assert!(refusal(|bee| bee.start = Some(LatLon::new(95.0, 0.0))).starts_with("bee: latitude 95"));
    assert_eq!(refusal(|bee| bee.vehicle = "ant".parse().unwrap()), "ant is in the fleet twice");
    assert!(share_ground(&request(&[])).unwrap_err().to_string().contains("from 1 to 100 vehicles"));
}
