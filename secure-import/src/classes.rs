//! What a bean's class has to do with access.

use super::bean::{Bean, Value};
use super::context::Context;
use super::words::{ends, is_among};
use super::xml::{OAUTH, attribute};

const SPRING: &str = "org.springframework.";
const SPRING_SECURITY: &str = "org.springframework.security.";
pub(super) const UDA: &str = "com.ejie.x38.";
const UDA_SECURITY: &str = "com.ejie.x38.security.";

/// Filters that let every request go on, or whose work the layer does.
const PLAIN_FILTERS: &str = "SecurityContextPersistenceFilter SecurityContextHolderFilter
    HttpSessionContextIntegrationFilter ExceptionTranslationFilter RequestCacheAwareFilter
    SecurityContextHolderAwareRequestFilter WebAsyncManagerIntegrationFilter HeaderWriterFilter
    CsrfFilter CorsFilter CharacterEncodingFilter RequestContextFilter MultipartFilter UdaFilter
    DefaultLoginPageGeneratingFilter DefaultLogoutPageGeneratingFilter DefaultResourcesFilter
    DisableEncodeUrlFilter ForceEagerSessionCreationFilter SessionManagementFilter
    SessionFixationProtectionFilter ConcurrentSessionFilter SessionRepositoryFilter
    JaasApiIntegrationFilter OAuth2ClientContextFilter ForwardedHeaderFilter ShallowEtagHeaderFilter
    FormContentFilter HttpPutFormContentFilter RelativeRedirectFilter ResourceUrlEncodingFilter
    CommonsRequestLoggingFilter ServletContextRequestLoggingFilter ServerHttpObservationFilter
    OpenEntityManagerInViewFilter OpenSessionInViewFilter IframeXHREmulationFilter";

/// What may be done to a session at a login, and refuses no login.
const SESSION_STRATEGIES: &str = "SessionFixationProtectionStrategy CsrfAuthenticationStrategy
    ChangeSessionIdAuthenticationStrategy RegisterSessionAuthenticationStrategy
    NullAuthenticatedSessionStrategy CompositeSessionAuthenticationStrategy";

/// How the names end of Spring Security's and UDA's classes that decide nothing about a URL.
const HARMLESS: &str = "EntryPoint SuccessHandler FailureHandler LogoutHandler AccessDeniedHandler
    AccessDeniedHandlerImpl PasswordEncoder PasswordEncoderFactories SaltSource Encryptors Repository
    RepositoryImpl RequestCache RedirectStrategy SessionRegistryImpl Listener EventPublisher
    InvalidSessionStrategy ExpiredStrategy RequestDataValueProcessor RequestMatcher UserCache
    PortMapperImpl PortResolverImpl PrivilegeEvaluator DetailsSource ArgumentResolver
    SimpleGrantedAuthority MethodSecurityExpressionHandler StockUdaSecurityPadlocksImpl
    AuthenticationTrustResolverImpl SecurityEvaluationContextExtension";

/// The same for those that find users and their roles, which is a wrapper's job.
const USERS: &str = "AuthenticationProvider ProviderManager UserDetailsService UserDetailsManager
    JdbcDaoImpl InMemoryDaoImpl UserDetailsByNameServiceWrapper RememberMeServices AuthoritiesMapper";

/// How the names end of other classes that may decide who gets in.
const DECIDING: &str = "Filter FilterProxy Interceptor Voter DecisionManager AuthorizationManager
    MetadataSource DefinitionSource WebSecurityExpressionHandler FilterChain Firewall
    PostProcessor PropertyOverrideConfigurer Wrapper";

/// Those of them that can decide even where Spring itself is the author.
const DECIDING_IN_SPRING: &str =
    "DelegatingFilterProxy PropertyOverrideConfigurer UserRoleAuthorizationInterceptor";

/// Packages whose filters and interceptors are for a database.
const DATABASES: [&str; 4] = [
    "com.alibaba.druid.",
    "com.github.pagehelper.",
    "org.hibernate.",
    "org.mybatis.",
];

/// A way to log in.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Login {
    Password,
    Directory,
    SingleSignOn,
    Token,
    FrontServer,
    Remembered,
    Uda,
    Oam,
}

impl Login {
    pub fn advice(self) -> &'static str {
        match self {
            Self::Password => {
                "use the wrapper secure-ldap or secure-oidc, or write one for your own users"
            }
            Self::Directory => "use the wrapper secure-ldap",
            Self::SingleSignOn => "use the wrapper secure-oidc",
            Self::Token => "use the wrapper secure-jwt",
            Self::FrontServer => "let a front server do it, and use the wrapper secure-proxy",
            Self::Remembered => "a wrapper of your own can mark a user as `remembered`",
            Self::Uda => {
                "use secure-xlnets, secure-proxy or secure-mock, whichever stands for its wrapper"
            }
            Self::Oam => {
                "use the wrapper secure-proxy; OAM gives the user in the header HTTP_USERNAME, and the groups in HTTP_GROUPS with `:` between them"
            }
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Filter {
    Plain,
    Logout,
    Anonymous,
    Login(Login),
    /// It may stop a request that has no login, whatever the rules say.
    Demanding(Login),
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Voter {
    Expression,
    Role,
    Authenticated,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Class {
    Unrelated,
    Harmless,
    Login(Login),
    Filter(Filter),
    ChainProxy,
    Interceptor,
    AffirmativeBased,
    UnanimousBased,
    Voter(Voter),
    ExpressionHandler,
    RoleDefaults,
    Firewall,
    SessionStrategy,
    /// UDA's aspect, which logs each call and lets it go on.
    LoggingAspect,
    Mock,
    Xlnets,
    Hierarchy,
    MethodRules,
    /// It bears on access, in a way that only its code shows.
    Unknown,
}

impl Class {
    pub fn of(bean: &Bean<'_>) -> Self {
        let (class, name) = (bean.class, bean.simple_name());
        let is_security = class.starts_with(SPRING_SECURITY) || class.starts_with(UDA_SECURITY);
        match Self::known(name).filter(|_| bean.is_library()) {
            Some(_) if !bean.is_whole => Self::Unknown,
            Some(known) => known,
            None if is_security && name.starts_with("ConcurrentSessionControl") => {
                match bean.get("maximumSessions").and_then(Value::text) {
                    Some("-1") => Self::SessionStrategy,
                    _ => Self::Unknown,
                }
            }
            None if name.contains("RoleHierarchy") => Self::Hierarchy,
            None if name.contains("MethodSecurity") && ends(name, "Interceptor Source Advisor") => {
                Self::MethodRules
            }
            None if is_security => Self::of_security(class),
            None if is_wrapper(bean) || bean.rule_source().is_some() => Self::Unknown,
            None if class.starts_with(SPRING) && !is_among(name, DECIDING_IN_SPRING) => {
                Self::Unrelated
            }
            None if DATABASES.iter().any(|package| class.starts_with(package)) => Self::Unrelated,
            None if class.starts_with(UDA) && name == "MvcInterceptor" => Self::Unrelated,
            None if ends(name.trim_end_matches("Impl"), DECIDING) => Self::Unknown,
            // Spanish puts the kind first.
            None if name.starts_with("Filtro") || name.starts_with("Interceptor") => Self::Unknown,
            None if class.is_empty()
                && attribute(bean.element, "id").is_some_and(|id| ends(id, DECIDING)) =>
            {
                Self::Unknown
            }
            None => Self::Unrelated,
        }
    }

    /// That of what a reference leads to, if the files show it.
    pub fn behind<'a>(cx: &Context<'a>, value: &Value<'a>) -> Option<Self> {
        match value {
            Value::Element(it) if it.has_tag_name((OAUTH, "client")) => {
                Some(Self::Filter(Filter::Plain))
            }
            _ => Some(Self::of(&value.bean(cx)?)),
        }
    }

    fn known(name: &str) -> Option<Self> {
        let login = |login| Self::Filter(Filter::Login(login));
        Some(match name {
            "FilterChainProxy" => Self::ChainProxy,
            "FilterSecurityInterceptor" => Self::Interceptor,
            "AffirmativeBased" => Self::AffirmativeBased,
            "UnanimousBased" => Self::UnanimousBased,
            "WebExpressionVoter" => Self::Voter(Voter::Expression),
            "RoleVoter" => Self::Voter(Voter::Role),
            "AuthenticatedVoter" => Self::Voter(Voter::Authenticated),
            "DefaultWebSecurityExpressionHandler" | "DefaultHttpSecurityExpressionHandler" => {
                Self::ExpressionHandler
            }
            "GrantedAuthorityDefaults" => Self::RoleDefaults,
            "DefaultHttpFirewall" | "StrictHttpFirewall" => Self::Firewall,
            "PerimetralSecurityWrapperMockImpl" => Self::Mock,
            "PerimetralSecurityWrapperN38Impl" => Self::Xlnets,
            "PerimetralSecurityWrapperOAMImpl" => Self::Login(Login::Oam),
            "MainAdvice" => Self::LoggingAspect,
            "LogoutFilter" => Self::Filter(Filter::Logout),
            "AnonymousAuthenticationFilter" | "AnonymousProcessingFilter" => {
                Self::Filter(Filter::Anonymous)
            }
            "PreAuthenticateProcessingFilter" => Self::Filter(Filter::Demanding(Login::Uda)),
            "RequestHeaderAuthenticationFilter" => {
                Self::Filter(Filter::Demanding(Login::FrontServer))
            }
            "UsernamePasswordAuthenticationFilter"
            | "AuthenticationProcessingFilter"
            | "BasicAuthenticationFilter"
            | "BasicProcessingFilter"
            | "DigestAuthenticationFilter" => login(Login::Password),
            "CasAuthenticationFilter" | "OpenIDAuthenticationFilter" => login(Login::SingleSignOn),
            "X509AuthenticationFilter" | "J2eePreAuthenticatedProcessingFilter" => {
                login(Login::FrontServer)
            }
            "BearerTokenAuthenticationFilter" => login(Login::Token),
            "RememberMeAuthenticationFilter" => login(Login::Remembered),
            "WebDAVXLNetsAuthenticationFilter" => login(Login::Uda),
            _ if is_among(name, SESSION_STRATEGIES) => Self::SessionStrategy,
            _ if is_among(name, PLAIN_FILTERS) => Self::Filter(Filter::Plain),
            _ => return None,
        })
    }

    fn of_security(class: &str) -> Self {
        let is_in = |packages| class.split('.').any(|it| is_among(it, packages));
        match () {
            () if ends(class, HARMLESS) => Self::Harmless,
            () if ends(class, DECIDING) => Self::Unknown,
            () if is_in("csrf header") => Self::Harmless,
            () if is_in("ldap") => Self::Login(Login::Directory),
            () if is_in("cas openid") => Self::Login(Login::SingleSignOn),
            () if is_in("jwt") => Self::Login(Login::Token),
            () if ends(class, USERS) && class.starts_with(UDA) => Self::Harmless,
            () if ends(class, USERS) => Self::Login(Login::Password),
            () if is_in("userdetails crypto") => Self::Harmless,
            () => Self::Unknown,
        }
    }

    /// Its properties that are translated or harmless, unless any is.
    pub fn properties(self) -> Option<&'static str> {
        Some(match self {
            Self::Interceptor => {
                "securityMetadataSource objectDefinitionSource accessDecisionManager messageSource
                authenticationManager rejectPublicInvocations observeOncePerRequest
                alwaysReauthenticate validateConfigAttributes publishAuthorizationSuccess"
            }
            Self::ChainProxy => "stripQueryStringFromUrls firewall filterChainValidator",
            Self::AffirmativeBased | Self::UnanimousBased => {
                "decisionVoters allowIfAllAbstainDecisions messageSource"
            }
            Self::Voter(_) => "expressionHandler rolePrefix",
            Self::ExpressionHandler => "defaultRolePrefix permissionEvaluator",
            Self::Filter(Filter::Anonymous) => "key userAttribute",
            Self::Firewall => {
                "allowSemicolon allowUrlEncodedSlash allowUrlEncodedDoubleSlash allowBackSlash
                allowUrlEncodedPercent allowUrlEncodedPeriod unsafeAllowAnyHttpMethod"
            }
            _ => return None,
        })
    }
}

fn is_wrapper(bean: &Bean<'_>) -> bool {
    let own = "xlnetCachingPeriod useXlnetProfiles excludeFilter specificCredentials userChangeUrl";
    bean.class.contains("SecurityWrapper")
        || ["id", "name"]
            .iter()
            .any(|it| attribute(bean.element, it) == Some("perimetralSecurityWrapper"))
        || bean.properties.iter().any(|it| is_among(&it.name, own))
}
