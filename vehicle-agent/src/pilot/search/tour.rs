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
    /// Whether it has left out a stretch, to get past another vehicle.
    has_gaps: bool,
    /// If it is a second try at such gaps, the region of the first.
    retried: Option<Vec<Polygon>>,
    next: Option<Next>,
}

struct Next {
    planning: Planning,
    region: Vec<Polygon>,
    /// Why the ground was shared again. Absent for a second try.
    reason: Option<String>,
}

impl Tour {
    pub fn is_being_planned(&self) -> bool {
        self.next.is_some()
    }

    /// So that what is left out is not told of as seen.
    pub fn break_off(&mut self) {
        (self.told, self.has_gaps) = (None, true);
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
        self.retry_gaps()
    }

    /// The vehicle that was in the way may have moved by the end of the tour.
    fn retry_gaps(&mut self) -> Option<()> {
        let (part, node) = (self.search.as_mut()?, &self.fellowship.as_ref()?.node);
        let (loaded, tour) = (self.plan.as_ref()?, &mut part.tour);
        if !tour.is_finish_told || !std::mem::take(&mut tour.has_gaps) || tour.next.is_some() {
            return None;
        }
        let unread = node.journal().facts()[part.read..].iter().chain(part.held_back.iter().map(|(_, fact)| fact));
        let news: Vec<Fact> = unread.filter(|fact| fact.search() == Some(&part.search.id)).cloned().collect();
        let (mut ground, region, from) = (part.ground.clone()?, loaded.plan.only.clone(), self.readings.position?);
        let planning = Chore::start(self.workplace, move || {
            ground.take_off(&news);
            Some(ground.tour(&region, from))
        });
        tour.next =
            Some(Next { planning: planning.never_waited_for(), region: loaded.plan.only.clone(), reason: None });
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
                tour.has_gaps &= tour.retried.is_none() && part.ground.is_some() && self.readings.position.is_some();
                if !tour.has_gaps {
                    return Some(Fact::Finished { search, region: tour.retried.take().unwrap_or(plan.only.clone()) });
                }
                let (from, first, _) = tour.told?;
                let rest = plan.waypoints.get(first..)?.iter().map(|waypoint| waypoint.position());
                let points = [from].into_iter().chain(rest).collect();
                Some(Fact::Track { search, points, width_m: plan.options.line_spacing_m() })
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
            let (region, reason) = (given.region.clone(), Some(allotment.reason.clone()));
            part.tour.next = Some(Next { planning: planning.never_waited_for(), region, reason });
            part.working_by = name;
        }
        Some(())
    }

    pub(super) fn take_up_next_tour(&mut self) -> Option<()> {
        let part = self.search.as_mut()?;
        let tour = match part.tour.next.as_mut()?.planning.poll() {
            Outcome::Pending => return None,
            Outcome::Done(tour) => tour,
            Outcome::Failed => Err("the planner failed".to_owned()),
        };
        let Next { region, reason, .. } = part.tour.next.take()?;
        match tour.and_then(|tour| tour.map(|tour| self.flyable(tour)).transpose()) {
            Ok(Some(loaded)) => {
                let (code, why) = match &reason {
                    Some(reason) => ("search_shared", format!("{reason} The ground is shared again")),
                    None => ("search_retrying", "It goes back for what it left out".to_owned()),
                };
                self.report(code, format!("{why}, and its new tour is {:.0} m.", loaded.length_m));
                let part = self.search.as_mut()?;
                part.tour = Tour { retried: reason.is_none().then_some(region), ..Tour::default() };
                (part.is_mustering, part.mustered_s) = (false, None);
                self.warn_if_beyond_battery(loaded.length_m);
                (self.replanned, self.plan) = (Some(loaded.plan.clone()), Some(loaded));
                self.begin(Task::Survey { on_line: false });
            }
            Ok(None) if reason.is_some() => self.drop_tour()?,
            unflown => {
                if let Err(cause) = unflown {
                    let message = format!("Ground that it was to search cannot be flown, and stays unseen: {cause}");
                    self.events.push(Event::new(Severity::Alarm, "ground_unreachable", message));
                }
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
        self.search.as_mut()?.tour = Tour { is_finish_told: true, ..Tour::default() };
        self.plan.as_mut()?.stage = Stage::Finished;
        if matches!(self.task, Task::Survey { .. }) {
            self.hold_here();
        }
        Some(())
    }
}
