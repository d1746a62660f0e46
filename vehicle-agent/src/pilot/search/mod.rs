//! One vehicle's part in a search by a fleet.
//!
//! It flies its tour, and tells its peers what ground it has worked. Ground that is neither worked nor held by a living
//! vehicle is shared again by the first of those in touch. So two groups that decide apart may work some ground twice,
//! but none is forgotten.

mod ground;
mod muster;
mod review;
mod roster;
mod tour;

use std::{collections::VecDeque, sync::Arc};

use leadline_protocol::{
    Action, Event, Plan, SearchId, Severity, VehicleId,
    fleet::{Allotment, MAX_FLEET, Search, SearchRules, SearchStage, SearchStatus},
};

use self::{ground::Ground, review::Review, tour::Tour};
use super::{Chore, Pilot, Stage, Task};
use crate::peers::Fact;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Engagement {
    Waiting,
    Active,
    Left,
    Over,
}

pub struct Part {
    /// The plan that brought it, for the area and the options.
    plan: Arc<Plan>,
    search: Search,
    engagement: Engagement,
    active_s: f64,
    /// Absent until the first review.
    ground: Option<Ground>,
    /// How many of the journal's facts have been taken into account.
    read: usize,
    /// From the lowest number to the highest.
    allotments: Vec<Allotment>,
    /// The number and the author of the one that it works by.
    working_by: Option<(u64, VehicleId)>,
    lost: Vec<VehicleId>,
    review: Option<Chore<Review>>,
    reviewed_s: f64,
    shared_s: Option<f64>,
    /// The vehicles at hand, and since when they have been the same.
    company: (Vec<VehicleId>, f64),
    tour: Tour,
    /// Facts that are held back until the pictures of that ground have been looked at, and the time for each.
    held_back: VecDeque<(f64, Fact)>,
    is_mustering: bool,
    /// Since when it has waited at the muster.
    mustered_s: Option<f64>,
}

impl Part {
    pub fn id(&self) -> &SearchId {
        &self.search.id
    }

    pub fn rules(&self) -> SearchRules {
        self.search.rules
    }

    /// The vehicles that it has given up, and the share of the ground that is seen.
    pub fn tidings(&self) -> (Vec<VehicleId>, Option<f64>) {
        (self.lost.clone(), self.ground.as_ref().map(Ground::seen_share))
    }

    /// Call it when a stretch of the tour is left out.
    pub fn leave_gap(&mut self) {
        self.tour.break_off();
    }

    fn is_all_worked(&self) -> bool {
        self.ground.as_ref().is_some_and(Ground::is_all_worked)
    }
}

/// The error is a sentence.
pub fn check(search: &Search) -> Result<(), String> {
    let SearchRules { radio_range_m, separation_m, muster, .. } = search.rules;
    let is_positive = |figure: Option<f64>| figure.is_none_or(|figure| figure.is_finite() && figure > 0.0);
    let regions = search.shares.iter().flat_map(|share| &share.region).chain(&search.ground);
    let corners = regions.flat_map(|polygon| polygon.holes.iter().chain([&polygon.outline])).flatten().copied();
    let starts = search.shares.iter().filter_map(|share| share.searcher.start);
    if search.shares.len() > MAX_FLEET {
        Err(format!("The search has {} vehicles, and the most is {MAX_FLEET}.", search.shares.len()))
    } else if !is_positive(radio_range_m) || !is_positive(separation_m) {
        Err("The search's radio range and separation must be more than 0 m.".to_owned())
    } else if !corners.chain(starts).chain(muster).all(|place| place.is_on_earth()) {
        Err("The search has a region, a start or a muster that is not on Earth. Plan it again.".to_owned())
    } else {
        Ok(())
    }
}

impl Pilot {
    /// Call it when the operator's plan has been replaced.
    pub(super) fn take_up_search(&mut self) {
        let was_in = self.search.take().map(|part| part.search.id);
        let Some(plan) = self.plan.as_ref().map(|loaded| loaded.plan.clone()) else { return };
        let Some(search) = plan.search.as_deref().cloned() else { return };
        let Some(fellowship) = &mut self.fellowship else {
            let message = "This vehicle has no peer network, so it flies its own region alone and does not keep clear of \
                           the others. Add [fleet] to its configuration.";
            return self.events.push(Event::new(Severity::Warning, "no_peers", message));
        };
        search.shares.iter().for_each(|share| fellowship.node.expect(&share.searcher.vehicle));
        if was_in.as_ref() != Some(&search.id) {
            fellowship.read_afresh();
        }
        self.search = Some(Part {
            plan,
            search,
            engagement: Engagement::Waiting,
            active_s: 0.0,
            ground: None,
            read: 0,
            allotments: Vec::new(),
            working_by: None,
            lost: Vec::new(),
            review: None,
            reviewed_s: f64::NEG_INFINITY,
            shared_s: None,
            company: (Vec::new(), 0.0),
            tour: Tour::default(),
            held_back: VecDeque::new(),
            is_mustering: false,
            mustered_s: None,
        });
    }

    /// Whether Start or Resume should only put it at the others' service, as it has no tour to fly.
    pub(super) fn searches_without_a_tour(&self) -> bool {
        let is_open = self.search.as_ref().is_some_and(|part| part.engagement != Engagement::Over);
        let loaded = self.plan.as_ref();
        is_open
            && loaded.is_some_and(|loaded| loaded.plan.waypoints.is_empty() || matches!(loaded.stage, Stage::Finished))
    }

    pub(super) fn offer_help(&mut self) -> Result<(), String> {
        self.ready()?;
        self.begin(Task::Hold { point: None, paused: false });
        self.report("search_joined", "It has joined the search, and waits to be given ground.");
        Ok(())
    }

    /// Call it after a command that has taken the helm.
    pub(super) fn heed_in_search(&mut self, action: &Action) {
        let Some(part) = &mut self.search else { return };
        (part.is_mustering, part.mustered_s) = (false, None);
        part.engagement = match (action, part.engagement) {
            (_, Engagement::Over) => Engagement::Over,
            (Action::Start | Action::Resume, _) => Engagement::Active,
            (Action::Pause | Action::GoTo { .. }, Engagement::Active) => Engagement::Waiting,
            (_, Engagement::Waiting) if part.active_s == 0.0 => Engagement::Waiting,
            _ => Engagement::Left,
        };
        self.outcome = self.outcome.take().filter(|_| part.engagement != Engagement::Active);
    }

    /// Whether the link and operator failsafes are to wait.
    pub(super) fn searches_beyond_link(&self) -> bool {
        self.search.as_ref().is_some_and(|part| part.engagement == Engagement::Active && part.search.rules.beyond_link)
    }

    pub(super) fn search_status(&self) -> Option<SearchStatus> {
        let (part, loaded) = (self.search.as_ref()?, self.operators_plan()?);
        let is_busy = self.survey().is_some() || part.tour.is_being_planned() || !part.held_back.is_empty();
        let stage = match part.engagement {
            Engagement::Waiting => SearchStage::Waiting,
            Engagement::Left => SearchStage::Left,
            Engagement::Over => SearchStage::Done,
            Engagement::Active if is_busy => SearchStage::Searching,
            Engagement::Active if part.is_all_worked() => SearchStage::Done,
            Engagement::Active => SearchStage::Free,
        };
        let progress = loaded.progress();
        let done_share = if loaded.length_m > 0.0 { (progress.done_m / loaded.length_m).min(1.0) } else { 1.0 };
        let speed_m_s = loaded.plan.options.speed_m_s;
        Some(SearchStatus {
            id: part.search.id.clone(),
            stage,
            done_share,
            left_s: ((1.0 - done_share) * loaded.plan.duration_s).max(progress.remaining_m / speed_m_s),
            speed_m_s,
            endurance_s: self.hull.endurance_s.zip(self.readings.battery_pct).map(|(full_s, pct)| full_s * pct / 100.0),
            allotment: part.working_by.as_ref().map_or(0, |(number, _)| *number),
        })
    }

    /// Call it each step, after the failsafes.
    pub(super) fn play_part(&mut self, step_s: f64) -> Option<()> {
        let is_stuck = matches!(self.task, Task::Hold { paused: true, .. });
        let has_dropped_out = self.safety.has_helm() || self.task == Task::Stop || is_stuck;
        let part = self.search.as_mut()?;
        if part.engagement == Engagement::Waiting && part.active_s == 0.0 {
            return None;
        }
        part.active_s += step_s;
        if part.engagement == Engagement::Active && has_dropped_out {
            part.engagement = Engagement::Left;
            let message = "It has dropped out of the search, and the others will share its ground. Resume rejoins.";
            self.events.push(Event::new(Severity::Warning, "search_left", message));
        }
        self.tell_of_tour();
        self.review_search();
        if self.search.as_ref()?.engagement == Engagement::Active {
            self.follow_allotment();
            self.take_up_next_tour();
            self.muster();
        }
        Some(())
    }
}
