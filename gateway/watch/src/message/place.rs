//! Where a message says that a unit or an incident is: in words, and as coordinates.

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use crate::fields::{Fields, squashed, text};

const LATITUDES: [&str; 2] = ["latitude", "lat"];
const LONGITUDES: [&str; 4] = ["longitude", "lon", "lng", "long"];
const ADDRESSES: [&str; 2] = ["address", "text"];
const A_PAIR: &str = "must be a latitude from -90 to 90 with a longitude from -180 to 180, in \
                      degrees, and not both 0";

/// Degrees of WGS 84.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Position {
    pub latitude: f64,
    pub longitude: f64,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Place {
    pub location: Option<String>,
    pub position: Option<Position>,
}

impl Place {
    /// It never fails: what is malformed is named, and done without.
    pub fn read(fields: &mut Fields) -> Self {
        Self::read_beside(fields, false)
    }

    /// `has_location` if the caller has read that field already.
    pub fn read_beside(fields: &mut Fields, has_location: bool) -> Self {
        let given = (!has_location).then(|| fields.if_valid("location", Self::of_location));
        let mut place = given.flatten().unwrap_or_default();
        let named = fields.if_valid("coordinates", Position::of_value);
        place.position = Position::of_fields(fields).or(named).or(place.position);
        place
    }

    fn of_location(value: &Value) -> Result<Self, String> {
        let Some(object) = value.as_object() else {
            return Ok(Self { location: Some(text(value)?), position: None });
        };
        let address = member(object, &ADDRESSES).and_then(|address| text(address).ok());
        let location = address.filter(|address| !address.is_empty());
        match (location, Position::of_value(value).ok()) {
            (None, None) => {
                Err("must be text, or have an `address`, or `latitude` and `longitude`".into())
            }
            (location, position) => Ok(Self { location, position }),
        }
    }
}

impl Position {
    /// A receiver with no fix reports 0, 0.
    fn new(latitude: &Value, longitude: &Value) -> Option<Self> {
        let degrees = |value: &Value| {
            value.as_f64().or_else(|| value.as_str()?.trim().replace(',', ".").parse().ok())
        };
        let (latitude, longitude): (f64, f64) = (degrees(latitude)?, degrees(longitude)?);
        let is_sound = latitude.abs() <= 90.0 && longitude.abs() <= 180.0;
        (is_sound && (latitude, longitude) != (0.0, 0.0)).then_some(Self { latitude, longitude })
    }

    fn of_fields(fields: &mut Fields) -> Option<Self> {
        let mut first = |names: &[&'static str]| {
            names.iter().find_map(|&name| Some((name, fields.given(name)?)))
        };
        let (latitude, longitude) = (first(&LATITUDES), first(&LONGITUDES));
        let position = latitude.zip(longitude).and_then(|((_, y), (_, x))| Self::new(y, x));
        for (name, _) in latitude.into_iter().chain(longitude).filter(|_| position.is_none()) {
            fields.set_aside(name, A_PAIR.into());
        }
        position
    }

    /// A bare list is not taken, since systems differ on which of the two comes first.
    fn of_value(value: &Value) -> Result<Self, String> {
        let position = match value {
            Value::String(text) => (text.split_once(','))
                .and_then(|(latitude, longitude)| Self::new(&latitude.into(), &longitude.into())),
            Value::Object(_) if value["type"] == "Point" => {
                Self::new(&value["coordinates"][1], &value["coordinates"][0])
            }
            Value::Object(object) => (member(object, &LATITUDES).zip(member(object, &LONGITUDES)))
                .and_then(|(latitude, longitude)| Self::new(latitude, longitude)),
            _ => return Err("must name its `latitude` and `longitude`".into()),
        };
        position.ok_or_else(|| A_PAIR.into())
    }
}

impl std::fmt::Display for Position {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "{:.5}, {:.5}", self.latitude, self.longitude)
    }
}

fn member<'a>(object: &'a Map<String, Value>, names: &[&str]) -> Option<&'a Value> {
    object.iter().find(|(name, _)| names.contains(&&*squashed(name))).map(|(_, value)| value)
}
