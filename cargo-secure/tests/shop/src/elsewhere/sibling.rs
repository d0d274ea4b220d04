fn outer() -> crate::Outcome {
    #[guard::secured]
    fn nested() -> crate::Outcome {
        Ok(())
    }
    nested()
}
