#[crate::guarded(access = "hasAnyAuthority('=SUM(A1)', '<b>|x')")]
pub fn r#try() -> crate::Outcome {
    Ok(())
}
