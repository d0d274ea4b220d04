use syn::UseTree;

use crate::signature::unraw;

/// Each name that a `use` brings in, or `*`, with the path that it comes from.
pub fn imports(tree: &UseTree) -> Vec<(String, Vec<String>)> {
    below(&[], tree)
}

fn below(prefix: &[String], tree: &UseTree) -> Vec<(String, Vec<String>)> {
    let path_to = |last: &syn::Ident| {
        let last = Some(unraw(last)).filter(|last| prefix.is_empty() || last != "self");
        Vec::from_iter(prefix.iter().cloned().chain(last))
    };
    match tree {
        UseTree::Path(step) => below(&path_to(&step.ident), &step.tree),
        UseTree::Group(group) => group
            .items
            .iter()
            .flat_map(|tree| below(prefix, tree))
            .collect(),
        UseTree::Name(leaf) => {
            let path = path_to(&leaf.ident);
            vec![(path.last().cloned().unwrap_or_default(), path)]
        }
        UseTree::Rename(leaf) => vec![(unraw(&leaf.rename), path_to(&leaf.ident))],
        UseTree::Glob(_) => vec![("*".to_owned(), prefix.to_vec())],
    }
}
