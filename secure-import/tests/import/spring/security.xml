<?xml version="1.0" encoding="UTF-8"?>
<b:beans xmlns:b="http://www.springframework.org/schema/beans" xmlns="http://www.springframework.org/schema/security"
         xmlns:p="http://www.springframework.org/schema/p">
  <global-method-security>
    <protect-pointcut expression="execution(* org.shop.*.ledger..*.closeYear(..))" access="ROLE_DIRECCIÓN"/>
    <!-- <protect-pointcut expression="execution(* *(..))" access="permitAll"/> -->
    <protect-pointcut expression="execution(public * org.shop.*.ledger.*Books.*ByNIFCode (*))" access="${auditors}"/>
    <protect-pointcut expression="within(org.shop.app.ledger..*) and not execution(* toString())" access="ROLE_READER, ROLE_EDITOR"/>
  </global-method-security>
  <http pattern="/public/**" security="none"/>
  <http request-matcher="regex">
    <intercept-url pattern="/hook" access=""/>
    <intercept-url pattern="/check" access="@guard.allows(request)"/>
    <intercept-url pattern="/orders/\d+" method="DELETE" access="hasRole('ROLE_EDITOR')"/>
    <intercept-url pattern="/**" access="isAuthenticated()"/>
  </http>
  <b:bean class="com.ejie.x38.security.PerimetralSecurityWrapperMockImpl" p:userChangeUrl="/">
    <b:property name="principal">
      <b:list>
        <b:map>
          <b:entry key="userName" value="firm"/>
          <b:entry key="fullName"><b:value>Compañía "Norte"</b:value></b:entry>
          <b:entry key="isCertificate" value="Sí"/>
          <b:entry key="roles"><b:list><b:value>READER</b:value></b:list></b:entry>
          <b:entry key="subjectCert"><b:map><b:entry key="OU" value="a"/><b:entry key="OU" value="b"/></b:map></b:entry>
        </b:map>
      </b:list>
    </b:property>
  </b:bean>
  <b:bean class="com.ejie.x38.security.PerimetralSecurityWrapperN38Impl" p:xlnetCachingPeriod="120" p:useXlnetProfiles="true">
    <b:property name="alternativeOriginCredentialsApp" value="W77B, Z99C"/>
    <b:property name="anonymousCredentials"><b:props><b:prop key="position">none</b:prop></b:props></b:property>
  </b:bean>
  <b:bean class="Store" p:positionByUserdataQuery="SELECT p FROM t WHERE n = ? AND d = ?" p:authoritiesByUserdataQuery="SELECT r FROM t WHERE n = ? AND d = ?"/>
  <b:bean class="Logout" p:invalidateHttpSession="false" p:invalidateUserSession="true"/>
</b:beans>
