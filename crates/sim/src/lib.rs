//! A simulated sea, seabed, hulls and sensors.
