//! The wrapper behind the layer, against the stand-in.

mod credentials;
mod environment;
mod faults;
mod gateway;
mod journey;
mod replies;

use secure_testkit::{App, Client};
use secure_xlnets::XlnetsBuilder;
use secure_xlnets::stand_in::{StandIn, StandInUser};

struct Rig(StandIn);

impl Rig {
    /// `ana` is a member of staff with instances in three applications. `1A` and `2B` are citizens of
    /// one name, and `3C` has a code card.
    async fn new() -> Self {
        Self::with([]).await
    }

    async fn with(more: impl IntoIterator<Item = StandInUser>) -> Self {
        let ana = StandInUser::staff("ana", "Ana", "Muñoz €")
            .with_instances("X21A", ["EDITOR", "X21A-IN-0001"])
            .with_instances("W77B", ["W77B-IN-0001"])
            .with_instances("Z99C", ["Z99C-IN-0001"]);
        let citizens = ["1A", "2B"].map(|dni| StandInUser::citizen(dni, "Iñaki", "Pérez, Jr"));
        let users = [ana, StandInUser::code_card("3C")]
            .into_iter()
            .chain(citizens)
            .chain(more);
        Self(StandIn::start(0, users).await.unwrap())
    }

    fn wrapper(&self) -> XlnetsBuilder {
        self.0.wrapper().application("X21A")
    }

    fn app(&self) -> App {
        App::behind(self.wrapper().build().unwrap())
    }

    fn log_in(&self, mut client: Client, id: &str) -> Client {
        client.cookies.extend(self.0.log_in(id).unwrap());
        client
    }

    async fn me(&self, wrapper: XlnetsBuilder, id: &str) -> serde_json::Value {
        self.log_in(App::behind(wrapper.build().unwrap()).client(), id)
            .me()
            .await
    }
}
