//! Spring Security's XML as pointcuts and settings that never let in more than Spring did.
//!
//! `survey` goes over every element, with `beans` and `namespace` to judge each. `urls` and
//! `pointcuts` translate the rules, `trial` builds a layer from the result, and `output` writes it.
//! What is neither translated nor known to be harmless becomes `denyAll`, a `compile_error!` or a
//! key that the settings refuse.
//!
//! Use it through `cargo secure import`. Nothing here is for other programs, and any release may change it.

mod access;
mod bean;
mod beans;
mod classes;
mod context;
mod denied_page;
mod draft;
mod interceptors;
mod keyed;
mod ldap;
mod namespace;
mod output;
mod pointcuts;
mod remark;
mod survey;
mod trial;
mod uda;
mod urls;
mod version;
mod voting;
mod words;
mod xml;

use secure_text::printable;
use secure_web::Settings;

pub use remark::Remark;
pub use version::Era;
pub use xml::XmlFile;

use context::Context;
use draft::{Draft, Table, quoted};
use survey::Survey;
use version::Eras;
use xml::Tree;

/// What the XML does not say.
#[derive(Clone, Copy, Debug, Default)]
pub struct Options<'a> {
    /// The Java package that becomes `crate` in pointcuts.
    pub base_package: Option<&'a str>,
    /// The servlet's context path.
    pub base_path: Option<&'a str>,
    /// Spring Security's version, in place of the schema's.
    pub version: Option<Era>,
}

/// The result of an import.
#[derive(Debug)]
pub struct Imported {
    /// The `protect_pointcut!` blocks.
    pub rust: String,
    /// The settings.
    pub toml: String,
    /// By file and line.
    pub remarks: Vec<Remark>,
}

impl Imported {
    /// Whether somebody has to see to one of the remarks.
    pub fn has_findings(&self) -> bool {
        self.remarks.iter().any(Remark::is_finding)
    }
}

/// Translates the files of one application.
///
/// # Errors
///
/// One is not XML, none has anything of Spring Security's, or the base path is not a path.
pub fn import(files: &[XmlFile<'_>], options: Options<'_>) -> Result<Imported, String> {
    let base_path = options.base_path.map(base_path_key).transpose()?;
    let texts = files
        .iter()
        .map(XmlFile::decode)
        .collect::<Result<Vec<_>, _>>()?;
    let trees = files
        .iter()
        .zip(&texts)
        .map(|(file, text)| Tree::parse(file.name, text));
    let trees = trees.collect::<Result<Vec<_>, _>>()?;

    let cx = &Context::new(&trees);
    let eras = Eras::of(cx, options.version);
    let mut draft = Draft::default();
    denied_page::translate(cx, &mut draft);
    let survey = Survey::of(cx, &mut draft);
    if !eras.newest.has_modern_rules() {
        namespace::old_logout(cx, &mut draft);
    }
    urls::translate(cx, &survey, eras, &mut draft);
    let blocks = survey.pointcuts.iter();
    let blocks =
        String::from_iter(blocks.map(|it| pointcuts::block(cx, *it, eras, options.base_package)));

    let first = draft.tables().next().map(|table| table.origin);
    match base_path.zip(first) {
        Some((text, origin)) => draft.keys.insert(0, Table { origin, text }),
        None => uda::suggest_base_path(cx, &draft),
    }
    trial::build(cx, &draft);

    let mut remarks = cx.remarks();
    let rust = output::rust(cx, &remarks, &blocks);
    let toml = output::toml(cx, &remarks, &draft);
    if rust.is_empty() && toml.is_empty() && !remarks.iter().any(Remark::is_finding) {
        let names = Vec::from_iter(files.iter().map(|file| file.name)).join(", ");
        return Err(format!(
            "{names}: it has no protect-pointcut, intercept-url or wrapper bean"
        ));
    }
    remarks.dedup_by(|one, other| (one.place, &one.text) == (other.place, &other.text));
    Ok(Imported {
        rust,
        toml,
        remarks,
    })
}

fn base_path_key(path: &str) -> Result<String, String> {
    let line = format!("base_path = {}\n", quoted(path));
    match Settings::parse("", &line) {
        Ok(_) => Ok(line),
        Err(error) => Err(format!("--base-path: {}", printable(&trial::cause(&error)))),
    }
}
