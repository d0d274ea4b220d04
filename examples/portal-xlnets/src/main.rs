//! The same portal, with only the wrapper changed.

use secure_xlnets::stand_in::{StandIn, StandInUser};

secure_runtime::declare_strictness!(2);

#[tokio::main]
async fn main() -> Result<(), Box<dyn std::error::Error>> {
    let stand_in = StandIn::start(0, StandInUser::samples()).await?;
    let xlnets = stand_in.wrapper().application("X21A").build()?;
    example_portal::serve(example_portal::app(xlnets)?).await
}
