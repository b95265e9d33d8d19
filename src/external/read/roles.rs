//! Tells what each column of a sheet is for.
//!
//! Beside its errors, a table may hold rates, times, parameters and computed quantities. A telling name decides the
//! role. Otherwise the numbers do: an error falls as the mesh is refined, a rate has no value on the coarsest mesh, and
//! a parameter repeats itself. Whatever is left is taken for a quantity. The user's `--columns` and `--values` overrule
//! all of this.
//!
//! A *sheet* is one table of named columns in another program's output. A *quantity* is a result such as a drag or a
//! flux, whose limit is unknown. The flag `--values` and [`ColumnKind::Value`] call it a value. Errors and quantities
//! are *judged*, which means that their convergence is analysed.

use super::column::ColumnKind;
use super::layout::{NameMeaning, Sheet, SizeKind, meaning};
use crate::external::options::{TableOptions, columns_named};

/// Numbers that fall by this factor from the coarsest mesh are an error, even without a name that says so.
const FALL_OF_AN_ERROR: f64 = 3.0;
/// A norm of the solution itself varies by less than this factor from mesh to mesh.
const SPREAD_OF_A_NORM: f64 = 1.5;
/// A norm of the solution itself is larger than this.
const LEAST_NORM: f64 = 0.1;
/// If a column has only one number, that number is taken for an error if it is below this.
const LARGEST_LONE_ERROR: f64 = 0.1;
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
            // A probe shows only round-off, so its columns are errors even though they do not fall.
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

/// The role that a column's name and contents suggest.
fn guessed_role(sheet: &Sheet<'_>, column: usize, coarsest_row: usize) -> ColumnRole {
    let name = &sheet.names[column];
    let numbers = ColumnNumbers::new(sheet, column, coarsest_row);
    let number_count = numbers.magnitudes.len();
    let word_count = sheet.column(column).filter(|datum| datum.word().is_some()).count();

    // An error may have a word such as `diverged` in most rows, so these names count before the words do.
    let meaning = meaning(name);
    if meaning == NameMeaning::Error && word_count < sheet.rows.len() {
        return ColumnRole::Judged(ColumnKind::Error);
    }
    if meaning == NameMeaning::Norm && number_count > 0 {
        return ColumnRole::Judged(kind_of_norm(name, &numbers));
    }

    if word_count > number_count {
        ColumnRole::Key
    } else if number_count == 0 {
        ColumnRole::Ignored
    } else {
        role_by_name(name, meaning, &numbers).unwrap_or_else(|| role_by_numbers(&numbers, sheet.rows.len()))
    }
}

/// Whether a column that is named after a norm holds the norm of the error, or the norm of the solution.
///
/// A bare `L2` or `H1` is the usual heading of an error, even of one that fails to converge. Only a name that spells
/// out "norm", such as `L2 norm`, may mean the solution.
fn kind_of_norm(name: &str, numbers: &ColumnNumbers) -> ColumnKind {
    let is_of_the_solution = name.to_lowercase().contains("norm") && numbers.look_like_a_norm();
    if is_of_the_solution { ColumnKind::Value } else { ColumnKind::Error }
}

/// The role of a column of numbers that is named neither as an error nor as a norm, if its name tells.
fn role_by_name(name: &str, meaning: NameMeaning, numbers: &ColumnNumbers) -> Option<ColumnRole> {
    match meaning {
        NameMeaning::Size(SizeKind::Dofs) => Some(ColumnRole::Dofs),
        NameMeaning::Size(_) | NameMeaning::Key | NameMeaning::Index => Some(ColumnRole::Key),
        NameMeaning::Cost if name == SECONDS => Some(ColumnRole::Seconds),
        // Observed rates are seldom all whole, so a column `order` of whole numbers is taken for the elements' degree.
        NameMeaning::Derived if numbers.are_whole => Some(ColumnRole::Key),
        NameMeaning::Cost | NameMeaning::Derived => Some(ColumnRole::Ignored),
        NameMeaning::Error | NameMeaning::Norm | NameMeaning::Unknown => None,
    }
}

/// The role of a column of numbers whose name says nothing. The first test that fits decides.
fn role_by_numbers(numbers: &ColumnNumbers, row_count: usize) -> ColumnRole {
    if numbers.are_whole {
        ColumnRole::Key
    } else if row_count > 1 && numbers.look_like_rates() {
        ColumnRole::Ignored
    } else if numbers.look_like_a_parameter() {
        ColumnRole::Key
    } else if numbers.look_like_errors() {
        ColumnRole::Judged(ColumnKind::Error)
    } else {
        ColumnRole::Judged(ColumnKind::Value)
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
        start >= FALL_OF_AN_ERROR * self.lowest || (self.magnitudes.len() == 1 && self.highest < LARGEST_LONE_ERROR)
    }
}
