//! `leadline-agent check`: each device with its live readings. The motors are kept off.

use std::{
    io::{IsTerminal, Write},
    thread,
    time::{Duration, Instant},
};

use crate::drivers::{Device, Driver, Helm, Readings};
use crate::runtime::time_of_day_ms;

const STEP: Duration = Duration::from_millis(100);
const STEPS_BETWEEN_TABLES: u32 = 5;
const CLEAR_SCREEN: &str = "\x1b[H\x1b[J";

/// Listens for `duration`, or for ever. `others` gives the devices that are not the driver's. Returns those at fault.
pub fn check(
    mut driver: Box<dyn Driver>,
    mut others: impl FnMut() -> Vec<Device>,
    duration: Option<Duration>,
) -> std::io::Result<Vec<String>> {
    let (began, mut output, mut steps) = (Instant::now(), std::io::stdout(), 0_u32);
    loop {
        let mut sensed = driver.step(time_of_day_ms(), STEP.as_secs_f64(), Helm::MotorsOff);
        sensed.devices.extend(others());
        let is_over = duration.is_some_and(|duration| began.elapsed() >= duration);
        if is_over || (steps.is_multiple_of(STEPS_BETWEEN_TABLES) && duration.is_none()) {
            let clear = if duration.is_none() && output.is_terminal() { CLEAR_SCREEN } else { "" };
            writeln!(output, "{clear}{}", table(&sensed.devices, &sensed.readings))?;
        }
        if is_over {
            return Ok(sensed.devices.into_iter().filter(|it| it.fault.is_some()).map(|it| it.name).collect());
        }
        steps += 1;
        thread::sleep((STEP * steps).saturating_sub(began.elapsed()));
    }
}

fn table(devices: &[Device], readings: &Readings) -> String {
    let width = devices.iter().map(|device| device.name.chars().count()).max().unwrap_or(0);
    let rows = devices.iter().map(|Device { name, fault, reading, .. }| match fault {
        None => format!("{name:width$}  ok     {reading}\n"),
        Some(fault) => format!("{name:width$}  FAULT  {fault}\n"),
    });
    let figure =
        |value: Option<f64>, unit: &str| value.map_or("unknown".to_owned(), |value| format!("{value:.1}{unit}"));
    format!(
        "{}Together: position {}, heading {}, speed {}, seabed {}, battery {}.",
        rows.collect::<String>(),
        readings.position.map_or("unknown".to_owned(), |at| format!("{:.7} {:.7}", at.lat, at.lon)),
        figure(readings.heading_deg, "°"),
        figure(readings.velocity_m_s.map(|velocity| velocity.norm()), " m/s"),
        figure(readings.altitude_m, " m"),
        figure(readings.battery_pct, "%"),
    )
}
