//! An extended Kalman filter for position, velocity, heading and rate of turn.

use leadline_planning::{
    Point, Vector,
    geodesy::{LocalFrame, heading_vector},
};
use leadline_protocol::LatLon;
use nalgebra::{Matrix6, Vector6};

// The state is in metres, seconds and radians clockwise from north.
const EAST: usize = 0;
const NORTH: usize = 1;
const EASTWARD: usize = 2;
const NORTHWARD: usize = 3;
const HEADING: usize = 4;
const TURNING: usize = 5;

/// How much the velocity and the rate of turn may change in a second, for all that the filter knows.
const SURGE_M_S: f64 = 0.4;
const SWING_DEG_S: f64 = 20.0;
const COMPASS_ERROR_DEG: f64 = 2.0;
const GPS_SPEED_ERROR_M_S: f64 = 0.15;
/// A DVL's own figure leaves out its mounting and the hull's rocking.
const LEAST_DVL_ERROR_M_S: f64 = 0.02;
/// A reading that is this many standard deviations out is doubted.
const GATE: f64 = 6.0;
/// If every reading has been doubted for this long, it is the estimate that was wrong.
const DOUBT_S: f64 = 1.5;
/// An estimate stands for this long after the last reading of it.
const FRESH_S: f64 = 3.0;

/// When a kind of reading was last believed.
#[derive(Clone, Copy)]
struct Age {
    believed_s: f64,
    doubted_s: Option<f64>,
}

impl Age {
    const NEVER: Self = Self { believed_s: f64::INFINITY, doubted_s: None };
    const NOW: Self = Self { believed_s: 0.0, doubted_s: None };

    fn is_fresh(self) -> bool {
        self.believed_s < FRESH_S
    }

    /// Whether a reading that the estimate cannot explain is to replace it.
    fn gives_in(&mut self) -> bool {
        *self.doubted_s.get_or_insert(0.0) >= DOUBT_S || !self.is_fresh()
    }
}

pub struct Fusion {
    state: Vector6<f64>,
    covariance: Matrix6<f64>,
    /// Centred on the first position.
    frame: Option<LocalFrame>,
    fix: Age,
    compass: Age,
    bottom: Age,
    /// Whether the position has been carried on by a GPS or a DVL without a break.
    is_placed: bool,
}

fn unit(index: usize) -> Vector6<f64> {
    Vector6::ith(index, 1.0)
}

impl Default for Fusion {
    fn default() -> Self {
        let [fix, compass, bottom] = [Age::NEVER; 3];
        Self {
            state: Vector6::zeros(),
            covariance: Matrix6::identity(),
            frame: None,
            fix,
            compass,
            bottom,
            is_placed: false,
        }
    }
}

impl Fusion {
    /// The velocity turns with the hull, which keeps a slow GPS from cutting corners.
    pub fn advance(&mut self, step_s: f64) {
        for age in [&mut self.fix, &mut self.compass, &mut self.bottom] {
            (age.believed_s, age.doubted_s) =
                (age.believed_s + step_s, age.doubted_s.map(|doubted_s| doubted_s + step_s));
        }
        self.is_placed &= self.fix.is_fresh() || self.has_bottom_lock();
        if !self.compass.is_fresh() {
            self.restart(TURNING, 0.0, SWING_DEG_S.to_radians());
        }
        let (sine, cosine) = (self.state[TURNING] * step_s).sin_cos();
        let mut motion = Matrix6::identity();
        motion.fixed_view_mut::<2, 2>(EASTWARD, EASTWARD).copy_from_slice(&[cosine, -sine, sine, cosine]);
        let mut noise = Matrix6::zeros();
        let swing = SWING_DEG_S.to_radians();
        for (place, rate, change) in
            [(EAST, EASTWARD, SURGE_M_S), (NORTH, NORTHWARD, SURGE_M_S), (HEADING, TURNING, swing)]
        {
            let variance = change * change * step_s;
            motion[(place, rate)] = step_s;
            (noise[(place, place)], noise[(rate, rate)]) = (variance * step_s * step_s / 3.0, variance);
            (noise[(place, rate)], noise[(rate, place)]) = (variance * step_s / 2.0, variance * step_s / 2.0);
        }
        self.state = motion * self.state;
        (motion[(EASTWARD, TURNING)], motion[(NORTHWARD, TURNING)]) =
            (self.state[NORTHWARD] * step_s, -self.state[EASTWARD] * step_s);
        self.covariance = motion * self.covariance * motion.transpose() + noise;
    }

    fn is_plausible(&self, slope: Vector6<f64>, surprise: f64, error: f64) -> bool {
        surprise * surprise <= GATE * GATE * (slope.dot(&(self.covariance * slope)) + error * error)
    }

    fn update(&mut self, slope: Vector6<f64>, surprise: f64, error: f64) {
        let spread = self.covariance * slope;
        let variance = slope.dot(&spread) + error * error;
        self.state += spread * (surprise / variance);
        self.covariance -= spread * spread.transpose() / variance;
    }

    fn restart(&mut self, index: usize, value: f64, error: f64) {
        self.covariance.row_mut(index).fill(0.0);
        self.covariance.column_mut(index).fill(0.0);
        (self.state[index], self.covariance[(index, index)]) = (value, error * error);
    }

    pub fn take_position(&mut self, position: LatLon, error_m: f64) {
        let at = self.frame.get_or_insert_with(|| LocalFrame::new(position)).to_local(position);
        let axes = [(EAST, at.x), (NORTH, at.y)];
        if self.is_placed
            && axes.iter().all(|&(axis, read)| self.is_plausible(unit(axis), read - self.state[axis], error_m))
        {
            axes.into_iter().for_each(|(axis, read)| self.update(unit(axis), read - self.state[axis], error_m));
        } else if self.fix.gives_in() {
            axes.into_iter().for_each(|(axis, read)| self.restart(axis, read, error_m));
            if !self.has_bottom_lock() {
                [EASTWARD, NORTHWARD].into_iter().for_each(|axis| self.restart(axis, 0.0, 2.0));
            }
        } else {
            return;
        }
        (self.fix, self.is_placed) = (Age::NOW, true);
    }

    /// From a GPS, east and north.
    pub fn take_velocity(&mut self, velocity_m_s: Vector) {
        for (axis, read) in [(EASTWARD, velocity_m_s.x), (NORTHWARD, velocity_m_s.y)] {
            if self.is_plausible(unit(axis), read - self.state[axis], GPS_SPEED_ERROR_M_S) {
                self.update(unit(axis), read - self.state[axis], GPS_SPEED_ERROR_M_S);
            }
        }
    }

    pub fn take_heading(&mut self, heading_deg: f64) {
        let error = COMPASS_ERROR_DEG.to_radians();
        let surprise =
            ((heading_deg - self.state[HEADING].to_degrees() + 180.0).rem_euclid(360.0) - 180.0).to_radians();
        if self.compass.is_fresh() && self.is_plausible(unit(HEADING), surprise, error) {
            self.update(unit(HEADING), surprise, error);
        } else if self.compass.gives_in() {
            self.restart(HEADING, heading_deg.to_radians(), error);
        } else {
            return;
        }
        self.compass = Age::NOW;
    }

    /// From a DVL, ahead and to starboard. It is of no use without a heading.
    pub fn take_bottom_velocity(&mut self, velocity_m_s: [f64; 2], error_m_s: f64) {
        let error_m_s = error_m_s.max(LEAST_DVL_ERROR_M_S);
        for (side_deg, read) in [0.0, 90.0].into_iter().zip(velocity_m_s) {
            let Some(heading_deg) = self.heading_deg() else { return };
            let [along, across] = [0.0, 90.0].map(|turn_deg| heading_vector(heading_deg + side_deg + turn_deg));
            let slope = Vector6::new(0.0, 0.0, along.x, along.y, across.dot(&self.velocity()), 0.0);
            let surprise = read - along.dot(&self.velocity());
            if !self.is_plausible(slope, surprise, error_m_s) {
                return;
            }
            self.update(slope, surprise, error_m_s);
        }
        self.bottom = Age::NOW;
    }

    fn velocity(&self) -> Vector {
        Vector::new(self.state[EASTWARD], self.state[NORTHWARD])
    }

    pub fn has_fix(&self) -> bool {
        self.fix.is_fresh()
    }

    pub fn has_bottom_lock(&self) -> bool {
        self.bottom.is_fresh()
    }

    pub fn position(&self) -> Option<LatLon> {
        Some(self.frame.filter(|_| self.is_placed)?.to_lat_lon(Point::new(self.state[EAST], self.state[NORTH])))
    }

    pub fn velocity_m_s(&self) -> Option<Vector> {
        (self.has_fix() || self.has_bottom_lock()).then(|| self.velocity())
    }

    pub fn heading_deg(&self) -> Option<f64> {
        self.compass.is_fresh().then(|| self.state[HEADING].to_degrees().rem_euclid(360.0))
    }

    pub fn turn_rate_deg_s(&self) -> Option<f64> {
        self.compass.is_fresh().then(|| self.state[TURNING].to_degrees())
    }
}
