//! Help for a misspelled name.

/// The Jaro–Winkler similarity from which one word is taken for a slip of the other.
const ALIKE: f64 = 0.8;

/// Names the one of `known` that `word` is nearest to, or all of them if none is near.
pub(super) fn suggest(word: &str, known: &[&str]) -> String {
    let word = word.to_lowercase();
    let scored = known.iter().map(|name| (strsim::jaro_winkler(&word, name), name));
    match scored.max_by(|a, b| a.0.total_cmp(&b.0)) {
        Some((score, name)) if score >= ALIKE || is_one_off(&word, name) => {
            format!("did you mean `{name}`?")
        }
        _ => format!("choose from {}", quoted(known)),
    }
}

/// Short words that differ by one letter are not alike by that measure.
fn is_one_off(word: &str, name: &str) -> bool {
    word.len() > 2 && strsim::osa_distance(word, name) == 1
}

/// Such as "`a`, `b` or `c`".
pub(super) fn quoted(names: &[&str]) -> String {
    match names {
        [others @ .., last] if !others.is_empty() => {
            format!("`{}` or `{last}`", others.join("`, `"))
        }
        _ => format!("`{}`", names.concat()),
    }
}
