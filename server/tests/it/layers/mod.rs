//! The mosaic and coverage layers, from frames on the link to pixels in a tile.

mod bathymetry;
mod demo;
mod dive;
mod editing;
mod follow_up;
mod habitats;
mod ranging;
mod registration;
mod seabeds;
mod site;
mod summary;

use image::{Rgb, RgbImage};
use leadline_planning::Point;
use leadline_protocol::{
    Area, Entry, LatLon, Leg, Plan, PlanOptions, Polygon, Progress, Telemetry, Waypoint, api::ApiError,
};
use sqlx::Connection;

use self::site::{Site, get};

const EILAT: LatLon = LatLon::new(29.5, 34.92);
const RED: [u8; 4] = [220, 0, 0, 255];
const GREEN: [u8; 4] = [0, 220, 0, 255];
const BLUE: [u8; 4] = [0, 0, 220, 255];
const WHITE: [u8; 4] = [220, 220, 220, 255];
const NOTHING: [u8; 4] = [0; 4];

fn plain([red, green, blue, _]: [u8; 4]) -> RgbImage {
    RgbImage::from_pixel(64, 64, Rgb([red, green, blue]))
}

/// Red at the top left, then green, blue and white clockwise.
fn quartered() -> RgbImage {
    RgbImage::from_fn(256, 256, |x, y| {
        let [red, green, blue, _] = [[RED, GREEN], [WHITE, BLUE]][y as usize / 128][x as usize / 128];
        Rgb([red, green, blue])
    })
}

#[track_caller]
fn assert_colour(found: [u8; 4], expected: [u8; 4]) {
    assert!(
        found.iter().zip(expected).all(|(found, expected)| found.abs_diff(expected) < 25),
        "{found:?} is not {expected:?}"
    );
}

#[test]
fn a_picture_lands_the_right_way_round_in_the_arctic_and_across_the_180th_meridian_too() {
    for origin in [EILAT, LatLon::new(78.0, 15.0), LatLon::new(-17.0, 180.0), LatLon::new(78.0, -179.99999)] {
        let mut site = Site::at(origin);
        site.photograph(1000, (0.0, 0.0), 90.0, &quartered());
        for zoom in [22, 28] {
            let mut mosaic = site.map("mosaic", zoom, "");
            // Heading east, the picture's top left is to the north-east.
            for (east, north, colour) in [(1.0, 1.0, RED), (1.0, -1.0, GREEN), (-1.0, -1.0, BLUE), (-1.0, 1.0, WHITE)] {
                assert_colour(mosaic.colour(0.1 * east, 0.1 * north), colour);
                assert_colour(mosaic.colour(1.95 * east, 1.95 * north), colour);
                assert_colour(mosaic.colour(2.05 * east, north), NOTHING);
                assert_colour(mosaic.colour(east, 2.05 * north), NOTHING);
            }
        }
        let mut coverage = site.map("coverage", 21, "");
        assert_eq!(
            [-2.3, -1.7, 1.7, 2.3].map(|east_m| coverage.colour(east_m, 1.7)[3] > 0),
            [false, true, true, false]
        );
        assert!((site.coverage("").seen_m2 - 16.0).abs() < 0.6);
        for layer in ["mosaic", "coverage"] {
            assert_colour(site.map(layer, 0, "").colour(5e6, 0.0), NOTHING);
        }
    }
}

#[test]
fn a_moment_shows_the_frames_taken_by_then_even_if_they_came_late() {
    let mut site = Site::at(EILAT);
    site.photograph(2000, (1.0, 0.0), 0.0, &plain(BLUE));
    assert_colour(site.map("mosaic", 21, "until_ms=1999").colour(1.0, 0.0), NOTHING);
    site.photograph(1000, (0.0, 0.0), 0.0, &plain(RED));
    // Both match nothing. While only one is known to, the other is drawn over it.
    site.registered();
    for (query, colour) in [("until_ms=999", NOTHING), ("until_ms=1999", RED), ("until_ms=2000", BLUE), ("v=7", BLUE)] {
        assert_colour(site.map("mosaic", 21, query).colour(1.0, 0.0), colour);
    }
    let seen_m2 = ["until_ms=999", "until_ms=1000", ""].map(|query| site.coverage(query).seen_m2);
    assert!(
        seen_m2.iter().zip([0.0, 16.0, 20.0]).all(|(found, expected)| (found - expected).abs() < 0.6),
        "{seen_m2:?}"
    );
}

#[test]
fn an_etag_outlasts_distant_frames_hidden_frames_and_a_restart_but_not_a_change() {
    for layer in ["mosaic", "coverage"] {
        let mut site = Site::at(EILAT);
        let ask = |site: &Site, etag: &str| get(&site.map(layer, 19, "").locate(0.0, 0.0).0, etag);
        site.photograph(1000, (0.0, 0.0), 0.0, &quartered());
        let etag = ask(&site, "").etag;
        site.photograph(2000, (0.0, 0.0), 0.0, &quartered());
        site.photograph(3000, (500.0, 0.0), 0.0, &plain(RED));
        let unchanged = ask(&site, &etag);
        assert_eq!((unchanged.status, unchanged.body.len(), &unchanged.etag), (304, 0, &etag), "{layer}");
        let mut site = site.restarted();
        assert_eq!(ask(&site, &format!("\"other\", W/{etag}")).status, 304, "{layer}");
        site.photograph(4000, (1.0, 0.0), 0.0, &plain(BLUE));
        assert_eq!(ask(&site, &etag).status, 200, "{layer}");
    }
}

#[test]
fn coverage_tells_seen_repeated_missed_and_pending_ground_apart() {
    let mut site = Site::at(EILAT);
    let local = site.local;
    let place = |(east_m, north_m)| local.to_lat_lon(Point::new(east_m, north_m));
    let outline = [(0.0, -2.0), (40.0, -2.0), (40.0, 2.0), (0.0, 2.0)].map(place).to_vec();
    let plan = Plan {
        name: String::new(),
        area: Area::of(vec![Polygon { outline, holes: Vec::new() }]),
        options: PlanOptions::with_spacing(4.0),
        waypoints: [(0.0, 0.0), (40.0, 0.0)].map(|at| Waypoint::new(place(at), Leg::Survey)).to_vec(),
        length_m: 40.0,
        duration_s: 40.0,
        warnings: Vec::new(),
        ..Plan::default()
    };
    site.log(1000, Entry::Plan(Box::new(plan)), &[]);
    for (time_ms, east_m) in [(2000, 2.0), (3000, 14.0), (4000, 4.0)] {
        site.photograph(time_ms, (east_m, 0.0), 0.0, &plain(RED));
    }
    let expect = |site: &Site, query, expected: [f64; 5]| {
        let c = site.coverage(query);
        let found = [c.area_m2, c.seen_m2, c.repeated_m2, c.missed_m2, c.pending_m2];
        assert!(
            found.iter().zip(expected).all(|(found, expected)| (found - expected).abs() <= 0.04 * expected),
            "{c:?}"
        );
    };
    for (time_ms, next_waypoint, done_m, missed_m2) in [(5000, 1, 25.0, 40.0), (6000, 2, 40.0, 120.0)] {
        let progress = Some(Progress { next_waypoint, waypoints: 2, done_m, remaining_m: 40.0 - done_m });
        site.log(time_ms, Entry::Telemetry(Telemetry { progress, ..Telemetry::default() }), &[]);
        let now = site.coverage("");
        assert!((now.missed_m2 - missed_m2).abs() < 8.0, "{now:?}");
    }
    expect(&site, "", [160.0, 40.0, 8.0, 120.0, 0.0]);
    expect(&site, "until_ms=3000", [160.0, 32.0, 0.0, 0.0, 128.0]);

    let mut map = site.map("coverage", 20, "until_ms=5000");
    let [seen, repeated, missed, pending] = [1.0, 3.0, 9.0, 30.0].map(|east_m| map.colour(east_m, 0.0));
    assert!(seen[1] > seen[0].max(seen[2]) && (1..128).contains(&seen[3]), "{seen:?}");
    assert!(repeated[2] > repeated[0].max(repeated[1]), "{repeated:?}");
    assert!((0..20).any(|step| map.colour(3.0, -1.0 + 0.1 * f64::from(step)) != repeated), "no hatch");
    assert!(missed[0].min(missed[2]).min(missed[3]) > 180 && missed[1] < 50, "{missed:?}");
    assert_eq!(pending, NOTHING);
}

#[test]
fn a_stored_picture_that_will_not_decode_leaves_its_ground_to_its_neighbour() {
    let mut site = Site::at(EILAT);
    site.photograph(1000, (0.0, 0.0), 0.0, &plain(RED));
    site.photograph(2000, (1.0, 0.0), 0.0, &plain(BLUE));
    let file =
        sqlx::sqlite::SqliteConnectOptions::new().filename(site.data.path().join(leadline::store::DATABASE_FILE));
    site.runtime.block_on(async {
        let damage = sqlx::query("UPDATE pictures SET bytes = substr(bytes, 1, 60) WHERE frame = 2");
        damage.execute(&mut sqlx::SqliteConnection::connect_with(&file).await.unwrap()).await.unwrap();
    });
    let mut mosaic = site.map("mosaic", 21, "");
    assert_colour(mosaic.colour(1.0, 0.0), RED);
    assert_colour(mosaic.colour(2.5, 0.0), NOTHING);
}

#[test]
fn a_request_for_what_cannot_exist_says_what_is_wrong() {
    let mut site = Site::at(EILAT);
    site.photograph(1000, (0.0, 0.0), 0.0, &plain(RED));
    for (path, status, words) in [
        ("tiles/mosaic/29/0/0", 400, "z is \"29\". Give a whole number from 0 to 28"),
        ("tiles/mosaic/3/8/0", 400, "x is \"8\". Give a whole number from 0 to 7"),
        ("tiles/coverage/3/0/-1", 400, "y is \"-1\""),
        ("tiles/mosaic/0/0/0?until_ms=noon", 400, "until_ms"),
        ("tiles/depth/0/0/0", 404, "mosaic or coverage"),
    ] {
        let reply = get(&site.url(path), "");
        let ApiError { error, .. } = serde_json::from_slice(&reply.body).unwrap();
        assert!(reply.status == status && error.contains(words), "{path}: {} {error}", reply.status);
    }
    assert_eq!(get(&site.url("coverage").replace("missions/0", "missions/9"), "").status, 404);
}
