//! The titles of the four panes, which both dashboards share.

use crate::support::text::number;

pub const PROBLEM: &str = "Problem";
pub const COMPARISON: &str = "Predicted vs observed floors";
/// The corners and blanks around a title.
const PADDING: usize = 4;

pub fn refinements(expected_order: Option<f64>) -> String {
    expected_order.map_or("Refinements".into(), |order| format!("Refinements · expected rate {}", number(order, 3)))
}

/// What the chart shows, and its place in the cycle, for a pane of this width.
pub fn chart<Kind: PartialEq>(subject: &str, shown: &Kind, cycle: &[Kind], width: u16) -> String {
    let place = cycle.iter().position(|kind| kind == shown).unwrap_or(0) + 1;
    let title = |between: &str| format!("Error curves · {subject} · {place}{between}{}", cycle.len());
    if title(" of ").chars().count() + PADDING <= width.into() { title(" of ") } else { title("/") }
}
