//! Waiting for the others: at the start, and at the muster once it has nothing to see. Then the end of its search.

use leadline_planning::{Point, Vector, geodesy::LocalFrame};
use leadline_protocol::Mode;

use super::Engagement;
use crate::{berths::berths, peers::CONNECTED_S, pilot::Pilot};

impl Pilot {
    /// Whether the search has just begun, and a vehicle that starts within `reach_m` of `here` is yet to be heard.
    pub(in crate::pilot) fn awaits_neighbours(&self, here: Point, reach_m: f64) -> bool {
        let (Some(part), Some(fellowship), Some(frame)) = (&self.search, &self.fellowship, self.frame) else {
            return false;
        };
        let (node, has_just_begun) = (&fellowship.node, part.active_s < CONNECTED_S);
        let mut others = part.search.shares.iter().map(|share| &share.searcher).filter(|it| it.vehicle != *node.id());
        part.engagement == Engagement::Active
            && has_just_begun
            && others.any(|other| {
                other.start.is_some_and(|start| (frame.to_local(start) - here).norm() < reach_m)
                    && node.states().all(|(heard, ..)| *heard != other.vehicle)
            })
    }

    pub(super) fn muster(&mut self) -> Option<()> {
        if self.survey().is_some() || !self.is_holding() {
            return None;
        }
        let (frame, part) = (self.frame?, self.search.as_mut()?);
        if std::mem::replace(&mut part.is_mustering, true) {
            part.mustered_s.get_or_insert(part.active_s);
            return None;
        }
        let berth = self.berth(&frame)?;
        if (berth - self.fix?.position).norm() > self.separation_m() / 2.0 {
            self.go(frame.to_lat_lon(berth), Mode::GoingTo, None).ok()?;
            self.report("mustering", "Making for the muster, to meet the others.");
        }
        Some(())
    }

    /// `None` where everyone hears everyone, and there is no need to meet.
    fn berth(&self, frame: &LocalFrame) -> Option<Point> {
        let (search, id) = (&self.search.as_ref()?.search, self.fellowship.as_ref()?.node.id());
        let range_m = search.rules.radio_range_m?;
        let starts: Vec<Point> =
            search.shares.iter().filter_map(|share| Some(frame.to_local(share.searcher.start?))).collect();
        let middle = Point::from(starts.iter().map(|start| start.coords).sum::<Vector>() / starts.len().max(1) as f64);
        // Unlike their middle, a start is known to be in the water.
        let central = starts.iter().copied().min_by(|a, b| (a - middle).norm().total_cmp(&(b - middle).norm()));
        let muster = search.rules.muster.map(|muster| frame.to_local(muster)).or(central)?;
        let own = search.shares.iter().position(|share| share.searcher.vehicle == *id);
        let start = own.and_then(|own| search.shares[own].searcher.start).map(|start| frame.to_local(start));
        if let Some(start) = start.filter(|start| (start - muster).norm() < 0.45 * range_m) {
            return Some(start);
        }
        // Each has its own berth, and takes the next of its own if that is aground.
        let fleet = search.shares.len() + 1;
        let mut berths = berths(muster, self.separation_m()).skip(own.unwrap_or(fleet - 1) + 1).step_by(fleet).take(16);
        let (chart, room_m) = (self.chart()?, self.margin_m(&self.fix?));
        let is_afloat =
            |at: &Point| chart.room_m(*at) > room_m && chart.inside().is_none_or(|water| water.contains(*at));
        Some(berths.find(is_afloat).filter(|berth| (berth - muster).norm() < 0.9 * range_m).unwrap_or(muster))
    }

    pub(super) fn end_search(&mut self) {
        self.search.iter_mut().for_each(|part| part.engagement = Engagement::Over);
        let doing = if self.go_home().is_ok() { "Returning home." } else { "Holding." };
        self.report("search_finished", format!("The search is over, and the others know it. {doing}"));
    }
}
