// TypeScript declares WebAssembly only in its libraries for browsers. This is the part used here.

declare namespace WebAssembly {
  interface Memory {
    readonly buffer: SharedArrayBuffer;
    grow(pages: number): number;
  }

  const Memory: new (limits: { initial: number; maximum: number; shared: true }) => Memory;
  const Instance: new (module: Module, imports: object) => { exports: unknown };

  function compile(bytes: Uint8Array): Promise<Module>;
}
