//! Doing what a block's code, or an outside program that it started, asks for.

use leadline_protocol::Severity;
use leadline_protocol::state::Variable;

use super::Executive;
use super::block::{Claims, Stay, Wait};
use crate::script::calls::Request;
use crate::vocabulary::{Slot, built_in};
use crate::{Exchange, Goal, Launch, Vertical};

impl Executive {
    /// Returns what the block waits for next.
    pub(super) fn serve(&mut self, index: usize, request: Request) -> Wait {
        if matches!(request, Request::Wait(_) | Request::WaitUntil(_) | Request::Run(..)) {
            // That wait is what the hold was for. To stay on in a region of the map would be to stay for ever.
            self.blocks[index].stays.take_if(|stay| *stay == Stay::InPlace);
        }
        match request {
            Request::Wait(left_s) => return Wait::Time { left_s },
            Request::WaitUntil(region) if !self.holds(region) => return Wait::Region(region),
            Request::WaitUntil(_) => {}
            Request::Inside(region) => return Wait::answered(self.holds(region)),
            Request::Log(text) => self.note(index, "program_log", &text),
            Request::Mark(text) => self.note(index, "mark", &text),
            Request::Set(slot, value) => {
                return Wait::Ready { reply: self.set(index, &[(slot, value)]).map(Into::into), has_waited: false };
            }
            Request::Helm(goal, left_s) => {
                self.blocks[index].stays = (goal == Goal::ReturnHome).then_some(Stay::AtHome);
                self.aim(index, goal);
                return Wait::Job { left_s };
            }
            Request::Hold => {
                self.blocks[index].stays = Some(Stay::InPlace);
                self.aim(index, Goal::Hold);
            }
            Request::Release => (self.blocks[index].claims, self.blocks[index].stays) = (Claims::default(), None),
            Request::Run(executable, arguments) => {
                self.last_launch += 1;
                self.launches.push(Launch { id: self.last_launch, executable: executable.clone(), arguments });
                return Wait::Launch { id: self.last_launch, executable };
            }
        }
        Wait::answered(())
    }

    fn note(&mut self, index: usize, code: &'static str, text: &str) {
        self.journal.ration(self.blocks[index].owner, Severity::Info, code, text);
    }

    /// All of them, or none.
    fn set(&mut self, index: usize, settings: &[(Slot, f64)]) -> Result<(), String> {
        let given = |variable: Variable| settings.iter().find(|(slot, _)| *slot == variable as Slot).map(|(_, to)| *to);
        if given(Variable::DepthM).and(given(Variable::AltitudeM)).is_some() {
            return Err("Set a depth or an altitude, not both.".to_owned());
        }
        let heading_deg = given(Variable::HeadingDeg).map(|heading_deg| heading_deg.rem_euclid(360.0));
        let goal = match (given(Variable::EastM), given(Variable::NorthM)) {
            (None, None) => heading_deg.map(|heading_deg| Goal::Steer { heading_deg }),
            (east, north) => {
                let (last_east, last_north) = match self.blocks[index].goal() {
                    Some(&Goal::GoTo { east_m, north_m, .. }) => (Some(east_m), Some(north_m)),
                    _ => (self.value(Variable::EastM), self.value(Variable::NorthM)),
                };
                let place = east.or(last_east).zip(north.or(last_north));
                let (east_m, north_m) = place.ok_or("The position is not known, so both coordinates are needed.")?;
                Some(Goal::GoTo { east_m, north_m, within_m: None, heading_deg })
            }
        };
        if let Some(goal) = goal {
            self.blocks[index].stays = None;
            self.aim(index, goal);
        }
        let claims = &mut self.blocks[index].claims;
        for &(slot, value) in settings {
            match built_in(slot) {
                Some(Variable::SpeedMS) => claims.speed_m_s = Some(value),
                Some(Variable::DepthM) => claims.vertical = Some(Vertical::DepthM(value)),
                Some(Variable::AltitudeM) => claims.vertical = Some(Vertical::AltitudeM(value)),
                Some(_) => {}
                None => (self.values[slot], self.are_regions_stale) = (value, true),
            }
        }
        Ok(())
    }

    /// Takes what an outside program says. The error is a sentence for that program.
    pub fn exchange(&mut self, launch: u64, exchange: Exchange) -> Result<(), String> {
        let index = self.blocks.iter().position(|block| matches!(block.wait, Wait::Launch { id, .. } if id == launch));
        let index = index.ok_or("The block that started this program has ended.")?;
        match exchange {
            Exchange::Set(values) => {
                let check =
                    |(name, value): (&String, &f64)| Ok((self.checked.vocabulary.setting(name, *value)?, *value));
                let settings = values.iter().map(check).collect::<Result<Vec<_>, String>>()?;
                self.set(index, &settings)?;
            }
            Exchange::Log(text) => self.note(index, "program_log", &text),
            Exchange::Mark(text) => self.note(index, "mark", &text),
            Exchange::Exited(exit) => self.blocks[index].wait = Wait::ended(exit.map(Into::into)),
        }
        Ok(())
    }

    /// The outside programs that a block is waiting for.
    pub fn open_launches(&self) -> Vec<u64> {
        let launch = |wait: &Wait| if let Wait::Launch { id, .. } = wait { Some(*id) } else { None };
        self.blocks.iter().filter_map(|block| launch(&block.wait)).collect()
    }
}
