//! XML that cannot be read whole.

use crate::site::import_files;

#[test]
fn the_error_has_the_files_own_line_and_nothing_is_written() {
    for (xml, line, cause) in [
        ("\n\n<beans>\n<a b=c/>\n</beans>", 4, "at column 6"),
        ("<beans>\n<a>\n</b>\n</beans>", 3, "expected 'a' tag"),
        ("\n<beans>\n<a/>\n", 3, "never closed"),
        ("<beans>\n<a b='", 2, "end of stream"),
    ] {
        let run = import_files(&[("in.xml", xml)], "in.xml");
        run.exits(2).says(line, cause);
        assert_eq!(run.out, "");
    }
}

#[test]
fn an_external_entity_is_neither_read_nor_skipped() {
    let xml = "<!DOCTYPE http [<!ENTITY rules SYSTEM 'rules.xml'>]>
        <http xmlns='http://www.springframework.org/schema/security'>&rules;
        <intercept-url pattern='/**' access='permitAll'/></http>";
    let rules = "<intercept-url pattern='/admin/**' access='denyAll'/>";
    let run = import_files(&[("in.xml", xml), ("rules.xml", rules)], "in.xml");
    run.exits(2).says(2, "unknown entity");
    assert_eq!(run.out, "");
}
