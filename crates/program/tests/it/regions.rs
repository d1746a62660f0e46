use leadline_program::{Executive, Report};
use leadline_protocol::state::Variable::{self, *};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::toy::checked;

struct Watch(Executive);

impl Watch {
    fn new(regions: &str) -> Self {
        Self(Executive::start(checked(&format!("[regions]\n{regions}")), None, None))
    }

    /// The regions that hold once the state is this and no more.
    fn at(&mut self, state: &[(Variable, f64)]) -> String {
        let mut report = Report::default();
        state.iter().for_each(|(variable, value)| report.state.set(*variable, Some(*value)));
        self.0.step(report, 0.1);
        self.0.status().regions.join(" ")
    }

    fn along<const N: usize>(&mut self, variable: Variable, values: [f64; N]) -> [bool; N] {
        values.map(|value| !self.at(&[(variable, value)]).is_empty())
    }
}

#[test]
fn a_variable_with_no_value_leaves_a_region_and_its_negation_as_they_were() {
    let mut watch = Watch::new("deep.depth_m.min = 5\nshallow.not = 'deep'");
    let states: [&[_]; 5] = [&[], &[(DepthM, 1.0)], &[], &[(DepthM, 6.0)], &[]];
    assert_eq!(states.map(|state| watch.at(state)), ["", "shallow", "shallow", "deep", "deep"]);
}

#[test]
fn a_sector_of_headings_may_span_north() {
    let mut watch = Watch::new("north.heading_deg = { min = 350, max = 2 }");
    let held = watch.along(HeadingDeg, [180.0, 348.0, 355.0, 1.0, 6.0, 8.0, 0.0, 346.0, 344.0]);
    assert_eq!(held, [false, false, true, true, true, false, true, true, false]);
}

#[test]
fn a_limit_near_the_end_of_its_scale_can_still_be_left() {
    assert_eq!(Watch::new("moving.speed_m_s.min = 0.1").along(SpeedMS, [0.2, 0.08, 0.0]), [true, true, false]);
    assert_eq!(Watch::new("used.battery_pct.max = 99").along(BatteryPct, [98.0, 100.0]), [true, false]);
}

#[test]
fn a_shape_on_other_axes_has_the_hysteresis_of_each() {
    let mut watch =
        Watch::new("a = { axes = ['battery_pct', 'depth_m'], polygon = [[0, 0], [50, 0], [50, 5], [0, 5]] }");
    let path = [(51.0, 1.0), (50.0, 1.0), (51.9, 1.0), (40.0, 5.1), (40.0, 5.3)];
    assert_eq!(path.map(|(charge, depth)| watch.at(&[(BatteryPct, charge), (DepthM, depth)])), ["", "a", "a", "a", ""]);
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 64, rng_seed: RngSeed::Fixed(6), ..ProptestConfig::default() })]

    #[test]
    fn noise_within_the_hysteresis_never_leaves_a_limit(
        edge in -50.0..50.0,
        hysteresis in 0.1..5.0,
        noise in prop::collection::vec(-0.99..0.99, 1..50),
    ) {
        let mut watch = Watch::new(&format!("a.east_m = {{ max = {edge:?}, hysteresis = {hysteresis:?} }}"));
        let mut has_entered = false;
        for share in noise {
            has_entered |= share <= 0.0;
            prop_assert_eq!(watch.along(EastM, [edge + share * hysteresis]), [has_entered]);
        }
        prop_assert_eq!(watch.along(EastM, [edge + 1.01 * hysteresis, edge + 0.01]), [false; 2]);
    }

    #[test]
    fn a_shape_is_entered_at_its_edge_and_left_at_a_distance(
        hysteresis in 0.0..4.0,
        path in prop::collection::vec((-14.0..14.0f64, -14.0..14.0f64), 1..80),
    ) {
        let mut watch = Watch::new(&format!(
            "disc = {{ circle = {{ centre = [1, 2], radius = 7 }}, hysteresis = {hysteresis:?} }}
            ell = {{ polygon = [[-9, -9], [9, -9], [9, 0], [0, 0], [0, 9], [-9, 9]], hysteresis = {hysteresis:?} }}"
        ));
        let mut held = [false; 2];
        for (x, y) in path {
            let to_box = |right: f64, top: f64| (x - x.clamp(-9.0, right)).hypot(y - y.clamp(-9.0, top));
            let outside = [(x - 1.0).hypot(y - 2.0) - 7.0, to_box(9.0, 0.0).min(to_box(0.0, 9.0))];
            held = [0, 1].map(|index| outside[index] <= if held[index] { hysteresis } else { 0.0 });
            let holding = watch.at(&[(EastM, x), (NorthM, y)]);
            prop_assert_eq!([holding.contains("disc"), holding.contains("ell")], held);
        }
    }

    #[test]
    fn combinations_obey_de_morgan_even_with_values_missing(
        path in prop::collection::vec([prop::option::of(0.0..10.0), prop::option::of(0.0..10.0)], 1..40),
    ) {
        let mut watch = Watch::new(
            "A.east_m.min = 5\nB.north_m.max = 5\nX.not = 'A'\nY.not = 'B'
            U.any = ['A', 'B']\nI.all = ['A', 'B']\nN.not = 'U'\nM.all = ['X', 'Y']",
        );
        for [east, north] in path {
            let holding = watch.at(&[(EastM, east.unwrap_or(f64::NAN)), (NorthM, north.unwrap_or(f64::NAN))]);
            let [a, b, not_a, union, both, neither, both_not] = ['A', 'B', 'X', 'U', 'I', 'N', 'M'].map(|name| holding.contains(name));
            prop_assert_eq!((union, both, neither, a && not_a), (a || b, a && b, both_not, false));
        }
    }
}
