//! Dates and times of day, such as `2024-05-01T12:03:07.25Z`, `1.5.2024`, `5/1/2024 2:03 PM` and `3:07,25`.

pub(super) const DAY_SECONDS: f64 = 86_400.0;

/// What a table's dates show of which comes first, where the year is last.
#[derive(Default)]
pub(super) struct DayOrder {
    /// The highest of each of the first two fields, and the lowest.
    highest: [u32; 2],
    lowest: Option<[u32; 2]>,
}

/// A date's three fields, if there is one, and the seconds after its midnight.
fn parse(text: &str) -> Option<(Option<[u32; 3]>, f64)> {
    let text = text.trim_matches(['[', ']']);
    if !text.starts_with(|c: char| c.is_ascii_digit()) || text.ends_with(',') {
        return None;
    }
    let (first, rest) = text.split_once([' ', 'T']).unwrap_or((text, ""));
    if first.contains(':') {
        return Some((None, time_of_day(text)?));
    }
    let mark = first.chars().find(|c| matches!(c, '-' | '/' | '.'))?;
    let mut fields = first.split(mark).map(|field| field.parse().ok());
    let date: [u32; 3] = [fields.next()??, fields.next()??, fields.next()??];
    let is_date = fields.next().is_none()
        && (1..=31).contains(&date[1])
        && date[0].min(date[2]) <= 31
        && date[0].max(date[2]) < 10_000;
    is_date.then_some((Some(date), if rest.is_empty() { 0.0 } else { time_of_day(rest.trim())? }))
}

fn time_of_day(text: &str) -> Option<f64> {
    let sum = |clock: &str| {
        let part = |part: &str| {
            part.replace(',', ".").parse::<f64>().ok().filter(|value| value.is_finite())
        };
        clock.split(':').try_fold(0.0, |sum, text| Some(60.0 * sum + part(text)?))
    };
    let (clock, rest) = text.split_at(
        text.find(|c: char| !c.is_ascii_digit() && !":.,".contains(c)).unwrap_or(text.len()),
    );
    // Hours and minutes, which cannot be told from minutes and seconds unless a date or a half of the day says so.
    let half = ["am", "pm"].iter().position(|half| rest.trim().eq_ignore_ascii_case(half));
    let seconds = sum(clock).filter(|_| clock.contains(':'))?;
    let seconds =
        if half.is_some() && clock.matches(':').count() == 1 { 60.0 * seconds } else { seconds };
    Some(
        half.map_or(seconds, |half| {
            seconds % (DAY_SECONDS / 2.0) + half as f64 * DAY_SECONDS / 2.0
        }),
    )
}

pub(super) fn is_clock(text: &str) -> bool {
    parse(text).is_some()
}

impl DayOrder {
    pub fn note(&mut self, text: &str) {
        if let Some((Some([first, second, _]), _)) = parse(text) {
            let lowest = self.lowest.get_or_insert([first, second]);
            *lowest = [lowest[0].min(first), lowest[1].min(second)];
            self.highest = [self.highest[0].max(first), self.highest[1].max(second)];
        }
    }

    /// Since midnight, or since 1970 with a date, which may be the cell `before`.
    pub fn seconds(&self, text: &str, before: &str) -> Option<f64> {
        let (date, seconds) = parse(text)?;
        let date = date.or_else(|| parse(before).filter(|_| !before.contains(':'))?.0);
        let Some([first, second, third]) = date else { return Some(seconds) };
        // The day is the field that passes 12, or else the one that moves more.
        let [first_moves, second_moves] =
            [0, 1].map(|field| self.highest[field] - self.lowest.map_or(0, |lowest| lowest[field]));
        let is_day_first =
            self.highest[0] > 12 || (self.highest[1] <= 12 && first_moves > second_moves);
        let [year, month, day] = match first {
            32.. => [first, second, third],
            _ if is_day_first => [third, second, first],
            _ => [third, first, second],
        }
        .map(i64::from);
        // A year that starts in March ends with the leap day.
        let (year, month) = if month <= 2 { (year - 1, month + 9) } else { (year, month - 3) };
        let days = 365 * year + year / 4 - year / 100 + year / 400 + (153 * month + 2) / 5 + day;
        let has_only_minutes = text.matches(':').count() == 1 && !text.ends_with(['m', 'M']);
        Some(
            (days - 719_469) as f64 * DAY_SECONDS
                + if has_only_minutes { 60.0 * seconds } else { seconds },
        )
    }
}
