//! Events to CAD: signed webhooks, as CloudEvents or CAP 1.2, and NATS, from a durable outbox.

mod cap;
mod delivery;
mod endpoint;
mod event;
mod filter;
mod nats;
mod signature;

pub use delivery::{Destination, Failure, Outbox, Progress, deliver};
pub use endpoint::{Endpoint, EndpointError, WebhookConfig};
pub use event::{Envelope, Published};
pub use nats::{Nats, NatsConfig, NatsError};
