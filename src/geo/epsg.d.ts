declare module 'epsg/crs-defs.json' {
  /** PROJ strings by names such as `EPSG:25832`. */
  const definitions: Record<string, string>;
  export default definitions;
}
