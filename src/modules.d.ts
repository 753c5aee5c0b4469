// What wrangler makes of these imports; see `rules` in wrangler.toml.
declare module '*.wasm' {
  const module: WebAssembly.Module;
  export default module;
}

declare module '*.ttf' {
  const bytes: ArrayBuffer;
  export default bytes;
}

declare module '*.bin' {
  const bytes: ArrayBuffer;
  export default bytes;
}

declare module '*/weir.json' {
  const bytes: ArrayBuffer;
  export default bytes;
}

// Missing from @types/pdfkit.
declare module 'pdfkit/output' {
  export function toBytes(document: PDFKit.PDFDocument): Promise<Uint8Array>;
}
