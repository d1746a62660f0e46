use leadline_protocol::program::{Circle, Limit, ProgramWaypoint, Region, Rule};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

const SAMPLE: &str = r#"[[waypoints]]
name = "Vänern"
at = { east_m = 40, north_m = -1_0.5 }
code = 'log("on site"); wiat(10);'

[regions]
low = { battery_pct = { max = 25.0 } }
pool = { circle = { center = [1, 2], radius_m = 3 } }

[[rules]]
when = "low"
priority = 100
code = '''
log("low");
go_hom();
'''

[[rules]]
when = "pool"
code = "log(1);\nlog(2);"
"#;

fn refusal(text: &str) -> String {
    read(text.as_bytes(), "a.toml").unwrap_err().to_string()
}

#[test]
fn a_program_reads_the_same_however_it_was_saved() {
    let program = read(SAMPLE.as_bytes(), "a.toml").unwrap().program;
    assert_eq!(program.waypoints[0].at["north_m"], -10.5);
    assert_eq!(program.regions["pool"].circle, Some(Circle { centre: [1.0, 2.0], radius: 3.0 }));
    let windows = format!("\u{feff}{}", SAMPLE.replace('\n', "\r\n"));
    let utf16 = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [windows.into_bytes(), utf16, serde_json::to_vec_pretty(&program).unwrap()] {
        assert_eq!(read(&bytes, "a").unwrap().program, program);
    }
}

#[test]
fn a_problem_is_given_its_line_in_the_file() {
    let file = read(SAMPLE.as_bytes(), "a.toml").unwrap();
    let place =
        |path: &str, line, column| file.locate(&Problem { path: path.into(), line, column, message: "".into() }).place;
    assert_eq!(place("waypoints[0].code", Some(1), Some(17)), "line 4, column 25 (waypoints[0].code)");
    assert_eq!(place("rules[0].code", Some(2), Some(1)), "line 15, column 1 (rules[0].code)");
    assert_eq!(place("rules[1].code", Some(2), Some(1)), "line 20 (rules[1].code, its line 2)");
    assert_eq!(place("regions.low.battery_pct", None, None), "line 7 (regions.low.battery_pct)");
    assert_eq!(place("regions.pool.axes", None, None), "line 8 (regions.pool.axes)");
    assert_eq!(place("rules[1].name", None, None), "line 18 (rules[1].name)");
}

#[test]
fn a_mistake_of_form_is_refused_with_its_line() {
    for (from, to, expected) in [
        ("priority", "prioriti", "a.toml, line 12 (rules[0].prioriti): The key \"prioriti\" is not known here."),
        ("max =", "maximum =", "line 7 (regions.low.battery_pct.maximum)"),
        ("{ max = 25.0 }", "25", "battery_pct = { max = 25 }"),
        ("= 100", "= 1.5", "line 12 (rules[0].priority): This must be a whole number"),
        ("= 40", "= \"40\"", "line 3 (waypoints[0].at.east_m): This must be a number"),
        ("= 40", "= nan", "line 3 (waypoints[0].at.east_m): This must be a finite number"),
        ("[1, 2]", "[1]", "line 8"),
        ("when = \"low\"", "", "line 10 (rules[0]): The key \"when\" is missing."),
        ("when = \"low\"", "fence = \"pool\"", "It goes at the top of the file"),
        ("when = \"low\"", "when = low", "line 11, column 8: this is not valid TOML"),
        ("[[waypoints]]", "[waypoints]", "double brackets"),
        ("[[waypoints]]", "version = 2\n[[new]]", "line 1 (version): The file is of version 2."),
    ] {
        let refusal = refusal(&SAMPLE.replace(from, to));
        assert!(refusal.contains(expected), "{refusal}");
    }
    assert!(refusal("{\"rules\": [{\"wen\": 1}]}").starts_with("a.toml, rules[0].wen: "));
    assert!(refusal("{\n\"rules\": [}").starts_with("a.toml, line 2, column 11: this is not valid JSON"));
    assert_eq!(refusal(" \n"), "a.toml: the file is empty");
}

#[test]
fn deep_nesting_is_refused() {
    for text in
        [format!("a = {}", "[".repeat(50_000)), format!("{}a = 1", "a.".repeat(50_000)), "{\"a\":".repeat(50_000)]
    {
        assert!(read(text.as_bytes(), "a").is_err());
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(6), ..ProptestConfig::default() })]

    #[test]
    fn what_is_written_reads_back_the_same(
        name in "(\\PC|[\"'\\\\.\n\u{7f}]){0,8}",
        code in "[a-c'\"\\\\ \n\r\t\u{0}é]{0,12}",
        polygon in prop::collection::vec([-1e22..1e22, -1e-7..1e-7], 0..9),
        priority in -5..5,
    ) {
        let limit = Limit { min: Some(1.0), max: None, hysteresis: Some(0.1) };
        let (any, not) = (vec![name.clone()], Some(name.clone()));
        let region = Region { polygon, any, not, limits: [("depth_m".into(), limit)].into(), ..Region::default() };
        let at: std::collections::BTreeMap<_, _> = [(name.clone(), 0.1 + 0.2)].into();
        let program = Program {
            origin: Some(leadline_protocol::LatLon::new(13.2, -59.6)),
            waypoints: vec![ProgramWaypoint { at: at.clone(), within: at.clone(), priority, code: code.clone(), ..Default::default() }],
            regions: [(name.clone(), region), ("empty".into(), Region::default())].into(),
            rules: vec![Rule { name: name.clone(), when: name.clone(), priority, code: code.clone() }],
            variables: at,
            name,
            code,
            ..Program::default()
        };
        prop_assert_eq!(read(write(&program).as_bytes(), "a").unwrap().program, program);
    }
}
