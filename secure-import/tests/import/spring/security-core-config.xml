<?xml version="1.0" encoding="UTF-8"?>
<beans xmlns="http://www.springframework.org/schema/beans" xmlns:s="http://www.springframework.org/schema/security"
       xmlns:p="http://www.springframework.org/schema/p" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
       xsi:schemaLocation="http://www.springframework.org/schema/security http://www.springframework.org/schema/security/spring-security-4.2.xsd">
  <bean id="springSecurityFilterChain" class="org.springframework.security.web.FilterChainProxy">
    <s:filter-chain-map request-matcher="regex">
      <s:filter-chain pattern="/error.*" filters="none"/>
      <s:filter-chain pattern="/accessDenied.*" filters="none"/>
      <s:filter-chain pattern="/dav/.*" filters="dav, errors, login,
                                                 filterSecurityInterceptor"/>
      <s:filter-chain pattern="**" filters="errors, context, logout, login, filterSecurityInterceptor"/>
    </s:filter-chain-map>
  </bean>
  <bean id="dav" class="com.ejie.x38.webdav.security.WebDAVXLNetsAuthenticationFilter"/>
  <bean id="context" class="org.springframework.security.web.context.SecurityContextPersistenceFilter"/>
  <bean id="errors" class="org.springframework.security.web.access.ExceptionTranslationFilter">
    <constructor-arg><bean class="com.ejie.x38.security.MyAuthenticationEntryPoint"/></constructor-arg>
    <property name="accessDeniedHandler"><bean class="com.ejie.x38.security.MyAccessDeniedHandler" p:errorPage="/accessDenied"/></property>
  </bean>
  <bean id="logout" class="org.springframework.security.web.authentication.logout.LogoutFilter" p:filterProcessesUrl="/logout">
    <constructor-arg value="/"/>
    <constructor-arg><bean class="com.ejie.x38.security.MyLogoutHandler" p:invalidateUserSession="true"/></constructor-arg>
  </bean>
  <bean id="login" class="com.ejie.x38.security.PreAuthenticateProcessingFilter" p:checkForPrincipalChanges="true"
        p:perimetralSecurityWrapper-ref="perimetralSecurityWrapper" p:authenticationManager-ref="manager"/>
  <s:authentication-manager alias="manager"><s:authentication-provider ref="provider"/></s:authentication-manager>
  <bean id="provider" class="com.ejie.x38.security.UdaAuthenticationProvider">
    <property name="myAuthenticatedUserDetailsService"><bean class="com.ejie.x38.security.MyAuthenticatedUserDetailsService"/></property>
  </bean>
  <bean id="affirmativeBased" class="org.springframework.security.access.vote.AffirmativeBased">
    <constructor-arg><list><ref bean="voter"/></list></constructor-arg>
  </bean>
  <bean id="voter" class="org.springframework.security.web.access.expression.WebExpressionVoter" p:expressionHandler-ref="handler"/>
  <bean id="handler" class="org.springframework.security.web.access.expression.DefaultWebSecurityExpressionHandler"/>
</beans>
