// All that the Rust UI sees of OpenLayers, uPlot and three.js. Its mirror is frontend/src/bridge.rs.
export { CoveragePlot } from "./coverage-plot";
export { filesInFolders } from "./folders";
export { MapView } from "./map";
export { Plot } from "./plot";
export { ReliefView } from "./relief/door";
export { reveal } from "./reveal";
export { SurprisePlot } from "./surprise-plot";
