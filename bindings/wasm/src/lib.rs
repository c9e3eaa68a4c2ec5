//! The WASM module: an engine session that answers at once. The SDK runs it in a worker.

use fieldloom_engine::{Message, Session as EngineSession};
use js_sys::{Array, Float64Array, Uint32Array};
use wasm_bindgen::prelude::*;

#[wasm_bindgen]
#[derive(Default)]
pub struct Session(EngineSession);

#[wasm_bindgen]
impl Session {
    #[wasm_bindgen(constructor)]
    pub fn new() -> Self {
        // WASM cannot unwind, so a panic leaves as an exception, after which the SDK discards the worker.
        std::panic::set_hook(Box::new(|panic| wasm_bindgen::throw_str(&panic.to_string())));
        Self::default()
    }

    /// Returns [header, reals, indices].
    pub fn answer(&mut self, header: String, reals: Vec<Float64Array>, indices: Vec<Uint32Array>) -> Array {
        let reply = self.0.answer(Message {
            header,
            reals: reals.iter().map(Float64Array::to_vec).collect(),
            indices: indices.iter().map(Uint32Array::to_vec).collect(),
        });
        let reals: Array = reply.reals.iter().map(|values| Float64Array::from(&values[..])).collect();
        let indices: Array = reply.indices.iter().map(|values| Uint32Array::from(&values[..])).collect();
        Array::of3(&reply.header.into(), &reals, &indices)
    }
}
