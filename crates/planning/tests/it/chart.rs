//! A vehicle's own way among random zones, judged by `geo`.

use geo::{Distance, Euclidean, LineString, Rect};
use leadline_planning::Point;
use leadline_planning::geodesy::{LocalFrame, heading_vector};
use leadline_planning::navigation::{Chart, Errand, Pose};
use leadline_protocol::{Area, LatLon, Polygon, Zone};
use proptest::prelude::*;

proptest! {
    #![proptest_config(crate::cases(150))]

    /// Three small zones cannot wall anything in, so there is always a way, even from outside the outline.
    #[test]
    fn a_way_joins_its_ends_and_touches_no_zone(
        zones in prop::collection::vec((-55.0..45.0, -55.0..45.0, 1.0..25.0, 1.0..25.0), 0..4),
        ends in prop::array::uniform4(-70.0..70.0),
        from_deg in 0.0..360.0,
        arrive_deg in prop::option::of(0.0..360.0),
        turn_radius_m in prop::sample::select(vec![0.0, 2.0, 10.0]),
        outside in prop::sample::select(vec![Zone::KeepOut, Zone::Skip]),
    ) {
        let local = LocalFrame::new(LatLon::new(78.0, 180.0));
        let zones: Vec<Rect> = zones.into_iter().map(|(x, y, wide, high)| Rect::new((x, y), (x + wide, y + high))).collect();
        let polygon = |rect: &Rect| Polygon {
            outline: rect.to_polygon().exterior().coords().map(|at| local.to_lat_lon(Point::new(at.x, at.y))).collect(),
            holes: Vec::new(),
        };
        let water = polygon(&Rect::new((-50.0, -50.0), (50.0, 50.0)));
        let area = Area { keep_out_zones: zones.iter().map(polygon).collect(), outside, ..Area::of(vec![water]) };
        let chart = Chart::new(&area, &local);
        let (from, to) = (Point::new(ends[0], ends[1]), Point::new(ends[2], ends[3]));
        let errand = Errand {
            from: Pose { at: from, ahead: heading_vector(from_deg) },
            to,
            arrive: arrive_deg.map(heading_vector),
            turn_radius_m,
            clearance_m: 2.0,
            margin_m: 0.5,
        };
        let way = chart.way(errand).unwrap();
        prop_assert!(way.first() == Some(&from) && way.last() == Some(&to));
        if !chart.forbids(from) && !chart.forbids(to) {
            let line: LineString = way.iter().map(|at| (at.x, at.y)).collect();
            prop_assert!(zones.iter().all(|zone| Euclidean.distance(&line, &zone.to_polygon()) > 0.0));
        }
    }
}
