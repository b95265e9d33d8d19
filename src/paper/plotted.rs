//! The floors that were read off the paper's plots.

use serde::Deserialize;

use crate::fem::Series;
use crate::problem::{Options, Setting, Variable};
use crate::support::error::{Error, ErrorKind, Result};

/// One point of the paper's plots of E_min.
#[derive(Deserialize)]
pub struct Plotted {
    pub problem: String,
    method: String,
    degree: usize,
    variable: String,
    pub predicted: Option<f64>,
    pub observed: f64,
}

impl Plotted {
    pub fn all() -> Result<Vec<(Self, Series, Variable)>> {
        let read = |row: csv::Result<Self>| {
            let (row, mut options) = (row.map_err(|why| why.to_string())?, Options::default());
            for (name, value) in [("method", &row.method), ("variable", &row.variable)] {
                Setting::named(name).ok_or(name)?.set(&mut options, value)?;
            }
            let series = Series::new(options.methods[0], row.degree);
            Ok((row, series, options.variables[0]))
        };
        let rows = csv::Reader::from_reader(include_str!("floors.csv").as_bytes()).into_deserialize().map(read);
        rows.collect::<std::result::Result<_, String>>().map_err(|why| Error::new(ErrorKind::Computation, why))
    }
}
