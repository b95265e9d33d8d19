//! Families of problems with closed forms, each with a feature that can fool an estimate of the error.
//!
//! A family draws its widths, places and sizes at random. The linear problems are given by the coefficients of
//! `(d u')' + b u' + r u = f`. The order in which a family draws its numbers is part of what a seed means.

use super::random::Random;

/// A problem, and the solution that is withheld from errfloor.
pub struct KnownProblem {
    /// The fields of a problem file, without its brackets and without `exact`.
    pub fields: String,
    pub exact: String,
    pub interval: [f64; 2],
    /// The points inside the interval near which the solution changes fast.
    pub features: Vec<f64>,
}

impl KnownProblem {
    /// A problem on the unit interval, whose fields include its end conditions.
    fn new(fields: &str, exact: &str) -> Self {
        Self { fields: fields.into(), exact: exact.into(), interval: [0.0, 1.0], features: Vec::new() }
    }

    /// A problem on the unit interval, with the value of `exact` at both ends.
    fn dirichlet(equation: &str, exact: &str) -> Self {
        Self::new(&format!("{equation}, left: \"u = {exact}\", right: \"u = {exact}\""), exact)
    }

    fn with_features(self, features: &[f64]) -> Self {
        Self { features: features.into(), ..self }
    }

    fn on_interval(self, a: f64, b: f64) -> Self {
        Self { fields: format!("interval: ({a:e}, {b:e}), {}", self.fields), interval: [a, b], ..self }
    }
}

/// A kind of problem, and the function that draws one of that kind.
#[derive(Clone, Copy)]
pub struct Family {
    pub name: &'static str,
    pub draw: fn(&mut Random) -> KnownProblem,
}

pub const FAMILIES: [Family; 27] = [
    Family { name: "narrow source", draw: narrow_source },
    Family { name: "absorbing skin", draw: absorbing_skin },
    Family { name: "outflow layer", draw: outflow_layer },
    Family { name: "reaction layers", draw: reaction_layers },
    Family { name: "inner front", draw: inner_front },
    Family { name: "contrast", draw: contrast },
    Family { name: "film", draw: film },
    Family { name: "jump of f", draw: jump_of_f },
    Family { name: "far interval", draw: far_interval },
    Family { name: "large offset", draw: large_offset },
    Family { name: "radial", draw: radial },
    Family { name: "thin wire", draw: thin_wire },
    Family { name: "singular", draw: singular },
    Family { name: "turning point", draw: turning_point },
    Family { name: "standing waves", draw: standing_waves },
    Family { name: "travelling waves", draw: travelling_waves },
    Family { name: "near resonance", draw: near_resonance },
    Family { name: "nearly pure Neumann", draw: nearly_pure_neumann },
    Family { name: "oscillating d", draw: oscillating_d },
    Family { name: "Neumann inflow", draw: neumann_inflow },
    Family { name: "Bratu, either branch", draw: bratu },
    Family { name: "Burgers' layer", draw: burgers_layer },
    Family { name: "conductivity in u", draw: conductivity_in_u },
    Family { name: "radiating wall", draw: radiating_wall },
    Family { name: "corner layer", draw: corner_layer },
    Family { name: "cubic sink, narrow source", draw: cubic_sink },
    Family { name: "one-sided spring", draw: one_sided_spring },
];

/// The formulas of `u'' = source`, in which the source is smooth but for a Gaussian of unit area.
struct NarrowSource {
    source: String,
    exact: String,
}

impl NarrowSource {
    fn new(c: f64, w: f64) -> Self {
        let bump = format!("exp(-((x - {c})/{w:e})^2)/sqrt(pi)");
        Self {
            source: format!("-9 sin(3x) - {bump}/{w:e}"),
            exact: format!("sin(3x) - ((x - {c}) erf((x - {c})/{w:e}) + {w:e} {bump})/2"),
        }
    }
}

/// A source of width w at c, which may fall between all the points of a quadrature.
fn narrow_source(random: &mut Random) -> KnownProblem {
    let c = random.inner_point();
    let w = random.decades(-7.0, -2.0);
    let NarrowSource { source, exact } = NarrowSource::new(c, w);
    KnownProblem::dirichlet(&format!("f: \"{source}\""), &exact).with_features(&[c])
}

/// A source of unit area within a depth w of an insulated end.
fn absorbing_skin(random: &mut Random) -> KnownProblem {
    let w = random.decades(-7.0, -2.0);
    let exact = format!("cos(x) - x - {w:e} exp(-x/{w:e})");
    let fields = format!("f: \"-cos(x) - exp(-x/{w:e})/{w:e}\", left: \"u' = 0\", right: \"u = {exact}\"");
    KnownProblem::new(&fields, &exact)
}

/// Flow against either end, where it leaves a layer of width eps.
fn outflow_layer(random: &mut Random) -> KnownProblem {
    let eps = random.decades(-7.0, -1.0);
    let (b, distance) = random.pick(&[(1, "x"), (-1, "(1 - x)")]);
    let equation = format!("d: {eps:e}, b: {b}, f: \"-4*{eps:e} cos(2x) - 2*({b}) sin(2x)\"");
    KnownProblem::dirichlet(&equation, &format!("cos(2x) - exp(-{distance}/{eps:e})"))
}

/// Weak diffusion against a reaction, with a layer of width w at each end.
fn reaction_layers(random: &mut Random) -> KnownProblem {
    let w = random.decades(-7.0, -1.0);
    let equation = format!("d: \"{w:e}^2\", r: -1, f: \"({w:e}^2 - 1) exp(x)\"");
    KnownProblem::dirichlet(&equation, &format!("exp(x) - exp(-x/{w:e}) - 2 exp((x - 1)/{w:e})"))
}

/// A front of width w at c, whose tails fall only as a power.
fn inner_front(random: &mut Random) -> KnownProblem {
    let c = random.inner_point();
    let w = random.decades(-6.0, -1.0);
    let equation = format!("f: \"-2*{w:e} (x - {c})/({w:e}^2 + (x - {c})^2)^2\"");
    KnownProblem::dirichlet(&equation, &format!("atan((x - {c})/{w:e})")).with_features(&[c])
}

/// An inclusion from a to b whose d is k times that outside, with or without breakpoints at its ends.
fn contrast(random: &mut Random) -> KnownProblem {
    let a = random.short_between(0.1, 0.4);
    let b = random.short_between(0.6, 0.9);
    let k = random.decades(-12.0, 12.0);
    let breakpoints = if random.coin() { format!(", breakpoints: [{a}, {b}]") } else { String::new() };

    // The solution is the integral of 1/d up to x, over that up to 1.
    let integral = format!("(min(x, {a}) + max(x - {b}, 0) + (min(max(x, {a}), {b}) - {a})/{k:e})");
    let exact = format!("{integral}/(1 - {b} + {a} + ({b} - {a})/{k:e})");
    let fields = format!("d: \"if({a} < x < {b}, {k:e}, 1)\"{breakpoints}, left: \"u = 0\", right: \"u = 1\"");
    KnownProblem::new(&fields, &exact).with_features(&[a, b])
}

/// An insulating film of width w at c, which resists as much as all the rest.
fn film(random: &mut Random) -> KnownProblem {
    let c = random.inner_point();
    let w = random.decades(-7.0, -2.0);
    let exact = format!("x + (min(max(x, {c}), {c} + {w:e}) - {c}) (1/{w:e} - 1)");
    KnownProblem::dirichlet(&format!("d: \"if({c} < x < {c} + {w:e}, {w:e}, 1)\""), &exact).with_features(&[c, c + w])
}

/// A jump of f at c, often just beside a vertex of every mesh.
fn jump_of_f(random: &mut Random) -> KnownProblem {
    let near = random.pick(&[0.25, 0.5, 0.7]);
    let c = near + random.decades(-6.0, -1.0);
    let equation = format!("f: \"if(x > {c}, 4, 0) - sin(x)\"");
    KnownProblem::dirichlet(&equation, &format!("2 max(x - {c}, 0)^2 + sin(x)")).with_features(&[c])
}

/// An interval far from 0, on which x itself has few digits to spare.
fn far_interval(random: &mut Random) -> KnownProblem {
    let a = random.decades(2.0, 6.0);
    KnownProblem::dirichlet("r: -1, f: \"-2 sin(x)\"", "sin(x)").on_interval(a, a + 4.0)
}

/// A small variation on top of a large constant.
fn large_offset(random: &mut Random) -> KnownProblem {
    let offset = random.decades(2.0, 9.0);
    let size = random.decades(-3.0, 0.0);
    let equation = format!("d: \"exp(x)\", f: \"2*{size:e} exp(2x)\"");
    KnownProblem::dirichlet(&equation, &format!("{offset:e} + {size:e} exp(x)"))
}

/// A sphere or a cylinder, whose equation is singular at the centre although its solution is smooth.
fn radial(random: &mut Random) -> KnownProblem {
    let m = random.decades(0.0, 2.0);
    let with_ends = |equation: &str, exact: &str| {
        KnownProblem::new(&format!("{equation}, left: \"u' = 0\", right: \"u = {exact}\""), exact)
    };
    if random.coin() {
        with_ends(&format!("b: \"2/x\", r: \"-{m}^2\""), &format!("sinh({m} x)/(x sinh({m}))"))
    } else {
        with_ends(&format!("d: x, f: \"4*{m} x ({m} x^2 - 1) exp(-{m} x^2)\""), &format!("exp(-{m} x^2)"))
    }
}

/// The logarithmic field around a wire of radius a.
fn thin_wire(random: &mut Random) -> KnownProblem {
    let a = random.decades(-9.0, -1.0);
    KnownProblem::dirichlet("d: x", &format!("ln(x)/ln({a:e})")).on_interval(a, 1.0)
}

/// A fractional power of the distance from either end, because d vanishes there or because f is unbounded.
fn singular(random: &mut Random) -> KnownProblem {
    let a = random.short_between(0.65, 0.95);
    let distance = random.pick(&["x", "(1 - x)"]);
    if random.coin() {
        KnownProblem::dirichlet(&format!("d: \"{distance}^(1 - {a})\""), &format!("{distance}^{a}"))
    } else {
        let equation = format!("f: \"{a} (1 + {a}) {distance}^({a} - 1)\"");
        KnownProblem::dirichlet(&equation, &format!("{distance}^(1 + {a})"))
    }
}

/// Flow that changes its direction at c, and makes a layer of width w there.
fn turning_point(random: &mut Random) -> KnownProblem {
    let c = random.inner_point();
    let w = random.decades(-6.0, -1.0);
    let equation = format!("d: \"{w:e}^2/2\", b: \"x - {c}\", f: \"(x - {c}) cos(x) - {w:e}^2 sin(x)/2\"");
    KnownProblem::dirichlet(&equation, &format!("sin(x) + erf((x - {c})/{w:e})")).with_features(&[c])
}

/// Up to thousands of waves between fixed ends.
fn standing_waves(random: &mut Random) -> KnownProblem {
    let k = random.decades(1.0, 4.5);
    KnownProblem::dirichlet(&format!("r: \"{k}^2\""), &format!("cos({k} x + 1)"))
}

/// Up to thousands of complex waves that leave through an absorbing end.
fn travelling_waves(random: &mut Random) -> KnownProblem {
    let k = random.decades(1.0, 4.3);
    let fields = format!("r: \"{k}^2\", left: \"u = 1\", right: \"u' - {k} i u = 0\"");
    KnownProblem::new(&fields, &format!("exp({k} i x)"))
}

/// A wave number just above that of an eigenfunction, which amplifies every error.
fn near_resonance(random: &mut Random) -> KnownProblem {
    let mode = random.pick(&[1, 2, 5]);
    let detuning = random.decades(-10.0, -2.0);
    let k = format!("({mode} pi + {detuning:e})");
    KnownProblem::dirichlet(&format!("r: \"{k}^2\", f: \"{k}^2 x\""), &format!("sin({k} x) + x"))
}

/// Slopes at both ends, so that only a reaction of size eps fixes the mean of u.
fn nearly_pure_neumann(random: &mut Random) -> KnownProblem {
    let eps = random.decades(-11.0, -2.0);
    let equation = format!("r: -{eps:e}, f: \"-(pi^2 + {eps:e}) cos(pi x) - 2*{eps:e}\"");
    KnownProblem::new(&format!("{equation}, left: \"u' = 0\", right: \"u' = 0\""), "cos(pi x) + 2")
}

/// A coefficient with a fine structure, under which u itself looks almost straight.
fn oscillating_d(random: &mut Random) -> KnownProblem {
    let k = random.decades(1.0, 4.0);
    KnownProblem::dirichlet(&format!("d: \"1/(2 + sin({k} x))\""), &format!("2x - cos({k} x)/{k}"))
}

/// Flow in through the end at which only the slope is given, which amplifies errors by about exp(b).
fn neumann_inflow(random: &mut Random) -> KnownProblem {
    let b = random.decades(0.5, 1.6);
    let equation = format!("b: {b}, f: \"(pi/2) ({b} cos(pi x/2) - (pi/2) sin(pi x/2))\"");
    KnownProblem::new(&format!("{equation}, left: \"u = 0\", right: \"u' = 0\""), "sin(pi x/2)")
}

/// Bratu's problem. Its parameter theta runs along the lower branch, through the fold at 4.8, and up the other branch.
fn bratu(random: &mut Random) -> KnownProblem {
    let theta = random.decades(-0.5, 1.3);
    let exact = format!("-2 ln(cosh({theta} (x - 0.5)/2)/cosh({theta}/4))");
    let equation = format!("equation: \"u'' + {theta}^2/(2 cosh({theta}/4)^2)*exp(u) = 0\"");

    // Near the fold, a rough guess could lead to either solution.
    let guess = if (3.5..7.0).contains(&theta) {
        format!("1.001*({exact})")
    } else {
        let peak = 2.0 * (theta / 4.0).cosh().ln();
        format!("{peak:.3} (1 - ((x - 0.5)^2 + 0.01)^0.5/0.51)/0.804")
    };
    KnownProblem::dirichlet(&format!("{equation}, guess: \"{guess}\""), &exact)
}

/// Burgers' equation, whose solution makes its own layer at the left end.
fn burgers_layer(random: &mut Random) -> KnownProblem {
    let eps = random.decades(-6.0, -1.0);
    KnownProblem::dirichlet(&format!("equation: \"{eps:e} u'' = u u'\""), &format!("-tanh(x/2/{eps:e})"))
}

/// A conductivity 1 + beta u, under a uniform source q.
fn conductivity_in_u(random: &mut Random) -> KnownProblem {
    let beta = random.decades(-2.0, 4.0);
    let q = random.decades(-1.0, 2.0);
    let exact = format!("(sqrt(1 + 2*{beta:e} (x + {q} x (1 - x)/2)) - 1)/{beta:e}");
    KnownProblem::dirichlet(&format!("equation: \"-((1 + {beta:e} u) u')' = {q}\""), &exact)
}

/// A linear equation for a temperature in kelvin, with Stefan and Boltzmann's law at the right end.
fn radiating_wall(random: &mut Random) -> KnownProblem {
    let level = random.decades(2.7, 3.5);
    let swing = random.decades(0.0, 2.3);
    let exact = format!("{level} + {swing} cos(2x)");
    let right = format!("-u' = 5.67e-8 (u^4 - ({exact})^4) + 2*{swing} sin(2)");
    KnownProblem::new(&format!("f: \"-4*{swing} cos(2x)\", left: \"u' = 0\", right: \"{right}\""), &exact)
}

/// A solution like |x - c|, whose corner is rounded over a width eps.
fn corner_layer(random: &mut Random) -> KnownProblem {
    let c = random.inner_point();
    let eps = random.decades(-2.6, -0.5);
    let exact = format!("1 + {eps:e} ln(cosh((x - {c})/{eps:e}))");
    KnownProblem::dirichlet(&format!("equation: \"{eps:e} u'' + u'^2 = 1\""), &exact).with_features(&[c])
}

/// A narrow source in a nonlinear equation.
fn cubic_sink(random: &mut Random) -> KnownProblem {
    let c = random.inner_point();
    let w = random.decades(-6.0, -2.0);
    let NarrowSource { source, exact } = NarrowSource::new(c, w);
    let equation = format!("equation: \"u'' - 5 u^3 = {source} - 5 ({exact})^3\"");
    KnownProblem::dirichlet(&equation, &exact).with_features(&[c])
}

/// A spring that acts only where u > 0, so that the equation has a kink at a point c that it does not name.
fn one_sided_spring(random: &mut Random) -> KnownProblem {
    let c = random.inner_point();
    let k = random.decades(0.0, 1.0);
    let exact = format!("if(x < {c}, x - {c}, sinh({k} (x - {c}))/{k})");
    KnownProblem::dirichlet(&format!("equation: \"u'' = {k}^2 max(u, 0)\""), &exact).with_features(&[c])
}
