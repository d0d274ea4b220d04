secure_runtime::protect_pointcut! {
    "execution(* crate::ledger..*::close_year(..))" => "ROLE_DIRECCIÓN",
    // line 7: access="${auditors}" is not translated (it has a placeholder), so it becomes denyAll
    "execution(public * crate::ledger::*Books::*_by_nif_code(*))" => "denyAll",
    "within(crate::ledger..*) and not execution(* to_string())" => "ROLE_READER, ROLE_EDITOR",
}
