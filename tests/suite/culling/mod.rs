//! Culling strategies and narrow phases.

mod continuous;
mod driving;
mod motions;
mod strategies;

use nappe::culling::Method;

use crate::support::needs;

/// Every exact strategy that can run here.
fn exact_methods() -> Vec<Method> {
    let names = Method::NAMES.iter().filter(|name| !name.starts_with("gpu") || needs::gpu());
    names.map(|name| name.parse().unwrap()).filter(Method::is_exact).collect()
}
