//! Which column holds the mesh size, and how that turns into h.

use super::layout::{NameMeaning, Sheet, SizeKind, meaning};
use crate::external::options::{TableOptions, columns_named, quoted_list};
use crate::finding::Finding;
use crate::support::sort::sort_by;
use crate::support::text::{count, excerpt, number, rough_count};

/// Counts that grow as h to within this of a whole power show the dimension.
const DIMENSION_SLACK: f64 = 0.35;
const DIMENSIONS: std::ops::RangeInclusive<f64> = 1.0..=4.0;
/// A count without a kind is taken to be along a side only if it starts from at most this, and grows by less than this.
const LARGEST_FIRST_SIDE: f64 = 200.0;
const LARGEST_SIDE_RATIO: f64 = 3.2;

#[derive(Clone, Debug, PartialEq)]
pub struct MeshSize {
    pub column: String,
    /// Never [`SizeKind::Count`].
    pub kind: SizeKind,
    /// Known wherever the kind needs it.
    pub dimension: Option<u32>,
}

impl MeshSize {
    pub fn h(&self, size: f64) -> f64 {
        match self.kind {
            SizeKind::H | SizeKind::TimeStep => size,
            SizeKind::Level => libm::exp2(-size),
            _ => libm::pow(size, -1.0 / self.power()),
        }
    }

    /// The inverse of [`Self::h`].
    pub fn at(&self, h: f64) -> f64 {
        match self.kind {
            SizeKind::H | SizeKind::TimeStep => h,
            SizeKind::Level => -libm::log2(h),
            _ => libm::pow(h, -self.power()),
        }
    }

    fn power(&self) -> f64 {
        self.dimension.filter(|_| self.kind.is_total()).map_or(1.0, f64::from)
    }

    /// What a sentence calls h.
    pub fn symbol(&self) -> &'static str {
        if self.kind == SizeKind::TimeStep { "dt" } else { "h" }
    }

    /// A mesh in the table's own terms, as in `h = 0.25` or `1,024 cells`. One that is predicted has two digits.
    pub fn in_words(&self, h: f64, is_predicted: bool) -> String {
        let size = self.at(h);
        let counted =
            if is_predicted && size >= 100.0 { rough_count(size) } else { count((size - 1e-6).ceil() as u64) };
        match self.kind {
            SizeKind::H | SizeKind::TimeStep => {
                format!("{} = {}", self.symbol(), number(h, if is_predicted { 2 } else { 3 }))
            }
            SizeKind::Level => format!("level {}", (size - 1e-6).ceil() + 0.0),
            SizeKind::CellsPerSide => format!("{counted} cells per side"),
            SizeKind::Dofs => format!("{counted} DoFs"),
            SizeKind::Cells | SizeKind::Count => format!("{counted} cells"),
        }
    }

    /// How the column is understood.
    pub fn explained(&self) -> String {
        let dimension = self.dimension.map(|dimension| format!(" in {dimension}D")).unwrap_or_default();
        let what = match self.kind {
            SizeKind::H => "the mesh width h",
            SizeKind::TimeStep => "the time step",
            SizeKind::CellsPerSide => "the cells along a side",
            SizeKind::Cells | SizeKind::Count => "the number of cells",
            SizeKind::Dofs => "the number of DoFs",
            SizeKind::Level => "the number of halvings",
        };
        format!("`{}` is {what}{dimension}", excerpt(&self.column))
    }
}

/// The size of a sheet's meshes, and where it stands.
pub struct SizeColumn {
    pub index: usize,
    pub size: MeshSize,
    pub findings: Vec<Finding>,
}

fn values(sheet: &Sheet<'_>, column: usize) -> Vec<f64> {
    sheet.numbers(column).map(|number| number.value).collect()
}

/// The columns that are named like sizes and hold such, the most direct kind first.
fn named_sizes(sheet: &Sheet<'_>) -> Vec<(SizeKind, usize)> {
    let kind = |k: usize| {
        let (all, is_grid) = (values(sheet, k), sheet.numbers(k).any(|number| number.sides > 1));
        let varies = all.iter().any(|&value| value != all[0]) || sheet.rows.len() == 1 && all.len() == 1;
        let counts_rows = all.len() > 2 && all[0] <= 1.0 && all.array_windows().all(|[a, b]| *b == a + 1.0);
        match meaning(&sheet.names[k]) {
            _ if is_grid => Some(SizeKind::CellsPerSide),
            NameMeaning::Size(SizeKind::Count) if counts_rows => Some(SizeKind::Level),
            NameMeaning::Size(kind) => Some(kind),
            _ => None,
        }
        .filter(|_| varies)
    };
    let mut sizes: Vec<(SizeKind, usize)> = (0..sheet.names.len()).filter_map(|k| Some((kind(k)?, k))).collect();
    sort_by(&mut sizes, Ord::cmp);
    sizes
}

/// The first column whose positive numbers move one way, other than by counting the rows.
fn guessed(sheet: &Sheet<'_>) -> Option<(SizeKind, usize)> {
    let free = |&k: &usize| matches!(meaning(&sheet.names[k]), NameMeaning::Unknown | NameMeaning::Index);
    let kind = |k: usize| {
        let all = values(sheet, k);
        let steps = |holds: fn(f64, f64) -> bool| all.array_windows().filter(|[a, b]| holds(*a, *b)).count();
        let is_monotone = 3 * steps(|a, b| a < b).max(steps(|a, b| a > b)) >= 2 * all.len().saturating_sub(1);
        let is_whole = sheet.numbers(k).all(|number| number.mark.is_none() && number.value.fract() == 0.0);
        let counts_rows = all.len() > 1 && steps(|a, b| b == a + 1.0) == all.len() - 1 && is_whole;
        let kind = if is_whole { SizeKind::Count } else { SizeKind::H };
        (is_monotone && !all.is_empty()).then_some((if counts_rows { SizeKind::Level } else { kind }, k))
    };
    let found: Vec<(SizeKind, usize)> = (0..sheet.names.len()).filter(free).filter_map(kind).take(2).collect();
    match found[..] {
        // The last column is left to be the error.
        [(SizeKind::Level, _), second] if second.1 + 1 < sheet.names.len() => Some(second),
        _ => found.first().copied(),
    }
}

/// The power of 1/h by which a count grows, between the finest two rows that have both.
fn growth(sheet: &Sheet<'_>, (kind, width): (SizeKind, usize), count: usize) -> Option<u32> {
    let size = MeshSize { column: String::new(), kind, dimension: None };
    let both = sheet
        .rows
        .iter()
        .filter_map(|row| Some((size.h(row.data[width].number()?.value), row.data[count].number()?.value)));
    let both: Vec<(f64, f64)> = both.collect();
    let finest = both
        .array_windows()
        .filter(|[a, b]| a.0 != b.0)
        .min_by(|p, q| (p[0].0 + p[1].0).total_cmp(&(q[0].0 + q[1].0)))?;
    let power = libm::log(finest[1].1 / finest[0].1) / libm::log(finest[0].0 / finest[1].0);
    ((power - power.round()).abs() <= DIMENSION_SLACK && DIMENSIONS.contains(&power.round()))
        .then(|| power.round() as u32)
}

/// The dimension, if the table has both a width and a count. `has_levels` vouches that a level halves h.
fn shown_dimension(sheet: &Sheet<'_>, sizes: &[(SizeKind, usize)], has_levels: bool) -> Option<u32> {
    let sides =
        (0..sheet.names.len()).find_map(|k| sheet.numbers(k).map(|number| number.sides).find(|&sides| sides > 1));
    let is_width =
        |kind: SizeKind| matches!(kind, SizeKind::H | SizeKind::CellsPerSide) || has_levels && kind == SizeKind::Level;
    let of_counts = || {
        let width = *sizes.iter().find(|(kind, _)| is_width(*kind))?;
        let &(kind, count) = sizes.iter().find(|(kind, _)| kind.is_total() || *kind == SizeKind::Count)?;
        // A bare N that grows as 1/h may count along a side, in any dimension.
        growth(sheet, width, count).filter(|&power| power > 1 || kind.is_total())
    };
    sides.map(u32::from).or_else(of_counts)
}

/// `has_levels` says that a column of levels is our own, and that each halves h.
pub fn find(sheet: &Sheet<'_>, options: &TableOptions, has_levels: bool) -> Result<SizeColumn, String> {
    let (sizes, mut findings) = (named_sizes(sheet), Vec::new());
    let shown = shown_dimension(sheet, &sizes, has_levels);
    if let Some((given, shown)) = options.dimension.zip(shown).filter(|(given, shown)| given != shown) {
        findings.push(Finding::DimensionDiffers { given, shown });
    }
    let dimension = options.dimension.or(shown);
    let is_usable = |&&(kind, _): &&(SizeKind, usize)| {
        !has_levels || !kind.is_count() || options.dimension.is_some() && kind.is_total()
    };
    let (kind, index) = if let Some(choice) = &options.size {
        let index = columns_named(sheet, &choice.column).map_err(|why| format!("--size: {why}"))?[0];
        let named = sizes.iter().copied().chain(guessed(sheet)).find(|size| size.1 == index).map(|size| size.0);
        let untold = || format!("say what kind of size `{0}` is, as in --size {0}:h", excerpt(&choice.column));
        (choice.kind.or(named).ok_or_else(untold)?, index)
    } else if let Some(&named) = sizes.iter().find(is_usable) {
        named
    } else {
        let guess = guessed(sheet).ok_or_else(|| no_size(sheet))?;
        findings.push(Finding::SizeGuessed { column: excerpt(&sheet.name(guess.1)) });
        guess
    };
    let (column, is_told) = (sheet.name(index), options.size.as_ref().is_some_and(|choice| choice.kind.is_some()));
    // Flags take a nameless column by its number.
    let flag_name = if sheet.names[index].is_empty() { (index + 1).to_string() } else { excerpt(&column) };
    let all = values(sheet, index);
    let kind = match kind {
        SizeKind::Count if dimension == Some(1) => SizeKind::Cells,
        SizeKind::Count if looks_like_sides(&all) => {
            findings.push(Finding::CountGuessed { column: flag_name.clone(), dimension: None });
            SizeKind::CellsPerSide
        }
        SizeKind::Count => {
            findings.push(Finding::CountGuessed { column: flag_name.clone(), dimension });
            SizeKind::Cells
        }
        SizeKind::Level if !has_levels && !is_told => {
            findings.push(Finding::LevelsHalve { column: flag_name.clone() });
            kind
        }
        kind => kind,
    };
    if kind.is_total() && dimension.is_none() {
        return Err(no_dimension(&column, &flag_name, &all));
    }
    let dimension = if kind == SizeKind::TimeStep { options.dimension } else { dimension };
    Ok(SizeColumn { index, size: MeshSize { column, kind, dimension }, findings })
}

/// The factor between the two largest counts.
fn last_ratio(counts: &[f64]) -> f64 {
    let largest = counts.iter().copied().fold(0.0, f64::max);
    largest / counts.iter().copied().filter(|&count| count < largest).fold(0.0, f64::max)
}

fn looks_like_sides(counts: &[f64]) -> bool {
    counts.iter().any(|&count| count <= LARGEST_FIRST_SIDE)
        && (counts.len() == 1 || last_ratio(counts) < LARGEST_SIDE_RATIO)
}

fn no_dimension(column: &str, flag_name: &str, counts: &[f64]) -> String {
    let halvings = libm::log2(last_ratio(counts));
    let hint = if (halvings - halvings.round()).abs() < DIMENSION_SLACK && (1.0..=3.0).contains(&halvings.round()) {
        format!(" It grows as it would if each row halved h in {}D.", halvings.round())
    } else {
        String::new()
    };
    format!(
        "orders are in h, and turning `{}` into h takes --dimension.{hint} If it counts along one side, give --size \
         {flag_name}:cells-per-side",
        excerpt(column)
    )
}

fn no_size(sheet: &Sheet<'_>) -> String {
    let names: Vec<String> = (0..sheet.names.len()).map(|k| sheet.name(k)).collect();
    format!(
        "none of {} is a mesh size that changes from row to row; name it with --size COLUMN:KIND",
        quoted_list(&names)
    )
}
