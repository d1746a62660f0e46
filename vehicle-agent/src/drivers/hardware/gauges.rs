//! The latest of each reading, for as long as it can be believed.

const STALE_S: f64 = 5.0;

#[derive(Default)]
pub struct Gauge<T = f64> {
    /// With its age.
    latest: Option<(T, f64)>,
}

impl<T: Copy> Gauge<T> {
    /// `None` leaves it as it is.
    pub fn note(&mut self, reading: Option<T>) {
        self.latest = reading.map(|reading| (reading, 0.0)).or(self.latest);
    }

    pub fn age(&mut self, step_s: f64) {
        self.latest =
            self.latest.map(|(reading, age_s)| (reading, age_s + step_s)).filter(|(_, age_s)| *age_s < STALE_S);
    }

    pub fn get(&self) -> Option<T> {
        self.latest.map(|(reading, _)| reading)
    }
}

/// Those of one sensor.
#[derive(Default)]
pub struct Gauges {
    pub position: Gauge<leadline_protocol::LatLon>,
    pub speed_m_s: Gauge,
    pub heading_deg: Gauge,
    pub pitch_deg: Gauge,
    pub roll_deg: Gauge,
    pub altitude_m: Gauge,
    pub volts: Gauge,
}

impl Gauges {
    fn figures(&mut self) -> [(&'static str, &mut Gauge, &'static str); 6] {
        [
            ("speed", &mut self.speed_m_s, " m/s"),
            ("heading", &mut self.heading_deg, "°"),
            ("pitch", &mut self.pitch_deg, "°"),
            ("roll", &mut self.roll_deg, "°"),
            ("seabed", &mut self.altitude_m, " m"),
            ("battery", &mut self.volts, " V"),
        ]
    }

    pub fn age(&mut self, step_s: f64) {
        self.position.age(step_s);
        self.figures().into_iter().for_each(|(_, gauge, _)| gauge.age(step_s));
    }

    /// Empty if there are none.
    pub fn in_words(&mut self) -> String {
        let position = self.position.get().map(|at| format!("{:.7} {:.7}", at.lat, at.lon));
        let figures = self.figures().map(|(name, gauge, unit)| Some(format!("{name} {:.2}{unit}", gauge.get()?)));
        position.into_iter().chain(figures.into_iter().flatten()).collect::<Vec<_>>().join(", ")
    }
}
