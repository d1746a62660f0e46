//! What an operator should know before flying a plan.

use leadline_protocol::{MAX_WAYPOINTS, PlanOptions, Turns, Zone};

use super::{Job, Site, Survey};
use crate::geometry::Region;

/// Less unseen ground than this is slivers along the shore.
const WORTH_TELLING_PCT: f64 = 0.1;

impl Job<'_> {
    pub(super) fn warnings(&self, site: &Site, free: &Region, options: &PlanOptions, survey: &Survey) -> Vec<String> {
        let mut warnings = Vec::new();
        let points = survey.route.points();
        let start_gap_m = site.start.map_or(0.0, |start| (points[0] - start).norm());
        if start_gap_m >= 0.05 {
            warnings.push(format!("The start is not in open water, so the tour begins {start_gap_m:.1} m from it."));
        }
        let unseen_m2 = survey.unseen.area_m2();
        let unseen_pct = 100.0 * unseen_m2 / self.target.area_m2();
        let parts_cut_off = free.shapes().iter().filter(|part| {
            !part.contains(points[0])
                && !Region::from_shapes(&[(*part).clone()]).intersection(&survey.unseen).is_empty()
        });
        let is_split = parts_cut_off.take(1).count() > 0;
        if unseen_pct >= WORTH_TELLING_PCT || is_split {
            let why = if self.turns == Turns::Greedy { "out of reach, or cut by the turns" } else { "out of reach" };
            warnings.push(format!("{unseen_pct:.1}% of the area ({unseen_m2:.0} m²) is {why}, and will not be seen."));
        }
        if is_split && site.outside == Zone::KeepOut {
            warnings.push(
                "The area is in separate parts, and the outside is keep-out. If the water between them is open, let \
                 the outside be crossed, or join them with a skip zone."
                    .to_owned(),
            );
        }
        if let Some(endurance_s) = options.endurance_s.filter(|&endurance_s| survey.duration_s > endurance_s) {
            let (needed, lasts) = ((survey.duration_s / 60.0).ceil(), (endurance_s / 60.0).floor());
            warnings.push(format!(
                "The plan takes {needed} min, and the battery lasts about {lasts} min. Survey less, or change the \
                 battery on the way and resume."
            ));
        }
        if points.len() > MAX_WAYPOINTS {
            let count = points.len();
            warnings
                .push(format!("The plan has {count} waypoints, and a vehicle takes {MAX_WAYPOINTS}. Split the area."));
        }
        warnings
    }
}
