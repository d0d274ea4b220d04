//! The two texts, each with the stops that belong in it.

use super::context::Context;
use super::draft::{Draft, Table, quoted};
use super::remark::{Remark, Weight};

fn cited(cx: &Context<'_>, remark: &Remark) -> String {
    format!("{}: {}", cx.cite(remark.place), remark.text)
}

pub(super) fn rust(cx: &Context<'_>, remarks: &[Remark], blocks: &str) -> String {
    let stops = remarks.iter().filter(|it| it.weight == Weight::StopsBuild);
    let stops = stops.map(|it| format!("compile_error!({:?});\n", cited(cx, it)));
    String::from_iter(stops) + blocks
}

/// `remarks` are sorted by place.
pub(super) fn toml<'a>(cx: &Context<'a>, remarks: &[Remark], draft: &Draft<'a>) -> String {
    let stops = remarks.iter().filter(|it| it.weight == Weight::StopsStart);
    let stops = (1..)
        .zip(stops)
        .map(|(number, stop)| format!("untranslated_{number} = {}\n", quoted(&cited(cx, stop))));
    let keys = String::from_iter(stops.chain(draft.keys.iter().map(|key| key.text.clone())));

    let mut last = None;
    let commented = |table: &Table<'a>| {
        let place = cx.place(table.origin);
        let is_first = last.replace(place) != Some(place);
        let from = remarks.partition_point(|it| it.place < place);
        let own = remarks[from..]
            .iter()
            .take_while(|it| is_first && it.place == place);
        let findings = own.filter(|it| it.weight == Weight::Finding);
        String::from_iter(findings.map(|it| format!("# {}\n", cited(cx, it)))) + &table.text
    };
    let tables = draft.urls.iter().chain(&draft.wrappers).map(commented);
    let parts = Some(keys).filter(|keys| !keys.is_empty()).into_iter();
    Vec::from_iter(parts.chain(tables)).join("\n")
}
