use leadline_program::{check, uses};
use leadline_protocol::program::Program;
use leadline_protocol::state::{Abilities, Variable};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::toy::{Toy, diver, program};

/// With no camera and no outside programs.
fn boat() -> Abilities {
    let mut boat = Abilities { has_camera: false, executables: vec![], ..diver() };
    boat.readable.retain(|variable| *variable != Variable::Surprise);
    boat.writable.retain(|variable| *variable != Variable::DepthM);
    boat
}

fn with_code(code: &str) -> Program {
    Program { code: code.into(), ..program("variables.count = 0\nregions.low.battery_pct.max = 25") }
}

#[test]
fn a_mistake_in_code_is_refused_with_its_line_and_column() {
    for (code, column, message) in [
        ("log(batery_pct);", 5, "Did you mean \"battery_pct\"?"),
        ("fn f() { battery }", 10, "Did you mean \"battery_pct\"?"),
        ("if false { wiat(1); }", 12, "Did you mean \"wait\"?"),
        ("loop { break eval(\"1\"); }", 14, "no function \"eval\""),
        ("sleep(1);", 1, "Did you mean \"wait\"?"),
        ("print(1);", 1, "Did you mean \"log\"?"),
        ("Fn(\"sleep\");", 1, "no function \"Fn\""),
        ("import \"a\";", 1, "Syntax error"),
        ("let x = ;", 9, "Syntax error"),
        ("wait_until(\"lwo\");", 12, "Did you mean \"low\"?"),
        ("inside(low);", 8, "double quotes"),
        ("explore(\"brownain\", 9);", 9, "Did you mean \"brownian\"?"),
        ("survey(\"low\", 2);", 8, "polygon or a circle on the map"),
        ("go_to(1);", 1, "go_to(east_m, north_m)"),
        ("wait(-1);", 6, "out of range"),
        ("count += 1;", 1, "set(\"count\", value)"),
        ("set(\"battery_pct\", 2);", 5, "read, but not set"),
        ("set(\"depth_m\", count);", 5, "This vehicle cannot set depth_m."),
        ("log(surprise);", 5, "This vehicle cannot read surprise."),
        ("curiosity(5);", 1, "no camera"),
        ("run(\"sampler\", []);", 5, "no outside program \"sampler\""),
        ("fn wait(s) {}", 1, "already a function"),
    ] {
        let problems = check(&with_code(&format!("wait(1);\n{code}")), Some(&boat()));
        let [problem] = &problems[..] else { panic!("{code}: {problems:?}") };
        assert_eq!((problem.path.as_str(), problem.line, problem.column), ("code", Some(2), Some(column)), "{code}");
        assert!(problem.message.contains(message), "{code}: {problem}");
    }
}

#[test]
fn a_mistake_outside_code_is_refused_with_its_path() {
    let pool = "regions.pool.circle = { centre = [0, 0], radius = 5 }";
    for (text, expected) in [
        ("version = 2", "version: "),
        (
            "regions.a.battery.max = 1",
            "regions.a.battery: There is no variable \"battery\". Did you mean \"battery_pct\"?",
        ),
        ("regions = { a.not = 'b', b.any = ['pool', 'a'] }", "a → b → a"),
        ("regions.a.all = ['a']", "a → a"),
        ("regions.a.depth_m = { min = 2, max = 1 }", "could never hold"),
        ("regions.a.depth_m.min = nan", "regions.a.depth_m: "),
        ("regions.a = {}", "empty"),
        ("regions.a.polygon = [[0, 0], [1, 1], [1, 0], [0, 1]]", "crosses itself"),
        ("regions.a.polygon = [[0, 0], [1, 1]]", "three corners"),
        ("fence = 'a'\nregions.a.range_m.max = 9", "fence: "),
        (
            "rules = [{ when = 'pol', code = '' }]\nPOOL",
            "rules[0].when: There is no region \"pol\". Did you mean \"pool\"?",
        ),
        ("keep_out = ['pool']\nwaypoints = [{ at = { east_m = 1, north_m = 1 } }]\nPOOL", "inside the keep-out zone"),
        ("fence = 'pool'\nwaypoints = [{ at = { east_m = 9, north_m = 1 } }]\nPOOL", "outside the fence"),
        ("waypoints = [{ at = { depth_m = 1 } }]", "waypoints[0].at.depth_m: This vehicle cannot set depth_m."),
        ("variables.loop = 1", "reserved"),
        ("variables.depth_m = 1", "built-in"),
    ] {
        let problems = check(&program(&text.replace("POOL", pool)), Some(&boat()));
        assert!(problems.iter().any(|problem| problem.to_string().contains(expected)), "{text}: {problems:?}");
    }
}

#[test]
fn with_no_vehicle_named_whatever_some_vehicle_can_do_is_allowed() {
    assert_eq!(check(&with_code("set(\"depth_m\", surprise); curiosity(1); run(\"any\");"), None), []);
}

#[test]
fn deep_or_long_code_is_refused_without_overflowing_the_stack() {
    let openings =
        ["(", "[", "{", "-", "!", "#{a:", "`${", "if true {} else ", "1+", "a.", "a[0]", "2**", "f(", "a??", "|| "];
    for opening in openings {
        for start in ["", "let a = 1; a"] {
            let code = format!("{start}{}1", opening.repeat(15_900 / opening.len()));
            assert!(check(&with_code(&code), None).len() <= 50);
        }
    }
    assert!(check(&with_code(&"(".repeat(9_000)), None)[0].message.contains("64 deep"));
    assert!(check(&with_code(&"wait(1);".repeat(9_000)), None)[0].message.contains("The most is 16000."));
    assert_eq!(check(&with_code(&"x;".repeat(5_000)), None).len(), 50);
}

#[test]
fn a_variable_is_used_by_code_or_a_region_but_not_by_a_comment() {
    assert!(uses(&with_code("log(`${surprise}`);"), Variable::Surprise));
    assert!(uses(&with_code(""), Variable::BatteryPct));
    assert!(!uses(&with_code("log(\"surprise\"); // surprise"), Variable::Surprise));
}

fn expression() -> impl Strategy<Value = String> {
    let leaves = [
        "0",
        "-1",
        "9223372036854775807",
        "1e308",
        "0.5",
        "\"é,\"",
        "'é'",
        "[]",
        "[1, \"a\"]",
        "#{a: 1}",
        "()",
        "(3..-2)",
        "depth_m",
    ];
    let calls = [
        "sub_string",
        "split",
        "index_of",
        "insert",
        "remove",
        "range",
        "parse_int",
        "to_int",
        "max",
        "abs",
        "log",
        "go_to",
        "contains",
    ];
    let operators = ["+", "-", "*", "/", "%", "**", "<<", ">>", "==", "in", ".."];
    prop::sample::select(leaves.to_vec()).prop_map(String::from).prop_recursive(2, 8, 3, move |inner| {
        let call = (prop::sample::select(calls.to_vec()), prop::collection::vec(inner.clone(), 1..4));
        prop_oneof![
            call.prop_map(|(name, arguments)| format!("{name}({})", arguments.join(", "))),
            (inner.clone(), prop::sample::select(operators.to_vec()), inner.clone())
                .prop_map(|(a, op, b)| format!("({a} {op} {b})")),
            (inner.clone(), inner).prop_map(|(a, b)| format!("({a})[{b}]")),
        ]
    })
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(6), ..ProptestConfig::default() })]

    #[test]
    fn no_expression_breaks_the_interpreter(code in expression()) {
        let problems = check(&with_code(&code), None);
        prop_assert!(problems.iter().all(|problem| problem.line.is_some()), "{problems:?}");
        if problems.is_empty() {
            let mut toy = Toy::new(&format!("code = '''{code} '''"));
            prop_assert!(toy.run(0.2).said("block_failed").iter().all(|failure| !failure.contains("interpreter")));
        }
    }
}
