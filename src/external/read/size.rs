//! Finds the column that holds the mesh size, and decides what kind of size it is.
//!
//! The user's choice comes first, then a column that is named like a size, and last a guess from the numbers. A count
//! of cells or DoFs grows as h^-D, so turning it into h takes the dimension D. The user gives D, or the table shows
//! D by having both a width and a count. A wrong kind would scale every order, so each guess is reported as a finding.
//!
//! A *sheet* is one table of named columns in another program's output. A *finding* is a remark that the user sees as a
//! warning. A *bare count* is a column such as `N`, whose name does not say what it counts.

use std::ops::RangeInclusive;

use super::column::MeshSize;
use super::layout::{NameMeaning, Sheet, SizeKind, meaning};
use crate::external::options::{SizeChoice, TableOptions, columns_named, quoted_list};
use crate::finding::Finding;
use crate::support::sort::sort_by_key;
use crate::support::text::excerpt;

/// A count shows the dimension if it grows as a power of 1/h that lies within this distance of a whole number.
const DIMENSION_SLACK: f64 = 0.35;
/// The dimensions that a table can show.
const DIMENSIONS: RangeInclusive<f64> = 1.0..=4.0;
/// The dimensions that a message may suggest to the user.
const SUGGESTED_DIMENSIONS: RangeInclusive<f64> = 1.0..=3.0;
/// A bare count such as `N` is taken to be along one side only if it starts from at most this.
const LARGEST_FIRST_SIDE: f64 = 200.0;
/// A bare count is taken to be along one side only if its last step is by less than this factor.
const LARGEST_SIDE_RATIO: f64 = 3.2;

/// Who made the rows of a sheet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RowOrigin {
    /// Another program printed the whole table.
    Printed,
    /// We ran a command for each row. The column of levels is then our own, and each level halves h.
    LevelRuns,
}

/// The column that holds the size of a sheet's meshes.
pub struct SizeColumn {
    pub index: usize,
    pub size: MeshSize,
    /// What had to be guessed.
    pub findings: Vec<Finding>,
}

/// A column that could be the mesh size.
#[derive(Clone, Copy)]
struct Candidate {
    column: usize,
    kind: SizeKind,
}

/// Finds the mesh size of a sheet. The error is a message that says what the user must add.
pub fn find(sheet: &Sheet<'_>, options: &TableOptions, origin: RowOrigin) -> Result<SizeColumn, String> {
    let named = named_candidates(sheet);
    let mut findings = Vec::new();

    let shown = shown_dimension(sheet, &named, origin);
    if let (Some(given), Some(shown)) = (options.dimension, shown)
        && given != shown
    {
        findings.push(Finding::DimensionDiffers { given, shown });
    }
    let dimension = options.dimension.or(shown);

    let Candidate { column, mut kind } = if let Some(choice) = &options.size {
        chosen_candidate(sheet, choice, &named)?
    } else if let Some(&candidate) = named.iter().find(|candidate| is_usable(candidate.kind, options, origin)) {
        candidate
    } else {
        let guess = guessed_candidate(sheet).ok_or_else(|| no_size(sheet))?;
        findings.push(Finding::SizeGuessed { column: excerpt(&sheet.name(guess.column)) });
        guess
    };

    let is_kind_given = options.size.as_ref().is_some_and(|choice| choice.kind.is_some());
    if kind == SizeKind::Count {
        kind = kind_of_bare_count(sheet, column, dimension, &mut findings);
    } else if kind == SizeKind::Level && origin == RowOrigin::Printed && !is_kind_given {
        findings.push(Finding::LevelsHalve { column: name_for_flags(sheet, column) });
    }
    if kind.is_total() && dimension.is_none() {
        return Err(no_dimension(sheet, column));
    }

    // Growth against a time step says nothing about the domain, so only the user's dimension counts then.
    let dimension = if kind == SizeKind::TimeStep { options.dimension } else { dimension };
    Ok(SizeColumn { index: column, size: MeshSize { column: sheet.name(column), kind, dimension }, findings })
}

/// Whether a column of this kind may be taken for the mesh size without the user choosing it.
///
/// If we ran the levels, they are surer than a count that the command prints. The exception is a count of the whole
/// mesh for which the user has given the dimension.
fn is_usable(kind: SizeKind, options: &TableOptions, origin: RowOrigin) -> bool {
    origin == RowOrigin::Printed || !kind.is_count() || (options.dimension.is_some() && kind.is_total())
}

fn values(sheet: &Sheet<'_>, column: usize) -> Vec<f64> {
    sheet.numbers(column).map(|number| number.value).collect()
}

/// Whether each value is one more than the value before.
fn counts_up(values: &[f64]) -> bool {
    values.array_windows().all(|&[before, value]| value == before + 1.0)
}

/// How a flag refers to a column: by its name, or by its number if it has none.
fn name_for_flags(sheet: &Sheet<'_>, column: usize) -> String {
    if sheet.names[column].is_empty() { (column + 1).to_string() } else { excerpt(&sheet.names[column]) }
}

/// The columns that are named like sizes or hold grids such as `16x16`, with the most direct kind first.
fn named_candidates(sheet: &Sheet<'_>) -> Vec<Candidate> {
    let mut candidates = Vec::new();
    for column in 0..sheet.width() {
        let values = values(sheet, column);
        let varies = values.iter().any(|&value| value != values[0]);
        let is_the_only_row = sheet.rows.len() == 1 && values.len() == 1;
        if !varies && !is_the_only_row {
            continue;
        }

        // A bare count that goes 0, 1, 2 or 1, 2, 3 numbers the refinements, and not the cells.
        let counts_rows = values.len() > 2 && values[0] <= 1.0 && counts_up(&values);
        let kind = match meaning(&sheet.names[column]) {
            _ if sheet.numbers(column).any(|number| number.grid_dimension > 1) => SizeKind::CellsPerSide,
            NameMeaning::Size(SizeKind::Count) if counts_rows => SizeKind::Level,
            NameMeaning::Size(kind) => kind,
            _ => continue,
        };
        candidates.push(Candidate { column, kind });
    }
    sort_by_key(&mut candidates, |candidate| candidate.kind);
    candidates
}

/// The column that the user chose. If they gave no kind, its name or its numbers must tell.
fn chosen_candidate(sheet: &Sheet<'_>, choice: &SizeChoice, named: &[Candidate]) -> Result<Candidate, String> {
    let column = columns_named(sheet, &choice.column).map_err(|why| format!("--size: {why}"))?[0];
    if let Some(kind) = choice.kind {
        return Ok(Candidate { column, kind });
    }
    let mut candidates = named.iter().copied().chain(guessed_candidate(sheet));
    candidates
        .find(|candidate| candidate.column == column)
        .ok_or_else(|| format!("say what kind of size `{0}` is, as in --size {0}:h", excerpt(&choice.column)))
}

/// The first column without a telling name whose numbers look like sizes.
///
/// If the first such column only counts the rows, the second is preferred, unless it is the sheet's last column and so
/// must be the error.
fn guessed_candidate(sheet: &Sheet<'_>) -> Option<Candidate> {
    let mut candidates = (0..sheet.width())
        .filter(|&column| matches!(meaning(&sheet.names[column]), NameMeaning::Unknown | NameMeaning::Index))
        .filter_map(|column| Some(Candidate { column, kind: guessed_kind(sheet, column)? }));
    let first = candidates.next()?;
    match candidates.next() {
        Some(second) if first.kind == SizeKind::Level && second.column + 1 < sheet.width() => Some(second),
        _ => Some(first),
    }
}

/// The kind of size that a column's numbers suggest, if at least two thirds of their steps go the same way.
fn guessed_kind(sheet: &Sheet<'_>, column: usize) -> Option<SizeKind> {
    let values = values(sheet, column);
    let steps = values.len().checked_sub(1)?;
    let rises = values.array_windows().filter(|[before, value]| before < value).count();
    let falls = values.array_windows().filter(|[before, value]| before > value).count();
    if 3 * rises.max(falls) < 2 * steps {
        return None;
    }

    let is_whole = sheet.numbers(column).all(|number| number.mark.is_none() && number.value.fract() == 0.0);
    if !is_whole {
        Some(SizeKind::H)
    } else if steps > 0 && counts_up(&values) {
        Some(SizeKind::Level)
    } else {
        Some(SizeKind::Count)
    }
}

/// The dimension, if the table has a grid such as `16x16`, or both a width and a count that grows as h^-D.
fn shown_dimension(sheet: &Sheet<'_>, named: &[Candidate], origin: RowOrigin) -> Option<u32> {
    let mut numbers = (0..sheet.width()).flat_map(|column| sheet.numbers(column));
    if let Some(grid) = numbers.find(|number| number.grid_dimension > 1) {
        return Some(grid.grid_dimension.into());
    }

    let width = named.iter().find(|candidate| match candidate.kind {
        SizeKind::H | SizeKind::CellsPerSide => true,
        SizeKind::Level => origin == RowOrigin::LevelRuns,
        _ => false,
    })?;
    let count = named.iter().find(|candidate| candidate.kind.is_total() || candidate.kind == SizeKind::Count)?;
    // A bare `N` that grows as 1/h may count along one side, in any dimension.
    growth_exponent(sheet, *width, count.column).filter(|&exponent| exponent > 1 || count.kind.is_total())
}

/// The whole power of 1/h by which a count grows, between the finest two successive rows that have both.
fn growth_exponent(sheet: &Sheet<'_>, width: Candidate, count_column: usize) -> Option<u32> {
    struct Mesh {
        h: f64,
        count: f64,
    }
    let size = MeshSize { column: String::new(), kind: width.kind, dimension: None };
    let mut meshes = Vec::new();
    for row in &sheet.rows {
        if let (Some(printed_size), Some(count)) = (row.value(width.column), row.value(count_column)) {
            meshes.push(Mesh { h: size.h(printed_size), count });
        }
    }

    let pairs = meshes.array_windows().filter(|[first, second]| first.h != second.h);
    let [first, second] = pairs.min_by(|[a, b], [c, d]| (a.h + b.h).total_cmp(&(c.h + d.h)))?;
    let exponent = libm::log(second.count / first.count) / libm::log(first.h / second.h);
    let whole = exponent.round();
    ((exponent - whole).abs() <= DIMENSION_SLACK && DIMENSIONS.contains(&whole)).then_some(whole as u32)
}

/// Decides whether a bare count such as `N` is along one side or of the whole mesh. In 1D the two are the same.
fn kind_of_bare_count(
    sheet: &Sheet<'_>,
    column: usize,
    dimension: Option<u32>,
    findings: &mut Vec<Finding>,
) -> SizeKind {
    if dimension == Some(1) {
        return SizeKind::Cells;
    }
    let counts = values(sheet, column);
    let starts_small = counts.iter().any(|&count| count <= LARGEST_FIRST_SIDE);
    let grows_slowly = counts.len() == 1 || last_ratio(&counts) < LARGEST_SIDE_RATIO;

    let column = name_for_flags(sheet, column);
    if starts_small && grows_slowly {
        findings.push(Finding::CountGuessed { column, dimension: None });
        SizeKind::CellsPerSide
    } else {
        findings.push(Finding::CountGuessed { column, dimension });
        SizeKind::Cells
    }
}

/// The factor between the two largest different counts.
fn last_ratio(counts: &[f64]) -> f64 {
    let largest = counts.iter().copied().fold(0.0, f64::max);
    let second_largest = counts.iter().copied().filter(|&count| count < largest).fold(0.0, f64::max);
    largest / second_largest
}

/// The message for a count of the whole mesh whose dimension is unknown. It names the dimension that halving suggests.
fn no_dimension(sheet: &Sheet<'_>, column: usize) -> String {
    let exponent = libm::log2(last_ratio(&values(sheet, column)));
    let whole = exponent.round();
    let hint = if (exponent - whole).abs() < DIMENSION_SLACK && SUGGESTED_DIMENSIONS.contains(&whole) {
        format!(" It grows as it would if each row halved h in {whole}D.")
    } else {
        String::new()
    };
    format!(
        "orders are in h, and turning `{}` into h takes --dimension.{hint} If it counts along one side, give --size \
         {}:cells-per-side",
        excerpt(&sheet.name(column)),
        name_for_flags(sheet, column)
    )
}

fn no_size(sheet: &Sheet<'_>) -> String {
    let names = quoted_list(&sheet.all_names());
    format!("none of {names} is a mesh size that changes from row to row; name it with --size COLUMN:KIND")
}
