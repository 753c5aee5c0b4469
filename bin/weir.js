#!/usr/bin/env node
// Plain, old JavaScript, so that a Node too old for the rest can still say so.
const [NEEDED_MAJOR, NEEDED_MINOR] = [22, 19];
const [major, minor] = process.versions.node.split('.').map(Number);

if (major > NEEDED_MAJOR || (major === NEEDED_MAJOR && minor >= NEEDED_MINOR)) {
  import('../dist/cli/main.js');
} else {
  console.error(
    `weir needs Node ${NEEDED_MAJOR}.${NEEDED_MINOR} or later, and this is ${process.versions.node}: ` +
      'upgrade Node, or give this project its own with `npm install --save-dev node@24`.',
  );
  process.exitCode = 1;
}
