//! Uploads and downloads.

use leadline_formats::mavlink::messages::{MissionItemInt, position_of};
use leadline_planning::{
    geodesy::{distance_m, heading_vector},
    geometry::nearest_on_edges,
};
use leadline_protocol::{
    Severity, Zone,
    autopilot::AutopilotOrder::{Download, SetMode, Upload},
};

use super::*;

/// Lines 4 m apart, joined by finely sampled half circles.
fn mown(lines: u32) -> Vec<[f64; 2]> {
    let turn = |line: u32| {
        let (north_m, sign) = if line.is_multiple_of(2) { (30.0, 1.0) } else { (0.0, -1.0) };
        let centre = Point::new(4.0 * f64::from(line) + 2.0, north_m);
        (0..=36).map(move |step| (centre + 2.0 * heading_vector(-90.0 + sign * 5.0 * f64::from(step))).into())
    };
    [[0.0, 0.0]].into_iter().chain((0..lines).flat_map(turn)).collect()
}

fn places(items: &[MissionItemInt]) -> Vec<Point> {
    let frame = LocalFrame::new(ORIGIN);
    items.iter().map(|item| frame.to_local(position_of(item.lat_e7, item.lon_e7).unwrap())).collect()
}

fn uploaded(plan: Plan, config: MavlinkConfig) -> Deck {
    let mut deck = Deck::new(config, 1);
    deck.load(plan);
    let event = deck.transfer(Upload);
    assert_eq!((event.code.as_str(), event.severity), ("mission_uploaded", Severity::Info), "{}", event.message);
    deck
}

#[test]
fn an_upload_and_a_download_survive_loss_duplicates_and_delay() {
    let route = mown(4);
    let wanted = uploaded(plan(&route), MavlinkConfig::default()).fake().lists;
    for seed in 0..200 {
        let mut deck = Deck::boat(seed);
        deck.world().most_delay_steps = 20;
        deck.world().fake.lists = [vec![wanted[0][5]; seed as usize % 40], vec![wanted[1][0]; 3]];
        deck.load(plan(&route));
        let event = deck.transfer(Upload);
        assert_eq!(event.code, "mission_uploaded", "{seed}: {}", event.message);
        assert_eq!(deck.fake().lists, wanted, "{seed}");
        let event = deck.transfer(Download);
        assert_eq!(event.code, "mission_downloaded", "{seed}: {}", event.message);
        let plan = deck.plans.last().unwrap();
        assert_eq!((plan.waypoints.len(), plan.options.speed_m_s), (wanted[0].len() - 2, 0.8));
        assert_eq!((plan.area.polygons[0].outline.len(), plan.area.keep_out_zones.len()), (4, 1));
    }
}

#[test]
fn on_a_hopeless_link_success_is_never_claimed_falsely() {
    let wanted = uploaded(plan(&HOOK), MavlinkConfig::default()).fake().lists;
    let mut failures = 0;
    for seed in 0..100 {
        let mut deck = Deck::boat(seed);
        deck.load(plan(&HOOK));
        deck.world().loss = 0.5;
        deck.world().most_delay_steps = 60;
        match deck.transfer(Upload).code.as_str() {
            "mission_uploaded" => assert_eq!(deck.fake().lists, wanted, "{seed}"),
            _ => failures += 1,
        }
    }
    assert!((1..100).contains(&failures), "{failures}");
}

#[test]
fn a_route_is_thinned_within_the_tolerance_and_keeps_where_it_doubles_back() {
    let route = [mown(20), vec![[80.0, 40.0], [80.0, 20.0], [80.0, 60.0]]].concat();
    let kept = places(&uploaded(plan(&route), MavlinkConfig::default()).fake().lists[0][2..]);
    assert!(kept.len() < route.len() / 5, "{}", kept.len());
    for point in route.into_iter().map(Point::from) {
        let nearest = nearest_on_edges(kept.windows(2).map(|leg| [leg[0], leg[1]]), point).unwrap();
        assert!((nearest - point).norm() < 0.26);
    }
    assert!((kept[kept.len() - 2] - Point::new(80.0, 20.0)).norm() < 0.02);
}

#[test]
fn thinning_takes_no_short_cut_through_a_zone() {
    let route = [[-31.0, -25.0], [-31.0, -19.0], [-25.0, -19.0]];
    let deck = uploaded(plan(&route), MavlinkConfig { tolerance_m: 5.0, ..Default::default() });
    assert_eq!(deck.fake().lists[0].len(), 2 + 3);
    let commands: Vec<_> = deck.fake().lists[1].iter().map(|item| (item.command, item.params[0])).collect();
    assert_eq!(commands, [[(5001, 4.0); 4], [(5002, 4.0); 4]].concat());
}

#[test]
fn a_plan_that_does_not_fit_is_refused_before_anything_is_sent() {
    for (config, cause) in [
        (MavlinkConfig { most_mission_items: 20, ..Default::default() }, "The route needs more than the 20 items"),
        (MavlinkConfig { most_fence_points: 7, ..Default::default() }, "The fence needs more than the 7 items"),
    ] {
        let mut deck = Deck::new(config, 1);
        deck.load(plan(&mown(8)));
        assert!(deck.order(Upload).unwrap_err().starts_with(cause));
        deck.run(2);
        assert_eq!(deck.fake().lists, [[]; 2]);
    }
}

#[test]
fn a_mission_that_reads_back_wrong_or_has_no_room_fails_and_cannot_be_flown() {
    for (spoils, room, cause) in [(Some(9), 700, "read back differs"), (None, 10, "no room")] {
        let mut deck = Deck::boat(1);
        deck.world().fake.spoils = spoils;
        deck.world().fake.room = room;
        deck.load(plan(&mown(4)));
        let event = deck.transfer(Upload);
        assert!(event.code == "upload_failed" && event.message.contains(cause), "{}", event.message);
        assert!(deck.order(SetMode("AUTO".into())).unwrap_err().contains("part of a mission"));
    }
}

#[test]
fn a_link_cut_during_a_download_leaves_the_shown_mission_intact() {
    let mut deck = uploaded(plan(&mown(8)), MavlinkConfig::default());
    deck.load(plan(&HOOK));
    deck.order(Download).unwrap();
    deck.until("half way", |deck| deck.status().transfer.is_some_and(|transfer| transfer.done > 20));
    deck.world().loss = 1.0;
    assert!(deck.event(&["download_failed", "mission_downloaded"]).message.contains("stopped answering"));
    assert_eq!(deck.plans.last(), Some(&plan(&HOOK)));
    assert_eq!(*deck.agent.memory().unwrap().plan, plan(&HOOK));
}

#[test]
fn a_plan_with_no_fence_leaves_the_autopilots_own_and_circles_come_down_as_zones() {
    let mut deck = Deck::boat(1);
    let circle = MissionItemInt {
        command: 5004,
        lat_e7: -435_005_000,
        lon_e7: 1_727_500_000,
        params: [9.0; 4],
        ..Default::default()
    };
    deck.world().fake.lists[1] = vec![circle];
    deck.load(Plan { area: Area::default(), ..plan(&HOOK) });
    assert!(deck.transfer(Upload).message.contains("keeps any that it had"));
    deck.world().fake.lists[0].push(MissionItemInt { command: 42_702, ..Default::default() });
    assert!(deck.transfer(Download).message.ends_with("left out: 1."));
    let area = &deck.plans.last().unwrap().area;
    let radii = area.keep_out_zones[0].outline.iter().map(|corner| distance_m(*corner, LatLon::new(-43.5005, 172.75)));
    assert!(area.outside == Zone::Skip && radii.into_iter().all(|radius_m| (9.0..9.1).contains(&radius_m)));
}

#[test]
fn a_route_across_the_180th_meridian_goes_up_as_longitudes_that_an_autopilot_takes() {
    let mut deck = Deck::unheard(MavlinkConfig::default(), 1);
    let waypoints = [179.99, 180.01].map(|lon| Waypoint::new(LatLon::new(-17.0, lon), Leg::Survey)).into();
    deck.world().fake.is_lost = true;
    deck.run(3);
    deck.load(Plan { waypoints, ..Plan::default() });
    assert_eq!(deck.transfer(Upload).code, "mission_uploaded");
    let longitudes: Vec<_> = deck.fake().lists[0][2..].iter().map(|item| item.lon_e7).collect();
    assert_eq!(longitudes, [1_799_900_000, -1_799_900_000]);
}
