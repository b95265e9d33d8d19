//! What lies outside errfloor's scope: each by its name, with what can be done instead.

pub const HIGHER_ORDER: &str = "this is a derivative of higher order, and errfloor solves equations of second order. \
    A simply supported beam splits into two: solve `M'' = q` first, and then `w'' = M`";

pub const LOWER_ORDER: &str = "this equation is not of second order. For one of first order, use an ODE integrator, \
    or add a small diffusion such as `1e-6 u''` and a condition at the other end";

pub const SYSTEM: &str = "errfloor solves one equation for one unknown, not a system. Eliminate the other unknown, \
    or give it as a parameter if it is known";

pub const TIME: &str = "this equation depends on time, and errfloor solves steady problems. Leave the term out for the \
    steady state, or write one implicit step as `(u - u0)/dt`. If t is the only coordinate, add `coordinate = t`";

pub const SEVERAL_COORDINATES: &str = "this equation has more than one coordinate. In x and y, give it a `rectangle`; \
    otherwise take one direction, or one mode after separating the variables";

pub const PERIODIC: &str = "this condition joins two points, as periodic ends do, and errfloor takes one condition at \
    each end. If the solution is symmetric, take half a period with a slope of 0 at both ends";

pub const ONE_END: &str = "both conditions are at one end, which makes an initial value problem, and errfloor takes \
    one condition at each end. Move one to the other end, or use an ODE integrator";

pub const INFINITY: &str = "errfloor takes no infinite interval or value. Cut the interval off at a length L where the \
    solution has settled, and double L to see that it has";

pub const EIGENVALUE: &str = "errfloor does not solve eigenvalue problems. Give it a value and add a source, to see the \
    response grow near an eigenvalue";

pub const NONLINEAR_IN_THE_SECOND_DERIVATIVE: &str = "this term is nonlinear in the second derivative, and errfloor needs \
    an equation that is linear in it. Solve for it first: `u''^2 = u` becomes `u'' = sqrt(u)`";

pub const COMPLEX_NONLINEAR: &str = "this term is nonlinear and the problem is complex. Newton's method would need a \
    system for the real and the imaginary part, so errfloor solves nonlinear problems only if they are real";
pub const NONLINEAR_IN_THE_PLANE: &str = "this term is nonlinear, and on a rectangle errfloor solves linear equations. \
    Linearise it about a known state";
pub const HIGHER_ORDER_IN_THE_PLANE: &str = "this is a derivative of higher order, and errfloor solves equations of \
    second order. A simply supported plate splits into two: `laplace(M) = q`, and then `laplace(w) = M`";
pub const POINT_LOAD_IN_THE_PLANE: &str = "on a rectangle, errfloor takes no point or line load. Spread it over a small \
    width w, as in `exp(-((x - a)^2 + (y - b)^2)/w^2)/(pi w^2)`";
pub const PERIODIC_SIDES: &str = "this condition joins two sides, as periodic ones do, and errfloor takes one condition on \
    each side. If the solution is symmetric, take half a period with `flux = 0`";
pub const DIFF: &str = "`diff` takes a formula, a coordinate and perhaps an order, as in `diff(u, x, 2)`";
