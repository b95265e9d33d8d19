use serde_json::Value;

use super::*;

const HOSTILE: &str = "=cmd|'/c'!A1 <script>&</script> \\input{x} $y$ *b* [a](http://b) 50% \u{1b}[2J";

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
fn ticks_stand_at_their_values() {
    let axis = Axis::holding("", Scale::Log, [3e-13, 0.0, 2e-3]);
    let ticks = axis.ticks(6);
    assert_eq!(ticks.iter().map(|tick| tick.label.as_str()).collect::<Vec<_>>(), ["1e-12", "1e-9", "1e-6", "1e-3"]);
    let linear = Axis::holding("", Scale::Linear, [-0.1, 0.33]);
    for (axis, ticks) in [(&axis, ticks), (&linear, linear.ticks(6))] {
        assert!(
            ticks.len() >= 4
                && ticks
                    .iter()
                    .all(|Tick { share, label }| (axis.share(label.parse().unwrap()).unwrap() - share).abs() < 1e-12)
        );
    }
}

#[test]
fn ticks_on_a_grid_are_a_whole_number_of_cells_apart() {
    let logs = (1..40).map(|decades| (Scale::Log, [1e-13, 10f64.powi(decades - 13)]));
    let lines = [[-0.1, 0.33], [20.0, 540.0], [0.0, 1e-9]].map(|ends| (Scale::Linear, ends));
    for ((scale, ends), cells) in logs.chain(lines).flat_map(|axis| (6..60).map(move |cells| (axis, cells))) {
        let (axis, ticks) = Axis::holding("", scale, ends).on_grid(cells, 2);
        let places: Vec<f64> = ticks.iter().map(|tick| tick.share * (cells - 1) as f64).collect();
        let is_even = places.windows(3).all(|three| (three[0] - 2.0 * three[1] + three[2]).abs() < 1e-6);
        assert!(is_even && places.iter().all(|place| (place - place.round()).abs() < 1e-6), "{ends:?} on {cells}");
        let [low, high] = ends.map(|end| axis.share(end).unwrap());
        assert!(low > -1e-9 && high < 1.0 + 1e-9 && high - low >= 0.5 && ticks.len() >= 2, "{ends:?} on {cells}");
    }
}

#[test]
fn a_line_is_cut_at_the_frame() {
    let chart = report().charts.remove(0);
    let line = Trace::new("", vec![(1.0, 1e-6), (1e9, 1e-6)], Stroke::Dotted, Marker::None, ColourRole::Text);
    let [[(left, height), (right, _)]] = chart.segments(&line)[..] else { panic!() };
    assert!(left.abs() < 1e-8 && (right - 1.0).abs() < 1e-8 && (height - 0.5).abs() < 1e-12);
}
