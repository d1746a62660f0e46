//! The functions that code can call on the vehicle. The same tests judge literals beforehand and values on board.

use leadline_protocol::Behaviour;
use rhai::{Array, Dynamic};

use crate::vocabulary::{Slot, Vocabulary, in_range};
use crate::{Goal, limits};

#[derive(Debug, Clone, PartialEq)]
pub enum Request {
    Wait(f64),
    WaitUntil(usize),
    Inside(usize),
    Log(String),
    Mark(String),
    Set(Slot, f64),
    /// Until the goal is done, or for so many seconds.
    Helm(Goal, Option<f64>),
    /// Takes the helm and returns at once.
    Hold,
    Release,
    Run(String, Vec<String>),
}

/// Each with the names of its parameters.
pub const SIGNATURES: &[(&str, &[&str])] = &[
    ("wait", &["seconds"]),
    ("wait_until", &["region"]),
    ("inside", &["region"]),
    ("log", &["text"]),
    ("mark", &["text"]),
    ("set", &["variable", "value"]),
    ("go_to", &["east_m", "north_m"]),
    ("hold", &[]),
    ("hold", &["seconds"]),
    ("steer", &["heading_deg", "seconds"]),
    ("return_home", &[]),
    ("survey", &[]),
    ("survey", &["region", "spacing_m"]),
    ("explore", &["behaviour", "seconds"]),
    ("explore", &["behaviour", "region", "seconds"]),
    ("curiosity", &["seconds"]),
    ("release", &[]),
    ("run", &["name"]),
    ("run", &["name", "arguments"]),
];

const LONGEST_S: f64 = 1e7;

/// A sentence, and the index of the argument at fault if one is.
pub type Refusal = (Option<usize>, String);

/// An argument is None while it is not yet known. Then the request means nothing, but a refusal stands.
pub fn request(name: &str, values: &[Option<Dynamic>], vocabulary: &Vocabulary) -> Result<Request, Refusal> {
    let call = Call { name, values };
    let seconds = |index| call.number(index, |value| in_range("a time in seconds", value, 0.0, LONGEST_S));
    let setting = |index, name| call.number(index, |value| vocabulary.setting(name, value).map(|_| value));
    let region = |index| call.text(index, |name| vocabulary.region(name));
    let area = |index| call.text(index, |name| vocabulary.map_region(name).map(|_| name.to_owned()));
    let words = || values[0].as_ref().map(Dynamic::to_string).unwrap_or_default();
    let explore = |behaviour: Option<Behaviour>, region, duration_s| {
        Request::Helm(Goal::Explore { behaviour: behaviour.unwrap_or(Behaviour::Brownian), region, duration_s }, None)
    };
    let behaviour = || call.text(0, |name| vocabulary.behaviour(name).map(Some));
    Ok(match (name, values.len()) {
        ("wait", 1) => Request::Wait(seconds(0)?),
        ("wait_until", 1) => Request::WaitUntil(region(0)?),
        ("inside", 1) => Request::Inside(region(0)?),
        ("log", 1) => Request::Log(words()),
        ("mark", 1) => Request::Mark(words()),
        ("set", 2) => match call.text(0, |name| vocabulary.writable(name).map(Some))? {
            Some(slot) => Request::Set(slot, setting(1, &vocabulary.variables[slot])?),
            None => Request::Release,
        },
        ("go_to", 2) => {
            let (east_m, north_m) = (setting(0, "east_m")?, setting(1, "north_m")?);
            Request::Helm(Goal::GoTo { east_m, north_m, within_m: None, heading_deg: None }, None)
        }
        ("hold", 0) => Request::Hold,
        ("hold", 1) => Request::Helm(Goal::Hold, Some(seconds(0)?)),
        ("steer", 2) => {
            Request::Helm(Goal::Steer { heading_deg: setting(0, "heading_deg")?.rem_euclid(360.0) }, Some(seconds(1)?))
        }
        ("return_home", 0) => Request::Helm(Goal::ReturnHome, None),
        ("survey", 0) => Request::Helm(Goal::FlyPlan, None),
        ("survey", 2) => {
            let region = area(0)?;
            let spacing_m = call.number(1, |value| in_range("the spacing in metres", value, 0.1, 1000.0))?;
            Request::Helm(Goal::Survey { region, spacing_m }, None)
        }
        ("explore", 2) => explore(behaviour()?, None, seconds(1)?),
        ("explore", 3) => explore(behaviour()?, Some(area(1)?), seconds(2)?),
        ("curiosity", 1) => {
            let curiosity = vocabulary.behaviour(name).map_err(|message| (None, message))?;
            explore(Some(curiosity), None, seconds(0)?)
        }
        ("release", 0) => Request::Release,
        ("run", 1 | 2) => {
            let executable = call.text(0, |name| vocabulary.executable(name).map(|()| name.to_owned()))?;
            Request::Run(executable, call.argument(1, arguments)?)
        }
        _ => return Err((None, usage(name))),
    })
}

pub fn usage(name: &str) -> String {
    let forms = SIGNATURES.iter().filter(|(known, _)| *known == name);
    let forms: Vec<String> = forms.map(|(_, parameters)| format!("{name}({})", parameters.join(", "))).collect();
    format!("Call it as {}.", forms.join(" or "))
}

struct Call<'a> {
    name: &'a str,
    values: &'a [Option<Dynamic>],
}

impl Call<'_> {
    fn argument<T: Default>(&self, index: usize, read: impl Fn(&Dynamic) -> Result<T, String>) -> Result<T, Refusal> {
        let value = self.values.get(index).and_then(Option::as_ref);
        value.map_or_else(|| Ok(T::default()), read).map_err(|message| (Some(index), message))
    }

    fn number(&self, index: usize, accept: impl Fn(f64) -> Result<f64, String>) -> Result<f64, Refusal> {
        self.argument(index, |value| {
            let flag = |_| value.as_bool().ok().filter(|_| self.name == "set").map(f64::from).ok_or(());
            let number = value.as_float().or_else(|_| value.as_int().map(|whole| whole as f64)).or_else(flag);
            accept(number.map_err(|()| format!("A number is needed here. {}", usage(self.name)))?)
        })
    }

    fn text<T: Default>(&self, index: usize, accept: impl Fn(&str) -> Result<T, String>) -> Result<T, Refusal> {
        self.argument(index, |value| match value.as_immutable_string_ref() {
            Ok(text) => accept(&text),
            Err(_) => Err(format!("A name in double quotes is needed here. {}", usage(self.name))),
        })
    }
}

fn arguments(value: &Dynamic) -> Result<Vec<String>, String> {
    let list = value.clone().try_cast::<Array>().ok_or("The arguments must be a list, such as [\"--depth\", 2].")?;
    if list.len() > limits::ARGUMENTS {
        return Err(format!("An outside program takes at most {} arguments.", limits::ARGUMENTS));
    }
    Ok(list.iter().map(Dynamic::to_string).collect())
}
