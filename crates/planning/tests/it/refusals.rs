use leadline_planning::coverage::{Site, plan};
use leadline_protocol::PlanOptions;

use crate::shapes::{rectangle, ring, site};

fn refusal(site: &Site, options: PlanOptions) -> String {
    plan(site, &options).expect_err("it is refused").to_string()
}

fn field() -> Site {
    site(rectangle([0.0, 0.0], [1000.0, 1000.0]), vec![])
}

#[test]
fn a_ring_that_crosses_itself_is_named_with_the_place() {
    let bow_tie = ring(&[[10.0, 10.0], [30.0, 30.0], [30.0, 10.0], [10.0, 30.0]]);
    let knotted_at_a_corner =
        ring(&[[10.0, 10.0], [20.0, 20.0], [30.0, 30.0], [30.0, 10.0], [20.0, 20.0], [10.0, 30.0]]);
    for tangle in [bow_tie, knotted_at_a_corner] {
        let message = refusal(&site(tangle.clone(), vec![]), PlanOptions::with_spacing(1.0));
        assert!(
            message.starts_with("the outline crosses itself") && message.ends_with("(at x 20.000, y 20.000)"),
            "{message}"
        );
        let message = refusal(&site(rectangle([0.0, 0.0], [50.0, 50.0]), vec![tangle]), PlanOptions::with_spacing(1.0));
        assert!(message.starts_with("hole 1 crosses itself"), "{message}");
    }
}

#[test]
fn an_option_out_of_range_is_named() {
    for spacing_m in [0.0, -3.0, f64::NAN, f64::INFINITY] {
        assert!(refusal(&field(), PlanOptions::with_spacing(spacing_m)).starts_with("the line spacing is"));
    }
    assert!(
        refusal(&field(), PlanOptions { speed_m_s: 0.0, ..PlanOptions::with_spacing(9.0) })
            .starts_with("the speed is 0")
    );
}

#[test]
fn an_absurd_number_of_lines_is_refused_with_a_spacing_that_would_do() {
    let message = refusal(&field(), PlanOptions::with_spacing(0.01));
    assert!(message.contains("100000 lines") && message.contains("use 0.05 m or more"), "{message}");
}

#[test]
fn an_area_with_no_water_or_no_room_says_so() {
    let options = PlanOptions::with_spacing(1.0);
    assert!(refusal(&Site::default(), options.clone()).contains("no area"));
    assert!(
        refusal(&site(ring(&[[0.0, 0.0], [1.0, 1.0]]), vec![]), options.clone()).contains("three different corners")
    );
    assert!(refusal(&site(ring(&[[0.0, 0.0], [1.0, 1.0], [2.0, 2.0]]), vec![]), options.clone()).contains("no water"));
    let canal = site(rectangle([0.0, 0.0], [100.0, 8.0]), vec![]);
    assert!(
        refusal(&canal, PlanOptions { turn_radius_m: 5.0, ..options }).contains("no room for a turn radius of 5 m")
    );
}
