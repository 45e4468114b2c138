//! The keys of a `[[seam]]` table, and of `sewing`.

use crate::cloth::Sewing;
use crate::keys::prelude::*;

pub(crate) static SEAM: KeyTable = KeyTable::new(|| {
    let cloths = either([Text, ANY_WHOLE, array(2, either([Text, ANY_WHOLE]))]);
    vec![
        key("cloths", cloths, "Two cloths, by name or number, or one for a seam within it.")
            .otherwise("the only cloth"),
        key("pairs", list(array(2, ANY_WHOLE)), "Pairs of vertices, one from each side.").rival(),
        key("borders", array(2, list(ANY_WHOLE)), "A run of vertices along each side.").rival(),
    ]
});

settings! {
    pub(crate) static SEWING;
    fn default_sewing() -> Sewing {}

    time = 1.0 => key("time", number(0.01, 1e6), "How long seams take to close.").unit("s");
    width = 0.001 => key("width", number(1e-5, 1.0), "The length of a stitch once it is shut.")
        .unit("m");
    weightless = true => key("weightless", Flag, "Whether gravity waits until they are shut.");
}
