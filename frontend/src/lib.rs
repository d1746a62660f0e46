//! The Leadline browser UI. It knows the station only through the public API.
//!
//! `api` talks to the station, `state` holds what is known as signals, `components` show it, and `map` feeds it through
//! `bridge` to OpenLayers. [`model`] is the logic that needs no browser.

pub mod model;

#[cfg(target_arch = "wasm32")]
mod api;
#[cfg(target_arch = "wasm32")]
mod bridge;
#[cfg(target_arch = "wasm32")]
mod browser;
#[cfg(target_arch = "wasm32")]
mod components;
#[cfg(target_arch = "wasm32")]
mod gamepad;
#[cfg(target_arch = "wasm32")]
mod map;
#[cfg(target_arch = "wasm32")]
mod state;

#[cfg(target_arch = "wasm32")]
#[wasm_bindgen::prelude::wasm_bindgen(start)]
fn start() {
    std::panic::set_hook(Box::new(browser::report_panic));
    leptos::mount::mount_to_body(components::Shell);
}
