use leadline_program::{Exchange, Goal};
use leadline_protocol::program::ProgramStage;
use leadline_protocol::state::Variable::*;

use crate::toy::{SURVEY_STEPS, Toy};

fn with_rules(code: &str, first: (i32, &str), second: (i32, &str)) -> Toy {
    Toy::new(&format!(
        "code = '{code}'
        regions = {{ odd = {{ surprise = {{ min = 1 }} }}, quiet = {{ link_age_s = {{ min = 5 }} }} }}
        rules = [{{ when = 'odd', priority = {}, code = '{}' }}, {{ when = 'quiet', priority = {}, code = '{}' }}]",
        first.0, first.1, second.0, second.1
    ))
}

fn steering(heading_deg: f64) -> Goal {
    Goal::Steer { heading_deg }
}

#[test]
fn an_interrupted_survey_goes_on_as_the_same_job() {
    let mut toy = with_rules("survey(); log(time_s);", (5, "hold(7);"), (0, ""));
    let survey = toy.run(5.0).orders.helm.clone().unwrap();
    toy.set(Surprise, 2.0);
    assert_eq!(toy.run(0.1).goal(), Some(&Goal::Hold));
    assert!(toy.orders.open_jobs.contains(&survey.id) && toy.executive.status().blocks[0].preempted);
    assert_eq!(toy.run(7.0).orders.helm.as_ref(), Some(&survey));
    assert_eq!(toy.run(30.0).said("program_log"), ["27.0"]);
    assert_eq!(toy.surveyed, [(survey.id, SURVEY_STEPS)].into());
    let codes: Vec<_> = toy.events.iter().map(|event| event.code.as_str()).collect();
    assert_eq!(codes, ["rule_started", "block_preempted", "block_resumed", "program_log", "program_finished"]);
}

#[test]
fn the_higher_rule_has_the_helm_and_the_lower_ones_time_is_frozen() {
    let mut toy = with_rules("", (1, "steer(90, 10); log(time_s);"), (2, "steer(-90, 4);"));
    toy.set(Surprise, 2.0);
    toy.run(3.0).set(LinkAgeS, 9.0);
    assert_eq!(toy.run(1.0).goal(), Some(&steering(270.0)));
    assert_eq!(toy.orders.helm.as_ref().unwrap().reason, "Rule 2 has the helm at priority 2, on entering \"quiet\".");
    assert_eq!(toy.run(4.0).goal(), Some(&steering(90.0)));
    assert_eq!(toy.run(10.0).said("program_log"), ["14.0"]);
}

#[test]
fn at_a_tie_the_holder_keeps_the_helm_even_if_the_other_started_first() {
    let mut toy = with_rules("", (1, "wait(1); steer(90, 5);"), (1, "steer(180, 5);"));
    toy.set(Surprise, 2.0);
    toy.run(0.5).set(LinkAgeS, 9.0);
    assert_eq!(toy.run(4.0).goal(), Some(&steering(180.0)));
    assert_eq!(toy.run(2.0).goal(), Some(&steering(90.0)));
}

#[test]
fn a_rule_that_takes_only_the_speed_does_not_stop_the_route() {
    let slow = r#"set("speed_m_s", 0.5); wait(20);"#;
    let mut toy = with_rules(r#"set("speed_m_s", 2); go_to(2, 0); go_to(100, 0);"#, (1, slow), (0, ""));
    toy.set(Surprise, 2.0);
    assert!((toy.run(20.0).get(EastM) - 10.0).abs() < 0.2);
    assert_eq!(toy.run(1.0).orders.speed_m_s, Some(2.0));
}

#[test]
fn an_override_freezes_only_blocks_that_want_an_actuator() {
    let mut toy = with_rules(r#"hold(2); log("held");"#, (1, r#"wait(1); mark("seen");"#), (0, ""));
    toy.run(1.0).report.overridden = true;
    toy.set(Surprise, 2.0);
    assert_eq!((toy.run(9.0).said("mark").len(), toy.said("program_log").len()), (1, 0));
    assert_eq!((toy.goal(), toy.executive.status().stage), (None, ProgramStage::Suspended));
    toy.report.overridden = false;
    assert_eq!(toy.run(1.2).said("program_log"), ["held"]);
}

#[test]
fn a_rule_is_neither_cancelled_on_leaving_nor_started_twice() {
    let mut toy = with_rules("", (1, r#"wait(5); log("done");"#), (0, ""));
    for surprise in [2.0, 0.0, 2.0, 0.0, 0.0, 0.0, 0.0, 2.0] {
        toy.set(Surprise, surprise);
        toy.run(1.0);
    }
    assert_eq!((toy.said("rule_started").len(), toy.said("program_log").len()), (2, 1));
}

#[test]
fn ending_releasing_or_failing_gives_the_helm_back() {
    for ending in ["", "release(); wait(100);", r#"throw "no";"#] {
        let mut toy = with_rules("steer(10, 100);", (1, &format!("hold(); wait(1); {ending}")), (0, ""));
        toy.set(Surprise, 2.0);
        assert_eq!(toy.run(0.5).goal(), Some(&Goal::Hold));
        assert_eq!(toy.run(1.0).goal(), Some(&steering(10.0)));
    }
}

#[test]
fn a_rule_that_ends_in_a_hold_holds_until_its_region_is_left() {
    let mut toy = with_rules("steer(10, 100);", (0, ""), (1, "hold();"));
    toy.set(LinkAgeS, 9.0);
    assert_eq!(toy.run(30.0).goal(), Some(&Goal::Hold));
    toy.set(LinkAgeS, 0.0);
    assert_eq!(toy.run(0.1).goal(), Some(&steering(10.0)));
}

#[test]
fn a_block_that_loses_the_depth_has_its_wait_frozen() {
    let mut toy =
        with_rules(r#"set("depth_m", 5); wait(3); log(time_s);"#, (1, r#"set("depth_m", 0); wait(4);"#), (0, ""));
    toy.run(1.0).set(Surprise, 2.0);
    assert_eq!(toy.run(9.0).said("program_log"), ["7.0"]);
}

#[test]
fn an_outside_program_acts_at_the_priority_of_its_block() {
    let mut toy = with_rules(r#"log(run("sampler", ["a b", 2]));"#, (1, "hold(1);"), (0, ""));
    let launch = toy.run(1.0).launches[0].clone();
    assert_eq!((launch.arguments, toy.executive.open_launches()), (vec!["a b".into(), "2".into()], vec![launch.id]));
    let set = |name: &str| Exchange::Set([("heading_deg".into(), 45.0), (name.into(), 1.0)].into());
    assert_eq!(toy.executive.exchange(launch.id, set("range_m")), Err("range_m can be read, but not set.".into()));
    assert_eq!(toy.run(0.1).goal(), None);
    toy.executive.exchange(launch.id, set("speed_m_s")).unwrap();
    assert_eq!(toy.run(0.1).goal(), Some(&steering(45.0)));
    toy.set(Surprise, 2.0);
    assert_eq!(toy.run(0.1).goal(), Some(&Goal::Hold));
    toy.executive.exchange(launch.id, Exchange::Exited(Ok(3))).unwrap();
    assert!(toy.executive.exchange(launch.id, Exchange::Log("late".into())).is_err());
    assert_eq!(toy.run(2.0).said("program_log"), ["3"]);
}
