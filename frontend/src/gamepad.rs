//! The browser's gamepads.

use js_sys::Array;
use wasm_bindgen::prelude::*;

/// B or ○ in the standard layout.
const STOP_BUTTON: u32 = 1;

#[wasm_bindgen]
extern "C" {
    /// Throws where the browser keeps gamepads from the page.
    #[wasm_bindgen(catch, js_namespace = navigator, js_name = getGamepads)]
    fn gamepads() -> Result<Array, JsValue>;

    pub type Gamepad;
    #[wasm_bindgen(method, getter)]
    pub fn axes(this: &Gamepad) -> Vec<f64>;
    #[wasm_bindgen(method, getter)]
    fn mapping(this: &Gamepad) -> String;
    #[wasm_bindgen(method, getter)]
    fn buttons(this: &Gamepad) -> Array;

    type Button;
    #[wasm_bindgen(method, getter)]
    fn pressed(this: &Button) -> bool;
}

impl Gamepad {
    /// The first with the standard layout. On any other, nobody knows which axis is which.
    pub fn first() -> Option<Self> {
        let connected = gamepads().ok()?.into_iter().filter(JsValue::is_object);
        connected.map(JsCast::unchecked_into::<Self>).find(|pad| pad.mapping() == "standard")
    }

    pub fn asks_to_stop(&self) -> bool {
        let button = self.buttons().get(STOP_BUTTON);
        button.is_object() && button.unchecked_into::<Button>().pressed()
    }
}
