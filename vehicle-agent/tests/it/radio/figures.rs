//! The manual's table. It runs in simulated time, so it repeats exactly.

use leadline_agent::radio::Urgency;
use leadline_protocol::Action;
use rand::RngExt;

use super::{Air, plan, sail};

const COMMANDS: u64 = 100;

#[test]
fn update_rate_and_command_latency() {
    for (boats, byte_errors, least_hz, most_median_ms) in
        [(1, 0.0, 2.0, 1200), (1, 0.001, 1.5, 1500), (3, 0.0, 0.6, 2500), (8, 0.0, 0.25, 5000)]
    {
        let mut air = Air::linked(boats, 1);
        air.byte_errors = byte_errors;
        sail(&mut air, 100_000);
        let rate_hz = air.records(0).count() as f64 / 100.0;
        let mut given_ms = Vec::new();
        for id in 0..COMMANDS {
            let pause_ms = air.chance.random_range(0..1000);
            air.run(pause_ms);
            given_ms.push(air.now_ms);
            air.order(0, Urgency::Emergency, id, Action::EmergencyStop);
            sail(&mut air, 6000);
        }
        let since_given = |times_ms: Vec<u64>| {
            let mut waits_ms: Vec<_> = times_ms.iter().zip(&given_ms).map(|(at_ms, from_ms)| at_ms - from_ms).collect();
            waits_ms.sort_unstable();
            [waits_ms[COMMANDS as usize / 2], waits_ms[COMMANDS as usize - 1]]
        };
        let outcomes =
            air.boats[0].made.iter().filter(|(parcel, _)| parcel.lane == leadline_agent::outbox::Lane::Notice);
        let applied_ms = since_given(outcomes.map(|(_, at_ms)| *at_ms).collect());
        let answers = air.records(0).filter(|(json, _)| json.contains("outcome"));
        let answered_ms = since_given(answers.map(|(_, at_ms)| at_ms).collect());
        println!(
            "{boats} vehicles, byte errors {byte_errors}: {rate_hz:.2} updates a second; median and worst ms to a stop \
             {applied_ms:?} and to its answer {answered_ms:?}"
        );
        assert!(rate_hz >= least_hz && answered_ms[0] <= most_median_ms);
    }
}

#[test]
fn the_largest_plan_crosses_within_the_usual_life_of_a_command() {
    let mut air = Air::linked(1, 1);
    let given_ms = air.now_ms;
    air.order(0, Urgency::Ordinary, 1, plan(100));
    while air.boats[0].orders.is_empty() && air.now_ms < given_ms + 20_000 {
        sail(&mut air, 200);
    }
    println!("A plan of 100 waypoints took {} ms.", air.now_ms - given_ms);
    assert!(air.now_ms - given_ms < 9000);
}
