//! Tests of reading tables and running commands.
//!
//! The tables are made up, in the layouts that programs print. A last test damages such tables at random, and checks
//! that none makes the program panic.

use std::fmt::Write;

use proptest::prelude::*;

use super::read::layout::parse_number;
use super::*;
use crate::finding::Finding;
use crate::report::{self, Format};
use crate::testing::seeded;

/// The options for flags that are written as in `size=N:cells dimension=2`.
fn options(flags: &str) -> TableOptions {
    let mut options = TableOptions::default();
    for (flag, value) in flags.split_whitespace().filter_map(|flag| flag.split_once('=')) {
        match flag {
            "size" => options.size = Some(SizeChoice::read(value).unwrap()),
            "dimension" => options.dimension = value.parse().ok(),
            "columns" => options.columns = value.split(',').map(String::from).collect(),
            _ => options.values = value.split(',').map(String::from).collect(),
        }
    }
    options
}

fn read(text: &str, flags: &str) -> Result<ErrorTable, String> {
    ErrorTable::read(&TableText::read("t", text.as_bytes()).unwrap(), &options(flags)).map_err(|error| error.brief())
}

fn labels(table: &ErrorTable) -> Vec<String> {
    table.columns.iter().map(ErrorColumn::label).collect()
}

fn finding_kinds(table: &ErrorTable) -> Vec<&str> {
    table.findings.iter().map(Finding::kind).collect()
}

#[test]
fn numbers_are_read_as_they_are_printed() {
    #[rustfmt::skip]
    let cases = [
        ("1.5e-3", 1.5e-3), ("+.15D-02", 1.5e-3), ("0.15-102", 1.5e-103), ("1,5E-03", 1.5e-3), ("−0,0015", -1.5e-3),
        ("1,048,576", 1_048_576.0), ("1.048.576", 1_048_576.0), ("1.048,5", 1048.5), ("1'024", 1024.0), ("1\\,024", 1024.0),
        ("1{,}048{,}576", 1_048_576.0), ("1\u{202f}024", 1024.0), ("208896.", 208_896.0), ("1/64", 1.0 / 64.0),
        ("$2^{-3}$", 0.125), ("2**-3", 0.125), ("$\\frac{1}{8}$", 0.125), ("1/2^3", 0.125), ("10⁻³", 1e-3),
        ("$1.5 \\times 10^{-3}$", 1.5e-3), ("1.5×10⁻³", 1.5e-3), ("1.5(-3)", 1.5e-3), ("\\num{1.5e-3}", 1.5e-3),
        ("**1.5e-3**", 1.5e-3), ("1.5*^-3", 1.5e-3), ("2.5%", 0.025), ("1.5e-3 (2.01)", 1.5e-3), ("16x16", 16.0),
        ("np.float64(0.5)", 0.5), ("-inf", f64::INFINITY),
    ];
    for (text, value) in cases {
        assert_eq!(parse_number(text).map(|number| number.value), Some(value), "{text}");
    }
    assert!(["NaN", "-nan(ind)", "*******"].iter().all(|text| parse_number(text).unwrap().value.is_nan()));
    for text in ["", "-", ".", "1.2.3", "1,2,3", "12,34.5", "1e", "1e5x", "2014-06-11", "12:30", "0x10", "1 2", "e5"] {
        assert!(parse_number(text).is_none(), "{text}");
    }
}

#[test]
fn every_layout_gives_the_same_curve() {
    #[rustfmt::skip]
    let texts = [
        "h,error\n0.5,8e-2\n0.25,2e-2\n0.125,5e-3",
        "\u{feff}My study,,\r\n\r\n\"h\",\"error\",\r\n0.125,0.005,\r\n0.25,0.02,\r\n0.5,0.08,\r\n,,\r\n",
        ",h,error\n0,0.25,0.02\n1,0.5,0.08\n2,0.125,-0.005\n",
        "\"h\",\"error\"\n\"1\",0.5,0.08\n\"2\",0.25,0.02\n\"3\",0.125,0.005\n",
        "sep=;\nh;error;time\n0,5;0,08;1,2\n0,25;0,02;3,4\n0,125;0,005;1.200\n",
        "h\t\terror\n0.5\t\t8e-2\n0.25\t2e-2\n0.125\t5e-3\n",
        "h [mm],error\n(m),(K)\n0.5 mm,0.08\n0.25 mm,0.02\n0.125 mm,0.005\n",
        "Results\n-------\nh      rate   error\n-------\n0.5           0.8D-01\n0.25   2.00   0.2D-01\n0.125  2.00   0.5D-02\n",
        "h rate error time\n0.5 8e-2 0.1 s\n0.25 2.0 2e-2 0.2 s\n0.125 2.0 5e-3 0.9 s\n",
        "| $h$ | **error** | EOC |\n|--:|:-:|---|\n| 1/2 | 8e-2 | – |\n| 1/4 | 2e-2 | 2.0 |\n| 1/8 | 5e-3 | 2.0 |\n| mean | | 2.0 |\n",
        "|-----+---|\n| h | error |\n|---+---|\n| 0.5 | 0.08 |\n| 0.25 | 0.02 |\n| 0.125 | 0.005 |\n",
        "┏━┳━┓\n┃ h ┃ error ┃\n┡━╇━┩\n│ 0.5 │ 0.08 │\n│ 0.25 │ 0.02 │\n│ 0.125 │ 0.005 │\n└─┴─┘\n",
        "\\begin{tabular}{ccc}\n\\toprule\n$h$ & error & rate \\\\ \\midrule\n$2^{-1}$ & $8 \\cdot 10^{-2}$ & -- \\\\\n\
         $2^{-2}$ & $2 \\cdot 10^{-2}$ & 2.0 \\\\ \\hline\n$2^{-3}$ & $5 \\cdot 10^{-3}$ & 2.0 \\\\\n\\end{tabular}\n",
        "# made by run.sh\n# 1:h 2:error\n0.5 0.08\n# halfway\n0.25 0.02\n\n0.125 0.005\n",
        "TITLE = \"t\"\nVARIABLES = \"h\"\n\"error\"\nZONE T=\"a\", I=3\n0.5 0.08\n0.25 0.02\n0.125 0.005\n",
        "h=0.5 error=8e-2\nh=0.25 error=2e-2 rate=2.0\nh=0.125 error=5e-3 rate=2.0\n",
        "\u{1b}[32mINFO\u{1b}[0m: h = 0.5, error: 0.08.\n10%\rINFO: h = 0.25, error: 0.02.\nINFO: h = 0.125, error: 0.005.\n",
        "{\"h\": 0.5, \"error\": 0.08}\n{\"h\": 0.25, \"error\": 0.02}\n{\"h\": 0.125, \"error\": 0.005}\n",
        "error 0.08\n0 1.0\n1 1e-9\nh 0.5\n\nerror 0.02\n0 1.0\n1 1e-9\nh 0.25\n\nerror 0.005\nh 0.125\n",
        "h error\n0.5 0.08\nsolving…\nh error\n0.25 0.02\nh error\n0.125 0.005\n",
        "h,error\n# 1.0,0.3\n０．５,0.08\n0.25,0.02\n0.125,0.005\n",
        "nx error\n2 0.08\n4 0.02\n8 0.005\n",
        "grid error\n2x2 0.08\n4x4 0.02\n8x8 0.005\n",
        "h 0.5 0.25 0.125\nerror 0.08 0.02 0.005\nrate 2.0 2.0\n",
    ];
    for text in texts {
        let table = read(text, "").unwrap_or_else(|why| panic!("{why}\n{text}"));
        let rows: Vec<[f64; 2]> =
            table.columns[0].rows.iter().map(|row| [row.reading.h, row.reading.value.abs()]).collect();
        assert_eq!(rows, [[0.5, 0.08], [0.25, 0.02], [0.125, 0.005]], "{text}");
        assert!(
            table.columns.len() == 1 && table.columns[0].name.contains("error") && table.findings.is_empty(),
            "{table:?}\n{text}"
        );
    }
}

#[test]
fn columns_are_told_apart_by_their_names_and_numbers() {
    let wide = "cycle  cells  dofs   L2 error  L2 rate  Energy   drag  CPU time  its  eps\n\
        0  16  25   1.0e-2  -  4.0e-1  1.30  0.1  5  0.1\n1  64  81   2.5e-3  2.0  2.0e-1  1.21  0.4  6  0.1\n\
        2  256  289  6.3e-4  2.0  1.0e-1  1.19  1.9  6  0.1\n";
    let table = read(wide, "dimension=2").unwrap();
    assert_eq!(labels(&table), ["L2 error", "Energy", "drag"]);
    assert_eq!(
        table.columns.iter().map(|column| column.kind).collect::<Vec<_>>()[1..],
        [ColumnKind::Error, ColumnKind::Value]
    );
    assert!(table.columns[0].rows[2].dofs == Some(289.0) && table.columns[0].rows[2].reading.h == 1.0 / 16.0);
    assert!(table.account.join(" ").contains("`cells` is the number of cells in 2D"));
    assert_eq!(labels(&read(wide, "dimension=2 values=energy size=dofs").unwrap()), ["Energy"]);

    let grouped = "n cells      H1          L2\n0   16 4.0e-01    -    - 1.0e-02    -    -\n\
        1   64 2.0e-01 2.00 1.00 2.5e-03 4.00 2.00\n2  256 1.0e-01 2.00 1.00 6.3e-04 3.97 1.99\n";
    assert_eq!(labels(&read(grouped, "dimension=2").unwrap()), ["H1", "L2"]);

    let spanning = "& \\multicolumn{2}{c}{$u$} & \\multicolumn{2}{c}{$p$} \\\\\n$h$ & error & rate & error & rate \\\\\n\
        0.5 & 1e-2 & & 1e-1 & \\\\\n0.25 & 2e-3 & 2.3 & 5e-2 & 1.0 \\\\\n";
    assert_eq!(labels(&read(spanning, "").unwrap()), ["u error", "p error"]);
}

#[test]
fn blocks_become_curves_and_are_named_by_what_sets_them_apart() {
    let rows = "0.5 8e-2\n0.25 2e-2\n0.125 5e-3\n";
    let named = "h: 0.5 e: 8e-2\nh: 0.25 e: 2e-2\nh: 0.125 e: 5e-3\n";
    for (text, expected) in [
        (format!("# h e\n# linear\n{rows}\n\n# cubic\n{rows}"), ["e (linear)", "e (cubic)"]),
        (format!("variables=h,e\nzone t=\"A\"\n{rows}zone t=\"B\"\n{rows}"), ["e (A)", "e (B)"]),
        (format!("h e\n{rows}\n{rows}"), ["e (block 1)", "e (block 2)"]),
        (format!("{named}Degree 1, rates [2. 2.]\n{named}Degree 2, rates [2. 2.]\n"), ["e (Degree 1)", "e (Degree 2)"]),
        ("h,p,e\n0.5,1,1e-1\n0.5,2,1e-2\n0.25,1,2e-2\n0.25,2,1e-3\n".into(), ["e (p = 1)", "e (p = 2)"]),
        ("scheme,h,e\ncg,0.5,1e-1\n,0.25,2e-2\ndg,0.5,1e-2\n,0.25,1e-3\n".into(), ["e (cg)", "e (dg)"]),
        ("h,1,2\n0.5,1e-1,1e-2\n0.25,2e-2,1e-3\n".into(), ["1", "2"]),
    ] {
        assert_eq!(labels(&read(&text, "").unwrap_or_else(|why| panic!("{why}\n{text}"))), expected);
    }
}

#[test]
fn the_dimension_is_given_or_shown_and_a_guess_is_said() {
    let shown = read("h dofs e\n0.5 125 1e-1\n0.25 729 2e-2\n0.125 4913 5e-3\n", "").unwrap();
    assert_eq!(shown.columns[0].size.dimension, Some(3));
    assert_eq!(
        finding_kinds(&read("h dofs e\n0.5 9 1e-1\n0.25 25 2e-2\n0.125 81 5e-3\n", "dimension=3").unwrap()),
        ["dimension-differs"]
    );
    for text in ["N e\n10 1e-1\n20 2e-2\n", "0.5 1e-1\n0.25 2e-2\n", "level e\n1 1e-1\n2 2e-2\n"] {
        assert!(finding_kinds(&read(text, "").unwrap()).contains(&"size-assumed"), "{text}");
    }
    assert!(read("N e\n10 1e-1\n20 2e-2\n", "size=N:cells-per-side").unwrap().findings.is_empty());

    let thousands = read("dofs e\n1,024 1.5e-1\n4,096 2.5e-2\n", "dimension=2").unwrap();
    assert_eq!(thousands.columns[0].rows[1].reading.h, 1.0 / 64.0);
}

#[test]
fn what_is_ambiguous_or_broken_is_named_with_its_place() {
    for (text, flags, message) in [
        ("cells e\n16 1e-1\n64 2e-2\n", "", "takes --dimension. It grows as it would if each row halved h in 2D"),
        ("N e\n400 1e-1\n1600 2e-2\n", "", "--size N:cells-per-side"),
        ("h,error\n0.5,1e-2\n0.25,2.5e-O3\n", "", "t:3:6: `2.5e-O3` is not a number"),
        ("h,error,n\n#DIV/0!,1e-2,2\n0.25,1e-3,4\n0.1,1e-4,8\n", "", "t:2:1: `h` is the mesh size"),
        ("h,error\n0.5,1e-2\n0,1e-3\n", "", "t:3:1: `h` is the mesh size"),
        ("dofs,error\n512,1e-2\n1,024,2e-3\n512,1e-2\n", "", "t:3:1: this row does not have the 2 values"),
        ("dofs,error\n1,024,1e-2\n4,096,2e-3\n", "", "t:1:1: this header does not have a name for each of the 3"),
        ("h L2 H1\n0.5 1e-2 1e-1\n0.25 5e-2\n0.125 1e-3 2e-2\n", "", "t:3:1: this row does not have the 3 values"),
        ("nx;drag\n4;1,250\n8;1,125\n", "", "`1,250` could be 1.25 or 1250"),
        ("h,error\n0.5,1e-2\n0.25,2e-3\n", "columns=eror", "no column `eror`; did you mean `error`?"),
        ("h,time\n0.5,1e-2\n0.25,2e-3\n", "", "choose with --columns or --values"),
        ("nothing here\n", "", "no table was found"),
    ] {
        let why = read(text, flags).map(|table| labels(&table)).unwrap_err();
        assert!(why.contains(message), "{why}");
    }
}

#[test]
fn a_line_that_is_still_being_written_is_left_out_and_named() {
    let whole = "h L2 rate H1\n0.5 1.0e-02 - 1.0e-01\n0.25 2.5e-03 2.0 5.0e-02\n";
    for cut in [
        "0.1",
        "0.125 6.3",
        "0.125 6.3e-04 2.0",
        "0.125 6.3e-04 2.0 2.5",
        "0.125 6.3e-04 2.0 2.5e-",
        "0.125 6.3e-04 2.0 2.5e-0",
    ] {
        let table = read(&format!("{whole}{cut}"), "").unwrap();
        assert!(
            table.columns[1].rows.len() == 2 && table.findings == [Finding::LinesLeftOut(vec![4])],
            "{cut}: {table:?}"
        );
    }
}

#[test]
fn values_printed_with_few_digits_are_not_over_interpreted() {
    let analysis = |text: &str| TableAnalysis::of(read(text, "").unwrap(), None, &TableOptions::default()).unwrap();
    let rounded = analysis("h error\n0.5 0.0240\n0.25 0.0030\n0.125 0.0004\n0.0625 0.0000\n");
    let curve = &rounded.curves[0];
    assert!(curve.findings == [Finding::FewDigits] && curve.lowest.is_none() && curve.phases[3].is_none(), "{curve:?}");

    let settled = analysis("h area\n0.5 7.2510\n0.25 7.2515\n0.125 7.2516\n0.0625 7.2516\n");
    assert_eq!(settled.curves[0].extrapolation.map(|limit| (limit.value, limit.order)), Some((7.2516, None)));
}

#[test]
fn a_table_past_the_limit_is_refused_before_its_end() {
    let why = TableText::read("endless", std::io::repeat(b'1')).unwrap_err();
    assert!(why.message().contains("larger than the 10 MiB"));

    let mut long = "nx,error\n".to_owned();
    for n in 1..=100_000 {
        writeln!(long, "{n},{:e}", f64::from(n).powi(-2)).unwrap();
    }
    let analysis = TableAnalysis::of(read(&long, "").unwrap(), None, &TableOptions::default()).unwrap();
    assert!(
        analysis.curves[0].rates.len() == 100_000
            && (analysis.curves[0].order.as_ref().unwrap().value - 2.0).abs() < 1e-9
    );
}

#[test]
fn a_command_gets_its_level_and_gives_its_row() {
    assert_eq!(LevelCommand::new("a {level} {cells} {h} ${h} {x}").unwrap().at(3), "a 3 8 0.125 ${h} {x}");
    assert!(LevelCommand::new("a ${level}").is_err());
    for script in [
        "echo 'it 1 residual = 1e-3'; echo error={h}",
        "printf 'h error rate\\n{h} {h}\\n'",
        "echo Solving; echo {h}",
        "echo 'L2 error: {h}' >&2",
        "echo {h} {h}",
    ] {
        let row = LevelCommand::new(script).unwrap().run(2, &|| false).unwrap().unwrap();
        assert_eq!(row.values.last().unwrap().number.value, 0.25, "{script}");
    }
}

#[test]
fn the_time_of_the_next_level_follows_the_last_two() {
    let mut level_runs = LevelRuns::new(LevelCommand::new("{h}").unwrap(), None, 1);
    for (seconds, is_long) in [(0.5, false), (0.6, false), (3.0, false), (30.0, false), (200.0, true)] {
        level_runs.problem.rows.push(LevelRow { level: level_runs.next_level().unwrap(), seconds, values: Vec::new() });
        assert_eq!(level_runs.long_wait(Some(2)).is_some(), is_long, "{seconds}");
    }
}

/// What the random edits put into a table.
#[rustfmt::skip]
const PIECES: [&str; 60] = [
    "", " ", "\t", "\n", "\n\n", "\r", ",", ";", "|", "&", "\\\\", "\"", "#", "=", ":", "-", "$", "(", ")", "[", "]", "{", "}", "0",
    "1", "9", ".", "e", "e308", "e-320", "e9999", "nan", "inf", "1/0", "2^99999", "8x8", "1,024", "%", "h", "N", "dofs", "cells",
    "level", "dt", "error", "rate", "p", "zone", "variables=", "\\multicolumn{9}{c}{", "\u{1b}[", "é", "⁻³", "│", "\u{a0}", " s",
    "0.5 1e-3\n", "h=0.5 ", "h,e\n", "diverged",
];

/// Replaces `length` bytes of a text, from `at` on, with `piece`.
#[derive(Clone, Copy, Debug)]
struct Edit {
    at: usize,
    length: usize,
    piece: &'static str,
}

/// The environment variable `ERRFLOOR_FUZZ` sets the number of cases.
#[test]
fn no_text_makes_reading_or_judging_panic() {
    let bases = vec![
        "",
        "h,dofs,L2,rate,drag\n0.5,9,1e-2,,1.3\n0.25,25,2.5e-3,2,1.2\n0.125,81,6e-4,2,1.18\n0.0625,289,7e-4,0,1.17\n",
        "# nx  L2 error  rate\n2  1.0e-12\n4  1.0e-14  6.6\n8  1.0e-16  6.6\n16  3.0e-16  -1.5\n\n2 1e-1\n4 1e-2\n",
        "Cycle 0\nlevel: 1\nerror = 1e-1\nCycle 1\nlevel: 2\nerror = 1e-2\nlevel: 3 error = 1e-3\n",
        "| h | p | e |\n|-|-|-|\n| 1/2 | 1 | 1,5 |\n| 1/4 | 1 | 0,4 |\n| 1/2 | 2 | 0,1 |\n| 1/4 | 2 | 0,01 |",
        "h & e \\\\\n0.5 & $1 \\times 10^{-1}$ \\\\\n0.25 & 1e-2 \\\\\n",
        "h 0.5 0.25 0.125\ne 1e-1 1e-2 1e-3\n",
    ];
    let flags = vec!["", "", "dimension=2", "size=1:h", "size=2:level values=1", "size=1:dofs dimension=3 columns=2"];
    let edit = (0..130usize, 0..4usize, prop::sample::select(PIECES.to_vec()));
    let edits = prop::collection::vec(edit.prop_map(|(at, length, piece)| Edit { at, length, piece }), 1..7);
    let cases = std::env::var("ERRFLOOR_FUZZ").map_or(6000, |cases| cases.parse().unwrap());

    let accepted = std::cell::Cell::new(0);
    seeded(cases, (prop::sample::select(bases), prop::sample::select(flags), edits), |(base, flags, edits)| {
        let mut text = base.to_owned();
        for &Edit { at, length, piece } in &edits {
            text.replace_range(text.floor_char_boundary(at)..text.floor_char_boundary(at + length), piece);
        }
        let source = TableText::new("t", &text);
        let options = TableOptions { tolerance: Some(1e-9), ..options(flags) };
        let _ = super::read::layout::values_of_one_mesh(&source.text);

        // The edits also serve as random choices of the probe, the format and the rows to hide.
        let probe = (edits.len() == 2).then_some(&source);
        match ErrorTable::read(&source, &options).and_then(|table| TableAnalysis::of(table, probe, &options)) {
            Err(error) => prop_assert!(!error.to_string().is_empty()),
            Ok(analysis) => {
                let format = [Format::Table, Format::Json, Format::Svg][edits[0].at % 3];
                let shown = analysis.without_last(edits[0].length / 3, &options);
                let output = report::analyze("t", &shown, options.tolerance, format).render(format);
                prop_assert!(!output.unwrap().contains('\x1b'));
                accepted.set(accepted.get() + 1);
            }
        }
        Ok(())
    });
    assert!(accepted.get() > cases / 10);
}
