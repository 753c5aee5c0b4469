// See `rules` in wrangler.toml.
declare module '*/weir.json' {
  const bytes: ArrayBuffer;
  export default bytes;
}
