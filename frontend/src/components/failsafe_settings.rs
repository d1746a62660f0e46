use std::collections::BTreeMap;

use leadline_protocol::{
    Action, VehicleId,
    safety::{Failsafes, Response},
};
use leptos::prelude::*;

use super::{
    icon::*,
    inputs::{checkbox, number_input, select},
    plan_result::remark,
};
use crate::{
    model::failsafe_form::{FailsafeForm, NUMBERS, RESPONSES},
    state::{App, stored::stored},
};

/// Shows what is on board until it is edited. Each vehicle's edits are kept until it has them.
#[component]
pub fn FailsafeSettings() -> impl IntoView {
    let App { fleet, commands, .. } = App::get();
    let edits = stored("failsafe_edits", BTreeMap::<VehicleId, FailsafeForm>::new());
    let on_board = Memo::new(move |_| fleet.reading(|now| Some(now.failsafes)));
    let form = Memo::new(move |_| {
        let edited = fleet.selected_id.get().and_then(|vehicle| edits.read().get(&vehicle).cloned());
        edited.unwrap_or_else(|| FailsafeForm::new(on_board.get().unwrap_or_default()))
    });
    let wanted = Memo::new(move |_| form.read().read());
    let is_changed = move || on_board.get().is_some_and(|on_board| wanted.get() != Ok(on_board));
    let edit = move |change: &dyn Fn(&mut FailsafeForm)| {
        let (Some(vehicle), mut form) = (fleet.selected_id.get_untracked(), form.get_untracked()) else { return };
        change(&mut form);
        edits.write().insert(vehicle, form);
    };
    let discard = move || {
        if let Some(vehicle) = fleet.selected_id.get_untracked() {
            edits.write().remove(&vehicle);
        }
    };
    Effect::new(move || {
        if on_board.get().is_some() && !untrack(is_changed) {
            discard();
        }
    });

    let number = move |at: usize| {
        let (_, label, unit) = NUMBERS[at];
        let text = Signal::derive(move || form.read().typed[at].clone());
        number_input((label, unit), text, move |text| edit(&|form| form.typed[at].clone_from(&text)))
    };
    let switch = move |label, part: fn(&mut Failsafes) -> &mut bool| {
        let is_on = Signal::derive(move || *part(&mut form.get().chosen));
        checkbox(label, is_on, move |is_on| edit(&|form| *part(&mut form.chosen) = is_on))
    };
    let response = move |label, part: fn(&mut Failsafes) -> &mut Response| {
        let chosen = Signal::derive(move || {
            RESPONSES.iter().position(|(each, _)| each == part(&mut form.get().chosen)).unwrap_or(0)
        });
        let choose = move |at: usize| edit(&|form| *part(&mut form.chosen) = RESPONSES[at].0);
        select(label, RESPONSES.map(|(_, name)| name).into(), chosen, choose)
    };
    let send = move |_| {
        if let Ok(failsafes) = wanted.get_untracked() {
            commands.send(Action::SetFailsafes { failsafes });
        }
    };
    let standing = move || match on_board.get() {
        None => "Not known yet",
        Some(_) if is_changed() => "Changed, not on board",
        Some(_) => "As on board",
    };
    view! {
        <section class="failsafes">
            <h2>"Failsafes" <small>{standing}</small></h2>
            <fieldset class="fields" disabled=move || on_board.get().is_none()>
                <div class="wide">{switch("Turn away from zones and the fence", |it| &mut it.geofence)}</div>
                {switch("Go home while the battery lasts", |it| &mut it.battery)}
                {number(0)}
                {number(1)}
                {response("With no link", |it| &mut it.on_link_lost)}
                {number(2)}
                {response("With no operator", |it| &mut it.on_operator_gone)}
                {number(3)}
                <p class="help">"It keeps its place by dead reckoning, then cuts the motors."</p>
            </fieldset>
            {move || wanted.get().err().map(|sentence| remark("alarm", sentence))}
            <div class="row">
                <button class="primary" disabled=move || !is_changed() || wanted.read().is_err() on:click=send>
                    {icon(SEND)} "Set failsafes"
                </button>
                <button disabled=move || !is_changed() on:click=move |_| discard()>"Discard"</button>
            </div>
        </section>
    }
    .into_any()
}
