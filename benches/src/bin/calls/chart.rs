/// A bar chart of nanoseconds, on a logarithmic scale that starts at 0.1.
pub fn svg(title: &str, bars: &[(&str, f64)]) -> String {
    let x = |nanoseconds: f64| 170.0 + 90.0 * (nanoseconds.log10() + 1.0);
    let bottom = 44 + 28 * bars.len();
    let mut shapes = format!("<text x='10' y='24' font-weight='bold'>{title}</text>\n");
    for power in 0..=4 {
        let (at, label) = (x(10_f64.powi(power)), 10_u32.pow(power as u32));
        shapes += &format!("<path d='M{at} 38V{bottom}' stroke='#dde2e0'/>");
        shapes += &format!(
            "<text x='{at}' y='{}' text-anchor='middle' fill='#52605d'>{label} ns</text>\n",
            bottom + 16
        );
    }
    for (index, (name, nanoseconds)) in bars.iter().enumerate() {
        let (top, end) = (44 + 28 * index, x(*nanoseconds));
        let colour = if name.starts_with('#') {
            "#0d6b58"
        } else {
            "#a3b1ad"
        };
        shapes += &format!(
            "<text x='162' y='{}' text-anchor='end'>{name}</text>",
            top + 15
        );
        shapes += &format!(
            "<rect x='170' y='{top}' width='{:.0}' height='20' fill='{colour}'/>",
            end - 170.0
        );
        shapes += &format!(
            "<text x='{:.0}' y='{}'>{nanoseconds:.1}</text>\n",
            end + 6.0,
            top + 15
        );
    }
    format!(
        "<svg xmlns='http://www.w3.org/2000/svg' width='680' height='{}' font-family='sans-serif' font-size='13'>\n\
         <rect width='100%' height='100%' fill='#fff'/>\n{shapes}</svg>\n",
        bottom + 28
    )
}
