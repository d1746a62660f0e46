//! The summary, its record and its notices.

use image::RgbImage;
use leadline_planning::{Point, geodesy::distance_m};
use leadline_protocol::{
    Frame,
    api::{LoggedEvent, LoggedFrame},
    habitat::{Summary, SummaryStep, Surprise},
};
use serde_json::{Value, json};

use super::{
    EILAT, WHITE, plain,
    seabeds::{sand, sponge, weed},
    site::{Site, get},
};

/// Frame `id` is taken at so many seconds, and 4 m east of the one before.
fn shoot(site: &mut Site, id: u32, picture: fn(u32) -> RgbImage) {
    site.photograph(i64::from(id) * 1000, (4.0 * f64::from(id), 0.0), 0.0, &picture(id));
}

fn ids(summary: &Summary) -> Vec<i64> {
    summary.frames.iter().map(|picked| picked.frame.stamp.id).collect()
}

fn surprise_events(site: &Site) -> Vec<LoggedEvent> {
    site.read::<Vec<LoggedEvent>>("events").into_iter().filter(|logged| logged.event.code == "surprise").collect()
}

#[test]
fn a_strange_frame_is_kept_and_announced_once_and_replay_shows_the_summary_before_it() {
    let mut site = Site::at(EILAT);
    shoot(&mut site, 1, sand);
    site.summarised();
    let mut viewer = site.viewer();
    for id in 2..=36 {
        shoot(&mut site, id, [sand, weed, sponge][usize::from(id == 33) + 2 * usize::from(id == 35)]);
    }
    let summary = site.summarised();
    let held = ids(&summary);
    assert!(held.len() == 8 && held.is_sorted() && held.ends_with(&[33, 35]), "{held:?}");
    assert_eq!(summary.seen_frames, 36);

    let earlier: Summary = site.read("summary?until_ms=32999");
    assert!(earlier.seen_frames == 32 && ids(&earlier).iter().all(|&id| id < 33) && earlier.frames.len() == 8);
    assert!(earlier.threshold < summary.threshold);
    let history: Vec<SummaryStep> = site.read("summary/history");
    assert!(history[0].frames == [1] && history.last().unwrap().frames == held);
    let plot: Vec<Surprise> = site.read("summary/surprise");
    assert_eq!(plot.iter().filter(|one| one.picked).count(), history.len());
    assert!(plot.len() == 36 && plot[32].threshold == earlier.threshold);
    assert!(site.read::<Vec<Surprise>>("summary/surprise?limit=2").iter().map(|one| one.frame).eq([33, 35]));

    while viewer.expect("event")["data"]["frame"] != 33 {}
    // The second came too soon after the first.
    let events = surprise_events(&site);
    let [LoggedEvent { stamp, event }] = events.as_slice() else { panic!("{events:?}") };
    assert_eq!((stamp.time_ms, event.frame), (33_000, Some(33)));
    assert!(distance_m(event.place.unwrap(), site.local.to_lat_lon(Point::new(132.0, 0.0))) < 1.0);
    assert_eq!(site.read::<LoggedFrame>("frames/33").stamp.time_ms, 33_000);

    assert_eq!(site.call("PUT", "summary/settings", json!({ "size": 3 })), (200, json!({ "size": 3 })));
    assert_eq!(ids(&site.summarised())[1..], [33, 35]);
    let site = site.restarted();
    assert_eq!(ids(&site.summarised())[1..], [33, 35]);
    assert_eq!(surprise_events(&site), events);
}

#[test]
fn a_summary_goes_on_after_a_restart_as_if_there_had_been_none() {
    let plots = [false, true].map(|restart| {
        let mut site = Site::at(EILAT);
        shoot(&mut site, 1, sand);
        site.call("PUT", "summary/settings", json!({ "size": 2 }));
        shoot(&mut site, 2, sand);
        shoot(&mut site, 3, weed);
        site.summarised();
        if restart {
            // An edit has everything stored at once.
            assert_eq!(site.call("PUT", "habitats/topics/0", json!({})).0, 200);
            site = site.restarted();
            assert_eq!(site.read::<Summary>("summary").seen_frames, 3);
        }
        shoot(&mut site, 4, weed);
        shoot(&mut site, 5, sponge);
        site.summarised();
        site.read::<Vec<Surprise>>("summary/surprise")
            .iter()
            .map(|it| (it.surprise as f32, it.picked))
            .collect::<Vec<_>>()
    });
    assert!(plots[0].len() == 5 && plots[0] == plots[1], "{plots:?}");
}

#[test]
fn black_blank_unplaced_tiny_and_mixed_frames_give_sound_results() {
    let mut site = Site::at(EILAT);
    site.photograph(1000, (0.0, 0.0), 0.0, &RgbImage::new(64, 48));
    let single = site.summarised();
    assert_eq!((ids(&single), single.threshold, site.mapped().seen_frames), (vec![1], None, 1));

    let strip = image::imageops::crop_imm(&weed(1), 0, 0, 192, 40).to_image();
    for (index, picture) in
        [plain(WHITE), RgbImage::new(1, 1), sand(1), strip, RgbImage::new(64, 48)].iter().enumerate()
    {
        site.photograph(2000 + index as i64, (5.0 * index as f64, 0.0), 30.0, picture);
    }
    site.log_frame(3000, Frame { width_px: 192, height_px: 192, ..Frame::default() }, &sponge(1));
    // A NaN would be null in JSON, and would not parse.
    let summary = site.summarised();
    assert!(summary.frames.last().is_some_and(|last| last.frame.stamp.id == 7 && last.frame.footprint.is_none()));
    assert_eq!(site.read::<Vec<Surprise>>("summary/surprise").len(), 7);
    let habitats = site.mapped();
    let area_m2: f64 = habitats.topics.iter().map(|topic| topic.area_m2).sum();
    assert!(habitats.seen_frames == 7 && (14.0..80.0).contains(&area_m2), "{area_m2}");
    let table = String::from_utf8(get(&site.url("habitats/export?format=csv"), "").body).unwrap();
    assert!(table.lines().count() > 80 && !table.contains("NaN"));
    for (frame, x) in [(3, 0), (5, 1)] {
        let patch = get(&site.url(&format!("frames/{frame}/patch?x={x}&y=1")), "").body;
        assert_eq!(image::load_from_memory(&patch).unwrap().width(), 128);
    }
}

#[test]
fn a_request_that_makes_no_sense_says_why() {
    let mut site = Site::at(EILAT);
    site.log_frame(1000, Frame { width_px: 192, height_px: 192, ..Frame::default() }, &sand(1));
    let refused = |site: &Site, method, path: &str, body, status, words: &str| {
        let answer = site.call(method, path, body);
        assert!(answer.0 == status && answer.1["error"].as_str().unwrap().contains(words), "{path}: {answer:?}");
    };
    refused(&site, "GET", "habitats/export?format=geotiff", Value::Null, 409, "no habitat map");
    refused(&site, "PUT", "habitats/topics/1", json!({}), 409, "no habitat map");
    shoot(&mut site, 2, sand);
    site.mapped();
    for (path, status, words) in [
        ("summary/surprise?limit=0", 400, "from 1 to 10000"),
        ("habitats/similar?lat=NaN&lon=0", 400, "not a place"),
        ("habitats/similar?lat=0&lon=0", 422, "does not cover"),
        ("habitats/export?format=png", 400, "geotiff"),
        ("habitats/export?format=geotiff&table=topics", 400, "only with"),
        ("tiles/habitats/0/0/0?topic=64", 400, "0 to 63"),
        ("frames/9", 404, "frame 9"),
        ("frames/9/patch?x=0&y=0", 404, "frame 9"),
        ("frames/1/patch?x=2&y=0", 400, "from 0 to 1"),
    ] {
        refused(&site, "GET", path, Value::Null, status, words);
    }
    for (from, into) in [(1, 2), (2, 3)] {
        assert_eq!(site.call("PUT", &format!("habitats/topics/{from}"), json!({ "merged_into": into })).0, 200);
    }
    for (path, body, status, words) in [
        ("summary/settings", json!({ "size": 0 }), 422, "from 2 to 64"),
        ("habitats/topics/300", json!({}), 404, "0 to 63"),
        ("habitats/topics/3", json!({ "merged_into": 1 }), 422, "already merged"),
        ("habitats/topics/3", json!({ "merged_into": 3 }), 422, "itself"),
        ("habitats/topics/3", json!({ "merged_into": 64 }), 422, "0 to 63"),
        ("habitats/topics/3", json!({ "colour": "#+12345" }), 422, "hexadecimal"),
        ("habitats/topics/3", json!({ "name": "two\nlines" }), 422, "one line"),
    ] {
        refused(&site, "PUT", path, body, status, words);
    }
}
