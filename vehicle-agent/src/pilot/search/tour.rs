//! The vehicle's own tour in a search: telling the others how far it has got, and planning another when it is given ground.

use leadline_protocol::{Event, LatLon, Plan, Polygon, Severity};

use crate::{
    peers::Fact,
    pilot::{Chore, LoadedPlan, Outcome, Pilot, Stage, Task, checks},
};

/// A stretch of the tour is told of this often.
const STRETCH_S: f64 = 5.0;
/// By then the pictures of that stretch have been looked at, so its finds come before it in the journal.
const LOOKING_S: f64 = 4.0;

type Planning = Chore<Result<Option<Plan>, String>>;

#[derive(Default)]
pub struct Tour {
    /// The end of the last stretch: its place, the next waypoint, and the time.
    told: Option<(LatLon, usize, f64)>,
    is_finish_told: bool,
    /// With the region that it is for.
    next: Option<(Planning, Vec<Polygon>)>,
}

impl Tour {
    pub fn is_being_planned(&self) -> bool {
        self.next.is_some()
    }
}

impl Pilot {
    pub(super) fn tell_of_tour(&mut self) -> Option<()> {
        let fact = self.news_of_tour();
        let (part, node) = (self.search.as_mut()?, &mut self.fellowship.as_mut()?.node);
        let now_s = part.active_s;
        part.held_back.extend(fact.map(|fact| (now_s + LOOKING_S, fact)));
        while let Some((_, fact)) = part.held_back.pop_front_if(|(due_s, _)| *due_s <= now_s) {
            node.publish(fact);
        }
        Some(())
    }

    fn news_of_tour(&mut self) -> Option<Fact> {
        let (part, loaded) = (self.search.as_mut()?, self.plan.as_ref().filter(|_| self.shelf.owner.is_none())?);
        let (search, plan, tour) = (part.search.id.clone(), &loaded.plan, &mut part.tour);
        if plan.search.as_ref().is_none_or(|planned| planned.id != search) {
            return None;
        }
        match &loaded.stage {
            Stage::Begun(survey) if tour.told.is_none_or(|(.., told_s)| part.active_s - told_s >= STRETCH_S) => {
                let (here, next) = (self.frame?.to_lat_lon(survey.place().0), survey.next_point());
                let (from, first, _) =
                    tour.told.replace((here, next, part.active_s)).filter(|(from, ..)| *from != here)?;
                let between = plan.waypoints.get(first..next)?.iter().map(|waypoint| waypoint.position());
                let points = [from].into_iter().chain(between).chain([here]).collect();
                Some(Fact::Track { search, points, width_m: plan.options.line_spacing_m() })
            }
            Stage::Finished if !std::mem::replace(&mut tour.is_finish_told, true) => {
                Some(Fact::Finished { search, region: plan.only.clone() })
            }
            _ => None,
        }
    }

    /// The old tour goes on until the new one is planned.
    pub(super) fn follow_allotment(&mut self) -> Option<()> {
        let (part, id) = (self.search.as_mut()?, self.fellowship.as_ref()?.node.id());
        let mut newest_first = part.allotments.iter().rev();
        let (allotment, given) = newest_first
            .find_map(|allotment| Some((allotment, allotment.regions.iter().find(|given| given.vehicle == *id)?)))?;
        let name = Some((allotment.number, allotment.by.clone()));
        if part.working_by != name {
            let (ground, region, from) = (part.ground.clone()?, given.region.clone(), self.readings.position?);
            let planning = Chore::start(self.workplace, move || Some(ground.tour(&region, from)));
            (part.working_by, part.tour.next) = (name, Some((planning.never_waited_for(), given.region.clone())));
        }
        let tour = match part.tour.next.as_mut()?.0.poll() {
            Outcome::Pending => return None,
            Outcome::Done(tour) => tour,
            Outcome::Failed => Err("the planner failed".to_owned()),
        };
        let (reason, (_, region)) = (allotment.reason.clone(), part.tour.next.take()?);
        match tour.and_then(|tour| tour.map(|tour| self.flyable(tour)).transpose()) {
            Ok(Some(loaded)) => {
                let message =
                    format!("{reason} The ground is shared again, and its new tour is {:.0} m.", loaded.length_m);
                self.report("search_shared", message);
                let part = self.search.as_mut()?;
                (part.tour, part.is_mustering, part.mustered_s) = (Tour::default(), false, None);
                self.warn_if_beyond_battery(loaded.length_m);
                (self.replanned, self.plan) = (Some(loaded.plan.clone()), Some(loaded));
                self.begin(Task::Survey { on_line: false });
            }
            Ok(None) => self.drop_tour()?,
            Err(cause) => {
                let message = format!("The ground that it was given cannot be flown, and stays unseen: {cause}");
                self.events.push(Event::new(Severity::Alarm, "ground_unreachable", message));
                let part = self.search.as_mut()?;
                part.held_back.push_back((part.active_s, Fact::Finished { search: part.search.id.clone(), region }));
                self.drop_tour()?;
            }
        }
        Some(())
    }

    fn flyable(&self, tour: Plan) -> Result<LoadedPlan, String> {
        let length_m = checks::plan_length_m(&tour, &self.hull, self.readings.position)?;
        let mut loaded = LoadedPlan::new(tour, length_m);
        loaded.begin_at(&self.ready()?.0, 0.0).map(|()| loaded)
    }

    /// Its ground has gone to others, so it must not say that it has finished it.
    fn drop_tour(&mut self) -> Option<()> {
        self.search.as_mut()?.tour.is_finish_told = true;
        self.plan.as_mut()?.stage = Stage::Finished;
        if matches!(self.task, Task::Survey { .. }) {
            self.hold_here();
        }
        Some(())
    }
}
