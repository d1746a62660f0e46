//! Every few seconds: takes in what the others have done, and shares the ground again if that falls to this vehicle.

use leadline_protocol::{Event, Severity, VehicleId, fleet::Allotment};

use super::{
    Engagement,
    ground::{Ground, Sharing},
    roster::{Outlook, Roster},
};
use crate::{
    peers::Fact,
    pilot::{Chore, Outcome, Pilot},
};

const REVIEW_S: f64 = 3.0;
/// Vehicles that have just met have yet to pool what they know.
const POOLING_S: f64 = 5.0;
/// One sharing is given this long to take effect before the next.
const BETWEEN_SHARINGS_S: f64 = 30.0;

pub struct Review {
    ground: Ground,
    read: usize,
    sharing: Option<Sharing>,
}

impl Pilot {
    pub(super) fn review_search(&mut self) -> Option<()> {
        let part = self.search.as_mut()?;
        if part.review.is_none() && part.active_s - part.reviewed_s >= REVIEW_S {
            part.reviewed_s = part.active_s;
            self.start_review();
        }
        let part = self.search.as_mut()?;
        let review = match part.review.as_mut()?.poll() {
            Outcome::Pending => return None,
            Outcome::Done(review) => Some(review),
            Outcome::Failed => None,
        };
        part.review = None;
        let Review { ground, read, sharing } = review?;
        (part.ground, part.read) = (Some(ground), read);
        let (Sharing { reason, regions }, node) = (sharing?, &mut self.fellowship.as_mut()?.node);
        let number = part.allotments.last().map_or(0, |last| last.number).saturating_add(1);
        let allotment = Allotment { search: part.search.id.clone(), number, by: node.id().clone(), reason, regions };
        node.publish(Fact::Allotment(allotment));
        part.shared_s = Some(part.active_s);
        Some(())
    }

    fn start_review(&mut self) -> Option<()> {
        let (part, node) = (self.search.as_mut()?, &self.fellowship.as_ref()?.node);
        let facts = node.journal().facts();
        let news = facts[part.read..].iter().filter(|fact| fact.search() == Some(&part.search.id));
        let (news, read): (Vec<Fact>, _) = (news.cloned().collect(), facts.len());
        for fact in &news {
            if let Fact::Allotment(allotment) = fact {
                part.allotments.push(allotment.clone());
            }
        }
        part.allotments.sort_by(|a, b| (a.number, &a.by).cmp(&(b.number, &b.by)));
        part.allotments.dedup();

        let roster = self.call_roll().filter(|roster| self.is_to_share(roster));
        let (part, frame, seed) = (self.search.as_mut()?, self.frame?, self.seed);
        let (ground, plan) = (part.ground.clone(), part.plan.clone());
        let review = move || {
            let mut ground = ground.unwrap_or_else(|| Ground::new(plan, frame));
            ground.take_off(&news);
            Some(Review { sharing: roster.and_then(|roster| ground.share_again(&roster, seed)), ground, read })
        };
        part.review = Some(Chore::start(self.workplace, review).never_waited_for());
        Some(())
    }

    /// Notes who is lost and who is at hand, and ends the search once nobody needs this vehicle.
    fn call_roll(&mut self) -> Option<Roster> {
        let status = self.search_status()?;
        let (part, node) = (self.search.as_mut()?, &self.fellowship.as_ref()?.node);
        let (ground, now_s) = (part.ground.as_ref()?, part.active_s);
        let own = Outlook {
            status,
            position: self.readings.position,
            turn_radius_m: self.hull.turn_radius_m,
            active_s: now_s,
            has_mustered: part.mustered_s.is_some_and(|since_s| now_s - since_s > POOLING_S),
            crossing_m: ground.crossing_m,
        };
        let roster =
            Roster::new(&part.search, &part.allotments, node, own, |region, speed| ground.tour_s(region, speed));
        for vehicle in roster.lost.iter().filter(|vehicle| !part.lost.contains(vehicle)) {
            let message = format!("{vehicle} has been silent for too long, and is taken for lost.");
            let place = roster.members.get(vehicle).and_then(|member| member.position);
            self.events.push(Event { place, ..Event::new(Severity::Alarm, "peer_lost", message) });
        }
        let company: Vec<VehicleId> = roster.at_hand().map(|(vehicle, _)| vehicle.clone()).collect();
        if company != part.company.0 {
            part.company = (company, now_s);
        }
        // Away from the muster nobody can be judged, so those that were lost stay so until they are heard.
        part.lost.retain(|vehicle| !node.connected().any(|heard| heard == vehicle));
        part.lost.extend(roster.lost.iter().cloned());
        part.lost.sort();
        part.lost.dedup();
        let roster = Roster { lost: part.lost.clone(), ..roster };
        if part.engagement == Engagement::Active && roster.is_all_done() {
            self.end_search();
        }
        Some(roster)
    }

    fn is_to_share(&self, roster: &Roster) -> bool {
        let Some((part, fellowship)) = self.search.as_ref().zip(self.fellowship.as_ref()) else { return false };
        let (company, since_s) = &part.company;
        company.first() == Some(fellowship.node.id())
            && part.active_s - since_s >= POOLING_S
            && part.shared_s.is_none_or(|shared_s| part.active_s - shared_s >= BETWEEN_SHARINGS_S)
            && roster.at_hand().all(|(_, member)| member.has_taken_up_its_region())
    }
}
