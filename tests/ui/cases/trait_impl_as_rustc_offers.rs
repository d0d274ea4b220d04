#[secure_runtime::secured]
pub trait Store {}

// The method is word for word what rustc offers to write. Accepting that offer must not compile.
impl Store for u8 {
    fn __each_impl_of_a_secured_trait_needs_secured_inherit(&self, _: secure_runtime::support::only_secured_inherit_writes_this::Checked) { todo!() }
}

fn main() {}
