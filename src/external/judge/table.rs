//! All the curves of a table, judged with the help of a probe.
//!
//! A probe is the same code run on a solution that it represents exactly, so its errors show the round-off alone. Each
//! column of errors is paired with the probe's column of the same name, and then judged on its own. The findings of all
//! curves are merged into one warning for each cause.

use super::curve::CurveAnalysis;
use crate::analysis::tabulated::TablePhase;
use crate::external::options::TableOptions;
use crate::external::read::column::{ColumnKind, ErrorColumn};
use crate::external::read::layout::TableText;
use crate::external::read::table::ErrorTable;
use crate::finding::{Finding, Warning};
use crate::support::error::{Error, Result};
use crate::support::text::{fixed, folded, number};

/// A warning names so many curves at most.
const CURVES_NAMED: usize = 6;

/// All that is concluded from one [`ErrorTable`].
#[derive(Clone, Debug)]
pub struct TableAnalysis {
    /// How the table was read, in sentences.
    pub account: Vec<String>,
    /// There is one at least.
    pub curves: Vec<CurveAnalysis>,
    /// About the table.
    pub findings: Vec<Finding>,
    pub has_probe: bool,
}

impl TableAnalysis {
    pub fn of(table: ErrorTable, probe: Option<&TableText>, options: &TableOptions) -> Result<Self> {
        let probe = probe.map(|text| ErrorTable::read(text, &table.options_for_a_probe(options))).transpose()?;
        Self::with_probe(table, probe.as_ref(), options)
    }

    pub fn with_probe(table: ErrorTable, probe: Option<&ErrorTable>, options: &TableOptions) -> Result<Self> {
        let ErrorTable { columns, account, findings } = table;
        if let Some((own, other)) = columns.first().zip(probe.and_then(|probe| probe.columns.first()))
            && own.size.kind != other.size.kind
        {
            let (own, other) = (own.size.explained(), other.size.explained());
            return Err(Error::input(format!(
                "the table and the probe must give their meshes alike, but in the table {own}, and in the probe {other}"
            )));
        }
        let errors = columns.iter().filter(|column| column.kind == ColumnKind::Error).count();
        let judge = |column: ErrorColumn| {
            let partner =
                probe.filter(|_| column.kind == ColumnKind::Error).map(|probe| partner(&column, probe, errors));
            let mut curve_analysis =
                CurveAnalysis::of(column, partner.flatten().map(ErrorColumn::readings).unwrap_or_default(), options);
            curve_analysis
                .findings
                .extend(partner.is_some_and(|partner| partner.is_none()).then_some(Finding::NoProbeCurve));
            curve_analysis
        };
        Ok(Self { account, curves: columns.into_iter().map(judge).collect(), findings, has_probe: probe.is_some() })
    }

    /// Judged again, without so many of each curve's finest rows.
    pub fn without_last(&self, hidden: usize, options: &TableOptions) -> Self {
        let judge = |curve: &CurveAnalysis| {
            let mut column = curve.column.clone();
            column.rows.truncate(column.rows.len().saturating_sub(hidden).max(1));
            let mut curve_analysis = CurveAnalysis::of(column, curve.probe.clone(), options);
            curve_analysis
                .findings
                .extend(curve.findings.iter().filter(|&finding| *finding == Finding::NoProbeCurve).cloned());
            curve_analysis
        };
        let (account, findings) = (self.account.clone(), self.findings.clone());
        Self { account, curves: self.curves.iter().map(judge).collect(), findings, has_probe: self.has_probe }
    }

    /// Those about the table, and then one for each cause among these curves.
    pub fn warnings(&self, curves: &[CurveAnalysis]) -> Vec<Warning> {
        let mut causes: Vec<(&Finding, Vec<String>)> = Vec::new();
        for finding in &self.findings {
            causes.extend(causes.iter().all(|(known, _)| *known != finding).then_some((finding, Vec::new())));
        }
        for (curve, finding) in
            curves.iter().flat_map(|curve| curve.findings.iter().map(move |finding| (curve, finding)))
        {
            match causes.iter_mut().find(|(known, _)| *known == finding) {
                Some((_, names)) if names.len() < CURVES_NAMED => names.push(curve.column.label()),
                Some((_, names)) => names[CURVES_NAMED - 1] = "others".into(),
                None => causes.push((finding, vec![curve.column.label()])),
            }
        }
        causes.iter().map(|(finding, names)| finding.warning(names)).collect()
    }

    /// Why a test of convergence fails: a clause for each curve that has an expected order and does not show it.
    pub fn shortfalls(&self) -> Vec<String> {
        let shortfall = |curve: &CurveAnalysis| {
            let (expected, name) = (curve.expected_order?, curve.column.label());
            // Some programs write a NaN as nothing.
            let failed = curve.findings.iter().find_map(|finding| match finding {
                Finding::ValueNotFinite { size } | Finding::ValueMissing { size } => Some(size),
                _ => None,
            });
            let order = number(expected, 3);
            match (failed, &curve.order) {
                (Some(size), _) => Some(format!("{name} has no finite value at {size}")),
                (_, None) => Some(format!("{name} has no converging rows to show order {order}")),
                (_, Some(own)) if !own.is_steady && curve.phases.contains(&Some(TablePhase::Stalled)) => {
                    Some(format!("{name} stalls before it shows order {order}"))
                }
                (_, Some(own)) if own.falls_short_of(expected) => {
                    Some(format!("{name} converges at order {}, short of {order}", fixed(own.value, 2)))
                }
                _ => None,
            }
        };
        self.curves.iter().filter_map(shortfall).collect()
    }
}

/// The probe's curve of the same name, and of the same block if it has several. Two lone errors need no names.
fn partner<'a>(column: &ErrorColumn, probe: &'a ErrorTable, errors: usize) -> Option<&'a ErrorColumn> {
    let namesakes: Vec<&ErrorColumn> =
        probe.columns.iter().filter(|other| folded(&other.name) == folded(&column.name)).collect();
    match (&namesakes[..], &probe.columns[..]) {
        (&[only], _) if column.block.is_none() || errors == 1 || only.block.is_none() => Some(only),
        ([], [only]) if errors == 1 => Some(only),
        _ => namesakes.into_iter().find(|other| other.block == column.block),
    }
}
