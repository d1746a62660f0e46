//! The numbers, letters and separators in a typed position.

use super::{Axis, PositionError};

const MAX_CHARACTERS: usize = 200;

#[derive(Clone, Copy)]
pub enum Token {
    Number(Number),
    /// A hemisphere, and whether it is the negative one.
    Letter(Axis, bool),
    Label(Axis),
    Separator,
}

#[derive(Clone, Copy)]
pub struct Number {
    pub size: f64,
    /// `None` without a sign.
    pub is_negative: Option<bool>,
    pub whole_digits: usize,
    pub has_fraction: bool,
    /// 0 if it is marked as degrees, 1 as minutes and 2 as seconds.
    pub unit: Option<usize>,
}

pub fn read(text: &str) -> Result<Vec<Token>, PositionError> {
    let text: Vec<char> = text.trim().chars().take(MAX_CHARACTERS + 1).map(plain).collect();
    if text.len() > MAX_CHARACTERS {
        return Err(PositionError::TooLong);
    }
    // Where there is a decimal point, commas can only separate.
    let has_point = text.windows(2).any(|pair| pair[0] == '.' && pair[1].is_ascii_digit());
    let mut reader = Reader { text: &text, at: 0, decimal_mark: if has_point { '.' } else { ',' } };
    let (mut tokens, mut spells_units) = (Vec::new(), false);
    while let Some(next) = reader.peek(0) {
        let follows_whole = matches!(tokens.last(), Some(Token::Number(Number { has_fraction: false, .. })))
            && text[reader.at - 1].is_ascii_digit();
        let unit = match next {
            // As in 43-30.5N.
            '-' if follows_whole && reader.is_digit(1) => reader.skip(1, None),
            '0'..='9' | '-' | '+' => {
                tokens.push(Token::Number(reader.number()?));
                None
            }
            '°' => reader.skip(1, Some(0)),
            '\'' if reader.peek(1) == Some('\'') => reader.skip(2, Some(2)),
            '\'' => reader.skip(1, Some(1)),
            '"' => reader.skip(1, Some(2)),
            ',' | ';' | '/' | '|' | '\t' | '\n' => {
                tokens.push(Token::Separator);
                reader.skip(1, None)
            }
            '.' if !reader.is_digit(1) => reader.skip(1, None),
            ' ' | ':' | '=' | '(' | ')' | '[' | ']' => reader.skip(1, None),
            _ => {
                let word = reader.word();
                // In 43d30m15s the s is not south.
                let is_third = matches!(
                    tokens[..],
                    [.., Token::Number(Number { unit: Some(1), .. }), Token::Number(Number { unit: None, .. })]
                );
                match word.to_ascii_lowercase().as_str() {
                    "d" | "deg" | "degrees" => Some(0),
                    "m" | "min" | "minutes" => {
                        spells_units = true;
                        Some(1)
                    }
                    "sec" | "seconds" => Some(2),
                    "s" if spells_units && is_third && word == "s" => Some(2),
                    name => {
                        tokens.push(named(name).ok_or(PositionError::Unknown(word))?);
                        None
                    }
                }
            }
        };
        if unit.is_some() {
            let Some(Token::Number(number @ Number { unit: None, .. })) = tokens.last_mut() else {
                return Err(PositionError::Parts);
            };
            number.unit = unit;
            // Charts put the mark before the decimals, as in 43°30'.5N.
            if !number.has_fraction && reader.peek(0) == Some('.') {
                reader.add_fraction(number);
            }
        }
    }
    Ok(tokens)
}

fn named(word: &str) -> Option<Token> {
    Some(match word {
        "n" | "north" => Token::Letter(Axis::Latitude, false),
        "s" | "south" => Token::Letter(Axis::Latitude, true),
        "e" | "east" => Token::Letter(Axis::Longitude, false),
        "w" | "west" => Token::Letter(Axis::Longitude, true),
        "lat" | "latitude" => Token::Label(Axis::Latitude),
        "lon" | "long" | "lng" | "longitude" => Token::Label(Axis::Longitude),
        _ => return None,
    })
}

/// Undoes what word processors and web pages do to marks.
fn plain(character: char) -> char {
    match character {
        'º' | '˚' | '⁰' | '*' | '^' => '°',
        '′' | '’' | '‘' | '´' | '`' | 'ʹ' | 'ʼ' => '\'',
        '″' | '”' | '“' | 'ʺ' | '˝' => '"',
        '\u{2212}' | '\u{2010}'..='\u{2014}' => '-',
        '\r' | '\u{a0}' | '\u{2000}'..='\u{200f}' | '\u{202a}'..='\u{202f}' | '\u{feff}' => ' ',
        other => other,
    }
}

struct Reader<'a> {
    text: &'a [char],
    at: usize,
    decimal_mark: char,
}

impl Reader<'_> {
    fn peek(&self, ahead: usize) -> Option<char> {
        self.text.get(self.at + ahead).copied()
    }

    fn is_digit(&self, ahead: usize) -> bool {
        self.peek(ahead).is_some_and(|next| next.is_ascii_digit())
    }

    /// Passes over a mark that stands for `unit`.
    fn skip(&mut self, count: usize, unit: Option<usize>) -> Option<usize> {
        self.at += count;
        unit
    }

    fn run(&mut self, belongs: fn(&char) -> bool) -> String {
        let run: String = self.text[self.at..].iter().copied().take_while(belongs).collect();
        self.at += run.chars().count();
        run
    }

    /// Or the one character that is no letter.
    fn word(&mut self) -> String {
        let mut word = self.run(char::is_ascii_alphabetic);
        if word.is_empty() {
            word.extend(self.peek(0));
            self.at += 1;
        }
        word
    }

    fn number(&mut self) -> Result<Number, PositionError> {
        let sign = self.peek(0).filter(|sign| !sign.is_ascii_digit());
        self.at += usize::from(sign.is_some());
        let whole = self.run(char::is_ascii_digit);
        let size = whole.parse().map_err(|_| PositionError::Unknown(sign.into_iter().collect()))?;
        let is_negative = sign.map(|sign| sign == '-');
        let mut number = Number { size, is_negative, whole_digits: whole.len(), has_fraction: false, unit: None };
        self.add_fraction(&mut number);
        if self.peek(0) == Some(self.decimal_mark) && self.is_digit(1) {
            return Err(PositionError::Ambiguous);
        }
        Ok(number)
    }

    fn add_fraction(&mut self, number: &mut Number) {
        if self.peek(0) == Some(self.decimal_mark) && self.is_digit(1) {
            self.at += 1;
            let text = format!("{}.{}", number.size, self.run(char::is_ascii_digit));
            (number.size, number.has_fraction) = (text.parse().unwrap_or(number.size), true);
        }
    }
}
