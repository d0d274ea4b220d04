use serde::Deserialize;

macro_rules! texts {
    ($($name:ident = $default:literal,)+) => {
        /// Every text of the layer's own pages: the `[texts]` table of the settings.
        ///
        /// ```
        /// let mut texts = secure_web::Texts::default();
        /// texts.language = "eu".into();
        /// texts.log_out = "Amaitu saioa".into();
        /// # assert_ne!(texts, secure_web::Texts::default());
        /// ```
        #[derive(Clone, Debug, PartialEq, Eq, Deserialize)]
        #[serde(default, deny_unknown_fields)]
        #[non_exhaustive]
        pub struct Texts {
            $(#[doc = concat!("By default, \"", $default, "\"")] pub $name: String,)+
        }

        impl Default for Texts {
            fn default() -> Self {
                Self { $($name: $default.to_owned(),)+ }
            }
        }
    };
}

texts! {
    language = "en",
    home = "Back to the start",
    log_out = "Log out",
    log_out_question = "Do you want to leave this application?",
    log_out_everywhere = "Log out of all applications",
    logged_out_title = "Logged out",
    logged_out = "You have left this application.",
    provider_kept = "You are still logged in at your identity provider.",
    provider_ended = "Your login at the identity provider has ended too.",
    provider_failed = "Your login at the identity provider could not be ended. Close the browser to be safe.",
    logout_failed_title = "Not logged out",
    logout_failed = "The logout could not be finished, so assume that you are still logged in. Try again in a moment.",
    denied_title = "Access denied",
    denied = "Your account may not do this.",
    cross_site = "This request came from another site, so it was not carried out.",
    login_title = "Login required",
    login = "You need to log in to go on.",
    login_failed_title = "Login failed",
    login_stale = "This login is too old, has been used already, or was begun in another browser. It also needs cookies.",
    login_refused = "The login was cancelled, or your identity provider refused it.",
    login_invalid = "Your identity provider answered with an error, or with something that could not be accepted.",
    login_not_kept = "You have logged in, but this site has not kept the login.",
    login_again = "Try again",
    user_changed_title = "Another user is logged in",
    user_changed = "The user has changed since this page was opened, so nothing was done.",
    bad_request_title = "Bad request",
    throttled_title = "Too many attempts",
    throttled = "Wait a moment, then try again.",
    unavailable_title = "Service unavailable",
    unavailable = "Your login cannot be checked just now. Try again in a moment.",
}
