/** Returns a function to await inside a long loop. It lets the event loop turn every so often, and honours an abort. */
export const pauser = (signal?: AbortSignal): (() => Promise<void>) => {
  let last = performance.now();
  return async () => {
    if (performance.now() - last > 20) {
      await new Promise((resolve) => setTimeout(resolve));
      last = performance.now();
    }
    signal?.throwIfAborted();
  };
};
