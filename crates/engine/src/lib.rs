//! All that the bindings see: a session that answers requests. A request and its reply are each a JSON header and a few
//! arrays, so a new method changes no binding.

mod protocol;
mod session;

pub use fieldloom_numerics::Cancel;
pub use session::{Message, Session};
