//! The options as text. One table drives the flags, the `study` field of files, and the dashboard's settings.

use std::ops::RangeInclusive;

use super::{
    Choice, Dirichlet, Errors, InnerSolver, MAX_DEGREE, MeshKind, Method, Model, Options, Precision, Scaling, Solver,
    Split, Variable,
};
use crate::notation::plain_text;
use crate::support::text::{excerpt, folded, list, shortest, suggestion};

type Understood<T> = Result<T, String>;

#[derive(Debug)]
pub struct Setting {
    /// The name in a file.
    pub name: &'static str,
    /// The name on the command line.
    pub flag: &'static str,
    /// The placeholder in help.
    pub value: &'static str,
    pub help: &'static str,
    /// The values, where they are few.
    pub choices: &'static [&'static str],
    /// Whether a file writes the value in square brackets.
    pub is_list: bool,
    pub get: fn(&Options) -> String,
    set: fn(&mut Options, &str) -> Understood<()>,
}

/// Settings that belong together. They follow one another in [`SETTINGS`], the common ones first.
pub struct Group {
    pub title: &'static str,
    first: &'static str,
}

pub const GROUPS: [Group; 6] = [
    Group { title: "What to study", first: "methods" },
    Group { title: "How to solve and measure", first: "reference" },
    Group { title: "Conjugate gradients", first: "solver_tolerance" },
    Group { title: "The linear system", first: "dirichlet" },
    Group { title: "Limits", first: "split" },
    Group { title: "The paper's constants", first: "ref_min" },
];

impl Setting {
    /// The title of its group.
    pub fn group(&self) -> &'static str {
        let place = |name: &str| SETTINGS.iter().position(|setting| setting.name == name);
        GROUPS.iter().rfind(|group| place(group.first) <= place(self.name)).unwrap_or(&GROUPS[0]).title
    }

    /// What it would take for this setting to matter, if it does not under these options.
    pub fn needs(&self, options: &Options) -> Option<&'static str> {
        let (is_schur, has_standard) = (options.solver == Solver::SchurCg, options.methods.contains(&Method::Standard));
        match self.name {
            "solver_tolerance" | "max_iterations" if !options.uses_cg() => Some("the solver cg or schur-cg"),
            "inner_solver" | "inner_tolerance" if !is_schur => Some("the solver schur-cg"),
            "inner_tolerance" if options.inner_solver != InnerSolver::Cg => Some("the inner solver cg"),
            "dirichlet" if !has_standard && options.dirichlet == Dirichlet::Strong => Some("the standard method"),
            "penalty" if options.dirichlet != Dirichlet::Weak => Some("weak conditions"),
            _ => None,
        }
    }

    /// Whether it changes what is solved under these options, or what that is measured against.
    pub fn changes_solves(&self, options: &Options) -> bool {
        let is_factor = matches!(self.name, "ref_min" | "c_s") && options.scaling != Scaling::None;
        let groups = &GROUPS[1..4];
        is_factor
            || self.name != "model" && self.needs(options).is_none() && groups.iter().any(|g| g.title == self.group())
    }

    /// Finds a setting by either of its names, in any letter case.
    pub fn named(name: &str) -> Option<&'static Self> {
        let name = folded(name);
        SETTINGS.iter().find(|setting| folded(setting.name) == name || folded(setting.flag) == name)
    }

    /// Leaves the options as they were if the text is wrong.
    pub fn set(&self, options: &mut Options, text: &str) -> Understood<()> {
        (self.set)(options, plain_text(text).trim())
    }
}

macro_rules! setting {
    ($field:ident, $flag:literal, $value:literal, $help:literal, $choices:expr, $is_list:expr, $show:expr, $parse:expr) => {
        Setting {
            name: stringify!($field),
            flag: $flag,
            value: $value,
            help: $help,
            choices: $choices,
            is_list: $is_list,
            get: |options| $show(&options.$field),
            set: |options, text| $parse(text).map(|value| options.$field = value),
        }
    };
    ($field:ident: $choice:ty, $flag:literal, $help:literal) => {
        setting!($field, $flag, "NAME", $help, <$choice>::NAMES, false, ToString::to_string, choice)
    };
    ($field:ident, $flag:literal, $value:literal, $help:literal, $show:expr, $parse:expr) => {
        setting!($field, $flag, $value, $help, &[], false, $show, $parse)
    };
    ($field:ident or $unset:literal, $flag:literal, $value:literal, $help:literal, $choices:expr, $show:expr, $parse:expr) => {
        setting!(
            $field,
            $flag,
            $value,
            $help,
            $choices,
            false,
            |value: &Option<_>| value.as_ref().map_or($unset.into(), $show),
            |text| if is_unset(text) { Ok(None) } else { $parse(text).map(Some) }
        )
    };
}

#[rustfmt::skip]
pub static SETTINGS: [Setting; 25] = [
    setting!(methods, "method", "LIST", "Formulations", Method::NAMES, true, joined, choices),
    setting!(degrees, "degree", "LIST", "Element degrees from 1 to 20, as in 3 or 2,4 or 1..5", &[], true, joined, degrees),
    setting!(variables, "variable", "LIST", "Variables whose errors matter", Variable::NAMES, true, joined, choices),
    setting!(tolerance or "none", "tolerance", "ERROR", "The error to aim for, in the chosen unit of errors", &[], real, positive),
    setting!(errors: Errors, "errors", "The unit of errors: as they are, over the variable's norm, or over the paper's scaling factor"),
    setting!(reference or "auto", "reference", "NAME", "Measure ladders against the exact solution, the next finer mesh, or an independent adaptive solution", &["auto", "exact", "finer", "adaptive"], ToString::to_string, choice),
    setting!(mesh: MeshKind, "mesh", "Uniform cells, or cells fitted to the problem; with auto, solve adapts where it must"),
    setting!(model: Model, "model", "Predict from measured round-off, or from the paper's constants"),
    setting!(precision: Precision, "precision", "The floating-point format"),
    setting!(solver: Solver, "solver", "The linear solver; compensated gets below the direct solver's floor"),
    setting!(solver_tolerance, "solver-tolerance", "TOL", "The relative residual at which CG stops: the paper's tol_prm", real, fraction),
    setting!(inner_solver: InnerSolver, "inner-solver", "How schur-cg solves with the mass matrix"),
    setting!(inner_tolerance, "inner-tolerance", "TOL", "The relative residual for that inner CG", real, fraction),
    setting!(max_iterations, "max-iterations", "N", "The cap on the iterations of CG", large, |text| whole_number(text, 1..=1_000_000_000)),
    setting!(dirichlet: Dirichlet, "dirichlet", "How the standard method imposes a value of u"),
    setting!(penalty, "penalty", "RHO", "The penalty of weak conditions", real, positive),
    setting!(scaling: Scaling, "scaling", "The paper's scheme for scaling the linear system"),
    setting!(split: Split, "split", "Which meshes are solved again in higher precision, to split the error; auto takes the cheap ones"),
    setting!(max_dofs, "max-dofs", "N", "The largest system to solve", large, |text| whole_number(text, 1..=1_000_000_000_000)),
    setting!(max_memory or "auto", "max-memory", "SIZE", "Memory for the solves, as in 512M or 2GiB; auto is half of what is available", &[], size, memory),
    setting!(threads or "auto", "threads", "N", "Threads; auto is one for each core", &[], large, |text| whole_number(text, 1..=1024)),
    setting!(ref_min or "auto", "ref-min", "LEVEL", "The paper's REF_min, the first level that it trusts", &[], large, |text| whole_number(text, 1..=30)),
    setting!(c_s, "c-s", "TOL", "The paper's c_s, the change at which a norm has settled", real, fraction),
    setting!(c_r or "auto", "c-r", "SHARE", "The paper's c_r, the share of the order that counts as converging", &[], real, positive),
    setting!(alpha_r or "auto", "alpha-r", "LIST", "The paper's alpha_R: one value, or one each for u, ux and uxx", &[], |a: &[f64; 3]| joined(&a.map(shortest)), alphas),
];

/// `options` with these values, which were read from other options and so are valid.
pub fn with_changes(options: &Options, changes: &[(&'static Setting, String)]) -> Options {
    let mut changed = options.clone();
    for (setting, value) in changes {
        let _ = setting.set(&mut changed, value);
    }
    changed
}

/// Refuses values that a program could set but text could not.
pub fn validated(options: &Options) -> Understood<Options> {
    let mut valid = Options::default();
    for setting in &SETTINGS {
        setting.set(&mut valid, &(setting.get)(options)).map_err(|why| format!("{}: {why}", setting.name))?;
    }
    Ok(valid)
}

/// The settings in which `changed` differs from `base`, with their values in `changed`.
pub fn changes(base: &Options, changed: &Options) -> Vec<(&'static Setting, String)> {
    let values = SETTINGS.iter().map(|setting| (setting, (setting.get)(changed)));
    values.filter(|(setting, value)| *value != (setting.get)(base)).collect()
}

fn is_unset(text: &str) -> bool {
    matches!(folded(text).as_str(), "" | "none" | "auto")
}

fn joined<T: ToString>(items: &impl AsRef<[T]>) -> String {
    items.as_ref().iter().map(ToString::to_string).collect::<Vec<String>>().join(",")
}

#[expect(clippy::trivially_copy_pass_by_ref, reason = "the table shows every field by reference")]
fn real(value: &f64) -> String {
    shortest(*value)
}

fn large(value: &impl ToString) -> String {
    let text = value.to_string();
    let digits = text.trim_end_matches('0');
    if text.len() - digits.len() >= 6 { format!("{digits}e{}", text.len() - digits.len()) } else { text }
}

#[expect(clippy::trivially_copy_pass_by_ref, reason = "the table shows every field by reference")]
fn size(bytes: &u64) -> String {
    let unit = [(30, "GiB"), (20, "MiB"), (10, "KiB")].into_iter().find(|&(bits, _)| bytes.trailing_zeros() >= bits);
    unit.map_or(bytes.to_string(), |(bits, name)| format!("{}{name}", bytes >> bits))
}

fn choice<C: Choice>(text: &str) -> Understood<C> {
    let name = folded(text).replace('\'', "x");
    let found = C::NAMES.iter().position(|candidate| folded(candidate) == name);
    found.map(|index| C::ALL[index]).ok_or_else(|| {
        format!("`{}` is not {}{}", excerpt(text), list(C::NAMES, "or"), suggestion(text, C::NAMES.iter().copied()))
    })
}

/// The items of a list, each once, in the order given.
fn items<T: PartialEq>(text: &str, parse: impl Fn(&str) -> Understood<Vec<T>>) -> Understood<Vec<T>> {
    let mut all = Vec::new();
    for part in text.split([',', ';']).map(str::trim).filter(|part| !part.is_empty()) {
        for item in parse(part)? {
            if !all.contains(&item) {
                all.push(item);
            }
        }
    }
    if all.is_empty() { Err("the list is empty".into()) } else { Ok(all) }
}

fn choices<C: Choice>(text: &str) -> Understood<Vec<C>> {
    items(text, |part| choice(part).map(|item| vec![item]))
}

fn degrees(text: &str) -> Understood<Vec<usize>> {
    items(text, |part| {
        whole_range(part.trim_start_matches(['p', 'P']), 1..=MAX_DEGREE as u64).map(|r| r.map(|p| p as usize).collect())
    })
}

/// `3`, or `1..5` with both ends included.
pub fn whole_range(text: &str, allowed: RangeInclusive<u64>) -> Understood<RangeInclusive<u64>> {
    let ends =
        ["..=", "..", ":", "-"].iter().find_map(|separator| text.split_once(separator).filter(|(a, _)| !a.is_empty()));
    let (first, last) = ends.unwrap_or((text, text));
    let (first, last) = (whole_number(first, allowed.clone())?, whole_number(last, allowed)?);
    if first <= last { Ok(first..=last) } else { Err(format!("`{}` runs backwards", excerpt(text))) }
}

fn finite(text: &str) -> Understood<f64> {
    let plain = text.trim().replace('_', "");
    let value = match plain.strip_prefix("10^").or(plain.strip_prefix("10**")) {
        Some(exponent) => format!("1e{}", exponent.trim_matches(['(', ')'])).parse(),
        None => plain.parse::<f64>(),
    };
    value.ok().filter(|value| value.is_finite()).ok_or_else(|| {
        let hint = if text.contains(',') { "; use a decimal point, and no comma between thousands" } else { "" };
        format!("`{}` is not a number{hint}", excerpt(text))
    })
}

/// A whole number, which may be written as `1e6`.
pub fn whole_number<N: TryFrom<u64>>(text: &str, allowed: RangeInclusive<u64>) -> Understood<N> {
    let value = Some(finite(text)?).filter(|value| value.fract() == 0.0 && *value >= 0.0).map(|value| value as u64);
    value.filter(|value| allowed.contains(value)).and_then(|value| value.try_into().ok()).ok_or_else(|| {
        format!("`{}` is not a whole number from {} to {}", excerpt(text), allowed.start(), large(allowed.end()))
    })
}

fn positive(text: &str) -> Understood<f64> {
    Some(finite(text)?).filter(|&value| value > 0.0).ok_or_else(|| format!("`{}` is not positive", excerpt(text)))
}

fn fraction(text: &str) -> Understood<f64> {
    Some(positive(text)?).filter(|&value| value < 1.0).ok_or_else(|| format!("`{}` is not below 1", excerpt(text)))
}

fn memory(text: &str) -> Understood<u64> {
    let lower = text.to_lowercase();
    let number = lower.trim_end_matches(|c: char| c.is_ascii_alphabetic());
    let unit = lower[number.len()..].trim_end_matches('b').trim_end_matches('i');
    let power = ["", "k", "m", "g", "t"].iter().position(|name| *name == unit);
    let power = power.ok_or_else(|| format!("`{}` is not a size such as 512M or 2GiB", excerpt(text)))?;
    Ok((positive(number)? * (1u64 << (10 * power)) as f64).clamp(1.0, 9e15) as u64)
}

fn alphas(text: &str) -> Understood<[f64; 3]> {
    match text.split(',').map(positive).collect::<Understood<Vec<f64>>>()?[..] {
        [all] => Ok([all; 3]),
        [u, ux, uxx] => Ok([u, ux, uxx]),
        _ => Err("give one value, or three: for u, ux and uxx".into()),
    }
}

/// A tolerance as its setting reads it, or none.
pub fn tolerance(text: &str) -> Understood<Option<f64>> {
    let mut options = Options::default();
    Setting::named("tolerance").map_or(Ok(()), |setting| setting.set(&mut options, text))?;
    Ok(options.tolerance)
}
