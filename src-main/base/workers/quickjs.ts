import type { QuickJSContext, QuickJSWASMModule } from 'quickjs-emscripten';

const PAGES_PER_MB = 16;
const MAX_STACK_BYTES = 256 * 1024;

/** Node has this global, and its types leave it to the DOM's. */
declare const WebAssembly: { Memory: new (limits: { initial: number; maximum: number }) => object };

/** Loads QuickJS. Built for WebAssembly it cannot count its allocations, so the limit is that of the memory itself. */
export async function loadQuickJs(maxMemoryMb: number): Promise<QuickJSWASMModule> {
  const { newQuickJSWASMModule, newVariant, RELEASE_SYNC } = await import('quickjs-emscripten');
  const wasmMemory = new WebAssembly.Memory({ initial: 16 * PAGES_PER_MB, maximum: maxMemoryMb * PAGES_PER_MB });
  return newQuickJSWASMModule(newVariant(RELEASE_SYNC, { wasmMemory }));
}

/**
 * A context that reaches no file, socket or timer. Its code is interrupted once `isLate` says so. QuickJS asks only
 * between instructions, and one built-in can run on for long, so callers also set `job.terminateAfter`.
 */
export function newSandbox(quickJs: QuickJSWASMModule, isLate: () => boolean): QuickJSContext {
  const context = quickJs.newContext();
  context.runtime.setMaxStackSize(MAX_STACK_BYTES);
  context.runtime.setInterruptHandler(isLate);
  return context;
}
