//! The Leadline browser UI.
