//! What the curves of another code show, in sentences.
//!
//! A curve gets up to three: its order with its floor or limit, the floor that is expected, and the mesh that meets the
//! tolerance. `analyze` prints them as a paragraph, and the dashboard shows the same sentences.

use crate::analysis::richardson::{Extrapolation, Support};
use crate::analysis::tabulated::TablePhase;
use crate::external::{ColumnKind, CurveAnalysis, ErrorColumn, Evidence, MeshForTolerance, SizeKind, TableAnalysis};
use crate::support::text::{count, fixed, number, rough_count};

/// An extrapolated value has this many digits beyond its uncertainty's first.
const SPARE_DIGITS: f64 = 3.0;

const HOW_TO_PROBE: &str = "To predict the floor, run the same code on a few coarse meshes with a manufactured solution \
    of about the same size that its elements hold exactly, such as a quadratic. All of that error is round-off: give \
    its table with --probe, or its command with --probe-run.";

/// A mesh, with its DoFs where they are known and are not its size anyway.
pub fn mesh(column: &ErrorColumn, h: f64, is_predicted: bool) -> String {
    let dofs = column.dofs_at(h).filter(|_| column.size.kind != SizeKind::Dofs);
    let counted = |dofs: f64| if is_predicted { format!("about {}", rough_count(dofs)) } else { count(dofs as u64) };
    let size = if is_predicted { column.size.predicted_in_words(h) } else { column.size.in_words(h) };
    size + &dofs.map(|dofs| format!(" ({} DoFs)", counted(dofs))).unwrap_or_default()
}

/// The order, and the floor or the limit if the rows show one.
pub fn verdict(curve: &CurveAnalysis) -> String {
    let (column, name) = (&curve.column, curve.column.label());
    if column.kind == ColumnKind::Value {
        return curve
            .extrapolation
            .map_or(format!("{name} cannot be extrapolated."), |limit| extrapolated(&name, limit));
    }
    let lowest =
        curve.lowest.map(|lowest| (lowest, number(lowest.error(), 2), mesh(column, lowest.row.reading.h, false)));
    let Some(order) = &curve.order else {
        return match lowest {
            Some((lowest, error, _)) if lowest.tail.phase == TablePhase::Stalled => {
                format!("{name} never falls: it stays near {error}.")
            }
            Some((_, error, place)) => {
                format!("{name} is round-off from the first row on, and lowest at {place}, with {error}.")
            }
            None => format!("{name} shows no order."),
        };
    };
    let ending = match lowest {
        Some((lowest, error, place)) if lowest.is_reached() => format!(", down to its floor of {error} at {place}"),
        Some((lowest, error, place)) if lowest.tail.phase == TablePhase::Stalled => {
            format!(", and then stalls above round-off; its lowest error is {error}, at {place}")
        }
        Some((_, error, place)) => format!(", and seems to meet round-off with {error} at {place}"),
        None => String::new(),
    };
    format!(
        "{name} converges at order {}{}{ending}.",
        if order.is_steady { "" } else { "roughly " },
        fixed(order.value, 2)
    )
}

/// With as many digits as its uncertainty calls for.
pub fn limit_in_digits(limit: Extrapolation) -> String {
    let digits = libm::log10(limit.value.abs() / limit.uncertainty).floor() + 1.0 + SPARE_DIGITS;
    number(limit.value, (digits as usize).clamp(2, 16))
}

fn extrapolated(name: &str, limit: Extrapolation) -> String {
    let (value, band) = (limit_in_digits(limit), number(limit.uncertainty, 2));
    let Some(order) = limit.order.map(|order| fixed(order, 2)) else {
        return format!("{name} has settled on {value}, to the digits that were printed.");
    };
    let index =
        limit.gci.map(|gci| format!(": a grid convergence index of {}%", number(100.0 * gci, 2))).unwrap_or_default();
    let (kind, check) = match limit.support {
        Support::Assumed => ("the assumed order", ""),
        Support::Unconfirmed => ("order", " A fourth row would check that order."),
        Support::Confirmed | Support::Contradicted(_) => ("order", ""),
    };
    format!(
        "{name} extrapolates to {value}, at {kind} {order}. The finest value should be within {band}{index}.{check}"
    )
}

/// What was or is expected of the floor.
pub fn outlook(curve: &CurveAnalysis) -> Option<String> {
    let (floor, basis) = curve.forecast?;
    let ([e_min, low, high], place) = (
        [floor.e_min, floor.range[0], floor.range[1]].map(|error| number(error, 2)),
        mesh(&curve.column, floor.h_opt, true),
    );
    match (basis, curve.lowest) {
        (Evidence::Probe, Some(lowest)) if lowest.is_reached() => Some(format!("The probe predicted {e_min}.")),
        (Evidence::Probe, Some(lowest)) if lowest.tail.phase == TablePhase::Stalled => {
            Some(format!("By the probe, round-off alone would let it reach {e_min}."))
        }
        (Evidence::Probe, _) => {
            Some(format!("By the probe its floor is {e_min}, within {low} to {high}, near {place}."))
        }
        (_, None) => Some(format!(
            "A rough guess at its floor, from the paper's constants for a solution of size 1, is {e_min} near {place}."
        )),
        (_, Some(_)) => None,
    }
}

/// The mesh for the tolerance, or that there is none.
pub fn way_there(curve: &CurveAnalysis) -> Option<String> {
    let (MeshForTolerance { tolerance, h, row }, column) = (curve.goal?, &curve.column);
    let (target, prediction) = (number(tolerance, 3), curve.prediction());
    let is_stalled = curve.lowest.is_some_and(|lowest| lowest.tail.phase == TablePhase::Stalled);
    let is_close = prediction.is_some_and(|(floor, _)| (floor.range[0]..floor.range[1]).contains(&tolerance));
    Some(match (h, row) {
        (Some(h), Some(row)) if column.size.predicted_in_words(h) != column.size.predicted_in_words(row.reading.h) => {
            format!(
                "It meets {target} at {}, and should from {} on.",
                mesh(column, row.reading.h, false),
                mesh(column, h, true)
            )
        }
        (_, Some(row)) => format!("It meets {target} at {}.", mesh(column, row.reading.h, false)),
        (Some(h), None) => {
            let doubt = if is_close { ", unless round-off comes first, as it may" } else { "" };
            format!("It should meet {target} at {}{doubt}.", mesh(column, h, true))
        }
        _ if is_stalled => format!("{target} lies below the stall, so refining alone will not get there."),
        _ if is_close => format!("{target} lies below the expected floor, though within the doubt about that."),
        _ => format!("{target} lies below the floor, so no mesh gets there."),
    })
}

/// How to make a probe, if one would tell something.
pub fn probe_hint(analysis: &TableAnalysis) -> Option<&'static str> {
    let lacks_a_floor = |curve: &CurveAnalysis| {
        curve.column.kind == ColumnKind::Error && curve.order.is_some() && curve.floor().is_none()
    };
    (!analysis.has_probe && analysis.curves.iter().any(lacks_a_floor)).then_some(HOW_TO_PROBE)
}

/// All of it for one curve, as a paragraph.
pub fn paragraph(curve: &CurveAnalysis) -> String {
    [Some(verdict(curve)), outlook(curve), way_there(curve)].into_iter().flatten().collect::<Vec<String>>().join(" ")
}
