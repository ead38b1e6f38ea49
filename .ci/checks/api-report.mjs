// Compares the built public API with the reports in api/. With --update it rewrites them instead.
// Either way it fails on an export without a doc comment, and on a public type that mentions an internal one.
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { Extractor, ExtractorConfig } from '@microsoft/api-extractor';
import { packages, root, run } from '../../scripts/workspace.mjs';
import { apiFaults } from '../support/api-faults.mjs';
import { emptyFolder } from '../support/scratch.mjs';

const update = process.argv.includes('--update');
const reportFolder = join(root, 'api');
const reportTempFolder = emptyFolder();

function extract(folder, { specifier, file }) {
  const entry = join(folder, 'dist', `${file}.d.ts`);
  const config = ExtractorConfig.prepare({
    packageJsonFullPath: join(folder, 'package.json'),
    configObject: {
      projectFolder: folder,
      mainEntryPointFilePath: entry,
      newlineKind: 'lf',
      compiler: { overrideTsconfig: { extends: join(root, 'tsconfig.base.json'), files: [entry] } },
      apiReport: {
        enabled: true,
        reportFileName: specifier.replace('@holloway/', '').replace('/', '-'),
        reportFolder,
        reportTempFolder,
        // Users depend on the shape of these too, though they cannot name them.
        includeForgottenExports: true,
      },
      messages: { compilerMessageReporting: { default: { logLevel: 'error' } } },
    },
  });
  const messageCallback = (message) => {
    message.handled = message.logLevel !== 'error';
  };
  return Extractor.invoke(config, { localBuild: update, messageCallback });
}

mkdirSync(reportFolder, { recursive: true });
for (const { folder, entryPoints } of packages) {
  for (const entryPoint of entryPoints.filter(({ specifier }) => !specifier.endsWith('/internal'))) {
    if (extract(folder, entryPoint).errorCount > 0) process.exitCode = 1;
  }
}

for (const fault of apiFaults()) {
  console.error(fault);
  process.exitCode = 1;
}

if (!update) {
  console.log(
    'Any difference below is a change to the public API. If it is meant, run `npm run api:update`.',
  );
  run('git', [
    '--no-pager',
    'diff',
    '--no-index',
    '--ignore-cr-at-eol',
    '--exit-code',
    reportFolder,
    reportTempFolder,
  ]);
}
