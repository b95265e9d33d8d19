//! How findings are gathered into warnings.

use super::*;
use crate::fem::Series;
use crate::problem::Variable;
use crate::problem::{Formula, MeasuredVariable, Method};
use crate::support::error::Limit;

fn standard(degree: usize) -> Series {
    Series::new(Method::Standard, degree)
}

fn reduced(variable: MeasuredVariable, order: f64) -> Finding {
    Finding::ReducedOrder { orders: vec![(variable, order)] }
}

#[test]
fn a_jump_and_all_that_follows_from_it_are_one_warning() {
    let jump = Irregularity {
        formula: Formula::D,
        is_jump: true,
        places: vec![Place::Point(Coordinate { value: 0.25, length: 1.0 })],
    };
    let mut findings =
        Findings::of_problem(vec![Finding::Rough { irregularities: vec![jump], may_underestimate: false }]);
    for (degree, wobble) in [(2, 0.001), (3, -0.001)] {
        findings.add(standard(degree), reduced(Variable::Ux.into(), 0.5));
        findings.add(standard(degree), reduced(Variable::U.into(), 1.0 + wobble));
    }
    let text = "d jumps at x = 0.25, between the vertices of most meshes, which lowers the order. A breakpoint there \
                mends it, as does --mesh adapted. Standard P2 and P3: u converges at order 1 and u_x at 0.5, below theory.";
    assert_eq!(findings.warnings(), [Warning { kind: "rough-data", text: text.into() }]);
}

#[test]
fn series_keep_their_own_facts_within_one_warning() {
    let mut findings = Findings::default();
    findings.add(standard(1), Finding::InElementSpace { variables: vec![Variable::Ux.into()] });
    findings.add(standard(2), Finding::InElementSpace { variables: vec![Variable::Ux.into()] });
    findings.add(standard(2), Finding::InElementSpace { variables: vec![Variable::U.into()] });
    let text = "Standard P1: u_x lies in the element space. Standard P2: u and u_x lie in the element space. Only \
                round-off remains, so the coarsest mesh is best.";
    assert_eq!(findings.sentences(), [text]);
}

#[test]
fn one_limit_is_named_once_however_many_series_meet_it() {
    let mut findings = Findings::default();
    for degree in 1..=3 {
        let level = Some(Level { number: 10 - degree as u32, dofs: 600, needs_finer: false });
        findings.add(standard(degree), Finding::LevelNotSolved { level, cause: Limit::Dofs(500).into() });
        findings.add(standard(degree), Finding::Unresolved { cells: (9000 / degree as u64).into() });
    }
    let warnings = findings.warnings();
    assert_eq!(warnings.iter().map(|warning| warning.kind).collect::<Vec<_>>(), ["limit", "unresolved"]);
    assert_eq!(
        warnings[0].text,
        "Standard P1, P2 and P3: the next level is declined: it is past the limit of 500 DoFs (--max-dofs)."
    );
    assert!(warnings[1].text.contains("about 3,000 to 9,000 cells"));
}
