//! Line icons on a grid of 24.

use leptos::prelude::*;

pub const AHEAD: &str = "M12 20V4m-6 6 6-6 6 6";
pub const ALERT: &str = "M12 3 2 20h20zM12 10v4M12 17v.5";
pub const ASTERN: &str = "M12 4v16m-6-6 6 6 6-6";
pub const AXES: &str = "M4 3v17h17M8 16l4-7 4 4 4-7";
pub const BACK: &str = "m15 5-7 7 7 7";
pub const BIN: &str = "M4 7h16M9 7V4h6v3M6 7l1 13h10l1-13M10 11v5M14 11v5";
pub const BOOK: &str = "M4 6h1M9 6h11M4 12h1M9 12h11M4 18h1M9 18h11";
pub const CELLS: &str = "M3 4h18v16H3zM9 4v16M15 4v16M9 12h6";
pub const CHART: &str = "M2 12h4l3-8 5 16 3-8h5";
pub const CHECK: &str = "m4 12 5 6L20 6";
pub const CIRCLE: &str = "M3 12a9 9 0 1 0 18 0 9 9 0 1 0-18 0M12 12h.1";
pub const CLOCK: &str = "M3 12a9 9 0 1 0 18 0 9 9 0 1 0-18 0M12 7v5l3 3";
pub const CODE: &str = "m7 7-5 5 5 5M17 7l5 5-5 5M14 4l-4 16";
pub const CROP: &str = "M6 2v16h16M2 6h16v16";
pub const CROSS: &str = "m6 6 12 12M18 6 6 18";
pub const CUBE: &str = "m12 3 8 4.5v9L12 21l-8-4.5v-9zM4 7.5l8 4.5 8-4.5M12 12v9";
pub const DOWNLOAD: &str = "M12 3v12m-5-5 5 5 5-5M4 20h16";
pub const ERASE: &str = "m9 20-6-6L13 4l8 8-8 8zM8 9l8 8M13 20h8";
pub const FIT: &str = "M4 9V4h5M15 4h5v5M20 15v5h-5M9 20H4v-5";
pub const FLEET: &str = "m12 2 3.5 9L12 9l-3.5 2zM5.5 12 9 21l-3.5-2L2 21zM18.5 12l3.5 9-3.5-2-3.5 2z";
pub const FOLLOW: &str = "m12 3 7 18-7-4-7 4z";
pub const FORWARD: &str = "m9 5 7 7-7 7";
pub const GALLERY: &str = "M7 3h14v13H7zM3 8v12h14M7 13l4-4 6 7M16.5 7.5h.1";
pub const GRID: &str = "M4 4h16v16H4zM4 12h16M12 4v16M4 10l6-6M14 20l6-6";
pub const HABITATS: &str = "M3 3h18v18H3zM3 11c4-3 7 2 9 1s1-6 4-9M12 12c2 3-1 6 1 9M13 16c3-2 5-3 8-2";
pub const HELM: &str = "M5 12a7 7 0 1 0 14 0 7 7 0 1 0-14 0M12 2v20M2 12h20M5 5l14 14M19 5 5 19";
pub const HOLE: &str = "M3 3h18v18H3zM9 9h6v6H9z";
pub const HOME: &str = "m3 11 9-8 9 8M6 9v11h12V9";
pub const KEEP_OUT: &str = "M3 3h18v18H3zM3 12l9-9M3 21 21 3M12 21l9-9";
pub const LAYERS: &str = "m12 3 9 5-9 5-9-5zM3 12l9 5 9-5M3 16l9 5 9-5";
pub const LIMITS: &str = "M5 4v16M19 4v16M8 12h8m-6-2-2 2 2 2M14 10l2 2-2 2";
pub const LINK: &str = "M3 18a3 3 0 1 0 6 0 3 3 0 1 0-6 0M15 6a3 3 0 1 0 6 0 3 3 0 1 0-6 0M8.2 15.8l7.6-7.6";
pub const LOCKED: &str = "M5 11h14v10H5zM8 11V7a4 4 0 0 1 8 0v4M12 15v2";
pub const MINUS: &str = "M5 12h14";
pub const MOON: &str = "M20 14A8.5 8.5 0 1 1 10 4a7 7 0 0 0 10 10";
pub const MOSAIC: &str = "M3 3h12v10H3zM15 8h6v10H9v-5M6 13v8h10v-3";
pub const OUTLINE: &str = "m4 8 9-5 8 7-4 11-11-2z";
pub const PAUSE: &str = "M8 5v14M16 5v14";
pub const PENCIL: &str = "m4 20 1-5L16 4l4 4L9 19zM14 6l4 4";
pub const PIN: &str = "M12 21c-4-4.5-7-8-7-11a7 7 0 0 1 14 0c0 3-3 6.5-7 11zM12 10h.1";
pub const PLAY: &str = "M7 4v16l13-8z";
pub const PLUS: &str = "M5 12h14M12 5v14";
pub const RADIO: &str =
    "M12 11v10M8.5 6.5a5 5 0 0 0 0 7M15.5 6.5a5 5 0 0 1 0 7M5 3.5a9.5 9.5 0 0 0 0 13M19 3.5a9.5 9.5 0 0 1 0 13";
pub const REDO: &str = "m16 4 5 5-5 5M21 9H9a5 5 0 0 0 0 11h4";
pub const RESUME: &str = "M5 5v14M10 5v14l11-7z";
pub const ROUTE: &str = "M4 20V8a4 4 0 0 1 8 0v8a4 4 0 0 0 8 0V4";
pub const RULER: &str = "M2 16 16 2l6 6L8 22zM7 11l2 2M11 7l3 3";
pub const SEARCH: &str = "M4 10a6 6 0 1 0 12 0 6 6 0 1 0-12 0M14.5 14.5 21 21";
pub const SEND: &str = "M21 3 3 10l8 3 3 8zM21 3 11 13";
pub const SHIELD: &str = "m12 3 8 3v6c0 4-3 7.5-8 9-5-1.5-8-5-8-9V6zM8.5 12l2.5 2.5 4.5-5";
pub const SKIP: &str =
    "M3 7V3h4M10 3h4M17 3h4v4M21 10v4M21 17v4h-4M14 21h-4M7 21H3v-4M3 14v-4M9 9h.1M15 9h.1M9 15h.1M15 15h.1";
pub const SQUARE: &str = "M6 6h12v12H6z";
pub const STOP: &str = "M8 3h8l5 5v8l-5 5H8l-5-5V8zM8 12h8";
pub const SUN: &str =
    "M8 12a4 4 0 1 0 8 0 4 4 0 1 0-8 0M12 2v2M12 20v2M2 12h2M20 12h2M5 5l1 1M18 18l1 1M5 19l1-1M18 6l1-1";
pub const SWITCH: &str = "M4 8h16m-4-4 4 4-4 4M20 16H4m4-4-4 4 4 4";
pub const TARGET: &str = "M5 12a7 7 0 1 0 14 0 7 7 0 1 0-14 0M12 2v6M12 16v6M2 12h6M16 12h6";
pub const TURN_PORT: &str = "M18 21v-6a6 6 0 0 0-6-6H4m5-5L4 9l5 5";
pub const TURN_STARBOARD: &str = "M6 21v-6a6 6 0 0 1 6-6h8m-5-5 5 5-5 5";
pub const UNDO: &str = "M8 4 3 9l5 5M3 9h12a5 5 0 0 1 0 11h-4";
pub const UNLOCKED: &str = "M2 11h14v10H2zM13 11V7a4 4 0 0 1 8 0v3";
pub const UPLOAD: &str = "M12 16V4M7 9l5-5 5 5M4 20h16";

pub fn icon(path: &'static str) -> AnyView {
    view! { <svg class="icon" viewBox="0 0 24 24" aria-hidden="true"><path d=path /></svg> }.into_any()
}
