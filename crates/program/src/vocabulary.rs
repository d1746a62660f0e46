//! The names that one program may use on one vehicle. Every error is a sentence.

use leadline_protocol::Behaviour;
use leadline_protocol::program::{Program, Region};
use leadline_protocol::state::{Abilities, Variable};

use crate::{limits, suggest};

/// A variable's index in a list of values: the built-in ones, then the user's. NaN there means no value.
pub type Slot = usize;

pub fn built_in(slot: Slot) -> Option<Variable> {
    Variable::ALL.get(slot).copied()
}

#[derive(Debug)]
pub struct Vocabulary {
    /// By slot.
    pub variables: Vec<String>,
    /// In order of name.
    pub regions: Vec<String>,
    is_on_map: Vec<bool>,
    /// Without them, whatever some vehicle can do is allowed.
    abilities: Option<Abilities>,
}

impl Vocabulary {
    pub fn new(program: &Program, abilities: Option<&Abilities>) -> Self {
        let built_in = Variable::ALL.iter().map(|variable| variable.name().to_owned());
        Self {
            variables: built_in.chain(program.variables.keys().cloned()).collect(),
            regions: program.regions.keys().cloned().collect(),
            is_on_map: program.regions.values().map(Region::is_on_map).collect(),
            abilities: abilities.cloned(),
        }
    }

    pub fn slot(&self, name: &str) -> Option<Slot> {
        self.variables.iter().position(|known| known == name)
    }

    fn variable(&self, name: &str) -> Result<Slot, String> {
        self.slot(name).ok_or_else(|| suggest::unknown("variable", name, self.variables.iter().map(String::as_str)))
    }

    pub fn readable(&self, name: &str) -> Result<Slot, String> {
        let slot = self.variable(name)?;
        match built_in(slot) {
            Some(variable) if self.lacks(|has| has.readable.contains(&variable)) => {
                Err(format!("This vehicle cannot read {name}."))
            }
            _ => Ok(slot),
        }
    }

    pub fn writable(&self, name: &str) -> Result<Slot, String> {
        let slot = self.variable(name)?;
        match built_in(slot) {
            Some(variable) if !variable.is_writable() => Err(format!("{name} can be read, but not set.")),
            Some(variable) if self.lacks(|has| has.writable.contains(&variable)) => {
                Err(format!("This vehicle cannot set {name}."))
            }
            _ => Ok(slot),
        }
    }

    /// The slot of a variable that can be set to this value.
    pub fn setting(&self, name: &str, value: f64) -> Result<Slot, String> {
        let slot = self.writable(name)?;
        let (least, most) = match built_in(slot) {
            Some(Variable::EastM | Variable::NorthM) => (-limits::REACH_M, limits::REACH_M),
            Some(Variable::DepthM | Variable::AltitudeM) => (0.0, 11_000.0),
            Some(Variable::SpeedMS) => (0.0, 20.0),
            _ => (-limits::MAGNITUDE, limits::MAGNITUDE),
        };
        in_range(name, value, least, most).map(|_| slot)
    }

    pub fn region(&self, name: &str) -> Result<usize, String> {
        let found = self.regions.binary_search_by(|known| known.as_str().cmp(name));
        found.map_err(|_| suggest::unknown("region", name, self.regions.iter().map(String::as_str)))
    }

    pub fn map_region(&self, name: &str) -> Result<usize, String> {
        let index = self.region(name)?;
        if !self.is_on_map[index] {
            return Err(format!("The region \"{name}\" must be a polygon or a circle on the map, and nothing else."));
        }
        Ok(index)
    }

    pub fn behaviour(&self, name: &str) -> Result<Behaviour, String> {
        let names = Behaviour::ALL.map(Behaviour::name);
        let unknown = |_| format!("{} There are {}.", suggest::unknown("behaviour", name, names), names.join(", "));
        let behaviour: Behaviour = name.parse().map_err(unknown)?;
        if behaviour.needs_camera() && self.lacks(|has| has.has_camera) {
            return Err(format!("This vehicle has no camera, which the behaviour \"{name}\" needs."));
        }
        Ok(behaviour)
    }

    pub fn executable(&self, name: &str) -> Result<(), String> {
        match &self.abilities {
            Some(Abilities { executables, .. }) if !executables.iter().any(|known| known == name) => {
                let unknown = suggest::unknown("outside program", name, executables.iter().map(String::as_str));
                Err(format!("{unknown} The vehicle's own configuration must list it."))
            }
            _ => Ok(()),
        }
    }

    fn lacks(&self, has: impl Fn(&Abilities) -> bool) -> bool {
        self.abilities.as_ref().is_some_and(|abilities| !has(abilities))
    }
}

pub fn in_range(what: &str, value: f64, least: f64, most: f64) -> Result<f64, String> {
    if (least..=most).contains(&value) {
        Ok(value)
    } else if value.is_nan() {
        Err(format!("There is no value for {what}: it is not a number."))
    } else if value.abs() > limits::MAGNITUDE {
        Err(format!("{value:e} is out of range for {what}. Use {least} to {most}."))
    } else {
        Err(format!("{value} is out of range for {what}. Use {least} to {most}."))
    }
}
