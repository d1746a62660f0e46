//! The keys that drive, and all the ways in which a page can miss their release.

use leptos::{ev, prelude::*};
use wasm_bindgen::prelude::*;
use web_sys::KeyboardEvent;

use crate::{
    browser,
    model::stick::Control,
    state::driving::{Driving, Grip},
};

/// The listeners live as long as the page, so their handles are not kept.
pub fn listen(driving: Driving) {
    // On the way down to the focused element, or the arrows would pan the map too.
    let on_key = Closure::<dyn Fn(KeyboardEvent)>::new(move |event| untrack(|| press(driving, &event)));
    let _ = window().add_event_listener_with_callback_and_bool("keydown", on_key.into_js_value().unchecked_ref(), true);
    let _ = window_event_listener(ev::keyup, move |event| driving.let_go(&Grip::Key(event.code())));
    for name in ["blur", "visibilitychange", "pagehide", "contextmenu"] {
        let _ = window_event_listener_untyped(name, move |_| driving.let_go_of_all());
    }
}

fn press(driving: Driving, event: &KeyboardEvent) {
    // An open sheet has its own use for the arrows.
    if !driving.is_on.get() || browser::focus_is_in(browser::FIELDS) || browser::focus_is_in(".sheet") {
        return;
    }
    // macOS reports no release of a key while Command is down.
    if event.ctrl_key() || event.meta_key() || event.alt_key() {
        return driving.let_go_of_all();
    }
    // Shift+S is the emergency stop.
    let Some(control) = Control::of_key(&event.code()).filter(|_| !event.shift_key()) else { return };
    event.prevent_default();
    event.stop_propagation();
    if !event.repeat() {
        driving.hold(Grip::Key(event.code()), control);
    }
}
