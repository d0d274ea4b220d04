use std::sync::{Arc, Once};

use secure_runtime::{Authentication, IpRange, SecurityContext};

use super::cross_site::CrossSite;
use super::own_page::OwnPage;
use crate::answer::{Answer, Pages, Refusal, Visit, finish};
use crate::identity::Identities;
use crate::request::{Link, RequestInfo};
use crate::session::Sessions;
use crate::settings::Config;
use crate::setup::SettingLocation;
use crate::url::{Ignored, UrlTable};

/// All that requests share.
pub(crate) struct Gate {
    pub config: Arc<Config>,
    pub front_servers: Vec<IpRange>,
    pub own_pages: Vec<(String, OwnPage)>,
    pub ignored: Ignored,
    pub cross_site: CrossSite,
    pub sessions: Arc<Sessions>,
    pub identities: Identities,
    pub exclusions: Vec<Exclusion>,
    pub urls: UrlTable,
    /// For the warning about rules that miss under a nested router.
    pub nesting: Once,
    pub cors_advice: Once,
    pub pages: Pages,
    pub anonymous: SecurityContext,
}

type Test = dyn Fn(&Authentication, &RequestInfo<'_>) -> bool + Send + Sync;

/// The application's test for valid users whom it does not want.
pub(crate) struct Exclusion {
    pub refuses: Box<Test>,
    pub denied_url: Link,
    pub place: SettingLocation,
}

impl Gate {
    /// The whole response for one of the layer's own answers, or for a refusal.
    pub(super) fn respond(&self, visit: &Visit, outcome: Result<Answer, Refusal>) -> Answer {
        let wrappers = self.identities.wrappers();
        let mut answer = outcome.unwrap_or_else(|no| no.answer(&self.pages, wrappers, visit));
        finish(&self.config, visit, &mut answer);
        answer
    }
}
