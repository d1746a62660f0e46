//! Looking for objects on board.

use leadline_agent::drivers::simulator::{CameraConfig, LaidObject, SimulatorConfig};
use leadline_planning::geodesy::distance_m;
use leadline_protocol::{Action, Entry, objects::SoughtObject};

use super::{Boat, config, place};

fn laid(design: u32, east_m: f64, north_m: f64) -> LaidObject {
    LaidObject { design, east_m, north_m, heading_deg: 40.0, ..LaidObject::default() }
}

fn seek(objects: &[SoughtObject]) -> Action {
    Action::Seek { objects: objects.to_vec() }
}

#[test]
fn a_pass_makes_one_find_at_each_place_of_what_is_sought() {
    let objects = vec![laid(0, 1.0, 3.0), laid(1, -1.0, 5.0), laid(0, -0.5, 9.0)];
    let sought = objects[0].sought().unwrap();
    let mut boat = Boat::flying(&SimulatorConfig { objects, ..config([0.0; 2]) }, &[[0.0, 0.0], [0.0, 30.0]]);
    boat.agent.apply(seek(std::slice::from_ref(&sought))).unwrap();
    let entries = (1..=150).flat_map(|step| boat.agent.step(boat.now_ms + 100 * step, 0.1).entries);
    let finds: Vec<_> =
        entries.filter_map(|entry| if let Entry::Find(find) = entry { Some(find) } else { None }).collect();
    assert_eq!(finds.len(), 2, "{finds:?}");
    for (find, truth) in finds.iter().zip([place(1.0, 3.0), place(-0.5, 9.0)]) {
        assert_eq!(find.object, sought.id);
        assert!(distance_m(find.place.unwrap(), truth) < 0.4 && (find.size_m.unwrap() - 1.2).abs() < 0.1, "{find:?}");
        assert!((500..8000).contains(&find.thumbnail.len()), "{}", find.thumbnail.len());
    }
}

#[test]
fn what_is_sought_outlasts_a_restart_and_is_found_on_another_thread() {
    let config = SimulatorConfig { objects: vec![laid(3, 0.0, 0.0)], ..config([0.0; 2]) };
    let (mut before, sought) = (Boat::new(&config), config.objects[0].sought().unwrap());
    before.agent.apply(seek(std::slice::from_ref(&sought))).unwrap();
    let kept = serde_json::to_string(&before.agent.standing_orders()).unwrap();

    let mut boat = Boat::unstarted(&config, true);
    boat.agent = boat.agent.planning_on_threads();
    boat.agent.recall_orders(Ok(serde_json::from_str(&kept).unwrap()));
    boat.run(1);
    assert_eq!(boat.telemetry().seeking, [sought.id]);
    for _ in 0..600 {
        if boat.reported("find") == 0 {
            std::thread::sleep(std::time::Duration::from_millis(100));
            boat.run(1);
        }
    }
    assert_eq!(boat.reported("find"), 1);
    boat.agent.apply(seek(&[])).unwrap();
    boat.run(1);
    assert!(boat.telemetry().seeking.is_empty());
}

#[test]
fn a_bad_view_is_reported_and_the_other_objects_are_still_sought() {
    let [good, other] = [0, 1].map(|design| laid(design, 0.0, 0.0).sought().unwrap());
    let mut boat = Boat::new(&config([0.0; 2]));
    let viewless = SoughtObject { views: Vec::new(), ..other.clone() };
    assert!(boat.agent.apply(seek(&[viewless])).unwrap_err().contains("has no view"));
    boat.agent.apply(seek(&[SoughtObject { views: vec!["AAAA".into()], ..other }, good.clone()])).unwrap();
    boat.run(1);
    assert_eq!((boat.reported("view_refused"), &boat.telemetry().seeking), (1, &vec![good.id.clone()]));

    let camera = CameraConfig { rate_hz: 0.0, ..CameraConfig::default() };
    let mut blind = Boat::new(&SimulatorConfig { camera, ..config([0.0; 2]) });
    assert!(blind.agent.apply(seek(&[good])).unwrap_err().contains("no camera"));
}
