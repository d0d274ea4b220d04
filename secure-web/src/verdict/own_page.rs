//! The pages that the layer serves itself, whatever the URL rules say.

use crate::request::FinalSlash;
use crate::settings::Config;
use crate::wrapper::{Wrapper, pages_of};

#[derive(Clone, Copy)]
pub(crate) enum OwnPage {
    /// Of the wrapper at this place in the chain.
    Login(usize),
    Logout,
}

impl OwnPage {
    /// Each of them, after its path.
    pub fn all(config: &Config, wrappers: &[Box<dyn Wrapper>]) -> Vec<(String, Self)> {
        let mut all = vec![(config.logout_path.clone(), Self::Logout)];
        for (position, wrapper) in wrappers.iter().enumerate() {
            all.extend(pages_of(&**wrapper).map(|path| (path.to_owned(), Self::Login(position))));
        }
        all
    }

    #[inline]
    pub(super) fn at<'g>(
        all: &'g [(String, Self)],
        path: &str,
        slash: FinalSlash,
    ) -> Option<&'g (String, Self)> {
        let trimmed = path.strip_suffix('/').filter(|_| slash != FinalSlash::Kept);
        let mut all = all.iter();
        all.find(|(own, _)| own == path || Some(own.as_str()) == trimmed)
    }
}
