// All that the Rust UI sees of OpenLayers and uPlot. Its mirror is frontend/src/bridge.rs.
export { MapView } from "./map";
export { Plot } from "./plot";
