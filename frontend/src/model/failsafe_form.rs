//! The failsafes as an operator types them.

use leadline_protocol::safety::{Failsafes, Response};
use serde::{Deserialize, Serialize};

use super::plan_form::number;

/// Each number's name in the protocol, its label and its unit.
pub const NUMBERS: [(&str, &str, &str); 4] = [
    ("reserve_pct", "Charge left at home", "%"),
    ("link_lost_s", "Link lost for", "s"),
    ("operator_gone_s", "Operator gone for", "s"),
    ("reckoning_s", "Position lost for", "s"),
];

pub const RESPONSES: [(Response, &str); 4] = [
    (Response::ReturnHome, "Return home"),
    (Response::Hold, "Hold position"),
    (Response::Stop, "Cut the motors"),
    (Response::Continue, "Carry on"),
];

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct FailsafeForm {
    /// The switches and responses. Its numbers are not used.
    pub chosen: Failsafes,
    /// In the order of [`NUMBERS`].
    pub typed: [String; 4],
}

impl FailsafeForm {
    pub fn new(chosen: Failsafes) -> Self {
        let numbers = [chosen.reserve_pct, chosen.link_lost_s, chosen.operator_gone_s, chosen.reckoning_s];
        Self { chosen, typed: numbers.map(|number| number.to_string()) }
    }

    /// The error names the field by its label.
    pub fn read(&self) -> Result<Failsafes, String> {
        let read = |at: usize| number(&format!("“{}”", NUMBERS[at].1), &self.typed[at]);
        let failsafes = Failsafes {
            reserve_pct: read(0)?,
            link_lost_s: read(1)?,
            operator_gone_s: read(2)?,
            reckoning_s: read(3)?,
            ..self.chosen
        };
        let labelled = |sentence: String, (name, label, _): &(&str, &str, &str)| {
            sentence.replace(&format!("The failsafes' {name}"), &format!("“{label}”"))
        };
        failsafes.check().map(|()| failsafes).map_err(|sentence| NUMBERS.iter().fold(sentence, labelled))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_untouched_form_gives_back_what_is_on_board() {
        let on_board = Failsafes { reserve_pct: 7.25, battery: false, ..Failsafes::default() };
        assert_eq!(FailsafeForm::new(on_board).read(), Ok(on_board));
    }

    #[test]
    fn a_bad_number_is_refused_by_its_label() {
        let mut form = FailsafeForm::new(Failsafes::default());
        form.typed[1] = "1,5".into();
        assert_eq!(form.read().unwrap_err(), "“Link lost for” is 1.5. Use 3 to 86400.");
        form.typed[0] = "some".into();
        assert!(form.read().unwrap_err().starts_with("“Charge left at home” needs a number"));
    }
}
