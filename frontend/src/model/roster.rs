//! Every vehicle by the best word of it: its own while that is fresh, or else what another has relayed.

use leadline_protocol::{
    LatLon, Mode, Telemetry, VehicleId,
    fleet::{SearchStage, SearchStatus},
    fleet_api::{FleetMember, FleetView},
};

use super::format;

/// How many colours the themes have for vehicles.
pub const TINTS: usize = 8;
/// An older table of peers says nothing of who hears whom now.
const HEARING_LIFE_S: f64 = 15.0;

/// What a vehicle itself last told the station.
pub struct OwnWord<'a> {
    pub id: &'a VehicleId,
    pub name: &'a str,
    pub telemetry: Option<&'a Telemetry>,
    pub age_s: f64,
    pub is_fresh: bool,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Contact {
    Direct,
    /// By the vehicle of this name.
    Relayed(String),
    Silent,
    /// Silent, and given up by the others.
    Lost,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Standing {
    pub id: VehicleId,
    pub name: String,
    /// The number of its colour, in a search.
    pub tint: Option<usize>,
    pub contact: Contact,
    pub age_s: Option<f64>,
    pub position: Option<LatLon>,
    pub heading_deg: Option<f64>,
    pub mode: Option<Mode>,
    pub battery_pct: Option<f64>,
    pub search: Option<SearchStatus>,
    /// Absent if it has not said lately.
    pub hears: Option<Vec<VehicleId>>,
}

impl Standing {
    fn of_own(own: &OwnWord) -> Self {
        Self {
            id: own.id.clone(),
            name: own.name.to_owned(),
            tint: None,
            contact: if own.is_fresh { Contact::Direct } else { Contact::Silent },
            age_s: Some(own.age_s),
            position: own.telemetry.and_then(|it| it.position),
            heading_deg: own.telemetry.and_then(|it| it.heading_deg),
            mode: own.telemetry.map(|it| it.mode),
            battery_pct: own.telemetry.and_then(|it| it.battery_pct),
            search: None,
            hears: None,
        }
    }

    fn of_member(member: &FleetMember, view: &FleetView, view_age_s: f64, own: Option<&OwnWord>) -> Self {
        let unheard = OwnWord { id: &member.vehicle, name: &member.name, telemetry: None, age_s: 0.0, is_fresh: false };
        let mut it = Self { age_s: own.map(|own| own.age_s), ..Self::of_own(own.unwrap_or(&unheard)) };
        if let Some((state, age_s)) = member.state.as_ref().zip(member.age_s) {
            let age_s = age_s + view_age_s;
            it.search = state.search.clone();
            it.hears = (age_s < HEARING_LIFE_S).then(|| state.hears.clone());
            if it.contact != Contact::Direct && (member.relayed_by.is_some() || it.mode.is_none()) {
                (it.position, it.heading_deg) = (state.position, state.heading_deg);
                (it.mode, it.battery_pct, it.age_s) = (Some(state.mode), state.battery_pct, Some(age_s));
                if let Some(relay) = &member.relayed_by {
                    let known = view.members.iter().find(|each| each.vehicle == *relay);
                    it.contact = Contact::Relayed(known.map_or(relay.as_str(), |each| &each.name).to_owned());
                }
            }
        }
        if member.lost && it.contact != Contact::Direct {
            it.contact = Contact::Lost;
        }
        it
    }

    /// How the word of it came and how old that is, unless it is its own and fresh.
    pub fn caveat(&self) -> Option<String> {
        let ago = self.age_s.map_or("never heard".into(), |age_s| format!("{} ago", format::duration(age_s)));
        match &self.contact {
            Contact::Direct => None,
            Contact::Relayed(name) => Some(format!("via {name}, {ago}")),
            Contact::Silent => Some(ago),
            Contact::Lost => Some(format!("lost, {ago}")),
        }
    }

    pub fn activity(&self) -> String {
        let mode = self.mode.map_or(format::ABSENT, format::mode);
        let Some(search) = &self.search else { return mode.to_owned() };
        match search.stage {
            SearchStage::Waiting => format!("{mode} · keeps its ground"),
            SearchStage::Searching => {
                format!(
                    "Searching · {:.0}% · {} left",
                    (100.0 * search.done_share).floor(),
                    format::duration(search.left_s)
                )
            }
            SearchStage::Free => "Free to take more ground".to_owned(),
            SearchStage::Left => format!("{mode} · has left the search"),
            SearchStage::Done => format!("{mode} · search over"),
        }
    }
}

/// The mission's members in their order, and then the other vehicles. `view_age_s` is the time since `view` was read.
pub fn roster(view: &FleetView, view_age_s: f64, own_words: &[OwnWord]) -> Vec<Standing> {
    let members = view.members.iter().enumerate().map(|(index, member)| {
        let own = own_words.iter().find(|own| *own.id == member.vehicle);
        let mut it = Standing::of_member(member, view, view_age_s, own);
        // The fleet also reports a bystander that it hears, which may be on a search of its own.
        it.search.take_if(|status| Some(&status.id) != view.search.as_ref());
        it.tint = (it.search.is_some() || !member.region.is_empty()).then_some(index % TINTS);
        it
    });
    let others = own_words.iter().filter(|own| view.members.iter().all(|member| member.vehicle != *own.id));
    members.chain(others.map(Standing::of_own)).collect()
}

/// The ends of a line for each pair in which one hears the other.
pub fn hearing(roster: &[Standing]) -> Vec<[LatLon; 2]> {
    let pairs = roster.iter().enumerate().flat_map(|(index, a)| roster[..index].iter().map(move |b| (a, b)));
    let hears = |a: &Standing, b: &Standing| a.hears.as_ref().is_some_and(|heard| heard.contains(&b.id));
    let in_touch = pairs.filter(|(a, b)| hears(a, b) || hears(b, a));
    in_touch.filter_map(|(a, b)| Some([a.position?, b.position?])).collect()
}

#[cfg(test)]
mod tests {
    use leadline_protocol::fleet::PeerState;

    use super::*;

    const OWN_PLACE: LatLon = LatLon::new(1.0, 1.0);
    const RELAYED_PLACE: LatLon = LatLon::new(2.0, 2.0);

    /// Bravo is heard of through Alpha, and each hears the other.
    fn view(lost: bool) -> FleetView {
        let id = |name: &str| name.to_lowercase().parse::<VehicleId>().unwrap();
        let member = |name: &str, hears: &str| FleetMember {
            vehicle: id(name),
            name: name.into(),
            state: Some(PeerState { position: Some(RELAYED_PLACE), hears: vec![id(hears)], ..PeerState::default() }),
            age_s: Some(3.0),
            relayed_by: None,
            lost: false,
            region: Vec::new(),
        };
        let bravo = FleetMember { relayed_by: Some(id("Alpha")), lost, ..member("Bravo", "Alpha") };
        FleetView { members: vec![member("Alpha", "Bravo"), bravo], ..FleetView::default() }
    }

    fn bravo(view: &FleetView, is_fresh: bool) -> Standing {
        let telemetry = Telemetry { position: Some(OWN_PLACE), ..Telemetry::default() };
        let own =
            OwnWord { id: &view.members[1].vehicle, name: "Bravo", telemetry: Some(&telemetry), age_s: 90.0, is_fresh };
        roster(view, 4.0, &[own]).remove(1)
    }

    #[test]
    fn a_relayed_position_stands_in_for_a_silent_vehicle_and_goes_on_ageing() {
        let it = bravo(&view(false), false);
        assert_eq!((it.position, it.caveat().as_deref()), (Some(RELAYED_PLACE), Some("via Alpha, 7 s ago")));
    }

    #[test]
    fn a_vehicle_that_speaks_for_itself_is_neither_relayed_nor_lost() {
        let it = bravo(&view(true), true);
        assert_eq!((it.position, it.caveat()), (Some(OWN_PLACE), None));
        assert_eq!(bravo(&view(true), false).caveat().as_deref(), Some("lost, 7 s ago"));
    }

    #[test]
    fn two_that_hear_each_other_get_one_line_until_their_word_is_old() {
        assert_eq!(hearing(&roster(&view(false), 0.0, &[])).len(), 1);
        let old = roster(&view(false), 60.0, &[]);
        assert!(hearing(&old).is_empty());
        assert_eq!(old[1].hears, None, "an old report is not one of hearing nobody");
    }
}
