use std::time::Duration;

use leadline_program::{Executive, Goal};
use leadline_protocol::state::Variable::*;

use crate::toy::{Toy, checked};

/// The code runs as a rule, beside a route that takes 5 s.
fn beside_a_route(code: &str) -> String {
    format!(
        "variables = {{ count = 0 }}
        waypoints = [{{ at = {{ east_m = 5 }} }}]
        regions = {{ always = {{ time_s = {{ min = 0 }} }}, counted = {{ count = {{ min = 1 }} }} }}
        rules = [{{ when = 'always', priority = 9, code = '''{code}''' }}]"
    )
}

#[test]
fn a_runaway_block_fails_alone_with_its_line() {
    let variables: String = (0..101).map(|index| format!("let v{index} = 0;")).collect();
    for (code, cause) in [
        ("loop {}", "without waiting"),
        ("loop { try { loop { inside(\"always\"); } } catch {} }", "without waiting"),
        ("fn f(n) { f(n + 1) } f(0);", "more than 16 deep"),
        ("let s = \"x\"; loop { s += s; }", "too large"),
        ("let a = [1]; loop { a += a; }", "too large"),
        ("let a = [1, 1]; loop { a[0] = a; a[1] = a; }", "too large"),
        ("let a = []; loop { a = [a]; `${a == a}`; }", ""),
        ("let m = #{}; for i in 0..5000 { m[`k${i}`] = i; }", "too large"),
        (&variables, "over 100 variables"),
        ("1 / 0;", "Division by zero"),
        ("wait(0.0 / 0.0);", "not a number"),
        ("let name = \"alway\"; wait_until(name);", "Did you mean \"always\"?"),
        ("if operator_present { }", "operator_present == 1"),
        ("go_to(1000, 0);", "It is on land."),
    ] {
        let mut toy = Toy::new(&beside_a_route(&format!("hold();\n{code}")));
        let failures = toy.run(12.0).said("block_failed");
        let is_told = |failure: &str| failure.starts_with("Rule 1 failed at line 2. ") && failure.contains(cause);
        assert!(failures.len() == 1 && is_told(failures[0]), "{code}: {failures:?}");
        assert_eq!(toy.said("waypoint_reached").len(), 1, "{code}");
    }
}

#[test]
fn the_deepest_code_allowed_fits_its_stack() {
    let nested = format!("{}f(n + 1){}", "[".repeat(15), "]".repeat(15));
    let mut toy = Toy::new(&beside_a_route(&format!("fn f(n) {{ {nested} }} f(0);")));
    assert!(toy.run(1.0).said("block_failed")[0].contains("16 deep"));
}

#[test]
fn a_busy_block_is_spread_over_steps_and_holds_up_no_other() {
    let mut toy = Toy::new(&beside_a_route("let sum = 0; for i in 0..10000 { sum += i; } log(sum);"));
    assert!(toy.run(0.5).said("program_log").is_empty() && toy.get(EastM) > 0.4);
    assert_eq!(toy.run(4.0).said("program_log"), ["49995000"]);
}

#[test]
fn with_no_patience_at_all_a_block_is_heard_at_a_later_step() {
    let program = checked("code = 'log(1); log(2); return_home();'");
    let mut toy = Toy::running(Executive::start(program, Some(Duration::ZERO), None));
    while toy.run(0.1).goal() != Some(&Goal::ReturnHome) {
        assert!(!toy.executive.is_finished());
        std::thread::yield_now();
    }
    assert_eq!(toy.said("program_log"), ["1", "2"]);
}

#[test]
fn state_is_current_in_loops_and_functions_and_integers_do_for_floats() {
    let code = r#"fn east() { east_m } while east() < 3 { wait(0.5); } log(time_s); log(sqrt(16) + hypot(3, 4.0));
        set("count", count + 1); log(inside("counted")); log(is_nan(depth_m));
        try { go_to(1000, 0); } catch (cause) { log(cause); }
        let depth_m = [1, 2]; depth_m.push(3); log(`${depth_m.len()} ${2 in depth_m} ${max(1, 2.5)}`);"#;
    let mut toy = Toy::new(&beside_a_route(code));
    toy.report.state.set(DepthM, None);
    assert_eq!(toy.run(5.0).said("program_log"), ["3.0", "9.0", "true", "true", "It is on land.", "3 true 2.5"]);
    assert_eq!(toy.executive.variables()["count"], 1.0);
}

#[test]
fn a_chattering_loop_neither_floods_the_log_nor_hides_a_mark() {
    let mut toy = Toy::new(&beside_a_route(r#"for i in 0..600 { log(i); wait(0); } mark("end");"#));
    let lines = toy.run(61.0).said("program_log");
    assert!((75..=81).contains(&lines.len()) && lines[70].contains("left out"), "{lines:?}");
    assert_eq!(toy.said("mark"), ["end"]);
}
