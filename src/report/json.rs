//! The JSON that several commands share, and the writing of a whole document.
//!
//! Scripts rely on these fields, so a field that was released stays, and is null where it has no value. Objects keep
//! their fields in the order in which they were added.

use serde::Serializer;
use serde_json::{Value, json};

use crate::analysis::Floor;
use crate::fem::Series;
use crate::finding::Warning;
use crate::problem::{MeasuredVariable, Variable};

/// The version of the layout of the fields, which every document states first.
const SCHEMA: u32 = 1;

/// The text of a whole document: the schema, the fields of the object `body`, and then the warnings.
pub fn document(body: &Value, warnings: &[Warning]) -> String {
    let head = json!({"schema": SCHEMA});
    let mut tail = json!({});
    add_warnings(&mut tail, warnings);

    // The body may be large, so its fields are written from where they are instead of being copied into one object.
    let fields = [&head, body, &tail].into_iter().filter_map(Value::as_object).flatten();
    let mut bytes = Vec::new();
    // Writing to memory cannot fail.
    let _ = serde_json::Serializer::pretty(&mut bytes).collect_map(fields);
    with_controls_escaped(String::from_utf8(bytes).unwrap_or_default() + "\n")
}

/// Escapes DEL and the control characters beyond ASCII. JSON lets them stand, but a terminal should not get them.
fn with_controls_escaped(text: String) -> String {
    if text.is_ascii() && !text.contains('\u{7f}') {
        return text;
    }
    let escaped = |c: char| if c > '~' && c.is_control() { format!("\\u{:04x}", c as u32) } else { c.into() };
    text.chars().map(escaped).collect()
}

/// Adds `findings` to an object, each with its kind and text, and `warnings` with the texts alone.
pub fn add_warnings(object: &mut Value, warnings: &[Warning]) {
    object["findings"] = warnings.iter().map(|warning| json!({"kind": warning.kind, "text": warning.text})).collect();
    object["warnings"] = warnings.iter().map(|warning| warning.text.as_str()).collect();
}

/// The fields of one object, followed by those of another.
pub fn merged(mut first: Value, second: Value) -> Value {
    if let Value::Object(fields) = &mut first
        && let Value::Object(more) = second
    {
        fields.extend(more);
    }
    first
}

/// An object with a field for each of some variables. A variable for which `value` gives nothing is null.
///
/// u and its derivatives come first, whether or not they are among the variables, since scripts rely on their fields.
pub fn by_variable(variables: &[MeasuredVariable], value: &dyn Fn(MeasuredVariable) -> Option<Value>) -> Value {
    let mut object = json!({});
    for &variable in MeasuredVariable::all_derivatives().iter().chain(variables) {
        object[variable.name] = value(variable).unwrap_or_default();
    }
    object
}

/// An object with a field each for u and its two derivatives, which are all that have values at a point.
pub fn by_derivative(value: &dyn Fn(Variable) -> Option<Value>) -> Value {
    by_variable(&[], &|variable| value(variable.as_derivative()?))
}

/// The method and the degree of a series.
pub fn series(series: Series) -> Value {
    json!({"method": series.method.to_string(), "degree": series.degree})
}

/// The lowest error on a sequence of ever finer meshes, and the constants of the round-off α_R N^β_R on N DoFs.
pub fn floor(floor: Floor) -> Value {
    json!({
        "error": floor.error,
        "dofs": floor.dofs,
        "reached": floor.reached,
        "alpha_r": floor.alpha_r,
        "beta_r": floor.beta_r,
        "true_error": floor.true_error,
    })
}
