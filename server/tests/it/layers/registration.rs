//! Registration, from a drifting vehicle's frames to its fixes and a sharp map.

use image::RgbImage;
use leadline_planning::Point;
use leadline_protocol::{
    Entry, Frame, MissionId, Positioning, Telemetry,
    api::{LoggedEvent, LoggedFrame},
    mosaic::{LinkKind, Mosaic, MosaicLink, UnplacedFrame},
};
use serde_json::{Value, json};

use super::{
    EILAT,
    dive::{RECKONED_SINCE_MS, drift_m, seabed, track, view_from},
    site::{Site, get},
};
use crate::rig::eventually;

/// Keeps the link busy, since fixes are read on the way to an acknowledgement.
fn await_fix(site: &mut Site, time_ms: i64) {
    eventually("a fix", || {
        site.log(time_ms, Entry::Telemetry(Telemetry::default()), &[]);
        site.fixes.last().filter(|fix| fix.time_ms == time_ms).map(drop)
    });
}

#[test]
fn a_drifting_vehicle_gets_fixes_with_nobody_looking_and_its_mosaic_is_sharp() {
    let mut site = Site::at(EILAT);
    site.dive(0..17);
    await_fix(&mut site, 17_000);
    for fix in &site.fixes {
        let (east_m, north_m) = drift_m(fix.time_ms / 1000 - 1);
        assert!((fix.east_m + east_m).hypot(fix.north_m + north_m) < 0.05, "{fix:?}");
        assert_eq!(fix.reckoned_since_ms, Some(RECKONED_SINCE_MS));
    }

    let mosaic = site.registered();
    assert!(mosaic.placed_frames == 17 && mosaic.along_links >= 16 && mosaic.side_links > 0, "{mosaic:?}");
    assert!(mosaic.locks[0].locked && mosaic.locks[0].frame == 17, "{mosaic:?}");
    let then: Mosaic = site.read("mosaic?until_ms=3000");
    assert_eq!((then.placed_frames, then.side_links, then.locks[0].frame), (3, 0, 3));

    // Unregistered, the second pass would be over half a metre out, and differ by about 35 levels.
    let mut map = site.map("mosaic", 23, "");
    let places = (0..900).map(|index| (1.4 + 0.04 * f64::from(index % 30), 0.1 * f64::from(index / 30)));
    let error = |(east_m, north_m)| u32::from(map.colour(east_m, north_m)[1].abs_diff(seabed(east_m, north_m)));
    let mean_error = places.map(error).sum::<u32>() / 900;
    assert!(mean_error < 15, "{mean_error}");

    // Navigation has the last frames reach 4.6 m east. The log keeps that, and coverage does not.
    let logged: Vec<LoggedFrame> = site.read("frames");
    assert!((site.local.to_local(logged[16].footprint.unwrap()[1]).x - 4.64).abs() < 0.01);
    let mut coverage = site.map("coverage", 21, "");
    assert_eq!([3.8, 4.3].map(|east_m| coverage.colour(east_m, 0.0)[3] > 0), [true, false]);

    let [low, high] = [(1.5, -0.5), (2.5, 0.5)].map(|(east, north)| site.local.to_lat_lon(Point::new(east, north)));
    let links: Vec<MosaicLink> =
        site.read(&format!("mosaic/links?west={}&south={}&east={}&north={}", low.lon, low.lat, high.lon, high.lat));
    assert!(links.iter().all(|link| link.from == 17 || link.to == 17), "{links:?}");
    assert!(links.iter().any(|link| link.kind == LinkKind::Along && link.residual_m < 0.05), "{links:?}");
}

#[test]
fn a_backlog_takes_its_place_and_gives_no_fix_and_nor_does_a_boat_with_gps() {
    let mut site = Site::at(EILAT);
    site.dive((0..4).chain(12..17));
    await_fix(&mut site, 17_000);
    site.fixes.clear();
    site.dive(4..12);
    // Frames are numbered as they came.
    assert_eq!(site.registered().locks[0].frame, 9);
    for (frame, step) in [(9, 16), (14, 8)] {
        assert!(site.misplacement_m(frame, track(step)) < 0.1, "frame {frame}");
    }

    site.mission = MissionId::from_bits(2);
    for step in 0..3 {
        let picture = view_from(track(step));
        let frame = Frame { positioning: Some(Positioning::Gps), ..site.frame(track(step), 0.0, &picture) };
        site.log_frame(20_000 + 1000 * step, frame, &picture);
    }
    assert!(site.registered().locks[0].locked);
    site.log(24_000, Entry::Telemetry(Telemetry::default()), &[]);
    assert_eq!(site.fixes, []);
}

#[test]
fn a_lasting_loss_of_lock_and_its_return_are_each_told_once() {
    let mut site = Site::at(EILAT);
    let (clear, silt) = (view_from((0.0, 0.0)), RgbImage::from_pixel(256, 256, [90; 3].into()));
    for (step, picture) in (1..).zip([&clear, &clear, &silt, &silt, &silt, &silt, &silt, &clear, &clear, &clear]) {
        site.shoot(4000 * step, (0.0, 0.0), (0.0, 0.0), picture);
        site.registered();
    }
    let told = |site: &Site| -> Vec<String> {
        let codes = site.read::<Vec<LoggedEvent>>("events").into_iter().map(|logged| logged.event.code);
        codes.filter(|code| code.starts_with("visual")).collect()
    };
    eventually("both events", || (told(&site).len() >= 2).then_some(()));
    let site = site.restarted();
    site.registered();
    assert_eq!(told(&site), ["visual_lock_lost", "visual_lock_regained"]);
}

#[test]
fn a_tile_changes_only_when_its_frames_move_by_half_a_pixel_of_it() {
    let mut site = Site::at(EILAT);
    // Frames that do not match, so that the forced link alone says where the second lies.
    site.shoot(1000, (0.0, 0.0), (0.0, 0.0), &view_from((0.0, 0.0)));
    site.shoot(2000, (3.0, 0.0), (0.0, 0.0), &view_from((50.0, 50.0)));
    site.registered();
    // Pixels of 13 cm and of 8 mm.
    let etags = |site: &Site| [20, 24].map(|zoom| get(&site.map("mosaic", zoom, "").locate(3.5, 0.0).0, "").etag);
    let move_east = |site: &Site, by_m: f64| {
        let link =
            json!({ "from": { "frame": 1, "x": 0.75 + by_m / 4.0, "y": 0.5 }, "to": { "frame": 2, "x": 0, "y": 0.5 } });
        assert_eq!(site.call("POST", "mosaic/links", link).0, 200);
    };
    let before = etags(&site);
    move_east(&site, 0.05);
    let after = etags(&site);
    assert!(after[0] == before[0] && after[1] != before[1]);
    // Small moves add up.
    move_east(&site, 0.1);
    assert_ne!(etags(&site)[0], before[0]);
}

#[test]
fn frames_without_navigation_are_listed_and_never_guessed() {
    let mut site = Site::at(EILAT);
    let picture = view_from((0.0, 0.0));
    site.log_frame(1000, Frame { width_px: 256, height_px: 256, ..Frame::default() }, &picture);
    site.log_frame(2000, Frame { altitude_m: None, ..site.frame((0.0, 0.0), 0.0, &picture) }, &picture);
    let mosaic = site.registered();
    assert_eq!((mosaic.placed_frames, mosaic.unplaced_frames, mosaic.bounds), (0, 2, None));
    let reasons = |query: &str| -> Vec<String> {
        site.read::<Vec<UnplacedFrame>>(&format!("mosaic/unplaced{query}")).into_iter().map(|one| one.reason).collect()
    };
    assert_eq!(reasons("?limit=1"), ["It has no position, heading, altitude or field of view."]);
    assert_eq!(reasons("?after=1"), ["It has no altitude."]);
    for (method, path) in [("POST", "mosaic/refinement"), ("GET", "mosaic/export?format=png"), ("GET", "bathymetry")] {
        assert_eq!(site.call(method, path, Value::Null).0, 409, "{path}");
    }
}
