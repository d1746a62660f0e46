//! Parsers for the values of flags.

fn number(text: &str) -> Option<f64> {
    text.trim().parse().ok().filter(|number: &f64| number.is_finite())
}

pub fn positive(text: &str) -> Result<f64, &'static str> {
    number(text).filter(|number| *number > 0.0).ok_or("give a number above zero")
}

pub fn signed(text: &str) -> Result<f64, &'static str> {
    number(text).ok_or("give a number")
}

pub fn pair(text: &str) -> Result<[f64; 2], &'static str> {
    let numbers = text.split_once(',').and_then(|(first, second)| Some([number(first)?, number(second)?]));
    numbers.ok_or("give two numbers with a comma between them, such as 0.3,-0.1")
}
