//! Getting results out of the dashboard: the formats of files, and a chart's numbers as tables.

use std::path::Path;

use crate::report::raster::Raster;
use crate::report::{Axis, Cell, Chart, Format, Marker, Table};
use crate::support::text::{list, printable};

/// The decimals with which the points of a chart are exported.
const POINT_DECIMALS: usize = 5;

/// A kind of file that can be exported.
pub struct FileType {
    pub extension: &'static str,
    format: Format,
}

/// In the order in which Tab goes through them.
pub const FILE_TYPES: [FileType; 5] = [
    FileType { extension: "csv", format: Format::Csv },
    FileType { extension: "svg", format: Format::Svg },
    FileType { extension: "md", format: Format::Markdown },
    FileType { extension: "tex", format: Format::Latex },
    FileType { extension: "txt", format: Format::Table },
];

/// The format that a file's extension names. The error is a whole sentence.
pub fn format_of(path: &Path) -> Result<Format, String> {
    let extension = path.extension().unwrap_or_default();
    if let Some(known) = FILE_TYPES.iter().find(|known| extension.eq_ignore_ascii_case(known.extension)) {
        return Ok(known.format);
    }
    let endings = FILE_TYPES.map(|known| format!(".{}", known.extension));
    Err(format!("The name must end in {}.", list(endings, "or")))
}

/// One word of a shell command, quoted if it needs to be.
pub fn quoted(word: &str) -> String {
    shlex::try_quote(&printable(word)).map(String::from).unwrap_or_default()
}

/// The numbers behind each chart, as one table each. If there are several charts, each table names its quantity.
pub fn points_of(charts: &[Chart]) -> Vec<Table> {
    let mut tables = Vec::new();
    for chart in charts {
        let mut table = match &chart.raster {
            Some(raster) => pixel_table(chart, raster),
            None => curve_table(chart),
        };
        if charts.len() > 1 {
            table.context = vec![("quantity", Cell::text(&chart.y.label))];
        }
        tables.push(table);
    }
    tables
}

fn point_cell(value: f64) -> Cell {
    Cell::Scientific(value, POINT_DECIMALS)
}

/// One row for each pixel of a colour map.
fn pixel_table(chart: &Chart, raster: &Raster) -> Table {
    let coordinate = |axis: &Axis, index: usize| axis.value_at(index as f64 / (raster.side - 1) as f64);
    let mut rows = Vec::new();
    for (pixel, &value) in raster.values.iter().enumerate() {
        let x = coordinate(&chart.x, pixel / raster.side);
        let y = coordinate(&chart.y, pixel % raster.side);
        rows.push(vec![point_cell(x), point_cell(y), point_cell(value)]);
    }
    Table::new(chart.title.clone(), &[("x", "x"), ("y", "y"), ("value", &raster.scale.label)], rows)
}

/// One row for each point of each curve. The ring that marks the chosen row is no curve.
fn curve_table(chart: &Chart) -> Table {
    let mut rows = Vec::new();
    let mut label = "";
    for curve in chart.traces.iter().filter(|curve| curve.marker != Marker::Ring) {
        // A curve without a label belongs to the curve before it.
        if !curve.label.is_empty() {
            label = &curve.label;
        }
        for &(x, y) in &curve.points {
            rows.push(vec![Cell::text(label), point_cell(x), point_cell(y)]);
        }
    }
    Table::new(chart.title.clone(), &[("curve", "curve"), ("x", &chart.x.label), ("y", &chart.y.label)], rows)
}
