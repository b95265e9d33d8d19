//! The commands: their JSON, their exit codes, and the examples in the manual.

use std::collections::BTreeSet;
use std::process::{Command, Stdio};

use crate::support::{BINARY, Output, in_project, json, run, run_on};
use serde_json::Value;

#[track_caller]
fn has(object: &Value, fields: &str) {
    for field in fields.split(' ') {
        assert!(object.get(field).is_some_and(|value| !value.is_null()), "no {field} in {object}");
    }
}

#[test]
fn refine_keeps_its_json() {
    let found = json("refine poisson --method standard --degree 1,2 --variable u,uxx");
    has(&found, "schema problem errors reference warnings series");
    let series = &found["series"][1];
    has(series, "method degree rows floor");
    has(&series["rows"][6], "level cells dofs seconds u uxx");
    has(&series["rows"][6]["u"], "error rate phase truncation round_off");
    has(&series["floor"]["u"], "error dofs reached alpha_r beta_r");
    assert_eq!((&series["rows"][6]["dofs"], &series["rows"][6]["u"]["phase"]), (&257.into(), &"truncation".into()));
    assert!(found["series"][0]["rows"][0]["uxx"].is_null() && series["rows"][0]["u"]["rate"].is_null());
}

#[test]
fn predict_keeps_its_json() {
    let found = json("predict validation --method mixed --degree 5 --variable u --verify");
    has(&found, "schema problem errors model warnings predictions advice");
    let prediction = &found["predictions"][0];
    has(
        prediction,
        "method degree variable status e_min e_min_range n_opt alpha_t beta_t alpha_r beta_r scale largest_dofs seconds",
    );
    has(&prediction["observed"], "error dofs reached seconds error_at_n_opt seconds_at_n_opt");
    has(&found["advice"], "tolerance reachable method degree cells dofs");
    let solved = json("solve validation --method mixed --degree 5 --variable u");
    assert_eq!((&solved["cells"], &solved["dofs"]), (&found["advice"]["cells"], &found["advice"]["dofs"]));
    assert!(solved["error"]["u"].as_f64().unwrap() < 1e-9);
}

#[test]
fn solve_keeps_its_json_and_takes_negative_points_and_formulas() {
    let found = run_on(
        "solve - --degree 4 --cells 64 --at -1/2,pi/4 --format json",
        "(interval: (-1, 1), exact: \"exp(i x)\")",
    )
    .json();
    has(&found, "schema problem method degree cells dofs warnings points");
    assert_eq!((&found["dofs"], &found["points"][0]["x"]), (&514.into(), &(-0.5).into()));
    let (sin, cos) = (-0.5f64).sin_cos();
    for (variable, expected) in [("u", [cos, sin]), ("ux", [-sin, cos]), ("uxx", [-cos, -sin])] {
        assert!(
            (0..2).all(|part| (found["points"][0][variable][part].as_f64().unwrap() - expected[part]).abs() < 1e-5),
            "{variable}"
        );
    }
    let wide =
        run_on("solve - --precision double-double --degree 20 --cells 4 --at 1/2 --variable u", "(exact: \"exp(2x)\")");
    assert!(wide.stdout.contains("2.71828182845904523536028747"), "{}", wide.stdout);
}

#[test]
fn flags_override_the_file_in_any_letter_case() {
    let found =
        json("check validation --errors RELATIVE --degree 2 --degree 4..5 --solver Sparse_LU --max-memory 1.5G");
    let expected = r#"{"degrees":"2,4,5","tolerance":"1e-9","errors":"relative","solver":"sparse-lu","scaling":"auto","max_memory":"1536MiB"}"#;
    assert_eq!(found["study"].to_string(), expected);
    assert_eq!(json("check absorbing-end --set k=-2")["right"], "u' + 2i u = 0");
}

#[test]
fn a_printed_preset_reads_back() {
    let from_input = run_on("check -", &run("presets tide").stdout);
    let built_in = run("check tide");
    assert!(built_in.stdout.contains("complex") && from_input.stdout == built_in.stdout);
}

#[test]
fn bad_usage_exits_2_with_the_cause() {
    let cases = [
        ("", "refine, predict, solve"),
        ("refin poisson", "did you mean `refine`?"),
        ("refine poison", "did you mean `poisson`?"),
        ("refine missing.ron", "cannot open missing.ron"),
        ("refine poisson --degree 21", "from 1 to 20"),
        ("refine poisson --levels 5..2", "backwards"),
        ("predict poisson --tolerance -1e-9", "not positive"),
        ("predict poisson --tolerance 1,5e-9", "decimal point"),
        ("refine case1 --set k=2", "no parameter `k`; it has c"),
        ("refine case1 --set c=2+", "must follow"),
        ("refine validation --reference exact", "no `exact`"),
        ("refine poisson --method standard --degree 1 --variable uxx", "no u_xx"),
        ("solve poisson --at 1.5", "outside the interval"),
        ("solve poisson --at x", "not a real number"),
        ("check poisson --format svg", "no chart"),
        ("paper flors", "did you mean `floors`?"),
    ];
    for (arguments, cause) in cases {
        let output = run(arguments);
        assert!(
            output.code == Some(2) && output.stderr.contains(cause) && output.stdout.is_empty(),
            "{arguments}: {}",
            output.stderr
        );
    }
}

#[test]
fn a_closed_pipe_is_quiet() {
    let mut command = Command::new(BINARY);
    let mut child = command
        .args(["solve", "poisson", "--cells", "8", "--points", "20000"])
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty());
}

#[test]
fn every_format_of_every_command_is_well_formed() {
    for command in [
        "refine poisson --degree 3 --levels 1..4",
        "predict poisson --degree 4,5 --verify",
        "solve helmholtz --cells 4",
    ] {
        let output = |format: &str| run(&format!("{command} --format {format}")).stdout;
        let records: Vec<_> =
            csv::Reader::from_reader(output("csv").as_bytes()).records().map(Result::unwrap).collect();
        assert!(records.len() >= 11, "{command}");
        assert!(
            roxmltree::Document::parse(&output("svg"))
                .unwrap()
                .descendants()
                .filter(|node| node.has_tag_name("path"))
                .count()
                > 10
        );
        assert!(output("markdown").contains("--: |") && output("latex").contains("\\end{tabular}"));
    }
}

#[test]
fn help_completions_and_the_manual_know_every_flag() {
    let flags = |text: &str| -> BTreeSet<String> {
        let words = text.split(|c: char| !c.is_ascii_alphanumeric() && c != '-');
        words.filter(|word| word.starts_with("--") && word.ends_with(char::is_alphabetic)).map(String::from).collect()
    };
    let commands = ["", "refine", "predict", "sweep", "analyze", "solve", "check", "presets", "paper"];
    let mut offered = flags(&commands.map(|command| run(&format!("{command} --help")).stdout).concat());
    offered.retain(|flag| flag != "--help" && flag != "--version");
    let bash = run("completions bash").stdout;
    let man = run("man").stdout.replace("\\fB", " ").replace("\\-", "-");
    assert!(offered.len() > 30 && offered.is_subset(&flags(&bash)) && offered.is_subset(&flags(&man)));
    assert_eq!(offered, flags(include_str!("../../docs/commands.md")));
    assert_eq!(Output::of(Command::new("bash").arg("-n"), &bash).code, Some(0));
    assert_eq!(run("--version").stdout.trim(), concat!("errfloor ", env!("CARGO_PKG_VERSION")));
}

/// In a `console` block, each `$` line is run, and must print what follows it; `…` stands for anything. A `ron` block
/// that starts by naming a file is written there for the commands after it, and must be a valid problem.
#[test]
fn the_documented_examples_run() {
    let mut pages: Vec<_> = in_project("docs").read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    pages.push(in_project("README.md"));
    let path = format!("{}:{}", std::path::Path::new(BINARY).parent().unwrap().display(), env!("PATH"));
    let mut count = 0;
    for page in pages {
        let text = std::fs::read_to_string(&page).unwrap();
        let folder = tempfile::tempdir().unwrap();
        for (language, block) in text.split("```").skip(1).step_by(2).filter_map(|block| block.split_once('\n')) {
            if language == "ron" {
                errfloor::Problem::from_ron(block).unwrap_or_else(|error| panic!("{}: {error}", page.display()));
                let name = block.lines().next().and_then(|line| line.strip_prefix("// ")).unwrap_or("unnamed");
                std::fs::write(folder.path().join(name), block).unwrap();
            }
            for example in format!("\n{block}").split("\n$ ").skip(1).filter(|_| language == "console") {
                let (command, expected) = example.split_once('\n').unwrap_or((example, ""));
                let output =
                    Output::of(Command::new("sh").args(["-c", command]).env("PATH", &path).current_dir(&folder), "");
                assert_eq!(output.code == Some(0), !expected.starts_with("error:"), "{command}: {}", output.stderr);
                let squeezed = |text: &str| text.split_whitespace().collect::<Vec<_>>().join(" ");
                let printed = squeezed(&(output.stdout + &output.stderr));
                let rest = expected
                    .split('…')
                    .map(squeezed)
                    .try_fold(printed.as_str(), |rest, part| Some(rest.split_once(&part)?.1));
                assert!(rest.is_some(), "{}: `{command}` printed\n{printed}", page.display());
                count += 1;
            }
        }
    }
    assert!(count >= 10);
}
