//! Tells what each column of a sheet is for.
//!
//! Beside its errors, a table may hold rates, times, parameters and computed quantities. A telling name decides the
//! role. Otherwise the numbers do: an error falls as the mesh is refined, a rate has no value on the coarsest mesh, and
//! a parameter repeats itself. Whatever is left is taken for a quantity. The user's `--columns` and `--values` overrule
//! all of this.

use super::column::ColumnKind;
use super::layout::{NameMeaning, Sheet, SizeKind, meaning};
use crate::external::options::{TableOptions, columns_named};

/// Numbers that fall by this factor from the coarsest mesh are an error, even without a name that says so.
const FALL_OF_AN_ERROR: f64 = 3.0;
/// A norm of the solution itself varies by less than this factor from mesh to mesh.
const SPREAD_OF_A_NORM: f64 = 1.5;
/// A norm of the solution itself is larger than this. A single number below this is taken for an error.
const LEAST_NORM: f64 = 0.1;
/// Rates and ratios of errors are smaller than this.
const LARGEST_RATE: f64 = 1000.0;
/// A number below this that is printed with an exponent is no rate.
const SMALLEST_RATE: f64 = 0.01;
/// A parameter that changes from row to row is looked for with this many different periods, starting from 2.
const PERIODS_TRIED: usize = 20;

/// The name of the column in which we keep the time that a command took for each level.
pub const SECONDS: &str = "wall seconds";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ColumnRole {
    /// The mesh size.
    Size,
    /// An error or a quantity, whose convergence is to be judged.
    Judged(ColumnKind),
    /// The number of DoFs, where another column is the mesh size.
    Dofs,
    /// Our own column [`SECONDS`].
    Seconds,
    /// A column that may tell the rows of different curves apart, as a degree does.
    Key,
    Ignored,
}

/// The role of each column. `coarsest_row` is the row with the largest h.
pub fn roles(
    sheet: &Sheet<'_>,
    size_column: usize,
    coarsest_row: usize,
    options: &TableOptions,
) -> Result<Vec<ColumnRole>, String> {
    let has_user_chosen = !options.columns.is_empty() || !options.values.is_empty();
    let mut roles = Vec::new();
    for column in 0..sheet.width() {
        roles.push(match guessed_role(sheet, column, coarsest_row) {
            _ if column == size_column => ColumnRole::Size,
            ColumnRole::Judged(_) if has_user_chosen => ColumnRole::Ignored,
            ColumnRole::Judged(_) if options.is_probe => ColumnRole::Judged(ColumnKind::Error),
            role => role,
        });
    }

    for column in chosen_columns(sheet, &options.columns, size_column).map_err(|why| format!("--columns: {why}"))? {
        roles[column] = ColumnRole::Judged(ColumnKind::Error);
    }
    for column in chosen_columns(sheet, &options.values, size_column).map_err(|why| format!("--values: {why}"))? {
        roles[column] = ColumnRole::Judged(ColumnKind::Value);
    }
    Ok(roles)
}

/// The indices of the columns that the user has named. The mesh size must not be among them.
fn chosen_columns(sheet: &Sheet<'_>, names: &[String], size_column: usize) -> Result<Vec<usize>, String> {
    let mut columns = Vec::new();
    for name in names {
        columns.extend(columns_named(sheet, name)?);
        if columns.contains(&size_column) {
            return Err(format!("`{}` is the mesh size; --size chooses another", sheet.name(size_column)));
        }
    }
    Ok(columns)
}

/// The role that a column's name and numbers suggest. The first rule that fits decides.
fn guessed_role(sheet: &Sheet<'_>, column: usize, coarsest_row: usize) -> ColumnRole {
    let name = &sheet.names[column];
    let numbers = ColumnNumbers::new(sheet, column, coarsest_row);
    let number_count = numbers.magnitudes.len();
    let word_count = sheet.column(column).filter(|datum| datum.word().is_some()).count();

    match meaning(name) {
        NameMeaning::Error if word_count < sheet.rows.len() => ColumnRole::Judged(ColumnKind::Error),
        NameMeaning::Norm if name.to_lowercase().contains("norm") && numbers.look_like_a_norm() => {
            ColumnRole::Judged(ColumnKind::Value)
        }
        NameMeaning::Norm if number_count > 0 => ColumnRole::Judged(ColumnKind::Error),
        _ if word_count > number_count => ColumnRole::Key,
        _ if number_count == 0 => ColumnRole::Ignored,
        NameMeaning::Size(SizeKind::Dofs) => ColumnRole::Dofs,
        NameMeaning::Cost if name == SECONDS => ColumnRole::Seconds,
        NameMeaning::Size(_) | NameMeaning::Key | NameMeaning::Index => ColumnRole::Key,
        NameMeaning::Derived | NameMeaning::Unknown if numbers.are_whole => ColumnRole::Key,
        NameMeaning::Derived | NameMeaning::Cost => ColumnRole::Ignored,
        _ if sheet.rows.len() > 1 && numbers.look_like_rates() => ColumnRole::Ignored,
        _ if numbers.look_like_a_parameter() => ColumnRole::Key,
        _ if numbers.look_like_errors() => ColumnRole::Judged(ColumnKind::Error),
        _ => ColumnRole::Judged(ColumnKind::Value),
    }
}

/// What the rules need to know about the numbers of a column.
struct ColumnNumbers {
    /// The absolute values, in the order of the rows.
    magnitudes: Vec<f64>,
    /// The magnitude on the coarsest mesh.
    coarsest: Option<f64>,
    /// The smallest magnitude that is finite and not zero.
    lowest: f64,
    /// The largest finite magnitude.
    highest: f64,
    /// Whether all the numbers are whole, and printed without an exponent.
    are_whole: bool,
    /// Whether a number below [`SMALLEST_RATE`] is printed with an exponent.
    has_small_exponent: bool,
}

impl ColumnNumbers {
    fn new(sheet: &Sheet<'_>, column: usize, coarsest_row: usize) -> Self {
        let printed = || sheet.numbers(column);
        let magnitudes: Vec<f64> = printed().map(|number| number.value.abs()).collect();
        let positive = || magnitudes.iter().copied().filter(|magnitude| magnitude.is_finite() && *magnitude > 0.0);
        Self {
            coarsest: sheet.rows[coarsest_row].value(column).map(f64::abs),
            lowest: positive().fold(f64::INFINITY, f64::min),
            highest: positive().fold(0.0, f64::max),
            are_whole: printed().all(|number| number.value.fract() == 0.0 && !number.has_exponent),
            has_small_exponent: printed().any(|number| number.has_exponent && number.value.abs() < SMALLEST_RATE),
            magnitudes,
        }
    }

    /// A norm of the solution is not small, and hardly changes with the mesh.
    fn look_like_a_norm(&self) -> bool {
        self.magnitudes.len() > 1 && self.highest < SPREAD_OF_A_NORM * self.lowest && self.lowest > LEAST_NORM
    }

    /// Rates are of modest size, and the coarsest mesh has a blank, a zero or a NaN in their place.
    fn look_like_rates(&self) -> bool {
        let has_first_value = self.coarsest.is_some_and(|coarsest| coarsest > 0.0);
        !has_first_value && self.highest < LARGEST_RATE && !self.has_small_exponent
    }

    /// A parameter keeps each value for several rows, or goes through its values again and again.
    fn look_like_a_parameter(&self) -> bool {
        let values = &self.magnitudes;
        let comes_in_runs = !values.is_empty() && values.chunk_by(PartialEq::eq).all(|run| run.len() > 1);
        let has_period = |period: usize| values.iter().zip(&values[period..]).all(|(a, b)| a == b);
        comes_in_runs || (2..=values.len() / 2).take(PERIODS_TRIED).any(has_period)
    }

    /// Errors fall from the coarsest mesh on. A single number is taken for an error if it is small.
    fn look_like_errors(&self) -> bool {
        let start = self.coarsest.filter(|coarsest| coarsest.is_normal()).unwrap_or(self.highest);
        start >= FALL_OF_AN_ERROR * self.lowest || (self.magnitudes.len() == 1 && self.highest < LEAST_NORM)
    }
}
