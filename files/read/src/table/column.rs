//! One column of a table's data.

use trundle_save::printable;

#[derive(Clone, Default)]
pub(super) struct Column {
    /// From 0.
    pub place: usize,
    /// What stands over it: its name first, then any unit or other name.
    pub headings: Vec<String>,
    /// NaN where a cell is empty.
    pub values: Vec<f64>,
    pub has_clock_times: bool,
}

impl Column {
    pub fn name(&self) -> &str {
        self.headings.first().map_or("", String::as_str)
    }

    /// Its number and its name, for a message.
    pub fn title(&self) -> String {
        format!("{} {}", self.place + 1, printable(self.name())).trim().to_owned()
    }
}
