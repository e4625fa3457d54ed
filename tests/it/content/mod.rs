//! Every route that can yield a file's bytes, picture, name or message, crossed with every rule, link
//! state, policy and role.
//!
//! routes.txt says what each route yields, and situations.txt who may have what. Both are written from the
//! manual, and are read when the test runs.

mod inventory;
mod links;
mod members;
mod scene;
mod table;
mod visitor;

use futures_util::{StreamExt, stream};

use crate::support::Server;

/// Situations that are tried side by side, each in a tenant of its own.
const AT_ONCE: usize = 3;
const FAULTS_SHOWN: usize = 300;

#[tokio::test]
async fn every_route_yields_content_only_to_whom_it_should() {
    let server = Server::start_with(&[("RATE_LIMITS", "off")]).await;
    let (routes, situations) = (table::routes(), table::situations());
    inventory::check_complete(&server.visitor().get("/v1/openapi.json").await.expect(200).json(), &routes);

    let (server, routes) = (&server, &routes);
    let trials = situations.iter().enumerate().map(|(number, situation)| async move {
        let tenant = format!("t{number}");
        let mut trial = match situation.value("readers") {
            Some(_) => members::try_all(server, &tenant, routes, situation).await,
            None => links::try_all(server, &tenant, routes, situation).await,
        };
        trial.faults.iter_mut().for_each(|fault| fault.insert_str(0, &format!("[{}] ", situation.name)));
        trial
    });
    let Trial { mut faults, yielded } =
        stream::iter(trials).buffered(AT_ONCE).collect::<Vec<_>>().await.into_iter().collect();

    // A row whose target is mistyped would be refused every time, and prove nothing.
    let idle = routes.iter().filter(|route| route.must_yield() && !yielded.contains(&route.line));
    faults.extend(idle.map(|route| format!("{route} never yielded anything")));
    let shown = faults[..faults.len().min(FAULTS_SHOWN)].join("\n");
    assert!(faults.is_empty(), "{} faults:\n{shown}", faults.len());
}

/// What came of some requests.
#[derive(Default)]
struct Trial {
    faults: Vec<String>,
    /// The lines of the rows that gave somebody their content.
    yielded: Vec<usize>,
}

impl FromIterator<Self> for Trial {
    fn from_iter<Parts: IntoIterator<Item = Self>>(parts: Parts) -> Self {
        let mut whole = Self::default();
        for part in parts {
            whole.faults.extend(part.faults);
            whole.yielded.extend(part.yielded);
        }
        whole
    }
}
