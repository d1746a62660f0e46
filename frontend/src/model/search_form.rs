//! Who is to share the drawn area and by what rules, as the operator ticks and types it.

use leadline_protocol::{
    LatLon, Plan, Polygon, VehicleId,
    api::Vehicle,
    fleet::{SearchRules, Searcher},
    fleet_api::FleetPlan,
};
use serde::{Deserialize, Serialize};

use super::plan_form::number;

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct SearchForm {
    pub is_on: bool,
    pub vehicles: Vec<VehicleId>,
    pub radio_range_m: String,
    pub separation_m: String,
    pub beyond_link: bool,
    pub muster: Option<LatLon>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Crew {
    pub vehicles: Vec<Searcher>,
    pub rules: SearchRules,
}

impl SearchForm {
    /// The ticked vehicles. The station fills in their places, hulls and batteries.
    pub fn crew(&self, known: &[Vehicle]) -> Result<Crew, String> {
        let ticked = known.iter().filter(|each| self.vehicles.contains(&each.info.id));
        let searcher = |Vehicle { info, .. }: &Vehicle| Searcher {
            vehicle: info.id.clone(),
            start: None,
            speed_m_s: None,
            endurance_s: None,
            turn_radius_m: None,
        };
        match ticked.map(searcher).collect::<Vec<_>>() {
            vehicles if vehicles.is_empty() => Err("Tick the vehicles that are to search.".into()),
            vehicles => Ok(Crew { vehicles, rules: self.rules()? }),
        }
    }

    /// An empty field leaves its rule to the planner.
    fn rules(&self) -> Result<SearchRules, String> {
        let length = |label, text: &str| (!text.trim().is_empty()).then(|| number(label, text)).transpose();
        Ok(SearchRules {
            radio_range_m: length("Radio range", &self.radio_range_m)?,
            separation_m: length("Separation", &self.separation_m)?,
            beyond_link: self.beyond_link,
            muster: self.muster,
        })
    }
}

/// What the map shows of a search besides its tours: the ground to see, and what is out of reach.
pub fn overview(shared: &FleetPlan, only: Vec<Polygon>) -> Plan {
    let all = |part: fn(&Plan) -> &[Polygon]| shared.plans.iter().flat_map(|each| part(&each.plan)).cloned().collect();
    let (unseen, cells) = (all(|plan| &plan.unseen), all(|plan| &plan.cells));
    Plan { only, unseen, cells, warnings: shared.warnings.clone(), ..Plan::default() }
}

/// Puts an item in a list, once, or takes it out.
pub fn set_listed<T: PartialEq>(list: &mut Vec<T>, item: T, is_listed: bool) {
    list.retain(|each| *each != item);
    list.extend(is_listed.then_some(item));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_empty_rule_is_left_out_and_a_mistyped_one_is_named() {
        let form = |range: &str| SearchForm { radio_range_m: range.into(), ..SearchForm::default() };
        assert_eq!(form(" ").rules(), Ok(SearchRules::default()));
        assert_eq!(form("12,5").rules().unwrap().radio_range_m, Some(12.5));
        assert!(form("far").rules().unwrap_err().starts_with("Radio range"));
    }
}
