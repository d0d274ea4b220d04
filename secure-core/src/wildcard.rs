/// Whether `pattern` matches all of `input`. An element for which `is_gap` holds takes any number
/// of inputs, and every other takes one that it `accepts`.
///
/// Only the last gap is ever retried, so the time is at most the product of the two lengths.
pub fn wildcard_match<P, I>(
    pattern: &[P],
    input: &[I],
    is_gap: impl Fn(&P) -> bool,
    accepts: impl Fn(&P, &I) -> bool,
) -> bool {
    let (mut p, mut i) = (0, 0);
    let mut retry = None;
    while let Some(item) = input.get(i) {
        match (pattern.get(p), retry) {
            (Some(element), _) if is_gap(element) => {
                p += 1;
                retry = Some((p, i + 1));
            }
            (Some(element), _) if accepts(element, item) => (p, i) = (p + 1, i + 1),
            (_, Some((after_gap, from))) => {
                (p, i) = (after_gap, from);
                retry = Some((after_gap, from + 1));
            }
            (_, None) => return false,
        }
    }
    pattern[p..].iter().all(is_gap)
}
