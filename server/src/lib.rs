//! A web ground control station for marine survey robots.
