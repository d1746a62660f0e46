//! What an operator does to a mosaic: links, joined dives, refinement and export.

use leadline_protocol::{
    MissionId,
    mosaic::{LinkKind, Mosaic, MosaicLink, RefinementStatus},
};
use serde_json::{Value, json};

use super::{
    EILAT,
    dive::{track, view_from},
    site::{Site, get},
};
use crate::rig::eventually;

fn link(from: i64, from_x: f64, to: i64, to_x: f64) -> Value {
    json!({ "from": { "frame": from, "x": from_x, "y": 0.5 }, "to": { "frame": to, "x": to_x, "y": 0.5 } })
}

#[test]
fn forced_and_deleted_links_survive_a_restart() {
    let mut site = Site::at(EILAT);
    site.dive(0..3);
    site.shoot(4000, (3.0, 2.0), (0.0, 0.0), &view_from((50.0, 50.0)));
    site.registered();
    let (status, forced) = site.call("POST", "mosaic/links", link(3, 0.75, 4, 0.25));
    assert_eq!((status, &forced["kind"]), (200, &json!("forced")));
    assert_eq!(site.call("DELETE", "mosaic/links/2/1", Value::Null).0, 204);
    let check = |site: &Site| {
        site.registered();
        let links: Vec<MosaicLink> = site.read("mosaic/links");
        let is_rejected =
            |kind, ends| links.iter().find(|one| (one.kind, (one.from, one.to)) == (kind, ends)).unwrap().rejected;
        assert!(is_rejected(LinkKind::Along, (1, 2)) && !is_rejected(LinkKind::Forced, (3, 4)));
        assert!(site.misplacement_m(4, (2.0, 2.0)) < 0.1);
    };
    check(&site);
    check(&site.restarted());
}

#[test]
fn a_past_mission_is_drawn_by_its_stored_corrections_before_it_is_registered_again() {
    let mut site = Site::at(EILAT);
    site.dive(0..17);
    site.registered();
    // An edit has the corrections stored at the next step.
    assert_eq!(site.call("DELETE", "mosaic/links/1/2", Value::Null).0, 204);
    assert_eq!(site.call("DELETE", "mosaic/links/1/2", Value::Null).0, 204);
    let before = site.frames_at(track(16))[0].point;
    let after = site.restarted().frames_at(track(16))[0].point;
    assert!(after.frame == 17 && (after.x - before.x).hypot(after.y - before.y) < 0.002, "{before:?} {after:?}");
}

#[test]
fn a_second_dive_is_joined_by_sight_stays_joined_and_can_be_parted() {
    let mut site = Site::at(EILAT);
    site.dive(0..8);
    site.mission = MissionId::from_bits(2);
    for step in 9..17 {
        site.shoot(100_000 + 1000 * step, track(step), (-0.6, 0.5), &view_from(track(step)));
    }
    site.mission = MissionId::from_bits(1);
    let (status, _) = site.call("PUT", "mosaic/joined", json!({ "missions": [MissionId::from_bits(2)] }));
    assert_eq!(status, 200);
    let check = |site: &Site| {
        let mosaic = site.registered();
        assert!(mosaic.placed_frames == 16 && mosaic.joined == [MissionId::from_bits(2)], "{mosaic:?}");
        assert!(mosaic.side_links > 0 && site.misplacement_m(16, track(16)) < 0.06, "{mosaic:?}");
        assert_eq!(site.map("mosaic", 21, "").colour(3.8, 3.0)[3], 255);
    };
    check(&site);
    let site = site.restarted();
    check(&site);
    site.call("PUT", "mosaic/joined", json!({ "missions": [] }));
    let parted = site.registered();
    assert_eq!((parted.placed_frames, parted.side_links, parted.joined.len()), (8, 0, 0));
    assert_eq!(site.map("mosaic", 21, "").colour(3.8, 3.0)[3], 0);
}

#[test]
fn a_refinement_survives_a_restart_takes_later_frames_and_can_be_discarded() {
    let mut site = Site::at(EILAT);
    site.dive(0..8);
    assert_eq!(site.call("POST", "mosaic/refinement", Value::Null).0, 202);
    let refinement = eventually("the refinement to end", || {
        site.read::<Mosaic>("mosaic").refinement.filter(|refinement| refinement.status != RefinementStatus::Running)
    });
    assert_eq!((refinement.status, refinement.frames), (RefinementStatus::Done, 8), "{refinement:?}");

    let mut site = site.restarted();
    site.dive(8..12);
    assert_eq!(site.registered().refinement, Some(refinement));
    for step in [7, 11] {
        assert!(site.misplacement_m(step + 1, track(step)) < 0.06, "step {step}");
    }
    assert_eq!(site.call("DELETE", "mosaic/links/1/2", Value::Null).0, 409);
    assert_eq!(site.call("DELETE", "mosaic/refinement", Value::Null).1["refinement"], Value::Null);
    assert_eq!(site.restarted().registered().refinement, None);
}

#[test]
fn an_export_is_the_registered_mosaic_and_leaves_no_file_behind() {
    let mut site = Site::at(EILAT);
    site.dive(0..8);
    let export = |query: &str| get(&site.url(&format!("mosaic/export?{query}")), "").body;
    // 4 m by 11 m. By navigation it would be 4.28 m by 10.79 m.
    let png = image::load_from_memory(&export("format=png&resolution_m=0.05")).unwrap();
    assert!(png.width().abs_diff(80) <= 1 && png.height().abs_diff(220) <= 1, "{} {}", png.width(), png.height());
    assert!(export("format=geotiff").starts_with(b"II"));
    assert!(export("format=mbtiles&resolution_m=0.05").starts_with(b"SQLite format 3"));
    let folder = site.data.path().join("exports-under-way");
    eventually("the files to go", || folder.read_dir().unwrap().next().is_none().then_some(()));
}

#[test]
fn a_request_that_makes_no_sense_says_why() {
    let mut site = Site::at(EILAT);
    site.mission = MissionId::from_bits(2);
    site.shoot(1000, (50_000.0, 0.0), (0.0, 0.0), &view_from((0.0, 0.0)));
    site.mission = MissionId::from_bits(1);
    for step in 0..3 {
        site.shoot(2000 + step, (20.0 * step as f64, 0.0), (0.0, 0.0), &view_from((20.0 * step as f64, 0.0)));
    }
    site.registered();
    let joining = |bits| json!({ "missions": [MissionId::from_bits(bits)] });
    for (method, path, body, status, words) in [
        ("POST", "mosaic/links", link(2, 1.5, 3, 0.5), 422, "`from` is at (1.5, 0.5)"),
        ("POST", "mosaic/links", link(2, 0.5, 2, 0.5), 422, "two different frames"),
        ("POST", "mosaic/links", link(1, 0.5, 2, 0.5), 404, "no frame 1 in this mosaic"),
        ("DELETE", "mosaic/links/2/3", Value::Null, 422, "Only navigation"),
        ("DELETE", "mosaic/links/2/4", Value::Null, 404, "no link between frames 2 and 4"),
        ("GET", "mosaic/links?west=1", Value::Null, 400, "Give all of"),
        ("GET", "mosaic/frames?lat=NaN&lon=0", Value::Null, 400, "not a place on Earth"),
        ("PUT", "mosaic/joined", joining(1), 422, "itself"),
        ("PUT", "mosaic/joined", joining(2), 422, "50 km"),
        ("PUT", "mosaic/joined", joining(3), 404, "no mission"),
        ("GET", "mosaic/export?format=gif", Value::Null, 400, "geotiff"),
        ("GET", "mosaic/export?format=png&resolution_m=0", Value::Null, 400, "above 0"),
        ("GET", "mosaic/export?format=png&resolution_m=0.0001", Value::Null, 422, "camera's pixels"),
        ("GET", "bathymetry?cells=5000", Value::Null, 400, "2 to 1024"),
    ] {
        let (found, answer) = site.call(method, path, body);
        assert!(found == status && answer["error"].as_str().unwrap().contains(words), "{path}: {found} {answer}");
    }
}
