//! Range scans, from the link to the occupancy layer, a chart that plans, and the ground that remains.

use std::process::Command;

use leadline_planning::{
    geodesy::heading_vector,
    geometry::{Edge, Region, crossing, ring_edges},
    plan_survey,
    seen::region_of,
};
use leadline_protocol::{
    Behaviour, Mode, Ranges, Scan, Sweep,
    api::{LoggedEvent, PlanRequest},
    range_api::{LoggedScan, Remaining, SweepCurve},
};
use serde_json::Value;

use super::*;

const FREE: [u8; 4] = [60, 160, 230, 80];
const OCCUPIED: [u8; 4] = [225, 95, 0, 255];
const MAX_RANGE_M: f64 = 12.0;
const BASIN: [f64; 4] = [0.0, 0.0, 30.0, 12.0];
const PIER: [f64; 4] = [10.0, 5.0, 14.0, 7.0];
/// Walled off from the basin.
const DOCK: [f64; 4] = [32.0, 0.0, 38.0, 12.0];

fn corners([west, south, east, north]: [f64; 4]) -> [Point; 4] {
    [[west, south], [east, south], [east, north], [west, north]].map(Point::from)
}

fn scan_from(site: &Site, at: Point, heading_deg: f64) -> Scan {
    let walls: Vec<Edge> = [BASIN, PIER, DOCK].map(corners).iter().flat_map(|ring| ring_edges(ring)).collect();
    let range_m = |beam: u32| {
        let end = at + heading_vector(heading_deg - 90.0 + f64::from(beam)) * MAX_RANGE_M;
        let share = walls.iter().filter_map(|&wall| crossing([at, end], wall)).fold(1.0, f64::min);
        (beam % 37 != 5).then_some((share * MAX_RANGE_M) as f32)
    };
    let ranges =
        Ranges { first_deg: -90.0, step_deg: 1.0, max_range_m: MAX_RANGE_M, ranges_m: (0..360).map(range_m).collect() };
    Scan { position: site.local.to_lat_lon(at), heading_deg, ranges }
}

fn scan(site: &mut Site, time_s: u32, east_m: f64, north_m: f64) {
    let scan = scan_from(site, Point::new(east_m, north_m), f64::from(time_s * 47 % 360) + 0.3);
    site.log(1000 * i64::from(time_s), Entry::Scan(scan), &[]);
}

/// The dock at 1 s, and then the basin from west to east, on both sides of the pier, until 160 s.
fn mapped() -> Site {
    let mut site = Site::at(EILAT);
    scan(&mut site, 1, 35.0, 6.0);
    for time_s in 2..=160 {
        scan(&mut site, time_s, 1.0 + f64::from(time_s) * 0.17, [2.5, 9.5][time_s as usize % 2]);
    }
    site
}

fn sweep_of(site: &mut Site, sides: [f64; 4]) {
    let outline = corners(sides).map(|corner| site.local.to_lat_lon(corner)).to_vec();
    let (area, options) = (Area::of(vec![Polygon { outline, holes: Vec::new() }]), PlanOptions::with_spacing(2.0));
    site.log(
        500,
        Entry::Plan(Box::new(Plan { area, options, behaviour: Some(Behaviour::Amax), ..Plan::default() })),
        &[],
    );
}

/// Eastwards at 1 m/s.
fn fly(site: &mut Site, from_s: i64, north_m: f64) {
    for step in 0..=15 {
        let position = Some(site.local.to_lat_lon(Point::new(2.0 * step as f64, north_m)));
        site.log(1000 * (from_s + 2 * step), Entry::Telemetry(Telemetry { position, ..Telemetry::default() }), &[]);
    }
}

fn holds<const N: usize>(region: &Region, places: [[f64; 2]; N]) -> [bool; N] {
    places.map(|place| region.contains(place.into()))
}

#[test]
fn scans_are_drawn_live_and_in_replay_and_a_restart_keeps_them() {
    let mut site = mapped();
    let mut map = site.map("occupancy", 21, "");
    assert_eq!([map.colour(5.0, 6.0), map.colour(12.0, 6.0), map.colour(5.0, -1.0)], [FREE, NOTHING, NOTHING]);
    for zoom in [17, 19, 21] {
        let mut map = site.map("occupancy", zoom, "");
        for east_m in 1..30 {
            let mut across = (-25..=25).map(|step| map.colour(east_m.into(), f64::from(step) / 25.0));
            assert!(across.any(|colour| colour == OCCUPIED), "the wall shows at {east_m} m, zoom {zoom}");
        }
    }
    for zoom in [0, 3, 28] {
        assert_eq!(get(&site.map("occupancy", zoom, "").locate(5.0, 6.0).0, "").status, 200);
    }
    let at = |site: &Site, time_s: u32| site.map("occupancy", 19, &format!("until_ms={}", 1000 * time_s));
    assert_eq!([0, 20, 159].map(|time_s| at(&site, time_s).colour(25.0, 6.0)), [NOTHING, NOTHING, FREE]);

    // A backlog changes the past.
    let (url, ..) = at(&site, 20).locate(25.0, 6.0);
    let etag = get(&url, "").etag;
    assert_eq!(get(&url, &etag).status, 304);
    scan(&mut site, 10, 25.0, 6.0);
    assert_eq!(at(&site, 20).colour(25.0, 6.0), FREE);

    let tile = |site: &Site, time_s: u32| {
        let (url, ..) = site.map("occupancy", 20, &format!("until_ms={}", 1000 * time_s)).locate(28.0, 6.0);
        (get(&url, "").body, site.read::<Area>(&format!("chart?until_ms={}", 1000 * time_s)))
    };
    let forwards = [5, 70, 100, 140, 999].map(|time_s| tile(&site, time_s));
    let site = site.restarted();
    let mut backwards = [999, 140, 100, 70, 5].map(|time_s| tile(&site, time_s));
    backwards.reverse();
    assert!(forwards == backwards, "a replay is the same whichever way it is reached");
    assert!(forwards[..3].windows(2).all(|pair| pair[0] != pair[1]), "the map grows");
    let page: Vec<LoggedScan> = site.read("scans?limit=2&from_ms=1000");
    assert_eq!((page.len(), &page[0].scan.ranges), (2, &scan_from(&site, Point::new(35.0, 6.0), 47.3).ranges));
    assert_eq!(site.read::<Vec<LoggedScan>>(&format!("scans?after={}", page[1].stamp.id)).len(), 159);
}

#[test]
fn the_chart_is_the_water_that_the_vehicle_is_in_and_plans_from_either_file() {
    let site = mapped();
    assert_eq!(site.call("GET", "chart?until_ms=0", Value::Null).0, 409);
    assert_eq!(site.call("GET", "chart?format=tiff", Value::Null).0, 400);
    let water = |query: &str| region_of(&site.read::<Area>(&format!("chart?{query}")).polygons, &site.local);
    let places = [[5.0, 6.0], [12.0, 6.0], [35.0, 6.0]];
    assert_eq!(holds(&water("until_ms=1000"), places), [false, false, true]);
    let (water, truth) = (water(""), Region::inside_rings([corners(BASIN)]).without_rings([corners(PIER)]));
    assert_eq!((holds(&water, places), water.rings().count()), ([true, false, false], 2));
    assert!(water.area_m2() > 0.93 * truth.area_m2() && water.without(&truth).area_m2() < 0.1, "{}", water.area_m2());

    let download = |format: &str| {
        let request = ureq::get(site.url(&format!("chart?format={format}"))).config().proxy(None).build();
        let mut response = request.call().unwrap();
        let name = response.headers()["content-disposition"].to_str().unwrap().split('"').nth(1).unwrap().to_owned();
        std::fs::write(site.data.path().join(&name), response.body_mut().read_to_vec().unwrap()).unwrap();
        name
    };
    let (geojson, png) = (download("geojson"), download("png"));
    let [_, _, scale, _, lon, lat] = png.trim_end_matches(".png").split('_').collect::<Vec<_>>()[..] else {
        panic!("{png} says where it lies")
    };
    for args in [vec![&*geojson], vec![&png, "--scale", scale, "--origin", &format!("{lon},{lat}")]] {
        let mut plan = Command::new(env!("CARGO_BIN_EXE_leadline"));
        plan.current_dir(site.data.path()).args(["plan", "--spacing", "2", "--clearance", "0.3", "-o", "-"]);
        let output = plan.args(args).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        let plan = leadline_formats::geojson::read_routes("plan", &output.stdout).unwrap();
        let route = plan.routes[0].points.iter().map(|&[lon, lat]| site.local.to_local(LatLon::new(lat, lon)));
        let route: Vec<Point> = route.collect();
        assert!(plan.routes[0].length_m > 150.0 && route.iter().all(|&point| truth.contains(point)));
        assert!(ring_edges(&route).all(|leg| truth.edges().all(|wall| crossing(leg, wall).is_none())));
    }
}

#[test]
fn what_remains_is_the_mapped_water_of_the_area_less_the_track_and_it_plans() {
    let mut site = mapped();
    assert_eq!(site.call("GET", "remaining", Value::Null).0, 409);
    sweep_of(&mut site, [-5.0, -5.0, 26.0, 20.0]);
    // They leave slivers by the south wall and between them, and the later one arrives first.
    fly(&mut site, 300, 3.8);
    fly(&mut site, 200, 1.5);
    let left = |query: &str| site.read::<Remaining>(&format!("remaining?{query}"));
    let places = [[5.0, 0.3], [5.0, 2.65], [5.0, 4.0], [5.0, 9.0], [12.0, 6.0], [28.0, 9.0]];
    let [early, now] =
        ["until_ms=250000", ""].map(|query| holds(&region_of(&left(query).polygons, &site.local), places));
    assert_eq!([early, now], [[false, true, true, true, false, false], [false, false, false, true, false, false]]);
    let Remaining { polygons, area_m2, area } = left("");
    assert!((area_m2 - (26.0 * 7.2 - 8.0)).abs() < 12.0, "{area_m2}");

    let file = get(&site.url("remaining?format=geojson"), "").body;
    assert_eq!(leadline_formats::geojson::read_area("file", &file).unwrap().shapes.len(), polygons.len());
    let request =
        PlanRequest { area, only: polygons, options: PlanOptions::with_spacing(2.0), ..PlanRequest::default() };
    assert!(plan_survey(&request).unwrap().length_m > 70.0);
}

#[test]
fn on_a_known_chart_the_plans_area_is_the_ground_and_a_break_in_the_track_covers_nothing() {
    let mut site = Site::at(EILAT);
    sweep_of(&mut site, BASIN);
    fly(&mut site, 10, 4.0);
    fly(&mut site, 100, 11.0);
    let Remaining { polygons, area_m2, .. } = site.read("remaining");
    let areas_m2: Vec<_> = site.local.to_shapes(&polygons).iter().map(|shape| shape.area_m2().round()).collect();
    assert_eq!((areas_m2, area_m2.round()), (vec![150.0, 90.0], 240.0));
}

#[test]
fn the_curve_is_thinned_and_ends_with_the_sweep() {
    let mut site = Site::at(EILAT);
    for step in 0..620 {
        let mode = if (5..605).contains(&step) { Mode::Exploring } else { Mode::Holding };
        let sweep = Sweep { covered_m2: step.min(605) as f64, known_m2: 900.0, ..Sweep::default() };
        site.log(
            200 * step,
            Entry::Telemetry(Telemetry { mode, sweep: Some(sweep.into()), ..Telemetry::default() }),
            &[],
        );
    }
    let curve = |query: &str| site.read::<SweepCurve>(&format!("sweep?{query}")).curve;
    let whole = curve("");
    assert_eq!((whole.len(), whole[0].time_ms, whole[300].time_ms, whole[300].covered_m2), (301, 1000, 121_000, 605.0));
    assert_eq!(["until_ms=500", "until_ms=2000", "vehicle=other"].map(|query| curve(query).len()), [0, 6, 0]);
}

#[test]
fn a_bad_scan_is_set_aside_with_its_cause_and_a_wild_one_leaves_the_chart_alone() {
    let mut site = Site::at(EILAT);
    let good = scan_from(&site, Point::new(5.0, 6.0), 0.0);
    let with = |ranges: Ranges| Scan { ranges, ..good.clone() };
    let faults = [
        (Scan { position: LatLon::new(91.0, 0.0), ..good.clone() }, "not on Earth"),
        (Scan { heading_deg: 1e300, ..good.clone() }, "heading_deg"),
        (with(Ranges { ranges_m: vec![None; 4097], ..good.ranges }), "4097 beams"),
        (with(Ranges { ranges_m: Vec::new(), ..good.ranges }), "0 beams"),
        (with(Ranges { ranges_m: vec![None, Some(-1.0)], ..good.ranges }), "ranges_m[1]"),
        (with(Ranges { max_range_m: 0.0, ..good.ranges.clone() }), "max_range_m"),
    ];
    for (scan, cause) in &faults {
        let problem = site.try_log(1000, Entry::Scan(scan.clone()), &[]).unwrap_err();
        assert!(problem.contains(cause), "{problem}");
    }
    let events: Vec<LoggedEvent> = site.read("events");
    assert_eq!(events.iter().filter(|logged| logged.event.code == "record_rejected").count(), faults.len());
    assert!(site.read::<Vec<LoggedScan>>("scans").is_empty());

    site.log(2000, Entry::Scan(good.clone()), &[]);
    let chart: Area = site.read("chart");
    site.log(1500, Entry::Scan(Scan { position: LatLon::new(-29.0, -145.0), ..good }), &[]);
    assert_eq!(site.read::<Area>("chart"), chart);
}
