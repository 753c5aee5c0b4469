import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { ownManifest, PACKAGE_ROOT } from '../own-package.ts';

interface ProjectFiles {
  /** Without the dependency on Weir. */
  manifest: Record<'scripts' | 'allowScripts' | 'dependencies' | 'devDependencies', object> & {
    name: string;
    private: true;
  };
  /** By path. */
  files: Record<string, string>;
}

const TSCONFIG = {
  compilerOptions: {
    target: 'es2024',
    lib: ['esnext'],
    module: 'preserve',
    moduleResolution: 'bundler',
    types: ['@cloudflare/workers-types'],
    strict: true,
    allowImportingTsExtensions: true,
    resolveJsonModule: false,
    skipLibCheck: true,
    noEmit: true,
  },
  include: ['src'],
};

export function projectFiles(folder: string, settings: object, secrets: Record<string, string>): ProjectFiles {
  const name = workerName(basename(folder));
  const template = (path: string): string => readFileSync(join(PACKAGE_ROOT, 'template', path), 'utf8');
  const json = (value: object): string => `${JSON.stringify(value, null, 2)}\n`;
  const secretLines = Object.entries(secrets).map(([secret, value]) => `${secret}='${value}'\n`);
  return {
    manifest: manifestFor(name),
    files: {
      'weir.json': json({ $schema: './node_modules/weir-gateway/dist/weir.schema.json', ...settings }),
      'wrangler.toml': template('wrangler.toml').replace(/^name = .*/, `name = "${name}"`),
      'src/worker.ts': template('src/worker.ts'),
      'src/modules.d.ts': template('src/modules.d.ts'),
      'tsconfig.json': json(TSCONFIG),
      'README.md': template('README.md'),
      '.gitignore': 'node_modules\n.wrangler\n.weir\n.dev.vars\n',
      ...(secretLines.length > 0 && { '.dev.vars': secretLines.join('') }),
    },
  };
}

/** A Worker's name is a label of its host name on workers.dev. */
function workerName(folderName: string): string {
  const plain = folderName.normalize('NFKD').replace(/\p{M}/gu, '').toLowerCase();
  return (
    plain
      .replace(/[^a-z\d]+/g, '-')
      .slice(0, 54)
      .replace(/^-|-$/g, '') || 'weir'
  );
}

function manifestFor(name: string): ProjectFiles['manifest'] {
  const { dependencies, devDependencies, engines } = ownManifest();
  const pinned = { ...dependencies, ...devDependencies };
  const node = isNpmsNodeOlderThan(engines.node) ? ['node'] : [];
  const tools = ['@cloudflare/workers-types', ...node, 'typescript', 'wrangler'];
  return {
    name,
    private: true,
    scripts: {
      start: 'weir dev',
      check: 'weir check',
      deploy: 'weir check --offline && wrangler deploy',
      typecheck: 'tsc',
    },
    allowScripts: Object.fromEntries(['esbuild', ...node, 'workerd'].map((tool) => [tool, true])),
    // For the schemas of the user's own processes, in the version that Weir has.
    dependencies: { zod: pinned.zod },
    devDependencies: Object.fromEntries(tools.map((tool) => [tool, pinned[tool]])),
  };
}

/** If so, this command runs on a Node from node_modules, and the project needs one of its own too. */
function isNpmsNodeOlderThan(range: string): boolean {
  const version = /\bnode\/v([\d.]+)/.exec(process.env.npm_config_user_agent ?? '')?.[1];
  return version !== undefined && version.localeCompare(range.replace('>=', ''), 'en', { numeric: true }) < 0;
}
