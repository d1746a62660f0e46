use leadline_protocol::safety::Stick;
use leptos::{html::Div, prelude::*};
use web_sys::PointerEvent;

use super::icon::*;
use crate::{
    model::{format, stick::Control},
    state::{App, driving::Grip},
};

const POWERS: [f64; 3] = [0.25, 0.5, 1.0];

/// The controls, with the turn under one thumb and the thrust under the other. They light up for keys and gamepad too.
#[component]
pub fn DrivePad() -> impl IntoView {
    let driving = App::get().driving;
    let freedoms = Memo::new(move |_| driving.freedoms());
    let button = move |control: Control| {
        let (label, key, path, push) = look(control);
        let let_go = move |event: PointerEvent| driving.let_go(&Grip::Pointer(event.pointer_id()));
        let hold = move |event: PointerEvent| {
            if event.button() == 0 {
                // A touch takes the focus from a field only when it ends.
                let _ = event_target::<web_sys::HtmlElement>(&event).focus();
                driving.hold(Grip::Pointer(event.pointer_id()), control);
            }
        };
        view! {
            <button
                aria-label=label
                title=label
                tabindex="-1"
                class:primary=move || { push(driving.stick.get()) > 0.0 }
                on:pointerdown=hold
                on:pointerup=let_go
                on:pointerleave=let_go
                on:pointercancel=let_go
                // A long touch would open the menu.
                on:contextmenu=|event| {
                    event.prevent_default();
                    event.stop_propagation();
                }
            >
                {icon(path)}
                <kbd>{key}</kbd>
            </button>
        }
        .into_any()
    };
    let powers = POWERS.map(|power| {
        let is_chosen = move || (driving.power.get() == power).to_string();
        view! {
            <button aria-pressed=is_chosen on:click=move |_| driving.power.set(power)>{format!("{}%", power * 100.0)}</button>
        }
    });
    let help = Memo::new(move |_| match driving.failure.get() {
        _ if driving.is_distracted.get() => ("warning", "No thrust. Click here to take the controls.".to_owned()),
        Some(cause) => ("alarm", format::sentence(Some(cause))),
        None if driving.has_gamepad.get() => ("", "Gamepad ready. Its B button is the emergency stop.".to_owned()),
        None => ("", "Hold a button, its key or an arrow key, or use a gamepad.".to_owned()),
    });
    // The keys must not stay with a field that was last typed in.
    let pad = NodeRef::<Div>::new();
    pad.on_load(|pad| drop(pad.focus()));
    view! {
        <div class="drive-pad" role="group" aria-label="Driving by hand" tabindex="-1" node_ref=pad>
            <div class="row keys">
                {[Control::Port, Control::Starboard].map(button)}
                {move || freedoms.get().0.then(|| [Control::SlidePort, Control::SlideStarboard].map(button))}
            </div>
            <p class=move || format!("help {}", help.get().0) role="status">{move || help.get().1}</p>
            <div class="row power" role="group" aria-label="Power">"Power" {powers}</div>
            <div class="row keys">
                {move || freedoms.get().1.then(|| [Control::Down, Control::Up].map(button))}
                {[Control::Astern, Control::Ahead].map(button)}
            </div>
        </div>
    }
    .into_any()
}

/// A control's name, key and icon, and how far a stick pushes its way.
fn look(control: Control) -> (&'static str, &'static str, &'static str, fn(Stick) -> f64) {
    match control {
        Control::Ahead => ("Ahead", "W", AHEAD, |stick| stick.ahead),
        Control::Astern => ("Astern", "S", ASTERN, |stick| -stick.ahead),
        Control::Port => ("Turn to port", "A", TURN_PORT, |stick| -stick.turn),
        Control::Starboard => ("Turn to starboard", "D", TURN_STARBOARD, |stick| stick.turn),
        Control::SlidePort => ("Slide to port", "Q", BACK, |stick| -stick.sideways),
        Control::SlideStarboard => ("Slide to starboard", "E", FORWARD, |stick| stick.sideways),
        Control::Up => ("Rise", "R", UPLOAD, |stick| -stick.down),
        Control::Down => ("Dive", "F", DOWNLOAD, |stick| stick.down),
    }
}
