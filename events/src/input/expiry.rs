use chrono::{
    DateTime, Datelike, Days, Months, NaiveDate, NaiveDateTime, NaiveTime, SubsecRound, TimeDelta, TimeZone,
};
use chrono_tz::Tz;

use super::{quoted, trim};
use crate::Time;

const ZONED_TIMES: &[&str] =
    &["%Y-%m-%dT%H:%M:%S%.f%#z", "%Y-%m-%dT%H:%M%#z", "%Y-%m-%d %H:%M:%S%.f %#z", "%Y-%m-%d %H:%M %#z"];
const LOCAL_TIMES: &[&str] =
    &["%Y-%m-%dT%H:%M:%S%.f", "%Y-%m-%dT%H:%M", "%Y-%m-%d %H:%M:%S%.f", "%Y-%m-%d %H:%M"];
const DATES: &[&str] =
    &["%Y-%m-%d", "%Y/%m/%d", "%Y.%m.%d", "%d.%m.%Y", "%d %B %Y", "%d-%B-%Y", "%B %d, %Y", "%B %d %Y"];

/// When something ends: a time, a date (the end of that day in `zone`), a phrase such as `+5 days`,
/// or `never`. It must lie ahead.
pub fn expiry(text: &str, now: Time, zone: Tz) -> Result<Option<Time>, String> {
    let lower = trim(text).to_lowercase();
    if matches!(lower.as_str(), "" | "never") {
        return Ok(None);
    }
    let today = now.with_timezone(&zone).date_naive();
    let end_of = |day: NaiveDate| start_of_day(day.succ_opt()?, zone);
    let time = match lower.as_str() {
        "today" => end_of(today),
        "tomorrow" => today.succ_opt().and_then(end_of),
        _ => match date(text)? {
            Some(day) => end_of(day),
            None => time(text, zone).or_else(|| after(&lower, now)),
        },
    };
    match time.filter(|time| time.year() < 10_000) {
        Some(time) if time > now => Ok(Some(time)),
        Some(time) => {
            Err(format!("{} is in the past", time.with_timezone(&zone).format("%Y-%m-%d %H:%M:%S %Z")))
        }
        None => Err(format!(
            "{} is not a time like 2030-06-30T17:00:00Z, a date like 2030-06-30 or a phrase like \"+5 days\"",
            quoted(text)
        )),
    }
}

/// A point in time, for a filter: a time, or a date (the start of that day in `zone`).
pub fn moment(text: &str, zone: Tz) -> Result<Time, String> {
    // A "+" that was not escaped in a query string arrives as a space.
    let repaired =
        || trim(text).rsplit_once(' ').and_then(|(at, offset)| time(&format!("{at}+{offset}"), zone));
    date(text)?
        .map_or_else(|| time(text, zone).or_else(repaired), |day| start_of_day(day, zone))
        .filter(|time| (1..10_000).contains(&time.year()))
        .ok_or_else(|| {
            format!("{} is not a time like 2030-06-30T17:00:00Z or a date like 2030-06-30", quoted(text))
        })
}

pub fn timezone(text: &str) -> Result<Tz, String> {
    Tz::from_str_insensitive(&trim(text).replace(' ', "_"))
        .map_err(|_| format!("{} is not a time zone like Europe/Berlin or UTC", quoted(text)))
}

fn date(text: &str) -> Result<Option<NaiveDate>, String> {
    let read =
        |format: &&str| NaiveDate::parse_from_str(trim(text), format).ok().filter(|day| day.year() >= 1000);
    match (read(&"%d/%m/%Y"), read(&"%m/%d/%Y")) {
        (Some(one), Some(other)) if one != other => {
            Err(format!("{} could be {one} or {other}; write it in one of those two ways", quoted(text)))
        }
        (one, other) => Ok(one.or(other).or_else(|| DATES.iter().find_map(read))),
    }
}

fn time(text: &str, zone: Tz) -> Option<Time> {
    let text = trim(text).to_uppercase().replace(" UTC", "Z");
    let zoned = ZONED_TIMES.iter().find_map(|format| DateTime::parse_from_str(&text, format).ok());
    let local = || LOCAL_TIMES.iter().find_map(|format| NaiveDateTime::parse_from_str(&text, format).ok());
    // Postgres keeps microseconds.
    zoned.map(|time| time.to_utc()).or_else(|| in_zone(local()?, zone)).map(|time| time.trunc_subsecs(6))
}

pub fn start_of_day(day: NaiveDate, zone: Tz) -> Option<Time> {
    in_zone(day.and_time(NaiveTime::MIN), zone)
}

/// A clock time that daylight saving skips means the hour after it.
fn in_zone(local: NaiveDateTime, zone: Tz) -> Option<Time> {
    let earliest = |local| zone.from_local_datetime(&local).earliest();
    earliest(local)
        .or_else(|| earliest(local.checked_add_signed(TimeDelta::hours(1))?))
        .map(|time| time.to_utc())
}

/// Reads `+5 days`, `in 2 weeks`, `36h` and `1 day 12 hours`.
fn after(phrase: &str, now: Time) -> Option<Time> {
    let mut rest = phrase.strip_prefix("in ").unwrap_or(phrase).trim_start_matches([' ', '+']);
    let mut time = None;
    while !rest.is_empty() {
        let (count, tail) = rest.split_at(rest.find(|c: char| !c.is_ascii_digit())?);
        let tail = tail.trim_start();
        let (unit, tail) = tail.split_at(tail.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(tail.len()));
        time = Some(add(time.unwrap_or(now), count.parse().ok()?, unit)?);
        rest = tail.trim_start_matches([' ', ',', '+']);
    }
    time
}

fn add(time: Time, count: u32, unit: &str) -> Option<Time> {
    let seconds = |each: i64| time.checked_add_signed(TimeDelta::try_seconds(each * i64::from(count))?);
    match unit.strip_suffix('s').filter(|singular| singular.len() > 1).unwrap_or(unit) {
        "s" | "sec" | "second" => seconds(1),
        "m" | "min" | "minute" => seconds(60),
        "h" | "hr" | "hour" => seconds(3600),
        "d" | "day" => time.checked_add_days(Days::new(count.into())),
        "w" | "wk" | "week" => time.checked_add_days(Days::new(7 * u64::from(count))),
        "mo" | "month" => time.checked_add_months(Months::new(count)),
        "y" | "yr" | "year" => time.checked_add_months(Months::new(count.checked_mul(12)?)),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use chrono_tz::{America, UTC};

    use super::*;
    use crate::testing::at;

    fn read(text: &str, zone: Tz) -> Result<Option<Time>, String> {
        expiry(text, at("2027-03-02T02:00:00Z"), zone)
    }

    #[test]
    fn a_date_lasts_to_the_end_of_that_day_in_the_owners_zone() {
        assert_eq!(read("2027-03-02", America::Chicago), Ok(Some(at("2027-03-03T06:00:00Z"))));
        assert_eq!(read("today", America::Chicago), Ok(Some(at("2027-03-02T06:00:00Z"))));
    }

    #[test]
    fn a_day_can_end_at_a_midnight_that_daylight_saving_skips() {
        assert_eq!(read("2027-03-13", America::Havana), Ok(Some(at("2027-03-14T05:00:00Z"))));
    }

    #[test]
    fn dates_are_read_in_their_usual_spellings() {
        for text in [
            " 2027-06-30",
            "2027/6/30",
            "30.06.2027",
            "30 June 2027",
            "jun 30, 2027",
            "30/06/2027",
            "6/30/2027",
        ] {
            assert_eq!(read(text, UTC), Ok(Some(at("2027-07-01T00:00:00Z"))), "{text}");
        }
    }

    #[test]
    fn times_are_read_in_their_usual_spellings() {
        for text in [
            "2027-06-30T17:00:00Z",
            "2027-06-30t17:00:00.0000001z",
            "2027-06-30T19:00:00+0200",
            "2027-06-30T19:00+02:00",
            "2027-06-30 17:00 UTC",
            "2027-06-30 12:00",
        ] {
            assert_eq!(read(text, America::Chicago), Ok(Some(at("2027-06-30T17:00:00Z"))), "{text}");
        }
        assert_eq!(moment("2027-06-30T19:00:00 02:00", UTC), Ok(at("2027-06-30T17:00:00Z")));
    }

    #[test]
    fn phrases_count_from_now() {
        for text in ["+5 days", "5d", "In 120 Hours", "+4 days +24 hours"] {
            assert_eq!(read(text, UTC), Ok(Some(at("2027-03-07T02:00:00Z"))), "{text}");
        }
        assert_eq!(read("+1 month", UTC), Ok(Some(at("2027-04-02T02:00:00Z"))));
        assert_eq!(read("Never", UTC), Ok(None));
    }

    #[test]
    fn what_is_unclear_or_past_is_refused_with_the_cause() {
        assert!(read("01/02/2028", UTC).unwrap_err().contains("could be 2028-02-01 or 2028-01-02"));
        assert!(read("2020-01-01", UTC).unwrap_err().contains("in the past"));
        for text in ["soon", "5", "-5 days", "+4000000000 years", "2027-02-30", "30.06.27"] {
            assert!(read(text, UTC).unwrap_err().contains("is not a time"), "{text}");
        }
    }
}
