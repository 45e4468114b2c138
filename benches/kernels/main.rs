//! Times each SIMD kernel on one core. `cargo bench --bench kernels --features kernels`
//!
//! The kernels are private, so `cases.rs` is compiled as part of the library.

fn main() {
    println!("| Kernel | ns each | Plain f64 loop, ns each | Ratio |\n| --- | --: | --: | --: |");
    for (name, wide, plain) in nappe::kernels::measure() {
        let plain =
            plain.map_or(" | ".to_owned(), |plain| format!("{plain:.1} | {:.1}×", plain / wide));
        println!("| {name} | {wide:.2} | {plain} |");
    }
}
