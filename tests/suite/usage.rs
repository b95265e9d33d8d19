//! Lines that the program refuses.

use crate::support::{kinds, run};

#[test]
fn a_usage_error_under_json_prints_the_failure_object() {
    let failure = run("check nosuch --format json").json();
    assert!(failure["schema"] == 1 && kinds(&failure) == ["bad-input"], "{failure}");
    for (line, cause) in [
        ("predict --format json", "<PROBLEM>"),
        ("predict poisson --nosuch --format=json", "--nosuch"),
        ("predict poisson --format JSON --degree", "--degree"),
        ("solve poisson --format csv --format=Json --at 0 --points 3", "--points"),
        ("poisson --format json", "--format"),
        ("presets nosuch --format json", "nosuch"),
    ] {
        let output = run(line);
        assert!(
            output.code == Some(2) && output.stderr.starts_with("error: ") && output.stderr.contains(cause),
            "{line}"
        );
        let json = output.json();
        assert!(json["error"].as_str().is_some_and(|text| text.contains(cause) && !text.contains('\n')), "{json}");
        assert_eq!((&json["schema"], kinds(&json)), (&failure["schema"], kinds(&failure)));
    }
}

#[test]
fn no_json_comes_unasked() {
    for line in ["predict", "predict --format json --format csv", "predict a b -- --format json", "predict --format"] {
        let output = run(line);
        assert_eq!((output.code, output.stdout.as_str()), (Some(2), ""), "{line}");
    }
    let help = run("predict --format json --help");
    assert!(help.code == Some(0) && help.stdout.starts_with("Predict"));
}
