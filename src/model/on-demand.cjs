// Libraries that are costly to start, for callers that cannot await an import. This file is CommonJS because a bundler
// runs a module that is required inside a function only when that function is called.

exports.epsgDefinitions = () => require('epsg/crs-defs.json');
exports.fflate = () => require('fflate');
exports.proj4 = () => require('proj4');
