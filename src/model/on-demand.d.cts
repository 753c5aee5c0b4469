/** PROJ strings by names such as `EPSG:25832`. */
export function epsgDefinitions(): Record<string, string>;
export function fflate(): typeof import('fflate');
export function proj4(): typeof import('proj4').default;
