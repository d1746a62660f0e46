//! The geometry of a search: what is left, how it is shared again, and the tour of a share. It is slow, so it is a chore.

use std::sync::Arc;

use leadline_planning::{
    Point,
    fleet::share_ground,
    geodesy::{LocalFrame, distance_m},
    geometry::{Region, convex, polyline_length},
    plan_survey,
    seen::{ground_to_see, region_of},
};
use leadline_protocol::{
    LatLon, Leg, Plan, PlanOptions, Polygon, VehicleId,
    api::PlanRequest,
    fleet::{AllottedRegion, SearchStage, Searcher},
    fleet_api::FleetPlanRequest,
};

use super::roster::{Member, Roster};
use crate::peers::Fact;

/// Ground that is thinner than this share of the spacing lies within the camera's overlap.
const SLIVER_SHARE: f64 = 0.1;
/// A vehicle with less than this to go finishes sooner alone than with help.
const WORTH_HELPING_S: f64 = 120.0;

/// The ground that nobody is known to have worked.
#[derive(Clone)]
pub struct Ground {
    plan: Arc<Plan>,
    frame: LocalFrame,
    whole_m2: f64,
    /// From corner to corner of the whole.
    pub crossing_m: f64,
    left: Region,
}

/// Ground shared again, and why.
pub struct Sharing {
    pub reason: String,
    pub regions: Vec<AllottedRegion>,
}

impl Ground {
    pub fn new(plan: Arc<Plan>, frame: LocalFrame) -> Self {
        let mut left = ground_to_see(&plan.area, &frame);
        if let Some(search) = plan.search.as_ref().filter(|search| !search.ground.is_empty()) {
            left = left.intersection(&region_of(&search.ground, &frame));
        }
        Self { whole_m2: left.area_m2(), crossing_m: left.diameter_m(), left, plan, frame }
    }

    pub fn seen_share(&self) -> f64 {
        if self.is_all_worked() { 1.0 } else { 1.0 - self.left.area_m2() / self.whole_m2 }
    }

    pub fn is_all_worked(&self) -> bool {
        self.left.is_empty()
    }

    fn spacing_m(&self) -> f64 {
        self.plan.options.line_spacing_m()
    }

    /// A generous guess, for a tour that has not been planned.
    pub fn tour_s(&self, region: &[Polygon], speed_m_s: f64) -> f64 {
        let area_m2: f64 = self.frame.to_shapes(region).iter().map(|shape| shape.area_m2()).sum();
        (1.5 * area_m2 / self.spacing_m() + self.crossing_m) / speed_m_s
    }

    pub fn take_off(&mut self, facts: &[Fact]) {
        let worked = facts.iter().filter_map(|fact| match fact {
            Fact::Track { points, width_m, .. } => Some(self.strips(points.iter().copied(), *width_m)),
            Fact::Finished { region, .. } => Some(region_of(region, &self.frame)),
            Fact::Find { .. } | Fact::Allotment(_) => None,
        });
        let worked = Region::unite(worked.collect::<Vec<_>>());
        if !worked.is_empty() {
            self.left = self.worth_seeing(self.left.without(&worked));
        }
    }

    /// A little wide, so that no hairline is left between neighbours.
    fn strips(&self, places: impl Iterator<Item = LatLon>, width_m: f64) -> Region {
        let points: Vec<Point> = places.map(|place| self.frame.to_local(place)).collect();
        let legs = points.windows(2).filter(|leg| leg[0] != leg[1]);
        Region::inside_rings(legs.map(|leg| convex::swath([leg[0], leg[1]], 1.01 * width_m)))
    }

    fn worth_seeing(&self, region: Region) -> Region {
        let spacing_m = self.spacing_m();
        region.retain(|piece| {
            let girth_m: f64 = piece.edges().map(|[from, to]| (to - from).norm()).sum();
            2.0 * piece.area_m2() / girth_m > SLIVER_SHARE * spacing_m || piece.area_m2() > spacing_m * spacing_m
        })
    }

    fn left_without<'a>(&self, members: impl Iterator<Item = &'a Member>) -> Region {
        let held: Vec<Region> = members.map(|member| region_of(&member.region, &self.frame)).collect();
        let rest = self.left.without(&Region::unite(held));
        // Regions that were drawn in different frames leave hairlines between them, however long.
        let core = rest.eroded(SLIVER_SHARE * self.spacing_m() / 2.0);
        self.worth_seeing(rest.intersection(&core.dilated(SLIVER_SHARE * self.spacing_m())))
    }

    /// Shares the ground again among the vehicles at hand, if some of it is nobody's or one of them could help another.
    pub fn share_again(&self, roster: &Roster, seed: u64) -> Option<Sharing> {
        let staying = || roster.members.iter().filter(|(id, _)| !roster.is_out(id)).map(|(_, member)| member);
        let has_ground = |member: &Member| !self.left.intersection(&region_of(&member.region, &self.frame)).is_empty();
        let gone: Vec<&VehicleId> = roster
            .members
            .iter()
            .filter(|(id, member)| roster.is_out(id) && has_ground(member))
            .map(|(id, _)| id)
            .collect();
        let reason = if self.left_without(staying()).is_empty() {
            format!("{} is free to help.", idle_helper(roster)?)
        } else if gone.is_empty() {
            "Some ground was nobody's.".to_owned()
        } else {
            let names: Vec<&str> = gone.iter().map(|vehicle| vehicle.as_str()).collect();
            format!("{} dropped out.", names.join(" and "))
        };
        let only = self.frame.to_polygons(self.left_without(staying().filter(|member| !member.is_at_hand())).shapes());
        if only.is_empty() {
            return None;
        }
        let searcher = |(vehicle, member): (&VehicleId, &Member)| Searcher {
            vehicle: vehicle.clone(),
            start: member.position,
            speed_m_s: Some(member.speed_m_s),
            endurance_s: member.status.as_ref().and_then(|status| status.endurance_s),
            turn_radius_m: member.turn_radius_m,
        };
        let vehicles: Vec<Searcher> = roster.at_hand().map(searcher).collect();
        let request =
            FleetPlanRequest { survey: self.request(only.clone(), None), vehicles, seed, ..Default::default() };
        // Ground that cannot be shared is still worked, by the first vehicle alone.
        let regions = share_ground(&request).unwrap_or(vec![only]).into_iter().chain(std::iter::repeat(Vec::new()));
        let takers = request.vehicles.iter().map(|searcher| &searcher.vehicle).chain(gone);
        let regions = takers.zip(regions).map(|(vehicle, region)| AllottedRegion { vehicle: vehicle.clone(), region });
        Some(Sharing { reason, regions: regions.collect() })
    }

    fn request(&self, only: Vec<Polygon>, start: Option<LatLon>) -> PlanRequest {
        let Plan { name, area, options, hold_heading_deg, .. } = &*self.plan;
        let options = PlanOptions { direction_deg: options.direction_deg.or(*hold_heading_deg), ..options.clone() };
        PlanRequest { name: name.clone(), area: area.clone(), options, start, only, quick: false }
    }

    /// A tour of what is left of a region, which ends where it has seen the last of it. `Ok(None)` if nothing is left.
    pub fn tour(&self, region: &[Polygon], from: LatLon) -> Result<Option<Plan>, String> {
        let target = self.worth_seeing(self.left.intersection(&region_of(region, &self.frame)));
        if target.is_empty() {
            return Ok(None);
        }
        let plan_from = |start| plan_survey(&self.request(self.frame.to_polygons(target.shapes()), start));
        // The vehicle may lie where no tour can begin, such as in a corner. It then makes its own way to one.
        let mut tour = plan_from(Some(from)).or_else(|_| plan_from(None)).map_err(|error| error.to_string())?;
        let unseen_m2 = |count: usize| {
            let places = tour.waypoints[..count].iter().map(|waypoint| waypoint.position());
            target.without(&self.strips(places, self.spacing_m())).area_m2()
        };
        let kept = tour.waypoints.iter().rposition(|waypoint| waypoint.leg == Leg::Survey).map_or(0, |last| last + 1);
        if kept >= 2 && unseen_m2(kept) - unseen_m2(tour.waypoints.len()) < SLIVER_SHARE * self.spacing_m().powi(2) {
            tour.waypoints.truncate(kept);
            let points: Vec<Point> = tour.waypoints.iter().map(|at| self.frame.to_local(at.position())).collect();
            tour.duration_s *= polyline_length(&points) / tour.length_m;
            tour.length_m = polyline_length(&points);
        }
        Ok(Some(Plan { search: self.plan.search.clone(), ..tour }))
    }
}

/// A free vehicle that could reach a busy one in good time.
fn idle_helper(roster: &Roster) -> Option<&VehicleId> {
    let could_help = |idle: &Member| {
        roster.at_hand().any(|(_, busy)| {
            let way_s =
                idle.position.zip(busy.position).map_or(0.0, |(from, to)| distance_m(from, to) / idle.speed_m_s);
            busy.status.as_ref().is_some_and(|status| status.left_s > WORTH_HELPING_S + 3.0 * way_s)
        })
    };
    let mut free = roster.at_hand().filter(|(_, member)| member.stage() == Some(SearchStage::Free));
    free.find(|(_, idle)| could_help(idle)).map(|(vehicle, _)| vehicle)
}
