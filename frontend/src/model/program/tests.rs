use leadline_protocol::{
    LatLon,
    program::{Limit, Problem, Program, Region},
};

use super::{edits::*, handles::*, items::*, sketch::*, undo::Steps, *};

fn plot(across: &str, up: &str) -> Plane {
    Plane::plot([across.into(), up.into()], [[0.0, 100.0], [0.0, 20.0]])
}

fn draw(program: &mut Program, tool: Tool, plane: &Plane, clicks: &[Point]) -> Item {
    let mut sketch = Sketch::new(tool);
    let made = clicks.iter().filter_map(|&at| sketch.click(program, plane, at).unwrap()).last();
    made.or_else(|| sketch.close(program)).unwrap()
}

#[test]
fn a_box_that_touches_the_edge_of_the_plot_is_open_there() {
    let mut program = Program::default();
    draw(&mut program, Tool::Limits, &plot("battery_pct", "depth_m"), &[[25.2, 19.5], [1.0, 0.3]]);
    assert_eq!(describe(&program.regions["limit_1"]), "battery_pct ≤ 25");
}

#[test]
fn a_waypoint_on_a_plot_sets_only_what_a_vehicle_can_set() {
    let mut program = Program::default();
    draw(&mut program, Tool::Waypoint, &plot("time_s", "depth_m"), &[[50.0, 4.23], [50.0, 4.23]]);
    assert_eq!(program.waypoints.len(), 1);
    assert_eq!(Item::Waypoint(0).summary(&program).unwrap(), "depth_m 4.2");
    assert!(Sketch::new(Tool::Waypoint).click(&mut program, &plot("time_s", "battery_pct"), [1.0, 1.0]).is_err());
}

#[test]
fn a_polygon_is_reshaped_on_a_plot_whose_axes_are_swapped() {
    let mut program = Program::default();
    let item = draw(&mut program, Tool::Polygon, &plot("time_s", "depth_m"), &[[0.0, 0.0], [10.0, 0.0], [10.0, 8.0]]);
    let swapped = plot("depth_m", "time_s");
    assert_eq!(figures::region_at(&program, &swapped, [2.0, 8.0]), Some(item.clone()));
    assert_eq!(figures::region_at(&program, &Plane::map(), [8.0, 2.0]), None);
    let mut midpoint = handles(&program, &swapped, Some(&item)).into_iter().find(|it| it.at == [0.0, 5.0]).unwrap();
    midpoint.drag(&mut program, &swapped, [-1.0, 5.0]);
    midpoint.drag(&mut program, &swapped, [-3.0, 6.0]);
    assert_eq!(program.regions["area_1"].polygon, [[0.0, 0.0], [6.0, -3.0], [10.0, 0.0], [10.0, 8.0]]);
    midpoint.erase(&mut program, &swapped);
    assert_eq!(program.regions["area_1"].polygon.len(), 3);
    midpoint.erase(&mut program, &swapped);
    assert!(program.regions.is_empty());
}

#[test]
fn a_sector_across_north_is_drawn_at_both_ends_of_the_axis() {
    let mut program = Program::default();
    let limits = [("heading_deg".into(), Limit { min: Some(350.0), max: Some(10.0), hysteresis: None })].into();
    add_region(&mut program, "north", Region { limits, ..Region::default() });
    let plane = Plane::plot(["heading_deg".into(), "depth_m".into()], [[0.0, 360.0], [0.0, 20.0]]);
    let inside = [5.0, 180.0, 355.0].map(|heading| figures::region_at(&program, &plane, [heading, 1.0]).is_some());
    assert_eq!(inside, [true, false, true]);
}

#[test]
fn a_renamed_region_keeps_its_uses_and_never_overwrites_another() {
    let mut program = Program::default();
    let rock = draw(&mut program, Tool::Circle, &Plane::map(), &[[0.0, 0.0], [3.0, 4.0]]);
    Role::KeepOut.give(&mut program, "circle_1");
    add_rule(&mut program, None);
    add_region(&mut program, "clear", Region { not: Some("circle_1".into()), ..Region::default() });
    assert!(rename(&mut program, &rock, "clear_1").is_err());
    let rock = rename(&mut program, &rock, "rock").unwrap();
    assert_eq!(rock.summary(&program).unwrap(), "keep-out: circle of radius 5");
    assert_eq!((program.rules[0].when.as_str(), describe(&program.regions["clear_1"]).as_str()), ("rock", "not rock"));
}

#[test]
fn a_problem_is_placed_at_its_item() {
    let mut program = Program::default();
    program.regions.extend(["low", "lower"].map(|name| (name.into(), Region::default())));
    add_rule(&mut program, None);
    let place = |path: &str, line| {
        place_of(&Problem { path: path.into(), line, column: None, message: String::new() }, &program)
    };
    assert_eq!(place("regions.lower.any[0]", None), "Region lower");
    assert_eq!(place("rules[0].code", Some(2)), "Rule 1, line 2");
    assert_eq!(place("fence", None), "fence");
}

#[test]
fn typing_is_undone_a_burst_at_a_time() {
    let (mut program, mut steps) = (Program::default(), Steps::default());
    for (letter, time_ms) in [('a', 0), ('b', 300), ('c', 5000)] {
        steps.remember(program.clone(), Some(("code".into(), time_ms)));
        program.code.push(letter);
    }
    steps.undo(&mut program);
    assert_eq!(program.code, "ab");
    steps.undo(&mut program);
    assert_eq!((program.code.as_str(), steps.can_undo()), ("", false));
    steps.redo(&mut program);
    assert_eq!(program.code, "ab");
}

#[test]
fn highlighting_keeps_every_character() {
    let code = "if depth_m > 2.5 { log(\"é \\\" //\"); } /* a\nb */ \"open\n\n`π";
    let lines = highlight::lines(code, &["depth_m".into()]);
    let texts: Vec<String> = lines.iter().map(|runs| runs.iter().map(|run| run.1.as_str()).collect()).collect();
    assert_eq!(texts.join("\n"), code);
    let classes: Vec<_> = lines[0].iter().map(|run| run.0).filter(|class| !class.is_empty()).collect();
    assert_eq!(classes, ["keyword", "variable", "number", "call", "string", "comment"]);
}

#[test]
fn metres_come_back_from_the_map_to_the_millimetre() {
    for origin in [LatLon::new(13.19, -59.64), LatLon::new(-17.0, 179.999), LatLon::new(78.2, 15.6)] {
        let [east, north] = grid::to_point(origin, grid::to_place(origin, [3000.0, -4000.0]));
        assert!((east - 3000.0).hypot(north + 4000.0) < 1e-3, "{origin:?}: {east}, {north}");
    }
}

#[test]
fn ticks_are_round() {
    assert_eq!(axis::ticks([-0.15, 3.15]), [0.0, 1.0, 2.0, 3.0]);
    assert_eq!(axis::ticks([0.25, 0.75]), [0.3, 0.4, 0.5, 0.6, 0.7]);
    assert!(axis::ticks([f64::NEG_INFINITY, f64::INFINITY]).is_empty());
}
