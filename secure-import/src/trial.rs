//! Builds a layer from the settings, so that a clean import is one that starts.

use secure_mock::{Mock, MockBuilder};
use secure_web::{SecurityLayer, Settings, SetupError};

use super::context::Context;
use super::draft::Draft;
use super::xml::Element;

pub(super) fn build<'a>(cx: &Context<'a>, draft: &Draft<'a>) {
    let Some(first) = draft.tables().next() else {
        return;
    };
    let mut text = String::from_iter(draft.tables().map(|table| table.text.as_str()));
    if draft.urls.is_empty() {
        cx.finding(first.origin, "there is no URL rule, so the layer would not start; add one, or give the file that has them too");
        text += "[[url]]\nant = \"/**\"\naccess = \"denyAll\"\n";
    }
    let at = |error: &SetupError| origin(draft, error).unwrap_or(first.origin);
    match Settings::parse("", &text).and_then(|settings| layers(&settings, draft)) {
        Ok(None) => {}
        Ok(Some(warning)) => cx.finding(
            at(&warning),
            &format!("a strict layer would not start: {}", cause(&warning)),
        ),
        Err(error) => cx.stop_start(
            at(&error),
            &format!("the settings would be refused: {}", cause(&error)),
        ),
    }
}

/// Returns what only a strict layer refuses.
fn layers(settings: &Settings, draft: &Draft<'_>) -> Result<Option<SetupError>, SetupError> {
    let has_mock = draft
        .wrappers
        .iter()
        .any(|it| it.text.starts_with("[wrapper.mock]"));
    let layer = |is_strict| {
        let mock = if has_mock {
            MockBuilder::from_settings(settings)?
        } else {
            Mock::builder()
        };
        // This layer serves no request.
        let mock = mock.allow_in_release(true).build()?;
        SecurityLayer::builder()
            .strict(is_strict)
            .settings(settings)
            .wrapper(mock)
            .build()
    };
    match layer(true) {
        Ok(_) => Ok(None),
        Err(warning) => layer(false).map(|_| Some(warning)),
    }
}

fn origin<'a>(draft: &Draft<'a>, error: &SetupError) -> Option<Element<'a>> {
    let line = usize::try_from(error.line()?).ok()?;
    let mut lines = draft
        .tables()
        .flat_map(|table| table.text.lines().map(|_| table.origin));
    lines.nth(line.checked_sub(1)?)
}

/// The message, without its place in a text that the user never sees.
pub(super) fn cause(error: &SetupError) -> String {
    let text = error.to_string();
    match text.split_once(": ").filter(|_| error.file().is_some()) {
        Some((_place, cause)) => cause.to_owned(),
        None => text,
    }
}
