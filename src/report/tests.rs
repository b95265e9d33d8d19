//! Checks that no format lets the user's text act as markup, and that axes and lines are placed correctly.

use serde_json::Value;

use super::*;
use crate::problem::{MeasuredVariable, Variable};

/// A name that would be markup, a formula or an escape sequence in one format or another.
const HOSTILE: &str = "=cmd|'/c'!A1 <script>&</script> \\input{x} $y$ *b* [a](http://b) 50% \u{1b}[2J";

/// A report with the hostile name in every place, and with numbers that cannot be drawn.
fn report() -> Report {
    let rows = vec![vec![Cell::text(HOSTILE), Cell::error(-1.234_567_890_123_456_7e-9)]];
    let curve = Trace::new(
        HOSTILE,
        vec![(10.0, 1e-3), (1e3, 0.0), (1e4, 1e-9), (1e5, f64::NAN)],
        Stroke::Solid,
        Marker::Dot,
        ColourRole::Curve(0),
    );
    Report {
        tables: vec![Table::new(HOSTILE.into(), &[("name", "name"), ("error", "u_x")], rows)],
        charts: vec![Chart::around(HOSTILE.into(), ("DoFs", Scale::Log), ("error", Scale::Log), vec![curve])],
        json: serde_json::json!({"name": format!("{HOSTILE}\u{9b}"), "undefined": f64::NAN}),
        ..Report::default()
    }
}

#[test]
fn no_format_sends_an_escape_sequence() {
    for format in <Format as clap::ValueEnum>::value_variants() {
        let text = report().render(*format).unwrap();
        assert!(!text.contains(|c: char| c.is_control() && c != '\n'), "{format:?}");
    }
}

#[test]
fn csv_keeps_every_digit_and_holds_no_formula() {
    let text = report().render(Format::Csv).unwrap();
    let record = csv::Reader::from_reader(text.as_bytes()).records().next().unwrap().unwrap();
    assert!(record[0].starts_with("'=cmd"));
    assert_eq!(record[1].parse::<f64>(), Ok(-1.234_567_890_123_456_7e-9));
}

#[test]
fn markup_stays_text() {
    let markdown = report().render(Format::Markdown).unwrap();
    assert!(
        markdown.contains(r"=cmd\|'/c'!A1 \<script\>\&\</script\> \\input{x} \$y\$ \*b\* \[a\](http\://b)"),
        "{markdown}"
    );
    let latex = report().render(Format::Latex).unwrap();
    assert!(latex.contains(r"\textbackslash{}input\{x\} \$y\$") && latex.contains(r"50\%"), "{latex}");
    assert!(latex.contains(r"$-1.23 \times 10^{-9}$") && latex.contains("$u_x$"), "{latex}");
    let svg = report().render(Format::Svg).unwrap();
    let document = roxmltree::Document::parse(&svg).unwrap();
    assert!(!document.descendants().any(|node| node.has_tag_name("script")) && !svg.contains("NaN"));
    assert!(document.descendants().any(|node| node.text().is_some_and(|text| text.contains("<script>&</script>"))));
}

#[test]
fn json_has_null_for_what_is_undefined() {
    let json: Value = serde_json::from_str(&report().render(Format::Json).unwrap()).unwrap();
    assert_eq!((&json["schema"], &json["undefined"]), (&1.into(), &Value::Null));
    assert_eq!(json["name"], format!("{HOSTILE}\u{9b}"));
}

#[test]
fn json_has_the_released_variables_and_then_any_other() {
    let flux = MeasuredVariable { highest_derivative: Variable::Ux, name: "flux" };
    let object = json::by_variable(&[MeasuredVariable::U, flux], &|variable| (variable == flux).then(|| 1.into()));
    assert_eq!(object.to_string(), r#"{"u":null,"ux":null,"uxx":null,"flux":1}"#);
}

#[test]
fn ticks_stand_at_their_values() {
    let log = Axis::holding("", Scale::Log, [3e-13, 0.0, 2e-3]);
    let labels: Vec<String> = log.ticks(6).into_iter().map(|tick| tick.label).collect();
    assert_eq!(labels, ["1e-12", "1e-9", "1e-6", "1e-3"]);

    let linear = Axis::holding("", Scale::Linear, [-0.1, 0.33]);
    for axis in [log, linear] {
        let ticks = axis.ticks(6);
        assert!(ticks.len() >= 4);
        for Tick { share, label } in ticks {
            let share_of_value = axis.share(label.parse().unwrap()).unwrap();
            assert!((share_of_value - share).abs() < 1e-12, "{label}");
        }
    }
}

#[test]
fn ticks_on_a_grid_are_a_whole_number_of_cells_apart() {
    for cells in 6..60 {
        for decades in 1..40 {
            check_ticks_on_grid(Scale::Log, [1e-13, 10f64.powi(decades - 13)], cells);
        }
        for ends in [[-0.1, 0.33], [20.0, 540.0], [0.0, 1e-9]] {
            check_ticks_on_grid(Scale::Linear, ends, cells);
        }
    }
}

/// Checks that the ticks stand evenly on whole cells, and that the values between `ends` fill half of the axis or more.
fn check_ticks_on_grid(scale: Scale, ends: [f64; 2], cells: usize) {
    let (axis, ticks) = Axis::holding("", scale, ends).on_grid(cells, 2);
    let places: Vec<f64> = ticks.iter().map(|tick| tick.share * (cells - 1) as f64).collect();
    let are_even = places.array_windows().all(|[left, middle, right]| (left - 2.0 * middle + right).abs() < 1e-6);
    let are_whole = places.iter().all(|place| (place - place.round()).abs() < 1e-6);
    assert!(are_even && are_whole && ticks.len() >= 2, "{ends:?} on {cells}");

    let [low, high] = ends.map(|end| axis.share(end).unwrap());
    assert!(low > -1e-9 && high < 1.0 + 1e-9 && high - low >= 0.5, "{ends:?} on {cells}");
}

#[test]
fn a_line_is_cut_at_the_frame() {
    let chart = report().charts.remove(0);
    let line = Trace::new("", vec![(1.0, 1e-6), (1e9, 1e-6)], Stroke::Dotted, Marker::None, ColourRole::Text);
    let [[(left, height), (right, _)]] = chart.segments(&line)[..] else { panic!() };
    assert!(left.abs() < 1e-8 && (right - 1.0).abs() < 1e-8 && (height - 0.5).abs() < 1e-12);
}
