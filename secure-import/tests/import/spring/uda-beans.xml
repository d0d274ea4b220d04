<?xml version="1.0" encoding="UTF-8"?>
<!-- A bean of each class that UDA's generator declares outside its two security files. -->
<beans xmlns="http://www.springframework.org/schema/beans" xmlns:p="http://www.springframework.org/schema/p"
       xmlns:aop="http://www.springframework.org/schema/aop" xmlns:mvc="http://www.springframework.org/schema/mvc"
       xmlns:s="http://www.springframework.org/schema/security">
  <import resource="core.xml"/>
  <import resource="rules.xml"/>
  <s:global-method-security/>

  <bean class="com.ejie.x38.UdaFilter"/>
  <bean class="com.ejie.x38.IframeXHREmulationFilter"/>
  <bean id="language" class="com.ejie.x38.control.MvcInterceptor" p:defaultLanguage="eu"/>
  <mvc:interceptors><ref bean="language"/></mvc:interceptors>
  <mvc:view-controller path="/error" view-name="error"/>

  <bean id="log" class="com.ejie.x38.log.LoggingManagerImpl"/>
  <bean id="logCalls" class="com.ejie.x38.log.ServiceLoggingAdviceImpl" p:loggingManager-ref="log"/>
  <bean id="logFaults" class="com.ejie.x38.log.IncidenceLoggingAdviceImpl" p:loggingManager-ref="log"/>
  <bean id="logging" class="com.ejie.x38.aop.MainAdvice" p:serviceLoggingAdvice-ref="logCalls" p:incidenceLoggingAdvice-ref="logFaults"/>
  <aop:config>
    <aop:pointcut id="services" expression="execution(* org.shop.service..*.*(..))"/>
    <aop:aspect ref="logging"><aop:around pointcut-ref="services" method="serviceLogCall"/></aop:aspect>
  </aop:config>
  <aop:aspectj-autoproxy/>

  <bean class="com.ejie.x38.log.DaoLoggingAdviceImpl"/>
  <bean class="com.ejie.x38.log.FilterLoggingAdviceImpl"/>
  <bean class="com.ejie.x38.audit.AuditController"/>
  <bean class="com.ejie.x38.control.exception.FileExceedsFileSizeLimitHandler"/>
  <bean class="com.ejie.x38.control.exception.MvcExceptionResolverConfig"/>
  <bean class="com.ejie.x38.control.method.annotation.RequestJsonBodyMethodArgumentResolver"/>
  <bean class="com.ejie.x38.control.view.UdaViewResolver"/>
  <bean class="com.ejie.x38.converter.DateConverter"/>
  <bean class="com.ejie.x38.hdiv.config.WebConfig"/>
  <bean class="com.ejie.x38.reports.CSVReportView"/>
  <bean class="com.ejie.x38.security.StockUdaSecurityPadlocksImpl"/>
  <bean class="com.ejie.x38.security.XlnetAuthenticationProvider"/>
  <bean class="com.ejie.x38.serialization.CustomSerializer"/>
  <bean class="com.ejie.x38.serialization.EjieSecureModule"/>
  <bean class="com.ejie.x38.serialization.UdaMappingJackson2HttpMessageConverter"/>
  <bean class="com.ejie.x38.serialization.UdaModule"/>
  <bean class="com.ejie.x38.util.UdaMultipartResolver"/>
  <bean class="com.ejie.x38.util.WebContextParameterManager"/>
  <bean class="com.ejie.x38.validation.ValidationController"/>
  <bean class="com.ejie.x38.validation.ValidationManager"/>
</beans>
