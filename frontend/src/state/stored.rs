//! Signals that outlive a reload.

use leptos::prelude::*;
use serde::{Serialize, de::DeserializeOwned};

pub fn load<T: DeserializeOwned>(name: &str) -> Option<T> {
    let text = window().local_storage().ok()??.get_item(&format!("leadline.{name}")).ok()??;
    serde_json::from_str(&text).ok()
}

/// Whether it was saved. Storage may be full or switched off.
pub fn save(name: &str, value: &impl Serialize) -> bool {
    let (Ok(Some(storage)), Ok(text)) = (window().local_storage(), serde_json::to_string(value)) else { return false };
    storage.set_item(&format!("leadline.{name}"), &text).is_ok()
}

pub fn stored<T: Serialize + DeserializeOwned + Send + Sync + 'static>(name: &'static str, default: T) -> RwSignal<T> {
    let signal = RwSignal::new(load(name).unwrap_or(default));
    Effect::new(move || {
        save(name, &*signal.read());
    });
    signal
}
